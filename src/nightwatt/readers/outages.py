"""The spans in which a unit is out of service, wholly or in part."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from difflib import get_close_matches
from pathlib import Path
from zoneinfo import ZoneInfo

import polars as pl

from nightwatt.readers.cells import MISSING, tidy
from nightwatt.readers.faults import listed, quoted
from nightwatt.readers.moments import Moment, moments_in
from nightwatt.readers.named_columns import find_column
from nightwatt.readers.table import Table, read_table

# The documented name comes first. The others count only in a table that lacks it.
_UNIT = ("unit", "unit_name", "anlage", "aggregat", "einheit", "enhed", "anlæg")
_START = ("start", "start_?(?:date|datum|dato)", "start_?time", "beginn|from|von|fra")
_END = ("end", "(?:end|slut)_?(?:date|datum|dato)", "end_?time", "ende|slut|to|until|bis|til")
_START_CLOCK, _END_CLOCK = "start_?(?:time|zeit|tid)", "(?:end|slut)_?(?:time|zeit|tid)"
_FIRST_DAY, _LAST_DAY = ("first_?day", "erster_tag|første_dag"), ("last_?day", "letzter_tag|sidste_dag")
_AVAILABILITY = ("availability", "available|verf(?:ü|ue)gbarkeit|rådighed|tilgængelighed")
_CLOCK_NAMED = "(?:_(?:utc|cet|cet_cest|mez|local))?"
_PERCENT_NAMED = "(?:_in)?(?:_(?:pct|percent))?"

_OPEN_ENDED = re.compile(
    r"open|offen|åben|until further notice|bis auf weiteres|indtil videre|31.12.9999.*|9999-12-31.*"
)
_SHARE = re.compile(r"(-?(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?) ?(%?)")
_SCHEMA = pl.Schema(
    {
        "unit": pl.String(),
        "start": pl.Datetime("us", "UTC"),
        "end": pl.Datetime("us", "UTC"),
        "availability": pl.Float64(),
        "line": pl.Int64(),
    }
)


@dataclass(frozen=True)
class _Edge:
    """The columns that may say when an outage begins, or when it ends."""

    moment: str | None
    clock: str | None  # the time of day, where it has a column of its own
    day: str | None


def read_outages(path: Path, timezone: str) -> pl.DataFrame:
    """`unit`, `start`, `end` (exclusive; null until further notice), `availability` and `line`.

    Times without an offset are on the clock of `timezone`. Any fault is an `InputError`.
    """
    table = read_table(
        path,
        expected=(*_UNIT, "start", "end", "first_day", "last_day"),
        is_wanted=lambda sheet: _needed_columns(sheet) is not None,
        as_shown=True,
    )
    if (columns := _needed_columns(table)) is None:
        needed = "the column 'unit', and either 'start' and 'end' or 'first_day' and 'last_day'"
        raise table.fault(f"a table of outages needs {needed}, and this one has {listed(table.names)}")
    unit, opening, closing = columns
    table = _without_remarks(table.without_totals())
    zone = ZoneInfo(timezone)
    starts, ends = _moments(table, opening, zone), _moments(_without_open_ends(table, closing), closing, zone)

    rows = []
    for row, (name, start, end, share) in enumerate(
        zip(table.text(unit), starts, ends, _availabilities(table), strict=True)
    ):
        if not name:
            raise table.fault(f"column {quoted(unit)} is empty; name the unit that is out", row)
        if start is None:
            raise table.fault("the outage has no start; fill it in or delete the row", row)
        first, after = start.time.astimezone(UTC), end and _end_of(end)
        if end and after and after <= first:
            cause = (
                f"the outage ends at {quoted(end.text)}, which is not after its start, {quoted(start.text)}"
            )
            raise table.fault(f"{cause}; correct one of them", row)
        rows.append((name, first, after, share, table.lines[row]))
    return pl.DataFrame(rows, schema=_SCHEMA, orient="row")


def _needed_columns(table: Table) -> tuple[str, _Edge, _Edge] | None:
    """Those of the unit, the start and the end; None if one is missing."""
    unit = _column(table, _UNIT)
    opening = _edge(table, _START, _START_CLOCK, _FIRST_DAY)
    closing = _edge(table, _END, _END_CLOCK, _LAST_DAY)
    if unit and (opening.moment or opening.day) and (closing.moment or closing.day):
        return unit, opening, closing
    return None


def _column(table: Table, names: tuple[str, ...], suffix: str = _CLOCK_NAMED) -> str | None:
    return next(filter(None, (find_column(table, f"(?:{name}){suffix}") for name in names)), None)


def _edge(table: Table, names: tuple[str, ...], clock: str, days: tuple[str, ...]) -> _Edge:
    moment, time = _column(table, names), _column(table, (clock,))
    return _Edge(moment, None if time == moment else time, _column(table, days))


def _without_remarks(table: Table) -> Table:
    """Leaves out comments, repeated headers, and sentences that stand alone in their row."""

    def is_remark(row: tuple[str | None, ...]) -> bool:
        cells = [tidy(cell) for cell in row]
        filled = [cell for cell in cells if cell]
        is_note = len(filled) == 1 and (": " in filled[0] or len(filled[0].split()) > 3)
        # A unit may be named #2.
        is_comment = re.match(r"#(?!\d)", cells[0]) is not None
        return is_note or is_comment or cells == table.names

    return table.keep(pl.Series([not is_remark(row) for row in table.cells.rows()], dtype=pl.Boolean))


def _without_open_ends(table: Table, edge: _Edge) -> Table:
    """Empties the ends that say in words or with a dash that there is none yet."""
    cells = table.cells.clone()
    for name in filter(None, (edge.moment, edge.clock, edge.day)):
        words = [tidy(cell).lower() for cell in cells[name]]
        is_open = [(word in MISSING and "#" not in word) or _OPEN_ENDED.fullmatch(word) for word in words]
        kept = [None if gone else cell for cell, gone in zip(cells[name], is_open, strict=True)]
        cells = cells.with_columns(pl.Series(name, kept, dtype=pl.String))
    return replace(table, cells=cells)


def _moments(table: Table, edge: _Edge, zone: ZoneInfo) -> Iterator[Moment | None]:
    nothing: list[Moment | None] = [None] * table.cells.height
    moments = moments_in(table, edge.moment, edge.clock, zone) if edge.moment else nothing
    days = moments_in(table, edge.day, None, zone) if edge.day else nothing
    for row, (moment, day) in enumerate(zip(moments, days, strict=True)):
        if moment and day:
            raise table.fault(f"both {quoted(edge.moment)} and {quoted(edge.day)} are filled; keep one", row)
        if day and not day.opens_its_day:
            cause = f"column {quoted(edge.day)}: {quoted(day.text)} has a time of day"
            raise table.fault(f"{cause}; give times in columns named 'start' and 'end'", row)
        yield replace(day, is_date=True) if day else moment


def _end_of(end: Moment) -> datetime:
    """A date counts in full. Of a time that the clock shows twice, the later is taken."""
    time = end.time + timedelta(days=1) if end.is_date else end.time
    return max(time.replace(fold=fold).astimezone(UTC) for fold in (0, 1))


def _availabilities(table: Table) -> Iterator[float]:
    name = _column(table, _AVAILABILITY, _PERCENT_NAMED)
    if name is None:
        # Other columns are ignored, but this one must not be lost to a typing error.
        for other in table.names:
            if get_close_matches(other.lower(), ["availability"], cutoff=0.8):
                raise table.fault(
                    f"the column {quoted(other)} is not known; name it availability if it is the share "
                    "of the unit that is left, or else give it another name"
                )
        yield from [0.0] * table.cells.height
        return
    _check_for_split_decimals(table, name)
    in_percent = re.search("(?i)%|pct|percent", name) is not None
    for row, cell in enumerate(table.cells[name]):
        try:
            yield _share(tidy(cell).removeprefix("'"), in_percent=in_percent)
        except ValueError as error:
            raise table.fault(f"column {quoted(name)}: {quoted(cell)} {error}", row) from None


def _share(text: str, *, in_percent: bool) -> float:
    if text in ("", "-", "–"):
        return 0.0
    found = _SHARE.fullmatch(text.lower())
    if found is None:
        raise ValueError("is not a number; give a share such as 0.5, or a percentage such as 50%")
    number = float(found[1].replace(",", "."))
    if in_percent and not found[2] and 0 < number <= 1:
        # A workbook keeps a cell that shows 50% as 0.5.
        raise ValueError("may be a share or a percentage; head the column 'availability', without the %")
    share = number / 100 if in_percent or found[2] else number
    if not 0 <= share <= 1:
        raise ValueError("is not from 0 to 1; give a share such as 0.5, or a percentage with its sign: 50%")
    return share


def _check_for_split_decimals(table: Table, name: str) -> None:
    """Between commas, an unquoted 0,5 is two cells, and makes its row longer than the header."""
    following = table.names[table.names.index(name) + 1 :]
    if table.separator != "," or not following or not re.fullmatch(r"column \d+", following[-1]):
        return
    is_split = table.text(following[-1]).is_not_null() & table.text(following[0]).str.contains(r"^\d+ ?%?$")
    if is_split.any():
        cause = f"column {quoted(name)}: a decimal comma splits the number in two"
        raise table.fault(f"{cause}; write it with a point, or put quotes around it", is_split.arg_true()[0])
