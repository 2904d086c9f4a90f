"""The quotes that count on a morning."""

from dataclasses import dataclass
from datetime import date, timedelta

import polars as pl

from nightwatt.market.contracts import PRODUCTS, HeatingValue, Product, traded_per_case_mw
from nightwatt.market_calendar import Days

CONTRACT = ("product", "delivery_start", "delivery_end")


@dataclass(frozen=True)
class Quote:
    """In a case's units."""

    product: Product
    days: Days
    trade_date: date
    price: float
    bid: float | None = None
    ask: float | None = None

    def __str__(self) -> str:
        return f"{self.product} for {self.days}"


def current_quotes(
    rows: pl.DataFrame, as_of: date, max_age_days: float, gas_basis: HeatingValue
) -> list[Quote]:
    """Each undelivered contract's newest. Newer ones come first, and of one day's the shorter ones."""
    newest = rows.filter(
        pl.col("trade_date").is_between(as_of - timedelta(max_age_days), as_of, closed="left"),
        pl.col("delivery_end") > as_of,
    ).filter(pl.col("trade_date") == pl.col("trade_date").max().over(CONTRACT))
    quotes = []
    columns = *CONTRACT, "trade_date", "price_eur_mwh", "bid_eur_mwh", "ask_eur_mwh"
    for product, first, end, day, price, *sides in newest.select(columns).rows():
        factor = traded_per_case_mw(product, gas_basis)
        bid, ask = (side and side * factor for side in sides)
        quotes.append(Quote(product, Days(first, end), day, price * factor, bid, ask))
    return sorted(
        quotes, key=lambda q: (as_of - q.trade_date, len(q.days), PRODUCTS.index(q.product), q.days.first)
    )
