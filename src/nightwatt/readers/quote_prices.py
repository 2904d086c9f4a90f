"""The price columns of an export of quotes, in EUR/MWh."""

import re
from dataclasses import replace

import polars as pl

from nightwatt.readers import contract_columns as common
from nightwatt.readers.faults import quoted
from nightwatt.readers.named_columns import find_column, first_column
from nightwatt.readers.numbers import units_beside
from nightwatt.readers.table import Table
from nightwatt.readers.unit_names import CURRENCY_CODES, canonical_unit, split_unit
from nightwatt.settings.reading import ReadOptions
from nightwatt.units import price_unit

_ENERGY = "[kmg]wh|gj|mmbtu|therm|th|thm|t|tonne"
UNIT = rf"(?:_in)?(?:_(?:[a-z]+_(?:per_)?)?(?:{_ENERGY})|_(?:{CURRENCY_CODES.lower()}|ct|cent))?"
_PRICE = "(?:_?(?:price|preis|kurs))?"
SETTLEMENT = f"(?:settlement|settle|abrechnungs){_PRICE}{UNIT}"
_BY_RANK = (
    SETTLEMENT,
    f"(?:close|closing|schluss){_PRICE}{UNIT}",
    f"(?:price|preis|kurs){UNIT}",
    f"(?:last|zuletzt){_PRICE}{UNIT}",
)
_BID, _ASK = f"(?:best_)?(?:bid|geld){_PRICE}{UNIT}", f"(?:best_)?(?:ask|offer|brief){_PRICE}{UNIT}"
_PER_ENERGY = re.compile(rf"(?i)([a-z€$£]+(?:/| per |_per_|_)(?:{_ENERGY}))(?![a-z\d])")
_MONEY = re.compile(rf"(?i)(?<![a-z])({CURRENCY_CODES}|ct|cent|[€$£])(?![a-z])")


def price_columns(table: Table) -> tuple[str | None, str | None, str | None]:
    """The price, the bid and the ask."""
    return first_column(table, _BY_RANK), find_column(table, _BID), find_column(table, _ASK)


def prices(table: Table, name: str | None, options: ReadOptions) -> pl.Series:
    """Null where there is none."""
    if name is None:
        return pl.repeat(None, table.cells.height, dtype=pl.Float64, eager=True)
    numbers = _with_its_mark(table, name).numbers(name).fill_nan(None)
    typed = table.cells[name].filter(table.cells[name].str.contains(r"[^-\d.,\s]"))
    stated = {_unit_in(name), *units_beside(typed.unique())} - {None}
    stated = stated or {_unit_in(title) for title in table.titles if _PER_ENERGY.search(title)}

    def factor(*cells: str | None) -> float:
        said = {options.unit} if options.unit else {*stated, *cells}
        return _to_eur_mwh(name, {canonical_unit(unit) for unit in said if unit})

    beside = [find_column(table, pattern) for pattern in ("units?|uom|einheit", "currency|ccy|währung")]
    cells = pl.DataFrame({str(i): common.text_or_nulls(table, own) for i, own in enumerate(beside)})
    factors = common.each_once(table, cells, factor, pl.Float64)
    return numbers if (factors == 1).all() else (numbers * factors).round(9)


def _with_its_mark(table: Table, name: str) -> Table:
    """Gas is quoted as 27,266, and no column of prices is whole thousands throughout."""
    marks = table.text(name).drop_nulls().str.extract(r"^[1-9]\d{0,2}([.,])\d{3}$").unique().to_list()
    if table.decimal or marks not in ([","], ["."]):
        return table
    return replace(table, decimal="comma" if marks == [","] else "point")


def _unit_in(text: str) -> str | None:
    found = _PER_ENERGY.search(text) or _MONEY.search(text)
    return split_unit(text)[1] or (found[1] if found else None)


def _to_eur_mwh(column: str, units: set[str]) -> float:
    """A currency and an energy may be stated apart."""
    whole = {unit for unit in units if "/" in unit}
    energies = {unit for unit in units - whole if price_unit(f"EUR/{unit}")}
    monies = {unit.partition("/")[0] for unit in units - energies}
    energies |= {unit.partition("/")[2] for unit in whole}
    monies = monies - {"EUR"} if "ct" in monies else monies
    if len(monies) > 1 or len(energies) > 1:
        raise ValueError(
            f"column {quoted(column)} is said to be in {' and in '.join(sorted(units))}; give --unit"
        )
    unit = price_unit(f"{next(iter(monies), 'EUR')}/{next(iter(energies), 'MWh')}")
    if unit is None or unit.currency != "EUR" or (monies == {"ct"} and not energies):
        raise ValueError(f"column {quoted(column)} is in {max(units, key=len)}; convert it to EUR/MWh")
    return unit.to_per_mwh
