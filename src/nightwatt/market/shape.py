"""How a spot price has lain about its level: by season, weekday, holiday and hour.

Everything is a share of the level, so that a shape which was seen at 40 EUR/MWh still holds at 400.
"""

from datetime import timedelta

import numpy as np
from scipy.ndimage import convolve1d

from nightwatt.arrays import Floats, Ints
from nightwatt.market_calendar import Days, MarketCalendar
from nightwatt.models.history import History

# A price near zero still swings.
LEAST_SIZE_EUR_MWH = 10.0

_YEAR_DAYS = 365.2425
_FOUR_WEEKS = np.r_[0.5, np.ones(27), 0.5]
_PATTERN_DAYS, _HALF_LIFE_DAYS, _WIDTH_DAYS = 4 * 364, 365, 20
_LARGEST_SWING = 3.0
_SEASON_DAYS = 8 * 364
# What a harmonic of the season is taken to be, before any is seen.
_USUAL_AMPLITUDE = 0.07
_SATURDAY, _SUNDAY = 5, 6


def size_of(level: Floats) -> Floats:
    return np.maximum(np.abs(level), LEAST_SIZE_EUR_MWH)


def swings(table: Floats) -> Floats:
    """Days by slots: each less the mean of the four weeks around it, as a share of that. NaN stays."""
    daily = table.mean(axis=1)
    total, count = (
        convolve1d(each, _FOUR_WEEKS, mode="constant")
        for each in (np.nan_to_num(daily), np.isfinite(daily).astype(float))
    )
    level = (total / np.maximum(count, 0.5))[:, None]
    shares: Floats = (table - level) / size_of(level)
    return shares


def shape_on(days: Days, spot: History, slots: int) -> Floats:
    """Days by slots of the wall clock."""
    past = Days(spot.as_of - timedelta(_PATTERN_DAYS), spot.as_of + timedelta(1))
    seen = swings(spot.table(past, slots)).clip(-_LARGEST_SWING, _LARGEST_SWING)
    is_whole = np.isfinite(seen).all(axis=1)
    seen, then = seen[is_whole], _numbers(past)[is_whole]
    past_types, types = _day_types(past, spot.calendar)[is_whole], _day_types(days, spot.calendar)

    recency = 0.5 ** ((spot.as_of.toordinal() - then) / _HALF_LIFE_DAYS)
    daily = seen.mean(axis=1, keepdims=True)
    by_weekday = _weighted(daily, recency * (np.arange(7)[:, None] == past_types))[types]

    # By the day of the year, for a working day, a Saturday and a Sunday.
    kinds, which = np.unique(
        [(_numbers(days) % _YEAR_DAYS).astype(int), np.maximum(types, _SATURDAY - 1)],
        axis=1,
        return_inverse=True,
    )
    apart = (kinds[0][:, None] + 0.5 - then + _YEAR_DAYS / 2) % _YEAR_DAYS - _YEAR_DAYS / 2
    # The constant lets any season stand in for one that has not been seen.
    nearness = np.exp(-0.5 * (apart / _WIDTH_DAYS) ** 2) + 1e-4
    is_alike = kinds[1][:, None] == np.maximum(past_types, _SATURDAY - 1)
    by_hour = _weighted(seen - daily, recency * nearness * is_alike)[which.ravel()]
    return _season(days, spot)[:, None] + by_weekday + by_hour


def _weighted(values: Floats, weights: Floats) -> Floats:
    means: Floats = weights @ values / np.maximum(weights.sum(axis=1, keepdims=True), 1e-12)
    return means


def _day_types(days: Days, calendar: MarketCalendar) -> Ints:
    """Weekdays, with Tuesday for Wednesday and Thursday too. From Christmas to New Year it is a weekend."""
    weekday = calendar.weekdays(days)
    is_yuletide = np.array([(day.month, day.day) >= (12, 24) for day in days.dates()])
    weekday = np.where(is_yuletide & (weekday < _SUNDAY), _SATURDAY, weekday)
    return np.where(np.isin(weekday, (2, 3)), 1, weekday)


def _season(days: Days, spot: History) -> Floats:
    """Two harmonics, fitted to the changes from one four weeks to the next, which a trend does not mislead.

    They are shrunk as far as those changes are erratic, so that a crisis in one August is no season.
    """
    past = Days(spot.as_of - timedelta(_SEASON_DAYS), spot.as_of)
    means = np.ma.masked_invalid(spot.table(past, 1).reshape(-1, 28)).mean(axis=1).filled(np.nan)
    changes = np.diff(np.log(size_of(means)))
    if (is_known := np.isfinite(changes)).sum() < 2:
        return np.zeros(len(days))
    waves = np.diff(_harmonics(past).reshape(len(means), 28, -1).mean(axis=1), axis=0)[is_known]
    ridge = (np.mean(changes[is_known] ** 2) + 1e-6) / _USUAL_AMPLITUDE**2 * np.eye(waves.shape[1])
    season: Floats = _harmonics(days) @ np.linalg.solve(waves.T @ waves + ridge, waves.T @ changes[is_known])
    return season


def _harmonics(days: Days) -> Floats:
    angles = 2 * np.pi * np.outer(_numbers(days) / _YEAR_DAYS, [1, 2])
    return np.hstack([np.cos(angles), np.sin(angles)])


def _numbers(days: Days) -> Ints:
    return np.arange(days.first.toordinal(), days.end.toordinal())
