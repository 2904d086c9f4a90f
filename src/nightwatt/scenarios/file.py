"""The scenario file: one row for each node and period, as .csv, .csv.gz or .parquet."""

import gzip
from collections.abc import Sequence
from pathlib import Path

import polars as pl

from nightwatt.errors import InputError, located, suggest
from nightwatt.market_calendar import MarketCalendar
from nightwatt.readers import read_table
from nightwatt.scenarios.rules import build_tree
from nightwatt.scenarios.tree import COLUMNS_WITH_UNITS, Tree

_ISO = r"^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d)(?::(\d\d)(?:\.0*)?)? ?(Z|[+-]\d\d(?::?\d\d)?)$"


def read_tree(path: Path, quantities: Sequence[str], calendar: MarketCalendar) -> Tree:
    """Columns other than the tree's own and `quantities` are not looked at."""
    texts = ["node", "parent", "start", *(["path"] if "path" in quantities else [])]
    numbers = ["probability", "hours", *(name for name in quantities if name != "path")]
    rows = (_from_parquet if path.suffix.lower() == ".parquet" else _from_text)(path, texts, numbers)
    with located(path):
        for column in {"node", "path"} & set(texts):
            for line in rows.filter(pl.col(column).is_null())["line"][:1]:
                raise InputError(f"line {line}: {column} is empty; every row needs one")
        return build_tree(rows.with_columns(start=_instants(rows)), quantities, calendar)


def write_scenarios(stored: pl.DataFrame, path: Path, timezone: str) -> None:
    """From a stored tree. Numbers are written in full, so that they read back the same."""
    unused = [column for column in ("path", *COLUMNS_WITH_UNITS.values()) if not stored[column].count()]
    rows = stored.drop(unused).rename(
        {long: short for short, long in COLUMNS_WITH_UNITS.items()}, strict=False
    )
    start = pl.col("start").dt.convert_time_zone(timezone).dt.strftime("%Y-%m-%dT%H:%M:%S%:z")
    path.write_bytes(gzip.compress(rows.with_columns(start).write_csv().encode(), compresslevel=6, mtime=0))


def _from_text(path: Path, texts: list[str], numbers: list[str]) -> pl.DataFrame:
    table = read_table(path, expected=[*texts, *numbers])
    names = _find(path, [*texts, *numbers], table.names)
    parsed = table.number_columns([names[column] for column in numbers])
    cells = {column: table.text(names[column]) for column in texts}
    return pl.DataFrame(cells | {column: parsed[names[column]] for column in numbers} | {"line": table.lines})


def _from_parquet(path: Path, texts: list[str], numbers: list[str]) -> pl.DataFrame:
    try:
        with path.open("rb") as file:
            rows = pl.read_parquet(file)
        rows = rows.select(**_find(path, [*texts, *numbers], rows.columns))
        # pandas stores numbered nodes as integers, and their parents, which have gaps, as floats.
        numbered = [column for column in texts if rows[column].dtype.is_float()]
        return rows.with_columns(
            pl.col(column).fill_nan(None).cast(pl.String).str.strip_suffix(".0") for column in numbered
        ).select(
            pl.col(texts).cast(pl.String).str.strip_chars().replace("", None),
            pl.col(numbers).cast(pl.Float64),
            line=pl.int_range(1, pl.len() + 1),
        )
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from None
    except pl.exceptions.PolarsError as error:
        raise InputError(f"{path}: not a Parquet file of scenarios: {str(error).splitlines()[0]}") from None


def _find(path: Path, wanted: list[str], names: list[str]) -> dict[str, str]:
    """The file's own spelling of each wanted column."""
    spelling = {_plain(name): name for name in names} | {name: name for name in names}
    spelling |= {
        column: spelling[_plain(column)]
        for column in set(wanted) - set(spelling)
        if _plain(column) in spelling
    }
    for column in wanted:
        if column not in spelling:
            others = [name for name in names if _plain(name) not in wanted]
            hint = f"of its other columns, {suggest(column, others)}" if others else "add it"
            raise InputError(f"{path}: the column '{column}' is missing; {hint}")
    return {column: spelling[column] for column in wanted}


def _plain(name: str) -> str:
    return "_".join(name.lower().split())


def _instants(rows: pl.DataFrame) -> pl.Series:
    stamps = rows["start"].unique()
    day, minute, second, offset = stamps.str.extract_groups(_ISO).struct.unnest()
    plain = day + "T" + minute + ":" + second.fill_null("00") + offset.replace("Z", "+00")
    instants = plain.str.to_datetime("%Y-%m-%dT%H:%M:%S%#z", time_unit="us", time_zone="UTC", strict=False)
    starts = rows.select("start").join(
        pl.DataFrame({"start": stamps, "at": instants}), "start", "left", maintain_order="left"
    )["at"]
    for row in rows.filter(starts.is_null()).head(1).iter_rows(named=True):
        found = repr(row["start"]) if row["start"] else "empty"
        raise InputError(
            f"line {row['line']}, node '{row['node']}': start is {found}; "
            "write it in ISO 8601 with its offset, as in 2026-02-01T08:00:00+01:00"
        )
    return starts
