"""From a project's plant to a case's: its values, outages and reserves become columns of the scenarios."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import count

import numpy as np

from nightwatt.arrays import Bools, Floats, Ints
from nightwatt.market_calendar import MarketCalendar, Periods
from nightwatt.plant.settings import Entry, Meters, Plant, Unit, UnitSpell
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
    changed = {
        f"unit.{unit.name}.{key}": values
        for unit in plant.unit
        for key, values in _under_spells(unit, plant, columns).items()
    }

    def plain(entry: Entry) -> Value:
        return columns.add(entry.key, changed[entry.key]) if entry.key in changed else columns.named(entry)

    bare = plant.model_copy(update={"outage": (), "outages_file": None, "reserve": (), "measured": Meters()})
    return bare.rewritten(plain), columns.values


def _under_spells(unit: Unit, plant: Plant, columns: "_Columns") -> dict[str, Floats]:
    """Those of its values that outages and reserves change. Each counts for every period that it touches.

    A reserve that needs room to make or draw more lowers the availability. One that needs room for less keeps
    the unit that far above its minimum.
    """
    share, up_mw, down_mw = np.ones(len(columns.rows)), *np.zeros((2, len(columns.rows)))
    for outage in (each for each in plant.outage if each.unit == unit.name):
        share = np.where(columns.touched_by(outage), np.minimum(share, outage.availability), share)
    for reserve in (each for each in plant.reserve if each.unit == unit.name):
        touched = columns.touched_by(reserve)
        up_mw, down_mw = up_mw + reserve.up_mw * touched, down_mw + reserve.down_mw * touched
    above_mw, below_mw = (up_mw, down_mw) if unit.generates else (down_mw, up_mw)

    values = {}
    if (share < 1).any() or above_mw.any():
        held = np.divide(above_mw, _power_mw(unit, columns)[1], out=np.zeros_like(share), where=above_mw > 0)
        values["availability"] = np.maximum(columns.of(unit.availability) * share - held, 0)
    if below_mw.any():
        duty_mw = np.where(below_mw > 0, _power_mw(unit, columns)[0] + below_mw, 0)
        values["must_run_mw"] = np.maximum(columns.of(unit.must_run_mw), duty_mw)
    return values


def _power_mw(unit: Unit, columns: "_Columns") -> tuple[Floats | float, Floats | float]:
    """The least and the most that it makes or draws while it is on and wholly available."""
    if not unit.generates:
        efficiency = columns.of(unit.efficiency or 1.0)
        return unit.heat_min_mw / efficiency, unit.main_max_mw / efficiency
    ratio, most_mw = unit.power_to_heat_ratio or 0.0, unit.main_max_mw
    if unit.kind == "backpressure" and unit.heat_max_mw is not None:
        most_mw = min(most_mw, ratio * unit.heat_max_mw)
    return max(unit.power_min_mw or 0.0, ratio * unit.heat_min_mw), most_mw


@dataclass(eq=False)
class _Columns:
    periods: Periods
    rows: Ints
    calendar: MarketCalendar
    series: Callable[[str], Floats]
    names: dict[Value, str]
    values: dict[str, Floats] = field(default_factory=dict)

    def touched_by(self, spell: UnitSpell) -> Bools:
        start, end = spell.span(self.calendar)
        touched: Bools = ((self.periods.end > start) & (self.periods.start < end))[self.rows]
        return touched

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
