"""The days that a year-long model learns from, and what the calendar says of them."""

from datetime import timedelta

import numpy as np

from nightwatt.arrays import Floats, Ints
from nightwatt.market_calendar import Days, MarketCalendar
from nightwatt.models.history import History

# Nearly a year: files of one year seldom begin and end on the same days.
ALL_SEASONS_DAYS = 350
DAY_TYPES = 3


def is_typical_year(history: History) -> bool:
    """No measurement or forecast reaches a year ahead."""
    return history.known.end > history.as_of + timedelta(366)


def distinct_days(history: History, slots: int, most_days: int, least_days: int = 1) -> tuple[Days, Floats]:
    """The history, in which a typical year counts once: its copies say nothing new."""
    return history.unbroken(slots, 365 if is_typical_year(history) else most_days, least_days)


def tested_hours(history: History, history_days: int) -> tuple[Days, Floats]:
    """The hours of a diagnosis: the last year's, as the tests take seconds on several."""
    return history.unbroken(24, min(history_days, 365))


def day_types(calendar: MarketCalendar, days: Days) -> Ints:
    """0 for a workday, 1 for a Saturday, 2 for a Sunday or a holiday."""
    return np.maximum(calendar.weekdays(days) - 4, 0)


def months(days: Days) -> Ints:
    """January is 0."""
    return np.array([day.month - 1 for day in days.dates()], dtype=np.int64)
