"""A load as what the series itself says of a day, or else as what it was on days like it."""

from collections.abc import Mapping
from datetime import timedelta
from typing import Self

import numpy as np

from nightwatt.arrays import Bools, Floats, Ints
from nightwatt.errors import InputError
from nightwatt.market_calendar import Days
from nightwatt.models.arma import Arma
from nightwatt.models.diagnostics import residual_tests, unit_root_tests
from nightwatt.models.history import History
from nightwatt.models.model import Model

_SLOTS = 96
_LOOK_BACK = timedelta(weeks=54)
_LEAST_DEVIATIONS = 21


class Profile(Model):
    """No noise. A typical year or a forecast holds the days themselves. A meter's history gives the same
    weekday of three weeks a year before, or, if it is shorter, of its last four weeks."""

    quantities = ("power_load", "heat_load", "gas_price", "power_price")

    @classmethod
    def fit(cls, history: History, history_days: int) -> Self:
        return cls()

    @property
    def shocks_per_day(self) -> int:
        return 0

    def diagnose(self, history: History) -> dict[str, float]:
        return {}

    def simulate(
        self, history: History, days: Days, shocks: Floats, drivers: Mapping[str, Floats]
    ) -> dict[str, Floats]:
        return {history.kind: _profile(history, days)[None]}


class NoisyProfile(Model):
    """The profile, with each day off by a share of it that follows an ARMA process: mostly the weather.

    A load stays within the range that its meter has seen, which is what the plant is known to carry.
    """

    quantities = ("power_load", "heat_load")

    history_days: int
    deviations: Arma | None  # None for a typical year, or under four weeks of history

    @classmethod
    def fit(cls, history: History, history_days: int) -> Self:
        is_metered = history.known.end <= history.as_of + timedelta(days=2)
        past = _deviations(history, history_days) if is_metered else np.empty(0)
        deviations = Arma.by_aic(past, [(1, 0), (1, 1)]) if len(past) >= _LEAST_DEVIATIONS else None
        return cls(history_days=history_days, deviations=deviations)

    @property
    def shocks_per_day(self) -> int:
        return int(self.deviations is not None)

    def diagnose(self, history: History) -> dict[str, float]:
        if self.deviations is None:
            return {}
        tests = unit_root_tests(_deviations(history, self.history_days))
        return {"aic": self.deviations.aic, **tests, **residual_tests(self.surprises(history))}

    def surprises(self, history: History) -> Floats:
        if self.deviations is None:
            return np.empty(0)
        return self.deviations.residuals(_deviations(history, self.history_days))

    def simulate(
        self, history: History, days: Days, shocks: Floats, drivers: Mapping[str, Floats]
    ) -> dict[str, Floats]:
        profile = _profile(history, days)
        if self.deviations is None:
            return {history.kind: profile[None]}
        known = len(days) - len(history.unknown(days))
        share = np.zeros((len(shocks), len(days), 1))
        errors = self.deviations.sigma * shocks[:, known:, 0]
        share[:, known:, 0] = self.deviations.continued(_deviations(history, self.history_days), errors)
        seen = history.values["value"].to_numpy()
        hourly = profile.reshape(len(days), 24, -1).mean(axis=2)
        return {history.kind: np.clip(hourly + share * _size(hourly, seen), seen.min(), seen.max())}


def _size(load: Floats, seen: Floats) -> Floats:
    """What a deviation is a share of. The tenth of the mean keeps a summer's idle days from dominating."""
    size: Floats = np.abs(load) + max(0.1 * np.abs(seen[-365 * 24 :]).mean(), 1e-9)
    return size


def _alike(day: int, weekdays: Ints, is_whole: Bools) -> Ints:
    """The whole days before `day` that stand for it."""
    earlier = np.flatnonzero(is_whole[:day] & (weekdays[:day] == weekdays[day]))
    last_year = earlier[np.abs(day - earlier - 364) <= 7]
    return last_year if len(last_year) else earlier[-4:]


def _profile(history: History, days: Days) -> Floats:
    window = Days(days.first - _LOOK_BACK, days.end)
    table, weekdays = history.table(window, _SLOTS), history.calendar.weekdays(window)
    is_whole = np.isfinite(table.sum(axis=1))
    profile = table[-len(days) :].copy()
    for row, day in enumerate(range(len(window) - len(days), len(window))):
        if is_whole[day]:
            continue
        alike = _alike(day, weekdays, is_whole)
        if not len(alike):
            weekday = f"{days.first + timedelta(row):%A}"
            raise InputError(f"series '{history.series}' holds no whole {weekday}; give it at least a week")
        profile[row] = np.where(np.isnan(profile[row]), table[alike].mean(axis=0), profile[row])
    return profile


def _deviations(history: History, history_days: int) -> Floats:
    """How far each of the last days was from its profile; 0 where either is unknown."""
    known = history.known
    window = Days(max(known.first, known.end - timedelta(history_days) - _LOOK_BACK), known.end)
    means, weekdays = history.table(window, 1)[:, 0], history.calendar.weekdays(window)
    is_whole = np.isfinite(means)
    days = range(max(7, len(window) - history_days), len(window))
    usual = np.array(
        [means[alike].mean() if len(alike := _alike(day, weekdays, is_whole)) else np.nan for day in days]
    )
    shares: Floats = (means[days] - usual) / _size(usual, history.values["value"].to_numpy())
    return np.nan_to_num(shares)
