"""Signs that a table which can be read has lost its end."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import polars as pl

from nightwatt.errors import InputError
from nightwatt.readers.faults import quoted
from nightwatt.readers.grid import Ending
from nightwatt.readers.table import Table

_NUMBER = re.compile(r"[-+]?\d[\d.,]*")
_OPEN_NUMBER = re.compile(r"[-+]?\d+[.,]")
_OPEN_DATE = re.compile(r"\d{4}-\d\d-[1-3]|\d{4}-1|\d\d?[./]\d\d?[./]\d")
_YEAR_LAST = re.compile(r"\d\d?[-./]\d\d?[-./](\d+)")
_ISO_DAY = re.compile(r"\d{4}-\d\d-\d\d")
_HABIT = 3  # rows that show how a file is written


def doubts(table: Table) -> pl.Series:
    """A sentence on the last row, if it seems cut off, and null on every other."""
    column = pl.repeat(None, table.cells.height, dtype=pl.String, eager=True).alias("doubt")
    if (ending := own_ending(table)) and (sign := _sign(ending, table)):
        remedy = "export it again, or complete the row and end its line"
        column[-1] = f"The file seems cut off: {sign}; {remedy}."
    return column


def own_ending(table: Table) -> Ending | None:
    """Unless the file's last line is no row of the table."""
    is_row = table.ending and len(table.lines) and table.lines[-1] == table.ending.line
    return table.ending if is_row else None


@contextmanager
def blaming_the_cut(table: Table) -> Iterator[None]:
    """A fault in a last line that has no end has a likely cause."""
    try:
        yield
    except InputError as error:
        ending = own_ending(table)
        if ending and not ending.is_ended and f", line {ending.line}: " in str(error):
            raise InputError(f"{error}. The file ends in this line, and may be cut off") from None
        raise


def _sign(ending: Ending, table: Table) -> str | None:
    *above, final = ending.rows[-table.cells.height :]
    cell, place = final[-1].strip(), len(final) - 1
    column = [row[place].strip() for row in above if place < len(row)]
    filled = [other for other in column if other]
    if _OPEN_NUMBER.fullmatch(cell) and not any(map(_OPEN_NUMBER.fullmatch, filled)):
        return f"it ends in {quoted(cell)}"
    if ending.is_ended:
        return None
    if ending.is_in_quotes:
        return "it ends within quotation marks"
    if len(final) < (fields := min(map(len, above), default=len(table.names))):
        return f"its last row has {len(final)} of {fields} fields"
    if not cell:
        is_missed = len(filled) == len(above) >= _HABIT
        return "its last field is empty, as in no other row" if is_missed else None
    if _lacks_decimals(cell, filled):
        return f"it ends in {quoted(cell)}, and every other row has more decimals"
    is_day = "deliver" not in "".join(table.names[place : place + 1]).lower()
    return (
        f"it ends in {quoted(cell)}, which is part of a date" if _lacks_digits(cell, filled, is_day) else None
    )


def decimals(cell: str) -> int:
    found = re.search(r"[.,](\d+)$", cell)
    return len(found[1]) if found else 0


def _lacks_decimals(cell: str, others: Sequence[str]) -> bool:
    if not others or not all(_NUMBER.fullmatch(each) and each.count(".") < 2 for each in (cell, *others)):
        return False
    fewest = min(map(decimals, others))
    # People type 2 below 1.5, but not below 1.50.
    is_habit = len(others) > _HABIT or fewest > 1 or any(other.endswith("0") for other in others)
    return decimals(cell) < fewest and is_habit


def _lacks_digits(cell: str, others: Sequence[str], is_day: bool) -> bool:
    if _OPEN_DATE.fullmatch(cell):
        return not any(map(_OPEN_DATE.fullmatch, others))
    if year := _YEAR_LAST.fullmatch(cell):
        years = [found[1] for found in map(_YEAR_LAST.fullmatch, others) if found]
        return len(year[1]) < min(map(len, years), default=0) and year[1] == "20"
    return is_day and bool(re.fullmatch(r"\d{4}-\d\d", cell)) and all(map(_ISO_DAY.fullmatch, others))
