"""Normal shocks by inversion: 16 random bits pick one of 65,536 equally likely quantiles.

NumPy's own normal numbers would take half of the whole pass. These end at 4.3 deviations, which a recursion's
sum of many does not show.
"""

from math import prod, sqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from nightwatt.arrays import Floats

Picks = NDArray[np.uint16]

QUANTILES: Floats = ndtri((np.arange(2**16) + 0.5) / 2**16)
QUANTILES /= QUANTILES.std()  # the missing tails cost 0.002% of the variance


class Shocks(NamedTuple):
    """Normal numbers that have the correlation `share` with those of `leading`."""

    picks: Picks
    leading: Picks
    share: float = 0.0

    def values(self) -> Floats:
        own = QUANTILES[self.picks]
        return sqrt(1 - self.share**2) * own + self.share * QUANTILES[self.leading] if self.share else own


def draw_picks(bits: np.random.BitGenerator, shape: tuple[int, ...]) -> Picks:
    """The shocks are `QUANTILES[picks]`."""
    count = prod(shape)
    return bits.random_raw(count // 4 + 1).view(np.uint16)[:count].reshape(shape)
