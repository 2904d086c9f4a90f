"""A plant in equally likely scenarios, month by month: what it costs, what it buys, and what futures add."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from nightwatt.arrays import Bools, Floats
from nightwatt.market.contracts import Delivery, Held, delivers, spot_of
from nightwatt.market.today import COMMODITIES
from nightwatt.market_calendar import Days, MarketCalendar, Periods
from nightwatt.plant.relaxed import Operation
from nightwatt.plant.settings import Plant
from nightwatt.risk import Outcomes
from nightwatt.scenarios.sampling import tree_of_paths
from nightwatt.scenarios.tree import Tree
from nightwatt.studies.hedge.on_market.paths import month_of_each
from nightwatt.studies.hedge.on_plant.exposure import carbon_t_h, purchases_mw
from nightwatt.studies.night import Night, plant_role
from nightwatt.studies.plant_night import PlantOnTree, on_tree


def on_monthly_tree(
    plant: Plant, night: Night, horizon: Days, periods: Periods, paths: Mapping[str, Floats]
) -> PlantOnTree:
    """A node for each scenario and month. `paths` are by the night's roles."""
    ends = np.searchsorted(periods.edges, [night.calendar.midnight(month.end) for month in horizon.months()])
    tree = tree_of_paths([len(paths["power_price"]), *[1] * (len(ends) - 1)], ends.tolist(), periods, paths)
    given = {name: tree[role] for name in plant.series() if (role := plant_role(name)) in paths}
    drawn = {role: own for role, own in tree.quantities.items() if role in ("heat_load", *COMMODITIES)}
    return on_tree(plant, night, replace(tree, quantities=drawn), given)


@dataclass(frozen=True, eq=False)
class Sample:
    """In a case's units."""

    horizon: Days
    periods: Periods
    calendar: MarketCalendar
    plant_eur: Floats  # scenarios by months
    prices: Mapping[str, Floats]  # scenarios by periods
    purchases_mw: Mapping[str, Floats]  # expected in each period, by the price that they are made at
    carbon_t_h: Floats

    @classmethod
    def of(
        cls, plant: Plant, tree: Tree, operation: Operation, horizon: Days, calendar: MarketCalendar
    ) -> Self:
        """From a monthly tree."""
        nodes = np.arange(len(tree.names)).reshape(len(horizon.months()), -1)
        rows = np.hstack([tree.rows_of(month) for month in nodes])
        return cls(
            horizon,
            tree.periods,
            calendar,
            operation.cost_eur[nodes.T],
            {kind: tree[kind][rows] for kind in COMMODITIES if kind in tree.quantities},
            purchases_mw(plant, tree, operation),
            carbon_t_h(plant, tree, operation),
        )

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        def mean(arrays: Iterable[Floats]) -> Floats:
            return np.average(list(arrays), axis=0, weights=[len(each.plant_eur) for each in parts])

        return replace(
            first := parts[0],
            plant_eur=np.vstack([each.plant_eur for each in parts]),
            prices={kind: np.vstack([each.prices[kind] for each in parts]) for kind in first.prices},
            purchases_mw={
                kind: mean(each.purchases_mw[kind] for each in parts) for kind in first.purchases_mw
            },
            carbon_t_h=mean(each.carbon_t_h for each in parts),
        )

    @cached_property
    def months(self) -> list[Days]:
        return self.horizon.months()

    @cached_property
    def hours(self) -> Floats:
        """Periods by months."""
        month = month_of_each(self.periods, self.horizon, self.calendar)
        hours: Floats = self.periods.hours[:, None] * (month[:, None] == np.arange(len(self.months)))
        return hours

    @cached_property
    def is_peak(self) -> Bools:
        return self.calendar.is_peak(self.periods.start)

    def delivery_hours(self, future: Delivery) -> Floats:
        """Periods by months."""
        first, end = future.span(self.calendar)
        within = (self.periods.start >= first) & (self.periods.start < end)
        return self.hours * (within & delivers(future.product, self.is_peak))[:, None]

    def volume_mwh(self, trades: Iterable[Held]) -> Floats:
        """By month."""
        volumes = (each.position_mw * self.delivery_hours(each).sum(axis=0) for each in trades)
        return sum(volumes, np.zeros(len(self.months)))

    def futures_eur(self, trades: Iterable[Held]) -> Floats:
        """Scenarios by months: what they add to the cost."""
        paid_eur, mwh = np.zeros(len(self.months)), {kind: np.zeros_like(self.hours) for kind in self.prices}
        for each in trades:
            own = each.position_mw * self.delivery_hours(each)
            mwh[spot_of(each.product)] += own
            paid_eur += each.price_eur_mwh * own.sum(axis=0)
        cost: Floats = paid_eur - sum(self.prices[kind] @ own for kind, own in mwh.items())
        return cost

    def cost_eur(self, trades: Iterable[Held]) -> Floats:
        """Scenarios by months."""
        return self.plant_eur + self.futures_eur(trades)

    def outcomes(self, trades: Iterable[Held]) -> Outcomes:
        """Over the whole horizon."""
        return Outcomes.equally_likely(self.cost_eur(trades).sum(axis=1))

    def month_prices(self, kind: str) -> Floats:
        """Scenarios by months."""
        means: Floats = self.prices[kind] @ (self.hours / self.hours.sum(axis=0))
        return means
