"""The prices and inputs that the regression learns from, and carries on from."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Self

import numpy as np

from nightwatt.arrays import Bools, Floats, Ints
from nightwatt.market_calendar import Days, MarketCalendar
from nightwatt.models.day_ahead.features import LAG_DAYS, Features
from nightwatt.models.day_ahead.inputs import Input
from nightwatt.models.history import History

Scales = Mapping[str, float]  # the inputs to use, by series, each with its usual variation


@dataclass(frozen=True, eq=False)
class Examples:
    x: Floats  # days by hours by features
    z: Floats  # days by hours; NaN on a day without its inputs


@dataclass(frozen=True, eq=False)
class Record:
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
