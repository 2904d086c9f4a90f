"""Quarter hours about their hour's mean.

    x[h, q] - mean[h] = a[q] * (mean[h-1] - mean[h]) + b[q] * (mean[h+1] - mean[h]) + pattern[h, q] + noise

The ramps draw a line through the hours, and the pattern is the sawtooth that hourly blocks leave on it. All
terms add up to zero over an hour. They are estimated afresh from the last weeks, so a history that has just
turned from hours to quarter hours keeps all its years for the hours, and needs no refit.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from nightwatt.arrays import Floats
from nightwatt.models.day_ahead.errors import symmetric_root
from nightwatt.models.history import History

_RECENT_DAYS = 28
# The pattern and the noise of an hour are shrunk as if by so many days without any of their own.
_PRIOR_DAYS = 3


@dataclass(frozen=True, eq=False)
class Quarters:
    slopes: Floats  # the two ramps by quarters
    pattern: Floats  # hours by quarters
    noise_scale: Floats  # by hours
    noise_root: Floats  # quarters by quarters

    @classmethod
    def of(cls, history: History) -> Self:
        table = history.unbroken(96, _RECENT_DAYS)[1].reshape(-1, 24, 4)
        divided = np.ptp(table, axis=2).any(axis=1)
        table = table[divided] if divided.any() else table
        days, means = len(table), table.mean(axis=2)
        ramps, deviations = _ramps(means), table - means[:, :, None]
        slopes = np.linalg.lstsq(ramps.reshape(-1, 2), deviations.reshape(-1, 4))[0]
        remainder = deviations - ramps @ slopes
        pattern = remainder.sum(axis=0) / (days + _PRIOR_DAYS)
        # Each day against the pattern of the others, as tomorrow will be.
        noise = remainder - (remainder.sum(axis=0) - remainder) / (days - 1 + _PRIOR_DAYS)
        variance = (noise**2).mean(axis=(0, 2))
        relative = (days * variance / (variance.mean() or 1) + _PRIOR_DAYS) / (days + _PRIOR_DAYS)
        pooled = noise.reshape(-1, 4)
        return cls(slopes, pattern, np.sqrt(relative), symmetric_root(pooled.T @ pooled / len(pooled)))

    def divide(self, means: Floats, shocks: Floats) -> Floats:
        """`means` end in an axis of hours, and `shocks` in hours by quarters, whose sums play no part."""
        noise = self.noise_scale[:, None] * (shocks @ self.noise_root)
        quarters: Floats = means[..., None] + _ramps(means) @ self.slopes + self.pattern + noise
        return quarters.reshape(*means.shape[:-1], 96)


def _ramps(means: Floats) -> Floats:
    """To the hour before and to the hour after, within the day: a day depends on no later one."""
    before = np.concatenate([means[..., :1], means[..., :-1]], axis=-1)
    after = np.concatenate([means[..., 1:], means[..., -1:]], axis=-1)
    return np.stack([before - means, after - means], axis=-1)
