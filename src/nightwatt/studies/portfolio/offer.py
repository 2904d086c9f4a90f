"""What can be traded today, at which prices, and what is held: by a market, or by the study's own files."""

from dataclasses import dataclass
from typing import Self

from nightwatt.alerts import Alert
from nightwatt.exchange_days import is_exchange_day
from nightwatt.market.anchoring import describe_anchor
from nightwatt.market.book import Book
from nightwatt.market.contracts import Held
from nightwatt.market.today import MarketToday
from nightwatt.market_calendar import Days
from nightwatt.studies.portfolio.month_futures import LISTED
from nightwatt.studies.portfolio.settings import Future, Spread
from nightwatt.studies.portfolio.years import Prices


@dataclass(frozen=True, eq=False)
class Offer:
    prices: Prices
    held: tuple[Held, ...]
    closed: tuple[Future, ...]
    notes: tuple[str, ...]
    spreads: tuple[Spread, ...] = ()
    alerts: tuple[Alert, ...] = ()  # a market raises its own

    @classmethod
    def from_files(cls, book: Book) -> Self:
        prices = {delivery: price for delivery, price in book.quotes.items() if delivery[0] != "gas"}
        closed = tuple(each for each, month in _futures(book.horizon) if month.first <= book.as_of)
        return cls(prices, book.held, closed, book.notes, alerts=book.alerts)

    @classmethod
    def on_market(cls, market: MarketToday, horizon: Days) -> Self:
        futures = _futures(horizon)
        spreads = {(each.product, each.days): each.ask - each.bid for each in market.contracts(horizon)}
        notes = [describe_anchor(market, "power_price", horizon)]
        if not is_exchange_day(market.as_of):
            notes.append("The exchange is closed today, so no futures are ordered.")
        return cls(
            prices={(each.product, month): market.price(each.product, month) for each, month in futures},
            held=market.held(horizon),
            closed=tuple(each for each, month in futures if (each.product, month) not in spreads),
            notes=tuple(notes),
            spreads=tuple(
                Spread(**dict(each), eur_mwh=round(spreads[each.product, month], 6))
                for each, month in futures
                if (each.product, month) in spreads
            ),
        )


def _futures(horizon: Days) -> list[tuple[Future, Days]]:
    return [
        (Future(product=product, month=f"{month.first:%Y-%m}"), month)
        for month in horizon.months()
        for product in LISTED
    ]
