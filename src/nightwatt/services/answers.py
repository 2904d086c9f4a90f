"""A service's answer, read as series."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from math import isfinite
from pathlib import Path
from typing import Any

import polars as pl

from nightwatt.errors import InputError, located
from nightwatt.market_calendar import HOUR
from nightwatt.readers import Reading, archive, canonical_unit
from nightwatt.readers.faults import listed, quoted
from nightwatt.services import SERVICES
from nightwatt.services.documents import MAX_MB
from nightwatt.services.service import Row, Service, instant

MAX_VALUES = 500_000

_HEAD_BYTES = 8192
_TIMES = range(instant("1900-01-01"), instant("2200-01-01"))
_LENGTHS = range(1, 367 * 24 * HOUR)
_COLUMNS = {"series": pl.String, "start": pl.Int64, "hours": pl.Int64, "value": pl.Float64, "unit": pl.String}


def answering_service(path: Path) -> Service | None:
    """Whose answer a file is, if anyone's."""
    try:
        if not path.is_file():
            return None
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES)
    except OSError:
        return None  # the reader of tables says why
    if not re.match(rb"(\xef\xbb\xbf)?\s*[<{\[]", head):
        return None
    return next((service for service in SERVICES.values() if re.search(service.signature, head)), None)


def read_answer(path: Path, service: Service, labels: Sequence[str], unit: str | None) -> Reading:
    """The series that goes by one of `labels`, or without any, all. `unit` is for values that name none."""
    raw = archive.read(path, MAX_MB)
    with located(path):
        values = values_in(service.parse(raw), service)
        if labels and not values.is_empty():
            found = values["series"].unique(maintain_order=True).to_list()
            if (values := labelled(values, labels)).is_empty():
                raise InputError(f"it has no values of '{labels[0]}', only of {listed(found)}; set `series`")
    warnings = ["the service has no data for these days"] if values.is_empty() else []
    values = values.with_columns(pl.col("unit").fill_null(pl.lit(unit and canonical_unit(unit), pl.String)))
    if values["unit"].has_nulls():
        warnings.append("the answer does not name every unit; give --unit")
    return Reading(service.title, values, tuple(warnings), False, frozenset(), False)


def values_in(document: Any, service: Service) -> pl.DataFrame:
    """Without nulls and copies. `line` counts the answer's values."""
    with understanding(service):
        rows = [_checked(row) for row in islice(service.rows(document), MAX_VALUES + 1)]
        if len(rows) > MAX_VALUES:
            raise InputError(f"it has more than {MAX_VALUES:,} values; ask for fewer days")
        columns = [list(column) for column in zip(*rows, strict=True)] or None
        values = pl.DataFrame(columns, _COLUMNS, orient="col")
    return (
        values.with_columns(
            start=(pl.col("start") * 1_000_000).cast(pl.Datetime("us", "UTC")),
            hours=pl.col("hours") / HOUR,
            line=pl.int_range(1, pl.len() + 1),
        )
        .drop_nulls("value")
        .unique(list(_COLUMNS), keep="first", maintain_order=True)
        .sort("series", "start", maintain_order=True)
    )


def labelled(values: pl.DataFrame, labels: Sequence[str]) -> pl.DataFrame:
    """By a whole label in any letter case, or else by a part of one."""
    series, wanted = pl.col("series").str.to_lowercase(), [label.lower() for label in labels]
    whole = values.filter(series.is_in(wanted))
    return values.filter(series.str.contains_any(wanted)) if whole.is_empty() else whole


@contextmanager
def understanding(service: Service) -> Iterator[None]:
    """A service's module reads the shape that it expects, and any other ends here."""
    try:
        yield
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error)
        raise InputError(
            f"it is not laid out as the answers of {service.title} are: {quoted(cause)}"
        ) from None


def _checked(row: Row) -> Row:
    if row.start not in _TIMES or row.seconds not in _LENGTHS:
        raise ValueError(f"a period begins at Unix time {row.start}, and lasts {row.seconds} s")
    if row.value is not None and not isfinite(row.value):
        raise ValueError(f"{row.value} is no number")
    if len(row.label.encode()) + len((row.unit or "").encode()) > 200:
        raise ValueError(f"a name is too long: {row.label}")
    return row
