"""The future of a series that has no model: its own values as far as they reach, and a plain rule beyond."""

from typing import NamedTuple

import numpy as np

from nightwatt.arrays import Floats
from nightwatt.errors import InputError
from nightwatt.market_calendar import DAY, Periods
from nightwatt.models.history import History

_WEEK = 7 * DAY
_YEAR = 52 * _WEEK
_MOST_YEARS = 10
_MOST_WEEKS = 60


class Continuation(NamedTuple):
    values: Floats
    how: str  # ends a sentence that begins with the series' name


def continued(history: History, periods: Periods) -> Continuation:
    if history.values.is_empty():
        raise InputError(
            f"series '{history.series}' has no value before {history.as_of}; add a file that has"
        )
    values = history.means(periods.start, periods.end)
    hows = ["has its own values"] if np.isfinite(values).any() else []
    rules = {"temperature": [_usual_weather], "power_load": [_last_week], "heat_load": [_last_week]}
    for rule in (*rules.get(history.kind, []), _last_value):
        if (is_unknown := np.isnan(values)).any():
            guess = rule(history, periods)
            values = np.where(is_unknown, guess.values, values)
            hows += [guess.how] if np.isfinite(guess.values[is_unknown]).any() else []
    return Continuation(values, ", and otherwise ".join(hows))


def _usual_weather(history: History, periods: Periods) -> Continuation:
    years = [_earlier(history, periods, back * _YEAR) for back in range(1, _MOST_YEARS + 1)]
    means = np.ma.masked_invalid(years).mean(axis=0).filled(np.nan)
    return Continuation(means, "is the mean of earlier years at that time")


def _last_week(history: History, periods: Periods) -> Continuation:
    values = np.full(len(periods), np.nan)
    for back in range(1, _MOST_WEEKS + 1):
        if np.isnan(values).any():
            values = np.where(np.isnan(values), _earlier(history, periods, back * _WEEK), values)
    return Continuation(values, "repeats its last week")


def _last_value(history: History, periods: Periods) -> Continuation:
    starts, known = history.values["start"].dt.epoch("s").to_numpy(), history.values["value"].to_numpy()
    last = np.maximum(np.searchsorted(starts, periods.end) - 1, 0)
    day = history.calendar.local(
        starts[last[-1]] + min(history.values["hours"][int(last[-1])], 24) * 1800
    ).date()
    return Continuation(known[last], f"stays at its last value, {known[last[-1]]:.4g} of {day}")


def _earlier(history: History, periods: Periods, seconds: int) -> Floats:
    return history.means(periods.start - seconds, periods.end - seconds)
