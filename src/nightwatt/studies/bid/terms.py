"""What is kept with a day's curves, and the day that came of them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from nightwatt.arrays import Floats
from nightwatt.market_calendar import MarketCalendar, Periods
from nightwatt.models.history import History
from nightwatt.plant.columns import as_columns
from nightwatt.plant.fan import Fan
from nightwatt.plant.settings import Outage, Plant
from nightwatt.plant.state import GivenState
from nightwatt.settings.base import Settings, optional
from nightwatt.studies.bid.balancing import Balancing
from nightwatt.studies.bid.settlement import Settlement, settle
from nightwatt.studies.night import plant_role


class Expectation(Settings):
    """The scenarios' means, through the look-ahead. They stand in for whatever is not measured."""

    edges: tuple[int, ...]  # of the periods, in epoch seconds
    means: dict[str, tuple[float, ...]]  # by the roles of the night's series

    @classmethod
    def of(cls, fan: Fan, series: Mapping[str, Floats]) -> Self:
        """`series` are the plant's, in each of the tree's rows."""
        own = {plant_role(name): values.reshape(fan.shape) for name, values in series.items()}
        means = fan.with_columns(**own).mean().columns
        roles = "power_price", "heat_load", *own
        return cls(edges=fan.periods.edges.tolist(), means={role: means[role][0].tolist() for role in roles})

    @property
    def periods(self) -> Periods:
        return Periods(np.array(self.edges))


class BidTerms(Settings):
    """Kept with the curves, so that later settings do not rewrite their day."""

    plant: Plant  # in EUR
    imbalance_cost: float
    given: GivenState | None
    expected: Expectation | None = optional(None)  # if the table `bid_periods` does not say all
    midnight_mwh: float | None = optional(None)  # the level that was planned before the look-ahead
    has_two_prices: bool = optional(False)
    intraday_cost: float | None = optional(None)
    unmet_heat_cost: float | None = optional(None)

    @property
    def balancing(self) -> Balancing:
        return Balancing(self.imbalance_cost, self.has_two_prices, self.intraday_cost, self.unmet_heat_cost)


@dataclass(frozen=True, eq=False)
class RealDay:
    """The delivery day as far as it is measured, and the rest as it was expected."""

    plant: Plant  # a case's
    fan: Fan
    offered: int  # of the periods
    expected_heat_mw: Floats | None = None

    @classmethod
    def of(
        cls,
        plant: Plant,
        expected: Expectation,
        offered: int,
        seen: Mapping[str, History],
        calendar: MarketCalendar,
    ) -> Self:
        periods, values = expected.periods, {role: np.array(own) for role, own in expected.means.items()}
        for role, own in values.items():
            measured = observed(seen, role, Periods(periods.edges[: offered + 1]))
            np.copyto(own[:offered], measured, where=np.isfinite(measured))
        plant, columns = as_columns(plant, periods, calendar, lambda name: values[plant_role(name)])
        loads = {role: values[role] for role in ("power_price", "heat_load")}
        return cls(
            plant, Fan.certain(periods, loads | columns), offered, np.array(expected.means["heat_load"])
        )

    @property
    def delivery(self) -> Periods:
        return self.fan.during(slice(self.offered)).periods

    def settle(self, sold_mw: Floats, terms: BidTerms, imbalance_price: Floats) -> Settlement:
        return settle(
            self.plant,
            self.fan,
            sold_mw,
            terms.balancing,
            imbalance_price,
            terms.midnight_mwh,
            self.expected_heat_mw,
        )


def observed(series: Mapping[str, History], role: str, periods: Periods) -> Floats:
    """NaN where nothing is known."""
    history = series.get(role)
    return np.full(len(periods), np.nan) if history is None else history.means(periods.start, periods.end)


def with_outages(
    plant: Plant, told: Iterable[Iterable[Outage]], periods: Periods, calendar: MarketCalendar
) -> Plant:
    """Those that touch the periods, from lists that were `told` in this order; and likewise its reserves.

    A later list replaces only an outage of the same unit and start, so a past one may leave the settings.
    """
    names, (first, end) = {unit.name for unit in plant.unit}, periods.edges[[0, -1]]
    known: list[tuple[Outage, float, float]] = []
    for outages in told:
        newer = [(each, *each.span(calendar)) for each in outages if each.unit in names]
        replaced = {(each.unit, start) for each, start, _ in newer}
        known = [*(old for old in known if (old[0].unit, old[1]) not in replaced), *newer]
    touching = sorted(
        (own for own in known if own[1] < end and own[2] > first), key=lambda own: (own[1], own[0].unit)
    )
    spans = ((each, *each.span(calendar)) for each in plant.reserve)
    reserves = tuple(each for each, start, until in spans if start < end and until > first)
    return plant.model_copy(update={"outage": tuple(each for each, _, _ in touching), "reserve": reserves})
