"""The user's futures: quotes, and positions already held."""

from datetime import date, timedelta
from difflib import get_close_matches
from pathlib import Path

import polars as pl

from nightwatt.readers.dates import DateRules, proven_order
from nightwatt.readers.delivery import delivery_period
from nightwatt.readers.faults import listed, quoted
from nightwatt.readers.named_columns import find_column
from nightwatt.readers.numbers import units_beside
from nightwatt.readers.stamps import DAY, parse_stamps, spelled_out
from nightwatt.readers.table import Table, read_table
from nightwatt.readers.unit_names import split_unit
from nightwatt.settings.reading import DateOrder, ReadOptions

_PRODUCT = "product|produkt"
_DELIVERY = "delivery(?:_period)?|lieferzeitraum|lieferperiode"
_FIRST_DAY, _LAST_DAY = "first_(?:delivery_)?day|erster_tag", "last_(?:delivery_)?day|letzter_tag"
_PRICE = "(?:settlement_)?(?:price|preis)(?:_[a-z]+(?:_per)?_[a-z]+)?"
_POSITION = "(?:position|volume|quantity|menge)(?:_[kmg]wh?)?"
_TRADE_DATE = "(?:trade|trading|quote)_(?:date|day)|handelstag"

_PRODUCTS = {
    "base": "base baseload grundlast bl",
    "peak": "peak peakload spitzenlast pl",
    "offpeak": "offpeak offpeakload op",
    "gas": "gas naturalgas erdgas the ttf",
}
_SIDES = {"buy": "buy bought long kauf", "sell": "sell sold short verkauf"}


def read_contracts(path: Path, options: ReadOptions | None = None) -> pl.DataFrame:
    """`product`, `delivery_start`, `delivery_end` (the day after the last), `price_eur_mwh`, `position_mw`
    (negative if sold), `trade_date` and `line`. The position and the trade date are null without a column.
    """
    return contracts_in(read_table(path, options, expected=("product", "produkt")), options or ReadOptions())


def is_contracts(table: Table) -> bool:
    delivered = any(find_column(table, name) for name in (_DELIVERY, _FIRST_DAY, _LAST_DAY))
    return delivered and find_column(table, _PRODUCT) is not None


def contracts_in(table: Table, options: ReadOptions) -> pl.DataFrame:
    product, price = _required(table, _PRODUCT, "product"), _required(table, _PRICE, "price_eur_mwh")
    table = table.without_totals()
    table = table.keep(~table.cells[:, 0].str.starts_with("#").fill_null(False))
    _check_for_misspellings(table)
    start, end = _delivery(table, options)
    trade_date = find_column(table, _TRADE_DATE)
    return pl.DataFrame(
        {
            "product": _one_of(table, product, _PRODUCTS),
            "delivery_start": start,
            "delivery_end": end,
            "price_eur_mwh": _amounts(table, price, "EUR/MWh"),
            "position_mw": _positions(table),
            "trade_date": _dates(table, trade_date, options),
            "line": table.lines,
        }
    )


def _required(table: Table, pattern: str, name: str) -> str:
    if found := find_column(table, pattern):
        return found
    raise table.fault(
        f"a table of contracts needs the column '{name}', and this one has {listed(table.names)}"
    )


def _check_for_misspellings(table: Table) -> None:
    """Other columns are ignored, but an optional one must not be lost to a typing error."""
    for pattern, right in ((_POSITION, "position_mw"), (_TRADE_DATE, "trade_date")):
        near = [name for name in table.names if get_close_matches(name.lower(), [right], cutoff=0.8)]
        if near and not find_column(table, pattern):
            raise table.fault(f"the column '{near[0]}' is not known; name it {right} if that is meant")


