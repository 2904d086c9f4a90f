"""The hours of a simulated day, taken from a real day like it."""

import numpy as np
from scipy.signal import lfilter
from scipy.special import ndtr

from nightwatt.arrays import Floats
from nightwatt.market_calendar import Days
from nightwatt.models.history import History
from nightwatt.models.monthly.price_size import price_size

_PAST_DAYS, _WINDOW_DAYS = 400, 28
_PEAK = slice(8, 20)
# A month's days are alike: all sunny, or all tight. So this much of each pick's shock stays for good, and the
# swing's logarithm walks by this much a day. Both were chosen on prices before 2020.
_LASTING = 0.15
_SWING_STEP = 0.03


class DayShapes:
    """Past days' hourly prices less their mean, over `hypot(size, mean)`: dearer times and days swing more.

    A day is like another of its type (workday, Saturday, Sunday or holiday) in the last four weeks, which
    know today's market, or in the same four weeks a year before, which know the season's sun.
    """

    shocks_per_day = 2  # which day is picked, and how wide it swings

    def __init__(self, history: History) -> None:
        self._calendar = history.calendar
        self._past, table = history.bridged(24, _PAST_DAYS)
        self._day = np.flatnonzero(np.isfinite(history.table(self._past, 24).sum(axis=1)))
        means, sizes = table[self._day].mean(axis=1, keepdims=True), price_size(table)[self._day, None]
        self._shapes = (table[self._day] - means) / np.hypot(sizes, means)
        self._spread = self._shapes[:, _PEAK].mean(axis=1)
        self._type = self._types(self._past)[self._day]

    @property
    def persistence(self) -> float:
        """How much of a day's unusual peak spread is left on the next day."""
        near = (np.abs(self._day[:, None] - self._day) <= _WINDOW_DAYS) & (self._type[:, None] == self._type)
        unusual = self._spread - near @ self._spread / near.sum(axis=1)
        return float(np.clip(unusual[1:] @ unusual[:-1] / max(unusual @ unusual, 1e-12), 0, 0.95))

    def hourly(self, days: Days, means: Floats, sizes: Floats, shocks: Floats, persistence: float) -> Floats:
        """Paths by days by hours with the given daily `means`. A high shock picks a day with a high peak."""
        picks, steps = shocks[:, :, 0], _SWING_STEP * shocks[:, :, 1]
        deviation = np.sqrt(np.cumsum((persistence ** np.arange(len(days)) + _LASTING) ** 2))
        rank = ndtr(
            (lfilter([1.0], [1.0, -persistence], picks) + _LASTING * picks.cumsum(axis=1)) / deviation
        )
        swing = np.hypot(sizes, means) * np.exp(np.cumsum(steps - _SWING_STEP**2 / 2, axis=1))
        prices = np.empty((*means.shape, 24))
        is_recent = self._day >= len(self._past) - _WINDOW_DAYS
        for column, (day, day_type) in enumerate(zip(days.dates(), self._types(days), strict=True)):
            is_last_year = np.abs(self._day - ((day - self._past.first).days - 364)) <= _WINDOW_DAYS // 2
            alike = np.flatnonzero((self._type == day_type) & (is_recent | is_last_year))
            alike = alike if len(alike) else np.flatnonzero(is_recent)
            by_spread = alike[np.argsort(self._spread[alike], kind="stable")]
            picked = by_spread[np.minimum(rank[:, column] * len(alike), len(alike) - 1).astype(int)]
            prices[:, column] = self._shapes[picked]
        hourly: Floats = means[:, :, None] + prices * swing[:, :, None]
        return hourly

    def _types(self, days: Days) -> np.ndarray:
        return np.maximum(self._calendar.weekdays(days), 4)
