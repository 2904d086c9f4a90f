"""The heat load by the seasonal ARIMA with outdoor temperature of Dimoulkas and Amelin (2014), equation 6.

    load[t] = sum(b[k] * heating degrees[k, t]) + day off[type of day, hour] + x[t]
    AR(1, 2) AR(24) (1 - B) (1 - B^24) x[t] = MA(1, 2, 3) MA(21, 24, 45, 48, 69) e[t]

The paper has one term in the daily mean temperature, taken as known, and no days off.
"""

from collections.abc import Mapping
from datetime import timedelta
from typing import Self

import numpy as np
from scipy.optimize import lsq_linear

from nightwatt.arrays import Floats
from nightwatt.errors import InputError
from nightwatt.market_calendar import Days
from nightwatt.models.day_ahead import temperature
from nightwatt.models.day_ahead.horizon import LEAST_DAYS, SHOCKS_PER_DAY, Horizon, recent_hours
from nightwatt.models.day_ahead.inputs import Input
from nightwatt.models.day_ahead.parameters import Vector
from nightwatt.models.day_ahead.seasonal_arima import ArimaProcess, Lags
from nightwatt.models.diagnostics import unit_root_tests
from nightwatt.models.history import History
from nightwatt.models.model import Model

LAGS = Lags(differences=(1, 24), ar=((1, 2), (24,)), ma=((1, 2, 3), (21, 24, 45, 48, 69)))

_DAY_OFF_HOURS = 48  # those of Saturdays, then those of Sundays and holidays
_LEAST_TEMPERATURE_DAYS = 42
# As if on one more day a kelvin had changed nothing. A summer's few heating degrees then give no wild effect.
_DEGREE_PENALTY = 24.0


class HeatArima(Model):
    quantities = ("heat_load",)
    input_kinds = ("temperature",)
    default_history_days = 364
    forecast_days = 2

    history_days: int
    day_off_effects_mw: Vector
    degree_effects_mw_k: Vector
    remainder: ArimaProcess
    weather: ArimaProcess | None

    @classmethod
    def fit(cls, history: History, history_days: int) -> Self:
        days, load = history.unbroken(24, history_days, LEAST_DAYS)
        degrees, weather = np.empty((0, *load.shape)), None
        if history.inputs:
            given = _outdoor(history, days)
            first, end = int(given.is_given.argmax()), given.reach
            days = Days(days.first + timedelta(first), days.first + timedelta(end))
            load, known = load[first:end], given.values[first:end]
            degrees = temperature.heating_degrees(known, before=known[:1])
            weather = ArimaProcess.fit(known, days.end, temperature.LAGS)
        regressors = np.concatenate([_days_off(history, days), degrees])
        effects = _effects(load, regressors)
        return cls(
            history_days=history_days,
            day_off_effects_mw=tuple(effects[:_DAY_OFF_HOURS]),
            degree_effects_mw_k=tuple(effects[_DAY_OFF_HOURS:]),
            remainder=ArimaProcess.fit(load - np.tensordot(effects, regressors, 1), days.end, LAGS),
            weather=weather,
        )

    @property
    def shocks_per_day(self) -> int:
        return SHOCKS_PER_DAY + (24 if self.weather else 0)

    def diagnose(self, history: History) -> dict[str, float]:
        load = recent_hours(history, self.history_days)[1]
        count = len(self.day_off_effects_mw) + len(self.degree_effects_mw_k)
        return self.remainder.diagnose(self._unexplained(history), count) | unit_root_tests(load.mean(axis=1))

    def surprises(self, history: History) -> Floats:
        return self.remainder.surprises(self._unexplained(history))

    def simulate(
        self, history: History, days: Days, shocks: Floats, drivers: Mapping[str, Floats]
    ) -> dict[str, Floats]:
        horizon = Horizon(history, days, shocks)
        past, load = recent_hours(history, self.history_days)
        explained, explained_ahead = self._explained(history, past, _warmth(horizon))
        remainder = self.remainder.simulate(load - explained, past.end, horizon.hourly_shocks)
        return horizon.paths(explained_ahead + remainder, floor=0)

    def temperatures(self, history: History, days: Days, shocks: Floats) -> Floats | None:
        if self.weather is None:
            return None
        past, warmth = recent_hours(history, self.history_days)[0], _warmth(Horizon(history, days, shocks))
        given = _outdoor(history, Days(past.first, past.end + timedelta(warmth.shape[1])))
        known, paths = temperature.completed(self.weather, given, past, warmth)
        known = known[(days.first - past.first).days :][: len(days)]
        return np.concatenate([np.broadcast_to(known, (len(paths), *known.shape)), paths], axis=1)

    def _unexplained(self, history: History) -> Floats:
        past, load = recent_hours(history, self.history_days)
        return load - self._explained(history, past, np.zeros((1, 1, 24)))[0]

    def _explained(self, history: History, past: Days, shocks: Floats) -> tuple[Floats, Floats]:
        """On the past days, and on the days after them, whose temperatures `shocks` drive if need be."""
        days = Days(past.first, past.end + timedelta(shocks.shape[1]))
        days_off = np.tensordot(self.day_off_effects_mw, _days_off(history, days), 1)
        before, ahead = days_off[: len(past)], days_off[len(past) :]
        if self.weather:
            known, paths = temperature.completed(self.weather, _outdoor(history, days), past, shocks)
            before = before + self._heating(known, before=known[:1])
            ahead = ahead + self._heating(paths, before=known)
        return before, ahead

    def _heating(self, temperatures: Floats, before: Floats) -> Floats:
        return np.tensordot(self.degree_effects_mw_k, temperature.heating_degrees(temperatures, before), 1)


def _warmth(horizon: Horizon) -> Floats:
    """Turned round, so that every shock raises the load."""
    return -horizon.shocks_ahead[:, :, SHOCKS_PER_DAY:]


def _outdoor(history: History, days: Days) -> Input:
    given = temperature.outdoor(history, days)
    if (count := given.is_given.sum()) < _LEAST_TEMPERATURE_DAYS:
        raise InputError(
            f"series '{history.series}' has a temperature on {count} days from {days}, and its model needs "
            f"{_LEAST_TEMPERATURE_DAYS}; add temperature files, or take the temperature out of its inputs"
        )
    return given


def _days_off(history: History, days: Days) -> Floats:
    """Regressors by days by hours."""
    is_off = history.calendar.weekdays(days) == np.array([[5], [6]])
    by_hour: Floats = is_off[:, None, :, None] * np.eye(24)[:, None, :]
    return by_hour.reshape(_DAY_OFF_HOURS, len(days), 24)


def _effects(load: Floats, regressors: Floats) -> Floats:
    """Least squares on the changes from day to day, which a drifting level does not blur.

    Cold never lowers the load.
    """
    is_degree = np.arange(len(regressors)) >= _DAY_OFF_HOURS
    changes = np.diff(regressors, axis=1).reshape(len(regressors), -1).T
    rows = np.vstack([changes, np.diag(is_degree * np.sqrt(_DEGREE_PENALTY))])
    targets = np.r_[np.diff(load, axis=0).ravel(), np.zeros(len(regressors))]
    effects: Floats = lsq_linear(rows, targets, (np.where(is_degree, 0, -np.inf), np.inf), "bvls").x
    return effects
