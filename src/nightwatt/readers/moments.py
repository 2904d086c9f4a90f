"""Dates and times that are typed one by one, as in a list of events.

A series' stamps follow each other, which shows how to read them. These do not, so each is read alone.
"""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone, tzinfo

import polars as pl

from nightwatt.readers.cells import tidy
from nightwatt.readers.dates import DateRules, proven_order
from nightwatt.readers.faults import CellError, quoted
from nightwatt.readers.stamps import UNSAID, clock_text, date_and_time, parse_stamps, spelled_out
from nightwatt.readers.table import Table
from nightwatt.readers.zones import zone_in
from nightwatt.settings.reading import DateOrder

_BEFORE_THE_TIME = re.compile(r"(?i),? (?:kl\.?|um|at) ?(?=\d)")
_WHOLE_DATE = re.compile(r"\d+\D+\d+\D+\d+|\d{8}|[^\W\d]{3,}.*\d+\D+\d+|\d+\D*[^\W\d]{3,}\D*\d+")
_HOW = "write it as 2026-03-31 or 2026-03-31 06:00"


@dataclass(frozen=True)
class Moment:
    text: str  # as it was typed
    time: datetime  # on its own clock
    is_date: bool  # whether it has no time of day
    opens_its_day: bool  # whether it is a date or 00:00


def moments_in(table: Table, name: str, clock: str | None, zone: tzinfo) -> list[Moment | None]:
    """A column's moments, None for an empty cell. `clock` is a column of their times of day."""
    order, zone = _order(table), zone_in(name) or zone
    clocks = table.text(clock) if clock else [None] * table.cells.height
    moments: list[Moment | None] = []
    for row, (cell, hour) in enumerate(zip(table.cells[name], clocks, strict=True)):
        text = tidy(cell).removeprefix("'")
        try:
            if hour and not text:
                raise ValueError(f"the time {quoted(hour)} has no date; fill it in")
            moments.append(_moment(text, hour, order, zone) if text else None)
        except ValueError as error:
            raise table.fault(f"column {quoted(name)}: {error}", row) from None
    return moments


def _order(table: Table) -> DateOrder | None:
    """Programs that separate with semicolons are set up for countries that put the day first."""
    cells = (cell for row in table.cells.rows() for cell in row if cell and cell.strip()[:1].isdigit())
    return proven_order(cells) or ("dmy" if table.separator == ";" else None)


def _moment(text: str, hour: str | None, order: DateOrder | None, zone: tzinfo) -> Moment:
    plain = _BEFORE_THE_TIME.sub(" ", text)
    is_day_count = re.fullmatch(r"\d{5}(?:[.,]0+)?|\d{8}", plain) is not None
    cells = spelled_out(pl.Series([plain]))
    date, clock = (part[0] for part in date_and_time(cells))
    is_date = is_day_count or not clock
    clocks = clock_text(pl.Series([hour])) if hour and is_date else None
    if "/" not in date or "-" in date:
        # Germans write the day first with points, and Danes with points or hyphens, or as 31/3-2026.
        order = "dmy" if "." in date else order or "dmy"
    try:
        stamps = parse_stamps(cells, clocks, DateRules(order=order), [])
    except CellError as error:
        cause = str(error).partition(";")[0]
        raise ValueError(f"{cause}; {_HOW}") from None
    offset = int(stamps.offset[0])
    # 06:00-14:00 would pass for a time with an offset, which only ISO stamps have to the west.
    is_range = stamps.until[0] != UNSAID or (UNSAID < offset < 0 and not re.match(r"\d{4}-", date))
    if is_range or not _WHOLE_DATE.search(date):
        raise ValueError(f"{quoted(text)} is not one date or moment; {_HOW}")
    own = zone if offset == UNSAID else timezone(timedelta(seconds=offset))
    moment = datetime(1970, 1, 1, tzinfo=own) + timedelta(seconds=int(stamps.wall[0]))
    return Moment(
        f"{text} {hour}" if clocks is not None else text,
        moment,
        is_date and clocks is None,
        not stamps.time[0],
    )
