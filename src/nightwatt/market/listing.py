"""The months, quarters and years that the exchange lists, and what becomes of them when they expire."""

from collections.abc import Iterator
from datetime import date

from nightwatt.exchange_days import is_exchange_day, last_trading_day
from nightwatt.market.settings import Listed
from nightwatt.market_calendar import Days, months_later

_TERMS = {1: "month", 3: "quarter", 12: "year"}


def trading_on(day: date, listed: Listed, is_gas: bool) -> Iterator[Days]:
    """The deliveries that have not begun, and can be traded."""
    for length, count in ((1, listed.months), (3, listed.quarters), (12, listed.years)):
        begun = months_later(day, -((day.month - 1) % length))
        for k in range(1, count + 1):
            delivery = Days(months_later(begun, k * length), months_later(begun, (k + 1) * length))
            if is_exchange_day(day) and day <= last_trading_day(delivery, is_gas):
                yield delivery


def term_of(delivery: Days) -> str | None:
    """None for a delivery that is no month, quarter or year."""
    length = len(delivery.months())
    is_whole = delivery.first.day == delivery.end.day == 1 and (delivery.first.month - 1) % length == 0
    return _TERMS.get(length) if is_whole else None


def cascaded(delivery: Days, day: date, is_gas: bool) -> list[Days]:
    """After its last trading day a year is three months and three quarters, and a quarter is three months."""
    term = term_of(delivery)
    if term not in ("quarter", "year") or day <= last_trading_day(delivery, is_gas):
        return [delivery]
    if term == "quarter":
        return delivery.months()
    quarters = (Days(*(months_later(delivery.first, k) for k in (3 * q, 3 * q + 3))) for q in range(4))
    return [part for quarter in quarters for part in cascaded(quarter, day, is_gas)]
