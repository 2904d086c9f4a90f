"""A file's cells as text, before anything is known about their meaning."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from nightwatt.readers.faults import refusal

HEAD_ROWS = 150  # the header is among these
MAX_COLUMNS = 2_000
MAX_CELLS = 100_000_000


@dataclass(frozen=True)
class Ending:
    """How a text file ends."""

    rows: Sequence[Sequence[str]]  # the fields of its last filled lines
    line: int  # of the last of them
    is_ended: bool  # by a line end
    is_in_quotes: bool


@dataclass(frozen=True)
class CellGrid:
    cells: pl.DataFrame
    lines: pl.Series
    separator: str | None = None  # None for a sheet
    widths: Sequence[int] = ()  # the fields in each of a text file's first rows
    name: str = ""
    ending: Ending | None = None

    @classmethod
    def of_rows(
        cls, rows: Sequence[Sequence[str]], lines: Sequence[int], separator: str | None
    ) -> "CellGrid":
        columns = {
            str(i): pl.Series([row[i] or None if i < len(row) else None for row in rows], dtype=pl.String)
            for i in range(max(map(len, rows), default=0))
        }
        widths = [len(row) for row in rows[:HEAD_ROWS]]
        return cls(pl.DataFrame(columns), pl.Series(lines, dtype=pl.Int64), separator, widths)


def check_size(path: Path, rows: int, columns: int) -> None:
    if columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        limit = f"the limit is {MAX_COLUMNS:,} columns and {MAX_CELLS:,} cells"
        raise refusal(path, f"the table has {rows:,} rows of {columns:,} columns, and {limit}; split it")
