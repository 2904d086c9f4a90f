"""The days on which futures trade."""

from collections.abc import Callable
from datetime import date, timedelta

from dateutil.easter import easter

from nightwatt.market_calendar import Days, months_later, public_holidays

_CLOSED = ((1, 1), (5, 1), (12, 24), (12, 25), (12, 26), (12, 31))
_FROM_EASTER = (-2, 1)  # Good Friday and Easter Monday


def is_exchange_day(day: date) -> bool:
    """By EEX's calendar."""
    is_holiday = (day.month, day.day) in _CLOSED or (day - easter(day.year)).days in _FROM_EASTER
    return day.weekday() < 5 and not is_holiday


def next_exchange_day(day: date) -> date:
    """`day` itself, if it is one."""
    return day if is_exchange_day(day) else next_exchange_day(day + timedelta(1))


def last_trading_day(delivery: Days, is_gas: bool) -> date:
    """Gas ends two English working days before its delivery, as on ICE. A quarter or a year of power ends on
    the third exchange day before, and anything shorter on the last one before its final day."""
    if is_gas:
        return _counted_back(delivery.first, 2, _is_english_working_day)
    if delivery.end >= months_later(delivery.first, 3):
        return _counted_back(delivery.first, 3, is_exchange_day)
    return _counted_back(delivery.last, 1, is_exchange_day)


def _is_english_working_day(day: date) -> bool:
    return day.weekday() < 5 and day not in public_holidays("GB-ENG", day.year)


def _counted_back(day: date, count: int, counts: Callable[[date], bool]) -> date:
    while count:
        day -= timedelta(1)
        count -= counts(day)
    return day
