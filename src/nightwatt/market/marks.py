"""The book, marked to the curve: what it is worth, and what margin it may call."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from nightwatt.exchange_days import last_trading_day
from nightwatt.market.book import Trade
from nightwatt.market.contracts import Held, spot_of
from nightwatt.market.forward_curve import Grid
from nightwatt.market.listing import cascaded
from nightwatt.market.quotes import CONTRACT
from nightwatt.market.today import MarketToday
from nightwatt.market_calendar import Days, months_later

MARGIN_LEVEL = 0.95


@dataclass(frozen=True)
class Mark:
    """A trade, or one of the contracts that it has cascaded into."""

    trade: Trade
    days: Days
    hours: float
    price_eur_mwh: float

    @property
    def value_eur(self) -> float:
        held = self.trade.held
        return held.position_mw * self.hours * (self.price_eur_mwh - held.price_eur_mwh)


def marks_of(market: MarketToday) -> Iterator[Mark]:
    """Of all that is not yet wholly delivered."""
    for trade in market.book.trades:
        product = trade.held.product
        if curve := market.curves.get(spot_of(product)):
            for days in cascaded(trade.held.days, market.as_of, product == "gas"):
                hours = float(curve.grid.hours_of(product, days).sum())
                if days.end > market.as_of and hours:
                    yield Mark(trade, days, hours, curve.price(product, days))


def margin_eur(market: MarketToday) -> float:
    """The cash that the book's loss over `margin_days` passes one time in twenty."""
    if not (marks := list(marks_of(market))):
        return 0.0
    months = Days(
        months_later(market.as_of, 0), months_later(max(each.days.last for each in marks), 1)
    ).months()
    worth_eur = {kind: np.zeros(len(months)) for kind in market.curves}
    edges = [*map(market.calendar.midnight, [*(month.first for month in months), months[-1].end])]
    for mark in marks:
        held = mark.trade.held
        curve = market.curves[kind := spot_of(held.product)]
        so_far = np.r_[0, np.cumsum(curve.grid.hours_of(held.product, mark.days) * curve.prices)]
        worth_eur[kind] += held.position_mw * np.diff(
            so_far[np.searchsorted(curve.grid.periods.start, edges)]
        )
    return market.moves.likely_loss_eur(months, worth_eur, market.settings.margin_days, MARGIN_LEVEL)


def marks_table(market: MarketToday) -> pl.DataFrame:
    """Rows of `mark_to_market`."""
    rows = []
    for mark in marks_of(market):
        held, factor = mark.trade.held, market.traded_per_case_mw(mark.trade.held.product)
        start, end = map(market.calendar.local, market.delivery(held.product, mark.days))
        rows.append(
            {
                "product": held.product,
                "delivery_start": start,
                "delivery_end": end,
                "position_mw": round(held.position_mw * factor, 9),
                "price_eur_mwh": mark.price_eur_mwh / factor,
                "value_eur": mark.value_eur,
                "volume_mwh": held.position_mw * factor * mark.hours,
                "price_source": "quote" if market.is_quoted(held.product, mark.days) else "model",
                "trade_price_eur_mwh": round(held.price_eur_mwh / factor, 9),
                "trade_date": mark.trade.trade_date,
                "counterparty": mark.trade.counterparty,
                "line": mark.trade.line,
            }
        )
    return pl.DataFrame(rows, infer_schema_length=None)


def largest_call_eur(market: MarketToday, book: Sequence[Held], since: date) -> float:
    """The most that a book, held since that morning, has lost from one day's quotes to the next.

    A contract counts for as long as it is quoted.
    """
    start, mwh = pl.col("delivery_start"), []
    for held in book:
        for days in {held.days, *cascaded(held.days, held.days.last, held.product == "gas")}:
            hours = Grid(days, market.calendar, held.product == "gas").hours_of(held.product, days).sum()
            is_part = days != held.days
            expiry = last_trading_day(held.days, held.product == "gas")
            volume = held.position_mw * market.traded_per_case_mw(held.product) * hours
            mwh.append((held.product, days.first, days.end, float(volume), expiry if is_part else date.min))
    if not mwh:
        return 0.0
    volumes = pl.DataFrame(mwh, [*CONTRACT, "mwh", "counts_after"], orient="row")
    changes = (
        market.history.filter(start >= months_later(since, -12))
        .sort("trade_date")
        .with_columns(change=pl.col("price_eur_mwh").diff().over(CONTRACT))
    )
    gains = (
        changes.join(volumes, list(CONTRACT))
        .filter(pl.col("trade_date") >= since, pl.col("trade_date") > pl.col("counts_after"))
        .group_by("trade_date")
        .agg(eur=(pl.col("change") * pl.col("mwh")).sum())
    )
    return float(-gains["eur"].to_numpy().min(initial=0)) + 0.0
