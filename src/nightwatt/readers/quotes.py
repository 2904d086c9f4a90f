"""Futures quotes as they are exported: by contract, by months ahead, or the front month alone."""

import re
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

import numpy as np
import polars as pl

from nightwatt.exchange_days import last_trading_day
from nightwatt.market_calendar import months_later, next_month
from nightwatt.readers import contract_columns as common
from nightwatt.readers.cut_off import blaming_the_cut, decimals, doubts, own_ending
from nightwatt.readers.faults import listed, quoted
from nightwatt.readers.named_columns import first_column, plain_name
from nightwatt.readers.quote_deliveries import deliveries_in, has_deliveries
from nightwatt.readers.quote_labels import label_columns, product_of, products_in, without_product
from nightwatt.readers.quote_prices import SETTLEMENT, UNIT, price_columns, prices
from nightwatt.readers.stamps import DAY, HOUR, Seconds, Stamps
from nightwatt.readers.table import Table, read_table
from nightwatt.settings.quotes import QuoteSource

PRICES = ("price_eur_mwh", "bid_eur_mwh", "ask_eur_mwh")
_COLUMNS = ("product", "trade_date", "delivery_start", "delivery_end", *PRICES, "line", "doubt")
_TRADE_DATES = (
    f"{common.TRADE_DATE}|(?:trade|trading|quote)(?:date|day)|handelsdatum",
    "(?:settlement|price|business)_?(?:date|day)|as_?of(?:_date)?",
    "date|datum|day|time_?stamp|date_?time|time",
)
_MONTH_AHEAD = re.compile(rf"(?:m|month|monat)_?(\d\d?){UNIT}")
_EXPORTED_ROWS = 20  # more than anyone types


@dataclass(frozen=True, eq=False)
class QuoteReading:
    layout: str
    # product, trade_date, delivery_start, delivery_end (the day after the last), the `PRICES`, line and doubt
    quotes: pl.DataFrame
    warnings: tuple[str, ...] = ()
    is_whole: bool = True  # False if the file seems cut off


def read_quotes(path: Path, source: QuoteSource) -> QuoteReading:
    """In the file's order, and on its heating value. Any fault is an `InputError`."""
    return quotes_in(read_table(path, source), source)


def is_settlements(table: Table) -> bool:
    """Whether it is plainly an exchange's prices by contract."""
    return has_deliveries(table) and all(first_column(table, own) for own in (_TRADE_DATES, [SETTLEMENT]))


def may_be_quotes(table: Table) -> bool:
    return bool(_months_ahead(table) or (has_deliveries(table) and first_column(table, _TRADE_DATES)))


def quotes_in(table: Table, source: QuoteSource) -> QuoteReading:
    table = common.without_remarks(table)
    cut = pl.DataFrame({"line": table.lines, "doubt": doubts(table)})
    with blaming_the_cut(table):
        table = _chosen(table, source.series)
        if has_deliveries(table):
            reading = _by_contract(table, source)
        else:
            reading = _by_month(table, source) if _months_ahead(table) else _front_month(table, source)
    quotes = reading.quotes.drop_nulls("price_eur_mwh").join(cut, on="line", maintain_order="left")
    if quotes.is_empty():
        raise table.fault("the file has no prices; export it again once they are published")
    doubt = cut["doubt"][-1]
    warnings = [*reading.warnings, *_about_the_end(table, doubt)]
    # Only the last cell can have lost digits.
    quotes = quotes.with_columns(pl.when(pl.col("line").is_last_distinct()).then("doubt"))
    if source.months_ahead:
        limit = pl.col("trade_date").dt.month_start().dt.offset_by(f"{source.months_ahead + 1}mo")
        quotes = quotes.filter(pl.col("delivery_end") <= limit)
        if quotes.is_empty():
            raise table.fault(f"every delivery ends beyond months_ahead = {source.months_ahead}; raise it")
    return replace(reading, quotes=quotes.select(_COLUMNS), warnings=tuple(warnings), is_whole=doubt is None)


def _chosen(table: Table, series: str | None) -> Table:
    labels = [table.text(name).fill_null("") for name in label_columns(table)]
    if series is None or not labels:
        return table
    for fits in (pl.all() == series.lower(), pl.all().str.contains(series.lower(), literal=True)):
        rows = pl.DataFrame([own.str.to_lowercase() for own in labels]).select(pl.any_horizontal(fits))[:, 0]
        if rows.any():
            return table.keep(rows)
    raise table.fault(f"--series: no row has {quoted(series)}; there are {listed(sorted(set(labels[0])))}")


def _by_contract(table: Table, source: QuoteSource) -> QuoteReading:
    quotes = _priced(table, source).hstack(deliveries_in(table, source))
    return QuoteReading("quotes by contract", quotes)


def _by_month(table: Table, source: QuoteSource) -> QuoteReading:
    traded, months = _trade_dates(table, source), _months_ahead(table)
    if len(set(months.values())) < len(months):
        raise table.fault(f"some of the columns {listed(list(months))} are for one month; keep one of each")
    by_row = products_in(table, source) if label_columns(table) else None
    quotes = pl.concat(
        pl.DataFrame({"trade_date": traded, "line": table.lines}).with_columns(
            product=pl.lit(product_of(table, name, source)) if by_row is None else by_row,
            delivery_start=traded.dt.month_start().dt.offset_by(f"{ahead}mo"),
            price_eur_mwh=prices(table, name, source),
            bid_eur_mwh=pl.lit(None, pl.Float64),
            ask_eur_mwh=pl.lit(None, pl.Float64),
        )
        for name, ahead in months.items()
    ).sort("line", maintain_order=True)
    return QuoteReading("quotes by months ahead", _for_a_month(quotes), _about_expiry(quotes))


