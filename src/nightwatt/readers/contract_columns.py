"""What tables of trades and of quotes have in common: products, dates and deliveries."""

from collections.abc import Callable
from datetime import date, timedelta
from typing import Any

import polars as pl

from nightwatt.readers.dates import DateRules, proven_order
from nightwatt.readers.delivery import Span
from nightwatt.readers.faults import quoted
from nightwatt.readers.stamps import DAY, Seconds, Stamps, parse_stamps, spelled_out
from nightwatt.readers.table import Table
from nightwatt.settings.reading import DateOrder, ReadOptions

PRODUCT = "product|produkt"
DELIVERY = "delivery(?:_period)?|lieferzeitraum|lieferperiode"
FIRST_DAY, LAST_DAY = "first_(?:delivery_)?day|erster_tag", "last_(?:delivery_)?day|letzter_tag"
TRADE_DATE = "(?:trade|trading|quote)_(?:date|day)|handelstag"

PRODUCTS = {
    "base": "base baseload grundlast bl",
    "peak": "peak peakload spitzenlast pl",
    "offpeak": "offpeak offpeakload op",
    "gas": "gas naturalgas erdgas the ttf",
}


def meanings(spellings: dict[str, str]) -> dict[str, str]:
    return {spelling: word for word, all_of_it in spellings.items() for spelling in all_of_it.split()}


def without_remarks(table: Table) -> Table:
    table = table.without_totals()
    return table.keep(~table.cells[:, 0].str.starts_with("#").fill_null(False))


def dates(
    table: Table,
    name: str | None,
    options: ReadOptions,
    day_of: Callable[[Stamps], Seconds] = lambda stamps: stamps.day,
) -> pl.Series:
    """Null for an empty cell, and without a column."""
    days = pl.repeat(None, table.cells.height, dtype=pl.Int32, eager=True)
    if name is not None and (given := table.text(name).is_not_null()).any():
        dated = table.keep(given)
        with dated.blaming(name):
            rules = DateRules(order=options.date_order, usual_order=_proven_order(table))
            stamps = parse_stamps(spelled_out(dated.text(name)), None, rules, [])
            days = days.scatter(given.arg_true(), day_of(stamps) // DAY)
    return days.cast(pl.Date)


def _proven_order(table: Table) -> DateOrder | None:
    """First days are often all firsts of months, but the last days beside them show the order."""
    return proven_order(
        cell for name, kind in table.kinds.items() if kind == "date" for cell in table.samples[name]
    )


def each_once(table: Table, cells: pl.DataFrame, read: Callable[..., Any], dtype: Any) -> pl.Series:
    """`read` of each row of `cells`, of which few differ. Its ValueError is a fault of that row."""
    numbered = cells.with_row_index("row")
    distinct = numbered.unique(cells.columns, keep="first", maintain_order=True)
    values = []
    for row, *own in distinct.rows():
        try:
            values.append(read(*own))
        except ValueError as error:
            raise table.fault(str(error), row) from None
    known = distinct.drop("row").with_columns(value=pl.Series(values, dtype=dtype))
    return cells.join(known, on=cells.columns, how="left", nulls_equal=True, maintain_order="left")["value"]


def deliveries(
    table: Table, names: pl.Series, first: pl.Series, last: pl.Series, period: Callable[[str], Span | None]
) -> pl.DataFrame:
    """`delivery_start` and `delivery_end` from a name, which `period` reads, or from a first and last day."""

    def span(name: str | None, first: date | None, last: date | None) -> Span:
        by_days = (first, last + timedelta(days=1)) if first and last else None
        if by_days and by_days[1] <= by_days[0]:
            raise ValueError(f"the last day, {last}, is before the first, {first}; correct one of them")
        by_name = period(name) if name else None
        if by_name and (first or last) and by_name != by_days:
            cause = f"the delivery {quoted(name)} is not from {first} to {last}"
            raise ValueError(f"{cause}; keep one of the two")
        if found := by_name or by_days:
            return found
        raise ValueError("the row needs a delivery such as 2026-02, or a first and a last day")

    cells = pl.DataFrame({"name": names, "first": first, "last": last})
    fields = pl.Struct({"delivery_start": pl.Date, "delivery_end": pl.Date})
    return each_once(table, cells, span, fields).struct.unnest()


def text_or_nulls(table: Table, name: str | None) -> pl.Series:
    return table.text(name) if name else pl.repeat(None, table.cells.height, dtype=pl.String, eager=True)
