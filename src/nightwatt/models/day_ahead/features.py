"""What the regression knows on the eve of a day, for each of its hours.

    z = asinh((price - level) / spread)

The level is the mean of the last week, and the spread follows the recent deviations from it. On this scale a
day of 2022 looks like one of 2019, so all years teach the same coefficients, and a spike is a logarithm.
Inputs are likewise taken less their last week's mean.

A feature's factor is its prior: under one penalty, a smaller feature is shrunk more.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from nightwatt.arrays import Bools, Floats, Ints
from nightwatt.market_calendar import Days, MarketCalendar
from nightwatt.models.day_ahead.inputs import Input
from nightwatt.models.history import History

LAG_DAYS = 28

_AGE_DAYS = np.arange(LAG_DAYS)[::-1]
_SPREAD_HALF_LIFE_DAYS, _SHAPE_HALF_LIFE_DAYS = 4, 7
_SPREAD_PER_DEVIATION, _SPREAD_PER_LEVEL, _LEAST_SPREAD_EUR_MWH = 1.6, 0.03, 0.5
_MONDAY, _FRIDAY, _SATURDAY, _SUNDAY = 0, 4, 5, 6

Scales = Mapping[str, float]  # the inputs to use, by series, each with its usual variation


@dataclass(frozen=True, eq=False)
class Features:
    """A case is a day of the history, or one path's view of a day ahead."""

    level: Floats  # cases by 1
    spread: Floats
    x: Floats  # cases by hours by features

    @classmethod
    def of(cls, calendar: MarketCalendar, days: Days, prices: Floats, inputs: Sequence[Floats]) -> Self:
        """`prices` are cases by the `LAG_DAYS` before by hours, and `inputs` hold the day itself too.

        `days` has a day for each case, or one for all.
        """
        level = prices[:, -7:].mean(axis=(1, 2))[:, None]
        deviations = prices - level[:, None]
        recent = np.average(np.abs(deviations).mean(axis=2), 1, 0.5 ** (_AGE_DAYS / _SPREAD_HALF_LIFE_DAYS))
        spread = _SPREAD_PER_DEVIATION * recent[:, None] + _SPREAD_PER_LEVEL * abs(level)
        spread += _LEAST_SPREAD_EUR_MWH
        z = np.arcsinh(deviations / spread[:, None])

        lagged = Days(days.first - timedelta(LAG_DAYS), days.end)
        weekdays = sliding_window_view(calendar.weekdays(lagged), LAG_DAYS + 1)
        alike = _Alike.of(weekdays)
        columns = [
            0.3 * np.arcsinh(level / spread) - 0.4,  # how far it is to zero, where the supply curve bends
            *_of_prices(z, alike),
            *_of_weekends(z, weekdays),
            *_of_calendar(calendar, days),
            *(column for values in inputs for column in _of_input(values, alike)),
        ]
        return cls(level, spread, np.stack(np.broadcast_arrays(*columns), axis=-1))

    def scaled(self, prices: Floats) -> Floats:
        z: Floats = np.arcsinh((prices - self.level) / self.spread)
        return z

    def prices(self, z: Floats) -> Floats:
        prices: Floats = self.level + self.spread * np.sinh(z)
        return prices


@dataclass(frozen=True, eq=False)
class _Alike:
    """Weights on the days before. A holiday counts as a Sunday, so it looks back on Sundays."""

    weights: Floats  # cases by three kinds of likeness by days

    @classmethod
    def of(cls, weekdays: Ints) -> Self:
        """The last day of the same weekday, all such days, and the recent days of the same type."""
        types = np.maximum(weekdays, _FRIDAY)  # workday, Saturday, Sunday
        # Holidays may have taken every Saturday.
        same_weekday, same_type = ((each[:, :-1] == each[:, -1:]) + 1e-6 for each in (weekdays, types))
        last = np.eye(LAG_DAYS)[np.argmax(same_weekday / (1 + _AGE_DAYS), axis=1)]
        weights = np.stack([last, same_weekday, same_type * 0.5 ** (_AGE_DAYS / _SHAPE_HALF_LIFE_DAYS)], 1)
        return cls(weights / weights.sum(axis=2, keepdims=True))

    def means(self, before: Floats) -> list[Floats]:
        """Of the days of the same type, only the shape is kept."""
        last, same_weekday, same_type = (self.weights @ before).swapaxes(0, 1)
        return [last, same_weekday, same_type - same_type.mean(axis=1, keepdims=True)]


def _of_prices(z: Floats, alike: _Alike) -> list[Floats]:
    eve, week = z[:, -1], z[:, -7:]
    by_hour = [
        *(z[:, -lag] for lag in (1, 2, 3)),
        *(_shifted(eve, hours) for hours in (-1, 1)),
        week.mean(axis=1),
        np.median(week, axis=1),
        z.mean(axis=1),
        *alike.means(z),
    ]
    by_day = [
        *(eve[:, hour] for hour in (21, 22, 23)),
        *(summary(eve, axis=1) for summary in (np.mean, np.std, np.min, np.max)),
        eve[:, :5].mean(axis=1),
        eve[:, 8:20].mean(axis=1),
        z[:, -2].mean(axis=1),
        *(z[:, -days:].mean(axis=(1, 2)) for days in (7, 14, LAG_DAYS)),
        week.min(axis=(1, 2)) / 2,
        week.max(axis=(1, 2)) / 2,
        np.median(z, axis=(1, 2)),
    ]
    return by_hour + [column[:, None] for column in by_day]


