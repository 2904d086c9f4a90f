"""The user's futures: quotes, and positions already held."""

from difflib import get_close_matches
from pathlib import Path

import polars as pl

from nightwatt.readers.contract_columns import (
    DELIVERY,
    FIRST_DAY,
    LAST_DAY,
    PRODUCT,
    PRODUCTS,
    TRADE_DATE,
    dates,
    deliveries,
    meanings,
    text_or_nulls,
    without_remarks,
)
from nightwatt.readers.cut_off import blaming_the_cut, doubts
from nightwatt.readers.delivery import delivery_period
from nightwatt.readers.faults import listed, quoted
from nightwatt.readers.named_columns import find_column, first_column
from nightwatt.readers.numbers import units_beside
from nightwatt.readers.table import Table, read_table
from nightwatt.readers.unit_names import split_unit
from nightwatt.settings.reading import ReadOptions

HEADER = ("product", "produkt")  # finds a header with no rows below it

_PRICE = "(?:settlement_)?(?:price|preis)(?:_[a-z]+(?:_per)?_[a-z]+)?"
_POSITION = "(?:position|volume|quantity|menge)(?:_[kmg]wh?)?"

_COUNTERPARTY = ("counter_?party|gegenpartei|kontrahent", "supplier|lieferant")
_SIDES = {"buy": "buy bought long kauf", "sell": "sell sold short verkauf"}


def read_contracts(path: Path, options: ReadOptions | None = None) -> pl.DataFrame:
    """`product`, `delivery_start`, `delivery_end` (the day after the last), `price_eur_mwh`, `position_mw`
    (negative if sold), `trade_date`, `counterparty` if the file has one, `line`, and `doubt`, a sentence
    on a row that seems cut off. The position and the trade date are null without a column.
    """
    return contracts_in(read_table(path, options, expected=HEADER), options or ReadOptions())


def is_contracts(table: Table) -> bool:
    delivered = any(find_column(table, name) for name in (DELIVERY, FIRST_DAY, LAST_DAY))
    return delivered and find_column(table, PRODUCT) is not None


def contracts_in(table: Table, options: ReadOptions) -> pl.DataFrame:
    product, price = _required(table, PRODUCT, "product"), _required(table, _PRICE, "price_eur_mwh")
    table = without_remarks(table)
    _check_for_misspellings(table)
    counterparty = first_column(table, _COUNTERPARTY)
    with blaming_the_cut(table):
        delivery = _delivery(table, options)
        return pl.DataFrame(
            {
                "product": _one_of(table, product, PRODUCTS),
                **delivery.to_dict(),
                "price_eur_mwh": _amounts(table, price, "EUR/MWh"),
                "position_mw": _positions(table),
                "trade_date": dates(table, find_column(table, TRADE_DATE), options),
                **({"counterparty": table.text(counterparty)} if counterparty else {}),
                "line": table.lines,
                "doubt": doubts(table),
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
    for pattern, right in ((_POSITION, "position_mw"), (TRADE_DATE, "trade_date")):
        near = [name for name in table.names if get_close_matches(name.lower(), [right], cutoff=0.8)]
        if near and not find_column(table, pattern):
            raise table.fault(f"the column '{near[0]}' is not known; name it {right} if that is meant")


def _one_of(table: Table, name: str, spellings: dict[str, str]) -> pl.Series:
    cells = table.text(name)
    plain = cells.str.to_lowercase().str.replace_all(r"[\W_]", "")
    words = plain.replace_strict(meanings(spellings), default=None, return_dtype=pl.String)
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


def _delivery(table: Table, options: ReadOptions) -> pl.DataFrame:
    named, first, last = (find_column(table, name) for name in (DELIVERY, FIRST_DAY, LAST_DAY))
    if not named and not (first and last):
        needed = "a table of contracts needs the column 'delivery', or 'first_day' and 'last_day'"
        raise table.fault(f"{needed}, and this one has {listed(table.names)}")
    days = dates(table, first, options), dates(table, last, options)
    return deliveries(table, text_or_nulls(table, named), *days, delivery_period)
