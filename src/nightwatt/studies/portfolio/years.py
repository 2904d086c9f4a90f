"""From the fitted model to tonight's tree, and to fresh years to try its plan on.

The horizon begins with tomorrow's month, so that tomorrow is in it and today's noon is its gate. The days of
that month up to today are one certain node.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import Literal

import numpy as np
from pydantic import Field

from nightwatt.arrays import Bools, Floats
from nightwatt.market.contracts import Product, delivers
from nightwatt.market.curve import pin_means
from nightwatt.market.today import MarketToday
from nightwatt.market_calendar import Days, Periods, months_later
from nightwatt.models.outlook import Outlook
from nightwatt.scenarios.matching import match_moments
from nightwatt.scenarios.reduction import Reduced, forward_tree
from nightwatt.scenarios.sampling import tree_of_paths
from nightwatt.scenarios.tree import Tree
from nightwatt.settings.base import Settings
from nightwatt.studies.portfolio.market_levels import at_market_levels
from nightwatt.studies.portfolio.month_futures import LISTED

Prices = Mapping[tuple[Product, Days], float]  # of deliveries, in EUR/MWh


class Shape(Settings):
    months: int = Field(12, strict=True, ge=1, le=24)
    count: int = Field(21, strict=True, ge=1, le=200, description="Scenarios.")
    # With fewer than seven, the nodes cannot be given the spread and correlation of the three series.
    first_branches: int = Field(7, strict=True, ge=1, le=200)
    period_hours: Literal[1, 2, 4, 12] = 1
    paths: int = Field(500, strict=True, ge=2, le=2000, description="For the tree and today's futures.")
    fresh_paths: int = Field(500, strict=True, ge=0, le=2000)

    def horizon(self, as_of: date) -> Days:
        tomorrow = as_of + timedelta(days=1)
        return Days(months_later(tomorrow, 0), months_later(tomorrow, self.months))


@dataclass(frozen=True, eq=False)
class YearAhead:
    shape: Shape
    outlook: Outlook
    as_of: date
    quotes: Prices
    heat_cap_mw: float
    market: MarketToday | None = None  # if so, `quotes` are its prices of all the months

    @cached_property
    def horizon(self) -> Days:
        return self.shape.horizon(self.as_of)

    @cached_property
    def periods(self) -> Periods:
        return self.outlook.calendar.periods(self.horizon, self.shape.period_hours)

    @property
    def tomorrow(self) -> date:
        return self.as_of + timedelta(days=1)

    def sample(self) -> tuple[dict[str, Floats], list[str]]:
        """Paths by periods, and what to know about them."""
        paths, capped_share = self._draw(self.shape.paths, "tree")
        note = (
            f"Simulated heat passes the {self.heat_cap_mw:g} MW that the plant can make in "
            f"{capped_share:.3%} of the periods, and is cut there."
        )
        return paths, [note] if capped_share else []

    def tree(self, sample: Mapping[str, Floats]) -> tuple[Tree, str]:
        """With a stage for each month, and how well it stands for the sample."""
        reduced = self._reduce(sample)
        # Futures are to cost what the whole sample says, and not what the few chosen years do.
        mean = self._mean_year(sample)
        months = [(product, month) for month in self.horizon.months() for product in LISTED]
        prices = {each: self._mean_price(mean, *each) for each in (*months, *self.quotes)}
        return self._pinned(match_moments(reduced.tree, sample, self.periods), prices), reduced.describe()

    def fresh(self) -> dict[str, Floats] | None:
        """Paths by periods."""
        return self._draw(self.shape.fresh_paths, "fresh")[0] if self.shape.fresh_paths else None

    def _draw(self, count: int, purpose: str) -> tuple[dict[str, Floats], float]:
        """Paths that share the days up to today and meet the quotes, and the share of heat that was cut."""
        paths = self.outlook.paths(self.horizon, count, self.periods, purpose)
        is_past = self.periods.start < self.outlook.calendar.midnight(self.tomorrow)
        for values in paths.values():
            # Today's loads are not yet metered.
            values[:, is_past] = values[:, is_past].mean(axis=0).round(4)
        capped_share = float(np.mean(paths["heat_load"] > self.heat_cap_mw))
        np.minimum(paths["heat_load"], self.heat_cap_mw, out=paths["heat_load"])
        if self.market:
            fitted, rng = self.outlook.fitted["power_price"], self.outlook.rng(f"{purpose} moves")
            paths["power_price"] = at_market_levels(
                paths, self.periods, self.horizon, self.market, fitted, rng
            )
        mean = self._mean_year(paths)
        paths["power_price"] += self._pinned(mean, self.quotes)["power_price"] - mean["power_price"]
        return paths, capped_share

    def _reduce(self, sample: Mapping[str, Floats]) -> Reduced:
        shape, ends = self.shape, [month.end for month in self.horizon.months()]
        growing = np.linspace(shape.count, min(shape.first_branches, shape.count), len(ends))[::-1]
        nodes = growing.round().astype(int).tolist()
        if self.tomorrow > self.horizon.first:
            ends, nodes = [self.tomorrow, *ends], [1, *nodes]
        edges = np.searchsorted(self.periods.edges, [self.outlook.calendar.midnight(end) for end in ends])
        return forward_tree(sample, self.periods, edges.tolist(), nodes, by_totals=True)

    def _mean_year(self, paths: Mapping[str, Floats]) -> Tree:
        prices = paths["power_price"].mean(axis=0, keepdims=True)
        return tree_of_paths([1], [len(self.periods)], self.periods, {"power_price": prices})

    def _delivery(self, tree: Tree, product: Product, days: Days) -> Bools:
        calendar = self.outlook.calendar
        rows = (tree.start >= calendar.midnight(days.first)) & (tree.start < calendar.midnight(days.end))
        rows[rows] = delivers(product, calendar.is_peak(tree.start[rows]))
        return rows

    def _mean_price(self, tree: Tree, product: Product, days: Days) -> float:
        hours = tree.expected_hours * self._delivery(tree, product, days)
        return float(hours @ tree["power_price"] / hours.sum()) if hours.any() else np.nan

    def _pinned(self, tree: Tree, prices: Prices) -> Tree:
        """Known prices stay, so a delivery that has begun reaches its mean through the hours to come."""
        is_ahead = tree.start >= self.outlook.calendar.midnight(self.tomorrow)
        targets = []
        for (product, days), price in prices.items():
            rows = self._delivery(tree, product, days)
            past_hours, hours_ahead = (tree.expected_hours * (rows & side) for side in (~is_ahead, is_ahead))
            if hours_ahead.any():
                missing = past_hours @ (price - tree["power_price"])
                targets.append((rows & is_ahead, price + float(missing / hours_ahead.sum())))
        return pin_means(tree, "power_price", targets)