def _front_month(table: Table, source: QuoteSource) -> QuoteReading:
    quotes = _priced(table, source)
    days = quotes.select("product", "trade_date")
    if 2 * days.n_unique() <= len(days):
        cause = "a day has several prices, and no column says what they deliver"
        remedy = f"name one 'delivery', or two 'first_day' and 'last_day', among {listed(table.names)}"
        raise table.fault(f"{cause}; {remedy}", days.is_duplicated().arg_true()[0])
    traded = _trade_date_column(table, source)
    if others := [name for name, kind in table.kinds.items() if kind == "date" and name != traded]:
        cause = f"column {quoted(others[0])} may be the delivery"
        raise table.fault(f"{cause}; name it 'delivery', or remove it if the prices are the front month's")
    first = common.each_once(table, days, _front, pl.Date)
    warning = "The file names no delivery, so its prices were taken as those of the front month."
    return QuoteReading("front month", _for_a_month(quotes.with_columns(delivery_start=first)), (warning,))


def _front(product: str, day: date) -> date:
    """The first day of the first month that has not begun and still trades."""
    return months_later(day, 1 if day <= last_trading_day(next_month(day), product == "gas") else 2)


def _for_a_month(quotes: pl.DataFrame) -> pl.DataFrame:
    return quotes.with_columns(delivery_end=pl.col("delivery_start").dt.offset_by("1mo"))


def _months_ahead(table: Table) -> dict[str, int]:
    found = {name: _MONTH_AHEAD.fullmatch(without_product(plain_name(name))) for name in table.names}
    return {name: int(match[1]) for name, match in found.items() if match}


def _priced(table: Table, source: QuoteSource) -> pl.DataFrame:
    price, bid, ask = price_columns(table)
    if source.series and not label_columns(table):
        price = _column_named(table, source.series, "--series")
    if not price and not (bid and ask):
        needed = (
            "quotes need a column 'settlement', 'close' or 'price', or 'bid' and 'ask', or M1, M2 and so on"
        )
        raise table.fault(f"{needed}, and this file has {listed(table.names)}")
    quotes = pl.DataFrame(
        {column: prices(table, name, source) for column, name in zip(PRICES, (price, bid, ask), strict=True)}
    )
    mid = ((pl.col("bid_eur_mwh") + pl.col("ask_eur_mwh")) / 2).round(9)
    return quotes.with_columns(
        pl.col("price_eur_mwh").fill_null(mid),
        trade_date=_trade_dates(table, source),
        product=products_in(table, source),
        line=table.lines,
    )


def _column_named(table: Table, given: str, option: str) -> str:
    if name := first_column(table, [re.escape(plain_name(given))]):
        return name
    raise table.fault(f"{option}: there is no column {quoted(given)} among {listed(table.names)}")


def _trade_date_column(table: Table, source: QuoteSource) -> str:
    if source.time_column:
        return _column_named(table, source.time_column, "--time-column")
    dated = [name for name, kind in table.kinds.items() if kind == "date"]
    if name := first_column(table, _TRADE_DATES):
        return name
    if len(dated) == 1 and not has_deliveries(table):
        return dated[0]
    raise table.fault(f"quotes need the column 'trade_date', and this file has {listed(table.names)}")


def _trade_dates(table: Table, source: QuoteSource) -> pl.Series:
    name = _trade_date_column(table, source)
    days = common.dates(table, name, source, _trading_day)
    if days.has_nulls():
        cause = f"column {quoted(name)} has no date; fill it in or delete the row"
        raise table.fault(cause, days.is_null().arg_true()[0])
    return days


def _trading_day(stamps: Stamps) -> Seconds:
    """22:00 and 23:00 in UTC are the exchange's next midnight."""
    is_midnight = (stamps.offset == 0) & (stamps.time >= 22 * HOUR) & (stamps.time % HOUR == 0)
    return np.where(is_midnight, stamps.day + DAY, stamps.day)


def _about_expiry(quotes: pl.DataFrame) -> tuple[str, ...]:
    """A file whose columns move on at expiry is a month off on the days after it."""
    is_next = pl.col("delivery_start") == pl.col("trade_date").dt.month_start().dt.offset_by("1mo")
    nearest = quotes.filter(is_next, product="gas").drop_nulls("price_eur_mwh")
    late = [
        line
        for day, first, line in nearest["trade_date", "delivery_start", "line"].rows()
        if _front("gas", day) != first
    ]
    if not late:
        return ()
    return (
        f"M1 has a price after its last trading day on {len(late)} day(s), first on line {late[0]}. "
        "It was taken as the next calendar month's all the same.",
    )


def _about_the_end(table: Table, doubt: str | None) -> list[str]:
    if doubt and table.ending:
        return [f"Line {table.ending.line}: {doubt}"]
    ending = own_ending(table)
    if not ending or ending.is_ended or table.cells.height < _EXPORTED_ROWS:
        return []
    *above, last = (row[-1] for row in ending.rows[-_EXPORTED_ROWS:])
    is_price = table.names[-1] in (*price_columns(table), *_months_ahead(table))
    if is_price and last and decimals(last) < max(map(decimals, above)):
        return [f"Line {ending.line} has no line end, so its last number, {last}, may be cut off."]
    return []
