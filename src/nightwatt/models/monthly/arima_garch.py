"""The power price for the coming weeks: daily means, under the hours of real days.

    price[d]   = level[d-1] + size[d-1] * (weekday effect + weather[d])
    weather[d] = persistence * weather[d-1] + error[d]
    level[d]   = level[d-1] + size[d-1] * 0.05 * weather[d]

This is an ARIMA(1, 1, 1) whose GARCH errors are shares of `size`, the root mean square of the last weeks'
hourly prices. So the spread rises and falls with the market, and prices near or below zero are ordinary.

A fit for one day ahead cannot tell a windy month, which passes, from a move of fuel prices, which lasts. So a
simulated level also keeps `lasting` of each error, which gives a month's mean the spread that the model's own
month-ahead errors have had of late. A simulated size moves with its level.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.signal import lfilter

from nightwatt.arrays import Floats
from nightwatt.market_calendar import Days
from nightwatt.models.diagnostics import residual_tests, unit_root_tests
from nightwatt.models.history import History
from nightwatt.models.model import Model
from nightwatt.models.monthly.day_shapes import DayShapes
from nightwatt.models.monthly.garch import Garch
from nightwatt.models.monthly.month_ahead import DAYS_AHEAD, lasting_share, month_means, recent_mean
from nightwatt.models.monthly.price_size import price_size, smoothed

_LEAST_DAYS = 56
# Fitted to two years, the gain forecast a month ahead worse than this constant, on prices before 2020.
_GAIN = 0.05
_MOST_PERSISTENCE = 0.9
# A simulated size stays within this factor of today's, and a day's weather within this many sizes.
_REACH = 4.0


class ArimaGarch(Model):
    quantities = ("power_price",)

    history_days: int
    weekday_effects: tuple[float, ...]  # from Monday; a holiday is a Sunday
    persistence: float
    errors: Garch
    lasting: float
    shape_persistence: float

    @classmethod
    def fit(cls, history: History, history_days: int) -> Self:
        days, prices = history.unbroken(24, history_days, _LEAST_DAYS)
        weekdays = history.calendar.weekdays(days)
        # Estimated on the changes, where a drifting level does not blur them.
        changes = np.diff(prices.mean(axis=1)) / price_size(prices)[1:-1]
        effects = np.linalg.lstsq(np.diff(np.eye(7)[weekdays], axis=0), changes)[0]
        past = _Past.of(prices, effects[weekdays])
        today, before = past.weather[1:], past.weather[:-1]
        persistence = recent_mean(today * before) / max(recent_mean(before**2), 1e-18)
        persistence = float(np.clip(persistence, 0, _MOST_PERSISTENCE))
        errors, fading = past.errors(persistence), persistence ** np.arange(DAYS_AHEAD)
        response = fading + _GAIN * (fading.cumsum() - fading)
        return cls(
            history_days=history_days,
            weekday_effects=tuple(effects),
            persistence=persistence,
            errors=Garch.fit(errors).settling_at(recent_mean(errors**2)),
            lasting=lasting_share(response, errors, past.misses(persistence * month_means(response)[0])),
            shape_persistence=DayShapes(history).persistence,
        )

    @property
    def shocks_per_day(self) -> int:
        return 1 + DayShapes.shocks_per_day

    def diagnose(self, history: History) -> dict[str, float]:
        return {**unit_root_tests(self._past(history).prices), **residual_tests(self.surprises(history))}

    def surprises(self, history: History) -> Floats:
        return self.errors.standardised(self._past(history).errors(self.persistence))

    def simulate(
        self, history: History, days: Days, shocks: Floats, drivers: Mapping[str, Floats]
    ) -> dict[str, Floats]:
        ahead, past = history.unknown(days), self._past(history)
        shocks = shocks[:, len(days) - len(ahead) :]
        errors = self.errors.continued(past.errors(self.persistence), shocks[:, :, 0])
        left = past.weather[-1] * self.persistence ** np.arange(1, len(ahead) + 1)
        weather = np.clip(left + lfilter([1.0], [1.0, -self.persistence], errors), -_REACH, _REACH)
        growth = np.maximum(1 + _GAIN * weather + self.lasting * errors, 1 / _REACH).cumprod(axis=1)
        size = past.size[-1] * np.c_[np.ones(len(shocks)), growth.clip(1 / _REACH, _REACH)][:, :-1]
        level = past.level[-1] + size - past.size[-1]
        means = level + size * (np.take(self.weekday_effects, history.calendar.weekdays(ahead)) + weather)
        hourly = DayShapes(history).hourly(ahead, means, size, shocks[:, :, 1:], self.shape_persistence)
        return {history.kind: history.after_the_known(days, hourly)}

    def _past(self, history: History) -> "_Past":
        days, prices = history.bridged(24, self.history_days)
        return _Past.of(prices, np.take(self.weekday_effects, history.calendar.weekdays(days)))


@dataclass(frozen=True, eq=False)
class _Past:
    """By day. `level` and `size` are those of each morning, and have one more: tomorrow's."""

    prices: Floats  # less the weekday's effect
    level: Floats
    size: Floats

    @classmethod
    def of(cls, hourly: Floats, effects: Floats) -> Self:
        size = price_size(hourly)
        prices = hourly.mean(axis=1) - size[:-1] * effects
        return cls(prices, smoothed(prices, _GAIN), size)

    @property
    def weather(self) -> Floats:
        return (self.prices - self.level[:-1]) / self.size[:-1]

    def errors(self, persistence: float) -> Floats:
        return self.weather[1:] - persistence * self.weather[:-1]

    def misses(self, weather_left: float) -> Floats:
        """Of each day's forecast of the month ahead, as shares of the size between then and that month."""
        came, size_then = month_means(self.prices[1:]), month_means(self.size[2:])
        level, size, weather = (each[: len(came)] for each in (self.level[1:], self.size[1:], self.weather))
        misses: Floats = (came - level - size * weather * weather_left) / np.sqrt(size * size_then)
        return misses
