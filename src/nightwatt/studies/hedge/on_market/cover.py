"""How much of each month's exposure futures cover, and may cover."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from pydantic import model_validator

from nightwatt.arrays import Bools, Floats
from nightwatt.market.contracts import Held, Product, delivers, spot_of
from nightwatt.settings.base import Number, Settings
from nightwatt.studies.hedge.on_market.sample import Sample

# Of the exposure. An expectation drifts, and the book need not follow each step.
_LEEWAY = 0.05
_GROUPS: tuple[tuple[Product, ...], ...] = (("base", "peak", "offpeak"), ("gas",), ("peak",), ("offpeak",))


class Shares(Settings):
    """Of each month's expected exposure, that its net position may be."""

    min_hedged_share: Number = 0.0
    max_hedged_share: Number = 1.0

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.min_hedged_share > self.max_hedged_share:
            raise ValueError("min_hedged_share is above max_hedged_share")
        if max(self.max_hedged_share, -self.min_hedged_share) > 10:
            raise ValueError("a hedged share is no percentage; write 0.8 for 80%")
        return self


@dataclass(frozen=True, eq=False)
class Cover:
    """Of a commodity, or of one product in its own hours. Arrays are MWh by month, and a sale is negative."""

    products: tuple[Product, ...]
    sample: Sample
    shares: Shares

    @property
    def kind(self) -> str:
        return spot_of(self.products[0])

    @property
    def is_whole(self) -> bool:
        return self.products[0] in ("base", "gas")

    @property
    def exposure(self) -> Floats:
        sample = self.sample
        return sample.purchases_mw[self.kind] * delivers(self.products[0], sample.is_peak) @ sample.hours

    def by(self, trades: Sequence[Held]) -> Floats:
        return self.sample.volume_mwh(each for each in trades if each.product in self.products)

    def beyond(self, held: Sequence[Held]) -> Floats:
        """What is held outside the limits, where that is more than the leeway."""
        outside = (now := self.by(held)) - now.clip(*self._limits)
        return np.where(np.abs(outside) > _LEEWAY * np.abs(self.exposure) + 1e-6, outside, 0.0)

    def room(self, held: Sequence[Held], must_stay: Bools) -> Floats:
        """The least and the most that today's trades may add. Only a whole commodity is made to trade.

        In the months that `must_stay`, a hedge within the limits is not lessened.
        """
        least, most = self._limits - self.by(held)
        may_stay = (self.beyond(held) == 0) | (not self.is_whole)
        least, most = np.where(may_stay, [np.minimum(least, 0), np.maximum(most, 0)], [least, most])
        none, side = np.clip(0, least, most), np.sign(self.exposure) * must_stay
        return np.array([np.where(side > 0, none, least), np.where(side < 0, none, most)])

    @property
    def _limits(self) -> Floats:
        shares = self.shares.min_hedged_share * self.is_whole, self.shares.max_hedged_share
        return np.sort(np.outer(shares, self.exposure), axis=0)


def covers(sample: Sample, shares: Shares) -> Iterator[Cover]:
    return (Cover(products, sample, shares) for products in _GROUPS if spot_of(products[0]) in sample.prices)


def whole_covers(sample: Sample, shares: Shares) -> Iterator[Cover]:
    """One for each commodity."""
    return (each for each in covers(sample, shares) if each.is_whole)
