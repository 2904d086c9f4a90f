"""The tasks that turn quotes into curves, and mark the book to them."""

import polars as pl

from nightwatt.market.marks import margin_eur, marks_of, marks_table
from nightwatt.market.today import MarketToday
from nightwatt.tasks.step import step

build_market = step(MarketToday.of)


@step
def mark_book(market: MarketToday) -> tuple[dict[str, object], dict[str, pl.DataFrame]]:
    """A row of `market_runs`, and the rows of the market's other tables."""
    about: dict[str, object] = {
        "trade_date": market.trade_date,
        "gas_heating_value": market.settings.gas_basis if "gas_price" in market.curves else None,
        "book_value_eur": sum((mark.value_eur for mark in marks_of(market)), 0.0),
        "margin_eur": margin_eur(market),
        "margin_days": market.settings.margin_days,
        "message": "\n".join(market.book.notes) or None,
    }
    return about, {"forward_curve": market.curve_table(), "mark_to_market": marks_table(market)}
