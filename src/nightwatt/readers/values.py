"""One series' values on their periods: in order, with nothing missing and nothing twice."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import NDArray

from nightwatt.readers.faults import quoted, refusal
from nightwatt.readers.periods import RowPeriods, lengths_from_gaps
from nightwatt.readers.stamps import HOUR
from nightwatt.readers.table import Table
from nightwatt.readers.zones import Flags, as_text

_END = pl.col("start").dt.epoch("s") + (pl.col("hours") * HOUR).round()
_SKIPPED = (
    "have values for a time that the clock skips, as in a file with 24 hours every day, and were left out. "
    "If the file's clock never changes, give a --timezone such as UTC or Etc/GMT-1"
)
_UNPAIRED = (
    "stand alone for a time that the clock shows twice, as in a file with 24 hours every day. "
    "They were read as summer time, and the repeated hour is left missing"
)


@dataclass(frozen=True)
class Slots:
    """The periods that a group's series share, sorted once for all of them."""

    frame: pl.DataFrame  # start, hours, line
    rows: NDArray[np.intp] | None  # each slot's row in the table; None if they are the same
    overlap: bool
    subhourly_guess: bool

    @classmethod
    def of(cls, periods: RowPeriods, rows: NDArray[np.intp] | None, lines: pl.Series) -> "Slots":
        start, length = periods.start, periods.length
        if periods.skipped.any() or (start[1:] < start[:-1]).any():
            kept = np.flatnonzero(~periods.skipped)
            order = kept[np.argsort(start[kept], kind="stable")]
            start, length, rows = start[order], length[order], order if rows is None else rows[order]
        frame = pl.DataFrame(
            {
                "start": pl.Series(start * 10**6).cast(pl.Datetime("us", "UTC")),
                "hours": length / HOUR,
                "line": lines if rows is None else lines.gather(rows),
            }
        )
        overlap = bool((start[1:] < (start + length)[:-1]).any())
        return cls(frame, rows, overlap, periods.from_gaps and bool((length < HOUR).any()))


def fill(slots: Slots, numbers: pl.Series, table: Table, label: str, warnings: list[str]) -> pl.DataFrame:
    """`numbers` is a column of the table, null where a value is missing."""
    frame = slots.frame.with_columns(value=numbers if slots.rows is None else numbers.gather(slots.rows))
    gaps = frame["value"].null_count()
    if gaps:
        frame = frame.drop_nulls("value")
    if slots.overlap:
        frame = _without_repeats(frame, table, label, warnings)
    return _with_own_hours(frame) if slots.subhourly_guess and gaps >= 9 and frame.height >= 3 else frame


def note_clock_changes(periods: RowPeriods, filled: Flags, lines: pl.Series) -> Iterator[str]:
    for odd, what in ((periods.skipped, _SKIPPED), (periods.unpaired, _UNPAIRED)):
        if (rows := np.flatnonzero(odd & filled)).size:
            yield f"{rows.size} row(s), from line {lines[int(rows[0])]}, {what}"


def _without_repeats(frame: pl.DataFrame, table: Table, label: str, warnings: list[str]) -> pl.DataFrame:
    distinct = frame.unique(["start", "hours", "value"], keep="first", maintain_order=True)
    clash = distinct.select(pl.col("start").dt.epoch("s") < _END.shift()).to_series().arg_true()
    if len(clash):
        first, second = distinct[clash[0] - 1 : clash[0] + 1].rows(named=True)
        what = "two values for the period" if first["start"] == second["start"] else "periods that overlap"
        moment = as_text(second["start"].timestamp())
        written = next((f" ({quoted(c)})" for c in _stamps_on(table, second["line"])), "")
        cause = (
            f"{quoted(label)} has {what} starting {moment} UTC{written}: "
            f"{first['value']:.10g} on line {first['line']} and {second['value']:.10g} here. "
            "They are never averaged; remove the wrong row, or check --timezone"
        )
        raise refusal(table.path, cause, second["line"])
    if distinct.height < frame.height:
        warnings.append(
            f"{frame.height - distinct.height} row(s) repeat a period and its value, and were read once"
        )
    return distinct


def _stamps_on(table: Table, line: int) -> list[str]:
    row = table.cells.filter(table.lines == line).row(0, named=True)
    stamps = [cell for name, cell in row.items() if cell and table.kinds[name] in ("date", "clock")]
    return [" ".join(stamps[:2])] if stamps else []


def _with_own_hours(frame: pl.DataFrame) -> pl.DataFrame:
    """An hourly series beside quarter-hourly ones has a value on every fourth row."""
    starts = frame["start"].dt.epoch("s").to_numpy()
    hourly = (lengths_from_gaps(starts) == HOUR) & (starts % HOUR == 0)
    return frame.with_columns(hours=pl.when(pl.Series(hourly)).then(1.0).otherwise("hours"))