def _one_of(table: Table, name: str, spellings: dict[str, str]) -> pl.Series:
    meaning = {spelling: word for word, all_of_it in spellings.items() for spelling in all_of_it.split()}
    cells = table.text(name)
    plain = cells.str.to_lowercase().str.replace_all(r"[\W_]", "")
    words = plain.replace_strict(meaning, default=None, return_dtype=pl.String)
    if words.has_nulls():
        row = words.is_null().arg_true()[0]
        raise table.fault(f"column '{name}': {quoted(cells[row])} is not one of {', '.join(spellings)}", row)
    return words


def _amounts(table: Table, name: str, unit: str) -> pl.Series:
    units = {split_unit(name)[1] or unit, *units_beside(table.cells[name])} - {unit, unit.partition("/")[0]}
    if units:
        raise table.fault(f"column '{name}' is in {units.pop()}; convert it to {unit}")
    numbers = table.numbers(name).fill_nan(None)
    if numbers.has_nulls():
        raise table.fault(
            f"column '{name}' has no number; fill it in or delete the row", numbers.is_null().arg_true()[0]
        )
    return numbers


def _positions(table: Table) -> pl.Series:
    name, side = find_column(table, _POSITION), find_column(table, "side|direction|buy_sell|richtung")
    if name is None or (table.cells.height and table.kinds[name] == "blank"):
        return pl.repeat(None, table.cells.height, dtype=pl.Float64, eager=True)
    positions = _amounts(table, name, "MW")
    if side is None:
        return positions
    sold = _one_of(table, side, _SIDES) == "sell"
    if (odd := ~sold & (positions < 0)).any():
        raise table.fault(
            "a purchase has a negative position; correct its side or its sign", odd.arg_true()[0]
        )
    return (-positions.abs()).zip_with(sold, positions)


def _dates(table: Table, name: str | None, options: ReadOptions) -> pl.Series:
    days = pl.repeat(None, table.cells.height, dtype=pl.Int32, eager=True)
    if name is not None and (given := table.text(name).is_not_null()).any():
        dated = table.keep(given)
        with dated.blaming(name):
            rules = DateRules(order=options.date_order, usual_order=_proven_order(table))
            stamps = parse_stamps(spelled_out(dated.text(name)), None, rules, [])
        days = days.scatter(given.arg_true(), stamps.day // DAY)
    return days.cast(pl.Date)


def _proven_order(table: Table) -> DateOrder | None:
    """First days are often all firsts of months, but the last days beside them show the order."""
    return proven_order(
        cell for name, kind in table.kinds.items() if kind == "date" for cell in table.samples[name]
    )


def _delivery(table: Table, options: ReadOptions) -> tuple[pl.Series, pl.Series]:
    named, first, last = (find_column(table, name) for name in (_DELIVERY, _FIRST_DAY, _LAST_DAY))
    if not named and not (first and last):
        needed = "a table of contracts needs the column 'delivery', or 'first_day' and 'last_day'"
        raise table.fault(f"{needed}, and this one has {listed(table.names)}")
    periods = table.text(named) if named else [None] * table.cells.height
    spans = []
    for row, cells in enumerate(
        zip(periods, _dates(table, first, options), _dates(table, last, options), strict=True)
    ):
        try:
            spans.append(_span(*cells))
        except ValueError as error:
            raise table.fault(str(error), row) from None
    return pl.Series([s for s, _ in spans], dtype=pl.Date), pl.Series([e for _, e in spans], dtype=pl.Date)


def _span(period: str | None, first: date | None, last: date | None) -> tuple[date, date]:
    by_days = (first, last + timedelta(days=1)) if first and last else None
    if by_days and by_days[1] <= by_days[0]:
        raise ValueError(f"the last day, {last}, is before the first, {first}; correct one of them")
    by_name = delivery_period(period) if period else None
    if by_name and (first or last) and by_name != by_days:
        raise ValueError(f"the delivery {quoted(period)} is not from {first} to {last}; keep one of the two")
    if span := by_name or by_days:
        return span
    raise ValueError("the row needs a delivery such as 2026-02, or a first and a last day")
