"""The range in which a batch's values must lie."""

from dataclasses import dataclass
from math import sqrt

import numpy as np

from nightwatt.arrays import Bools, Floats
from nightwatt.quality.norms import ANY_PER_EURO, NORMS, Range
from nightwatt.settings.series import Kind, SeriesSettings, Source
from nightwatt.units import PER_EURO


@dataclass(frozen=True)
class Yardstick:
    """Measures amounts against a series' limits, with no exchange rate at hand.

    An *amount* is a value in the series' unit, but still in the file's currency and before the adder.
    """

    minimum: float
    maximum: float
    per_euro: Range
    adder: float

    @property
    def middle_rate(self) -> float:
        return sqrt(self.per_euro[0] * self.per_euro[1])

    def kindest(self, amounts: Floats) -> Floats:
        """The values in the series' unit, at whichever possible rate brings them nearest to the range."""
        at_the_ends = np.sort([amounts / rate + self.adder for rate in self.per_euro], axis=0)
        inside = np.clip(amounts / self.middle_rate + self.adder, self.minimum, self.maximum)
        # Rounded, so that a value on a limit is not pushed over it by its conversion.
        return np.asarray(np.clip(inside, *at_the_ends).round(9))

    def is_outside(self, amounts: Floats) -> Bools:
        values = self.kindest(amounts)
        return (values < self.minimum) | (values > self.maximum)


def possible_range(kind: Kind, unit: str) -> Range:
    if kind == "exchange_rate" and (rates := PER_EURO.get(unit.partition("/")[0])):
        return rates[0] / 2, rates[1] * 2
    return NORMS[kind].possible


def yardstick(settings: SeriesSettings, unit: str, currency: str | None, source: Source) -> Yardstick:
    """The user's `minimum` and `maximum` where given, and otherwise what the kind makes possible."""
    low, high = possible_range(settings.kind, unit)
    return Yardstick(
        minimum=low if settings.minimum is None else settings.minimum,
        maximum=high if settings.maximum is None else settings.maximum,
        per_euro=_possible_rates(currency, source.fixed_rate),
        adder=source.adder,
    )


def _possible_rates(currency: str | None, fixed_rate: float | None) -> Range:
    if currency is None:
        return 1, 1
    return (fixed_rate, fixed_rate) if fixed_rate else PER_EURO.get(currency, ANY_PER_EURO)
