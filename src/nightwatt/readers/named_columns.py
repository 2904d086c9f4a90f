"""Finding the columns of a documented table under the names that people give them."""

import re
from collections.abc import Iterable

from nightwatt.readers.faults import listed
from nightwatt.readers.table import Table
from nightwatt.readers.unit_names import split_unit


def find_column(table: Table, pattern: str) -> str | None:
    """The column whose name fits, in lower case with underscores and without a unit in brackets."""
    found = columns_like(table, pattern)
    if len(found) > 1:
        raise table.fault(f"the columns {listed(found)} seem to say the same; keep one of them")
    return found[0] if found else None


def first_column(table: Table, patterns: Iterable[str]) -> str | None:
    """That of the first pattern that has one."""
    return next(filter(None, (find_column(table, pattern) for pattern in patterns)), None)


def columns_like(table: Table, pattern: str) -> list[str]:
    return [name for name in table.names if re.fullmatch(pattern, plain_name(name))]


def plain_name(name: str) -> str:
    return re.sub(r"[\W_]+", "_", split_unit(name)[0].lower().replace("€", "eur")).strip("_")
