"""A schedule with what it offers, and which scenarios must offer alike."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from nightwatt.arrays import Floats, Ints
from nightwatt.plant.fan import Fan
from nightwatt.plant.schedule import Schedule, as_reported


@dataclass(frozen=True, eq=False)
class OfferedSchedule(Schedule):
    offer_mw: Floats  # in the look-ahead, the output
    intraday_mw: Floats  # sold after the auction
    intraday_cost_eur: Floats  # beyond the day-ahead price

    @classmethod
    def offering(
        cls,
        schedule: Schedule,
        offer_mw: Floats,
        intraday_mw: Floats | float = 0.0,
        intraday_cost: float = 0.0,
    ) -> Self:
        """The arrays have the first periods."""
        offers, traded = schedule.output_mw.copy(), np.zeros(schedule.fan.shape)
        first = np.s_[:, : offer_mw.shape[1]]
        offers[first], traded[first] = as_reported(offer_mw), intraday_mw
        return cls(
            **{name: getattr(schedule, name) for name in Schedule.__dataclass_fields__},
            offer_mw=offers,
            intraday_mw=as_reported(traded),
            intraday_cost_eur=intraday_cost * schedule.fan.hours * np.abs(as_reported(traded)),
        )

    @property
    def imbalance_mw(self) -> Floats:
        """Positive if more is made than was sold."""
        return as_reported(self.output_mw - self.offer_mw - self.intraday_mw)

    def cash_eur(self, imbalance_penalty: float | None) -> Floats:
        """By scenario, as a cost."""
        penalty = (imbalance_penalty or 0.0) * self.fan.hours * np.abs(self.imbalance_mw)
        cash: Floats = (self.net_cost_eur + self.intraday_cost_eur + penalty).sum(axis=1)
        return cash

    def cost_eur(self, imbalance_penalty: float | None) -> Floats:
        return self.cash_eur(imbalance_penalty) + self.handover_eur


def price_levels(fan: Fan, most: int | None = None) -> Ints:
    """Each price's rank among its period's. Scenarios of one rank share an offer.

    With `most`, neighbouring prices are pooled into up to so many levels of about equal probability.
    """
    levels = np.empty(fan.shape, dtype=np.int64)
    for period, prices in enumerate(fan.price.T):
        rank = np.unique(prices, return_inverse=True)[1]
        if most is not None and rank.max() >= most:
            mass = np.bincount(rank, fan.probability)
            pool = np.minimum(np.floor((np.cumsum(mass) - mass / 2) * most + 1e-9), most - 1)
            rank = np.unique(pool, return_inverse=True)[1][rank]
        levels[:, period] = rank
    return levels
