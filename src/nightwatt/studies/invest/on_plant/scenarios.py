"""The tree of an investment: past years, each at several levels of the prices."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import Field
from scipy.special import ndtri

from nightwatt.arrays import Floats
from nightwatt.market.anchoring import anchor
from nightwatt.market.forward_curve import ForwardCurve
from nightwatt.market_calendar import Days, MarketCalendar
from nightwatt.scenarios.sampling import tree_of_paths
from nightwatt.scenarios.tree import Tree
from nightwatt.settings.base import NonNegative, Number, Positive, Settings

# The year is operated in this many parts, each alone. One long program would take several times as long.
_PARTS = 4


class PriceLevels(Settings):
    """Of the mean prices over a candidate's life. The defaults are assumptions."""

    power_eur_mwh: Positive | None = None  # by default, the mean of the past years
    gas_eur_mwh: Positive | None = None
    power_spread: NonNegative = 0.25  # the standard deviation of the level's logarithm
    gas_spread: NonNegative = 0.3
    correlation: Annotated[Number, Field(ge=-1, le=1)] = 0.7

    def factors(self, count: int, seed: int) -> dict[str, Floats]:
        """With a mean of 1. Those of power are in rising order."""
        power = ndtri((np.arange(count) + 0.5) / count)
        own = np.random.default_rng(seed).permutation(power)
        if count > 2:
            power = power / power.std()
            own -= power * (own @ power) / count
            own /= own.std() or 1
        gas = self.correlation * power + np.sqrt(1 - self.correlation**2) * own
        factors = {
            "power_price": np.exp(self.power_spread * power),
            "gas_price": np.exp(self.gas_spread * gas),
        }
        return {quantity: each / each.mean() for quantity, each in factors.items()}

    def typed(self, quantity: str) -> float | None:
        return self.power_eur_mwh if quantity == "power_price" else self.gas_eur_mwh

    def level_of(self, quantity: str, years: Floats) -> float:
        return self.typed(quantity) or float(years.mean())


def replayed_tree(
    years: Mapping[str, Floats],
    levels: PriceLevels,
    count: int,
    ahead: Days,
    period_hours: float,
    calendar: MarketCalendar,
    seed: int,
    curves: Mapping[str, ForwardCurve] | None = None,
) -> Tree:
    """`years` are years by days by hours. Each has the same number of the `count` scenarios, or one more.

    A price that has one of the `curves` has it as its mean, month by month.
    """
    periods, hours = calendar.periods(ahead, period_hours), calendar.periods(ahead, 1)
    slot, first_hour = (
        calendar.slots(hours.start, ahead.first, 24),
        np.searchsorted(hours.start, periods.start),
    )
    # Back and forth through the years, the newest first, so that none gets only the higher levels.
    known = len(years["power_price"])
    year = np.resize(np.r_[np.arange(known)[::-1], np.arange(known)], count)
    factors, paths = levels.factors(count, seed), {}
    for quantity, table in years.items():
        own = table.reshape(known, -1)[year][:, slot]
        if quantity in factors:
            means = own.mean(axis=1)
            scale = np.where(means > 0, levels.level_of(quantity, table) / np.where(means > 0, means, 1), 1)
            own = own * (scale * factors[quantity])[:, None]
        if curves and quantity in curves:
            factor, shift = anchor(curves[quantity], hours, own.mean(axis=0))
            own = factor * own + factors[quantity][:, None] * shift
        paths[quantity] = np.round(np.add.reduceat(own, first_hour, axis=1) / periods.hours, 4)
    ends = [
        calendar.midnight(Days.of(ahead.first, len(ahead) * part // _PARTS).end)
        for part in range(1, _PARTS + 1)
    ]
    tree = tree_of_paths(
        [count, *[1] * (_PARTS - 1)], np.searchsorted(periods.edges, ends).tolist(), periods, paths
    )
    return replace(tree, paths=("1",) * len(tree.names))
