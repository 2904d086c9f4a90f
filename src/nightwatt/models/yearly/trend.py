"""The usual daily mean of each weekday in each month, and the outliers that are kept out of it."""

from typing import Self

import numpy as np
from pydantic import BaseModel, ConfigDict
from scipy.ndimage import median_filter

from nightwatt.arrays import Floats, Ints
from nightwatt.market_calendar import Days, MarketCalendar
from nightwatt.models.yearly.past_days import months

_LOAD_CUT_DEVIATIONS = 3
_JUMP_DEVIATIONS = 2
_SPELL_DAYS = 5
_ROUNDS = 5
_TINY = 1e-6


class Trend(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    is_load: bool
    means: tuple[tuple[float, ...], ...]  # months by weekdays; a holiday is a Sunday
    deviations: tuple[float, ...]  # by month, as one year has too few days for each weekday's own

    @classmethod
    def fit(cls, calendar: MarketCalendar, days: Days, values: Floats, *, is_load: bool) -> Self:
        """Each round fits the values less the outliers that the round before found."""
        month, weekday = months(days), calendar.weekdays(days)
        ordinary = values
        for _ in range(_ROUNDS):
            means = _cell_means(month, weekday, ordinary)
            variances = np.bincount(month, (ordinary - means[month, weekday]) ** 2) / np.bincount(month)
            deviations = np.maximum(np.sqrt(variances), _TINY)
            trend = cls(is_load=is_load, means=means.tolist(), deviations=tuple(deviations))
            ordinary = values - trend.split(calendar, days, values)[1]
        return trend

    def on(self, calendar: MarketCalendar, days: Days) -> tuple[Floats, Floats]:
        """The mean and the deviation of each day."""
        month = months(days)
        return np.array(self.means)[month, calendar.weekdays(days)], np.array(self.deviations)[month]

    def split(self, calendar: MarketCalendar, days: Days, values: Floats) -> tuple[Floats, Floats]:
        """The remainder, in deviations, and the outliers, in the values' unit. NaN is an unknown day."""
        mean, deviation = self.on(calendar, days)
        remainder = (values - mean) / deviation
        outliers = np.zeros(len(days))
        known = np.isfinite(remainder)
        outliers[known] = (_dips if self.is_load else _spikes)(remainder[known])
        return remainder - outliers, outliers * deviation


def _dips(remainder: Floats) -> Floats:
    return np.minimum(remainder + _LOAD_CUT_DEVIATIONS, 0)


def _spikes(remainder: Floats) -> Floats:
    """A jump also stands a deviation above the days around it: a dear week is not seven jumps."""
    around: Floats = median_filter(remainder, _SPELL_DAYS, mode="mirror")
    return np.where((remainder > _JUMP_DEVIATIONS) & (remainder > around + 1), remainder - around, 0)


def _cell_means(month: Ints, weekday: Ints, values: Floats) -> Floats:
    """The month's effect plus the weekday's, plus as much of each cell's own as is not chance.

    A year has four or five days to a cell, whose plain mean would pass a fifth of the noise off as trend.
    The share kept is James and Stein's.
    """
    effects = np.linalg.lstsq(np.c_[np.eye(12)[month], np.eye(7)[weekday]], values)[0]
    additive = effects[:12, None] + effects[12:]
    cell, rest = 7 * month + weekday, values - additive[month, weekday]
    own = np.bincount(cell, rest, additive.size) / np.maximum(np.bincount(cell, minlength=additive.size), 1)
    by_chance = 11 * 6 * np.sum((rest - own[cell]) ** 2) / (len(values) - additive.size)
    explained = np.sum(own[cell] ** 2)
    kept = 1 - by_chance / explained if explained > by_chance else 0.0
    means: Floats = additive + kept * own.reshape(additive.shape)
    return means