def _of_weekends(z: Floats, weekdays: Ints) -> list[Floats]:
    """The eve says less where one of the two days is off, and on a Monday the Friday says more."""
    eve, day = weekdays[:, -2:-1], weekdays[:, -1:]
    changes = (eve >= _SATURDAY) & (day < _SATURDAY), day == _SATURDAY, day == _SUNDAY
    return [*(z[:, -1] * change / 2 for change in changes), z[:, -3] * (day == _MONDAY) / 2]


def _of_calendar(calendar: MarketCalendar, days: Days) -> list[Floats]:
    dates = days.dates()
    around = Days(days.first - timedelta(1), days.end + timedelta(1))
    is_holiday = calendar.is_holiday(around)
    is_weekday = np.array([day.weekday() < _SATURDAY for day in around.dates()])
    flags = [
        *(calendar.weekdays(days) == np.arange(7)[:, None]),
        is_holiday[1:-1],
        is_holiday[:-2] & is_weekday[:-2],
        is_holiday[2:] & is_weekday[1:-1],
        np.array([_is_year_end(day) for day in dates]),
    ]
    season = 2 * np.pi * np.array([day.toordinal() for day in dates]) / 365.2425
    waves = [wave(cycles * season) for wave in (np.sin, np.cos) for cycles in (1, 2)]
    return list(np.vstack([0.5 * np.array(flags), 0.3 * np.array(waves)])[:, :, None])


def _of_input(values: Floats, alike: _Alike) -> list[Floats]:
    """The day's own values, and those of the days whose prices are features."""
    surplus = values - values[:, -8:-1].mean(axis=(1, 2), keepdims=True)
    day, before = surplus[:, -1], surplus[:, :-1]
    by_hour = [
        day,
        *(_shifted(day, hours) for hours in (-1, 1, 3)),
        np.concatenate([before[:, -1, -3:], day[:, :-3]], axis=1),
        *(before[:, -lag] for lag in (1, 2)),
        before[:, -7:].mean(axis=1),
        before.mean(axis=1),
        *alike.means(before),
    ]
    by_day = [
        *(summary(day, axis=1) for summary in (np.mean, np.min, np.max)),
        before[:, -1].mean(axis=1),
        before[:, -1, -1],
        before.mean(axis=(1, 2)),
    ]
    return by_hour + [column[:, None] for column in by_day]


def _shifted(day: Floats, hours: int) -> Floats:
    return day[:, np.clip(np.arange(24) + hours, 0, 23)]


def _is_year_end(day: date) -> bool:
    """Much of industry rests from Christmas Eve to New Year's Day."""
    return not (1, 1) < (day.month, day.day) < (12, 24)


@dataclass(frozen=True, eq=False)
class Examples:
    x: Floats  # days by hours by features
    z: Floats  # days by hours; NaN on a day without its inputs


@dataclass(frozen=True, eq=False)
class Record:
    """The prices and inputs that the regression learns from, and carries on from."""

    calendar: MarketCalendar
    days: Days  # of the prices; the inputs begin with them, and go further
    prices: Floats
    inputs: Mapping[str, Input]

    @classmethod
    def of(cls, history: History, days: Days, prices: Floats, days_ahead: int = 0) -> Self:
        span = Days(days.first, days.end + timedelta(days_ahead))
        inputs = {given.series: Input.bridged(given.table(span, 24)) for given in history.inputs}
        return cls(history.calendar, days, prices, inputs)

    def has(self, scales: Scales, day: date) -> bool:
        return bool(self._have(scales, np.array([(day - self.days.first).days]))[0])

    def examples(self, scales: Scales, since: date = date.min) -> Examples:
        """Up to the last day, from `since` or else from the second week."""
        first = min(max(since, self.days.first + timedelta(7)), self.days.last)
        rows = np.arange((first - self.days.first).days, len(self.days))
        before = _windows(self.prices, rows)[:, :-1]
        features = Features.of(self.calendar, Days(first, self.days.end), before, self._inputs(scales, rows))
        z = np.where(self._have(scales, rows)[:, None], features.scaled(self.prices[rows]), np.nan)
        return Examples(features.x, z)

    def features_ahead(self, scales: Scales, simulated: Floats) -> Features:
        """Of the day after those `simulated`, which are paths by days by hours."""
        count, days, _ = simulated.shape
        known = _windows(self.prices, np.array([len(self.days) - 1]))
        if days:
            known = np.concatenate([np.repeat(known, count, axis=0), simulated], axis=1)
        day, inputs = self.days.end + timedelta(days), self._inputs(scales, np.array([len(self.days) + days]))
        return Features.of(self.calendar, Days(day, day + timedelta(1)), known[:, -LAG_DAYS:], inputs)

    def _inputs(self, scales: Scales, rows: Ints) -> list[Floats]:
        return [_windows(self.inputs[series].values, rows) / scale for series, scale in scales.items()]

    def _have(self, scales: Scales, rows: Ints) -> Bools:
        """A price moves with an input's change since the eve, so both days must be given."""
        have = np.ones(len(rows), bool)
        for series in scales:
            have &= self.inputs[series].is_given[rows] & self.inputs[series].is_given[rows - 1]
        return have


def _windows(table: Floats, rows: Ints) -> Floats:
    """Each row after the `LAG_DAYS` before it. The first week stands in for the weeks before the table."""
    wanted = rows[:, None] + np.arange(-LAG_DAYS, 1)
    return table[np.where(wanted < 0, wanted % 7, wanted)]
