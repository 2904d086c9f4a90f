"""From a project's plant to a case's: series, tariffs, curves and outages become columns of the scenarios."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import count

import numpy as np

from nightwatt.arrays import Floats, Ints
from nightwatt.market_calendar import MarketCalendar, Periods
from nightwatt.plant.settings import Entry, Meters, Plant, Unit
from nightwatt.plant.values import Curve, Tariff, Value

_QUARTER_HOUR = 900
_DECIMALS = 6


def as_columns(
    plant: Plant,
    periods: Periods,
    calendar: MarketCalendar,
    series: Callable[[str], Floats],
    column_of: Mapping[str, str] | None = None,
    period: Ints | None = None,
) -> tuple[Plant, dict[str, Floats]]:
    """`series` gives a series' values in each row, and `period` each row's place in `periods` if they differ.

    `column_of` names the columns that some series have already. The plant's money is in EUR.
    """
    rows = np.arange(len(periods)) if period is None else period
    columns = _Columns(periods, rows, calendar, series, dict((column_of or {}).items()))
    shares = {
        f"unit.{unit.name}.availability": _left_by_outages(unit, plant, periods, calendar)
        for unit in plant.unit
    }

    def plain(entry: Entry) -> Value:
        if entry.key in shares and (shares[entry.key] < 1).any():
            return columns.add(entry.key, columns.of(entry.value) * shares[entry.key][rows])
        return columns.named(entry)

    bare = plant.model_copy(update={"outage": (), "outages_file": None, "measured": Meters()})
    return bare.rewritten(plain), columns.values


def _left_by_outages(unit: Unit, plant: Plant, periods: Periods, calendar: MarketCalendar) -> Floats:
    """An outage counts for every period that it touches."""
    share = np.ones(len(periods))
    for outage in (each for each in plant.outage if each.unit == unit.name):
        start, end = outage.span(calendar)
        touched = (periods.end > start) & (periods.start < end)
        share[touched] = np.minimum(share[touched], outage.availability)
    return share


@dataclass(eq=False)
class _Columns:
    periods: Periods
    rows: Ints
    calendar: MarketCalendar
    series: Callable[[str], Floats]
    names: dict[Value, str]
    values: dict[str, Floats] = field(default_factory=dict)

    def named(self, entry: Entry) -> Value:
        """A column is called after the first key that has its value."""
        if isinstance(entry.value, float):
            return entry.value
        if entry.value not in self.names:
            self.names[entry.value] = self.add(entry.key, self.of(entry.value))
        return self.names[entry.value]

    def of(self, value: Value) -> Floats:
        if isinstance(value, Curve):
            return value.at(self.series(value.of))
        if isinstance(value, Tariff):
            edges = self.periods.edges
            quarters = np.arange(edges[0], edges[-1], _QUARTER_HOUR)
            period = np.searchsorted(edges, quarters, side="right") - 1
            means: Floats = np.bincount(period, value.at(quarters, self.calendar)) / np.bincount(period)
            return means[self.rows]
        return self.series(value) if isinstance(value, str) else np.full(len(self.rows), value)

    def add(self, key: str, values: Floats) -> str:
        plain = re.sub(r"[^a-z0-9]+", "_", key.lower())
        name = next(own for k in count(1) if (own := plain + f"_{k}" * (k > 1)) not in self.values)
        self.values[name] = np.round(values, _DECIMALS)
        return name
