"""All that a table's rows say about time, before a clock is chosen."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import polars as pl
from numpy.typing import NDArray

from nightwatt.readers.dates import DateRules
from nightwatt.readers.faults import CellError, quoted
from nightwatt.readers.layout import matches
from nightwatt.readers.stamps import (
    DAY,
    HOUR,
    UNSAID,
    Seconds,
    Stamps,
    clock_text,
    parse_clocks,
    parse_stamps,
    spelled_out,
    split_interval,
)
from nightwatt.readers.table import Table
from nightwatt.readers.time_columns import TimeColumns
from nightwatt.readers.zones import direction_of


@dataclass(frozen=True)
class WallTimes:
    stamps: Stamps
    end: Stamps | None = None
    length: Seconds | None = None
    number: Seconds | None = None  # of the period in its day, from 0

    @property
    def bare(self) -> bool:
        """Whether a row gives only one moment, which may be its period's start or its end."""
        return self.end is None and self.length is None

    @cached_property
    def daily(self) -> bool:
        """One row a day, at one time of day."""
        time = self.stamps.time
        return self.bare and not np.ptp(time) and (time[0] == 0 or bool(np.ptp(self.stamps.day)))

    def take(self, rows: NDArray[np.intp]) -> "WallTimes":
        length, number = (None if a is None else a[rows] for a in (self.length, self.number))
        return WallTimes(self.stamps.take(rows), self.end and self.end.take(rows), length, number)


def read_wall_times(
    table: Table, columns: TimeColumns, rules: DateRules, stamps_option: str | None, warnings: list[str]
) -> WallTimes:
    """A table with a row for each area repeats its stamps, and each run of them is parsed once."""
    used = pl.DataFrame([table.cells[name] for name in columns.used])
    fresh = used.select(pl.any_horizontal(pl.all().ne_missing(pl.all().shift())) | (pl.row_index() == 0))[
        :, 0
    ]
    if fresh.sum() > 0.6 * len(fresh):
        return _read(table, columns, rules, stamps_option, warnings)
    distinct = replace(table, cells=used).keep(fresh)
    runs = np.cumsum(fresh.to_numpy()) - 1
    return _read(distinct, columns, rules, stamps_option, warnings).take(runs)


def _read(
    table: Table, columns: TimeColumns, rules: DateRules, stamps_option: str | None, warnings: list[str]
) -> WallTimes:
    dates, ends = split_interval(_dates(table, columns.date))
    clocks = clock_text(table.text(columns.clock)) if columns.clock else None
    if columns.clock or columns.number:
        dates = dates.forward_fill()  # a sheet may show each date once, in a merged cell
        rules = replace(rules, daily=True)
    with table.blaming(columns.date):
        stamps = _with_late_midnights(parse_stamps(dates, clocks, rules, warnings))
    if rules.year:
        stamps = _with_year_end(stamps, rules.year)
    warnings.extend(_disagreements(table, columns, stamps, rules))
    stamps, mended = _without_stray_offsets(stamps)
    if mended:
        warnings.append(
            f"{len(mended)} stamp(s), from line {table.lines[mended[0]]}, run on with their neighbours "
            "but have another offset from UTC, and were given the neighbours' offset"
        )
    if columns.number:
        with table.blaming(columns.number):
            return _numbered(stamps, table.text(columns.number), stamps_option)
    if columns.hours:
        hours = table.numbers(columns.hours).fill_nan(0).fill_null(0).to_numpy()
        if (bad := (hours < 1 / 60) | (hours > 366 * 24)).any():
            raise table.fault("'hours' must be a length from a minute to a year", int(bad.argmax()))
        return WallTimes(stamps, length=np.round(hours * HOUR).astype(np.int64))
    end_clocks = clock_text(table.text(columns.end_clock)) if columns.end_clock else None
    with table.blaming(columns.end_clock or columns.end_date or columns.date):
        ends = _dates(table, columns.end_date) if columns.end_date else ends
        return WallTimes(stamps, _ends(stamps, ends, end_clocks, rules))


def _dates(table: Table, name: str) -> pl.Series:
    return table.text(name) if table.kinds[name] == "date" else spelled_out(table.text(name))


def _ends(
    stamps: Stamps, dates: pl.Series | None, clocks: pl.Series | None, rules: DateRules
) -> Stamps | None:
    if dates is not None:
        return parse_stamps(dates, clocks, replace(rules, like=stamps.day[0] // DAY), [])
    until = stamps.until if clocks is None else parse_clocks(clocks)[0]
    if (until == UNSAID).all():
        return None
    if (until == UNSAID).any():
        raise CellError(int((until == UNSAID).argmax()), "the time has no end, as the others have; add it")
    time = stamps.time + (until - stamps.time - 1) % DAY + 1
    return replace(stamps, time=time, offset=np.full(len(time), UNSAID))


def _with_late_midnights(stamps: Stamps) -> Stamps:
    """Some meters, and a spreadsheet's time format, write 24:00 as 00:00 of the day that it ends."""
    time, day = stamps.time, stamps.day
    midnights = np.flatnonzero(time == 0)
    step = direction_of(stamps.wall[time != 0]) if len(midnights) else 0
    before = np.clip(midnights - step, 0, len(time) - 1)
    late = midnights[(day[before] == day[midnights]) & (time[before] >= 23 * HOUR)]
    if len(late) == 0 or 2 * len(late) <= len(midnights):
        return stamps
    time = time.copy()
    time[late] = DAY
    return replace(stamps, time=time)


def _with_year_end(stamps: Stamps, year: int) -> Stamps:
    """A spreadsheet turns a typical year's last stamp, 31 December 24:00, into 1 January."""
    new_year, next_year = (np.datetime64(str(y), "s").astype(np.int64) for y in (year, year + 1))
    return replace(stamps, day=np.where(stamps.wall == new_year, next_year, stamps.day))


def _disagreements(table: Table, columns: TimeColumns, stamps: Stamps, rules: DateRules) -> Iterator[str]:
    def first_moment(of: Stamps) -> int:
        return int(of.wall[0] - (0 if of.offset[0] == UNSAID else of.offset[0]))

    for rival in columns.rivals:
        try:
            theirs = parse_stamps(spelled_out(table.cells[rival][:1].str.strip_chars()), None, rules, [])
        except CellError:
            continue  # a column that is not used need not be sound
        if first_moment(theirs) != first_moment(stamps):
            yield f"the times in '{rival}' differ from those read, in '{columns.date}'; see --time-column"


def _without_stray_offsets(stamps: Stamps) -> tuple[Stamps, list[int]]:
    """energy-charts gives an hour or two the wrong offset, a month before each clock change.

    Such rows follow their neighbours on the wall clock, and would land on a neighbour's period in UTC.
    """
    wall, offset = stamps.wall, stamps.offset.copy()
    bounds = np.array([0, *(np.flatnonzero(np.diff(offset)) + 1), len(offset)])
    mended: list[int] = []
    sizes = np.diff(bounds)
    beside = np.maximum(np.append(0, sizes[:-1]), np.append(sizes[1:], 0))
    for run in np.flatnonzero((sizes <= 12) & (2 * sizes < beside)):
        first, after = bounds[run], bounds[run + 1]
        around = slice(max(0, first - 8), after + 8)
        others = set(offset[max(0, first - 1) : after + 1]) - {offset[first]}
        steady = len(set(np.diff(wall[around]))) == 1
        collides = len(set(wall[around] - offset[around])) < len(wall[around])
        if len(others) == 1 and steady and collides and UNSAID not in offset[around]:
            offset[first:after] = others.pop()
            mended.extend(range(first, after))
    return replace(stamps, offset=offset) if mended else stamps, mended


def _numbered(stamps: Stamps, cells: pl.Series, stamps_option: str | None) -> WallTimes:
    """Hours from 0 or from 1, or the day's periods from 1, as exchanges count them."""
    parts = cells.str.extract_groups(
        r"(?i)^(?:h|hour|he)? ?([0-9]{1,3})(?:[.,]0+)? ?([ab])?$"
    ).struct.unnest()
    if parts[:, 0].has_nulls():
        row = parts[:, 0].is_null().arg_true()[0]
        raise CellError(row, f"{quoted(cells[row])} is not the number of an hour or period; correct it")
    number = parts[:, 0].cast(pl.Int64).to_numpy()
    hourly = matches(r"hour|^h[er]|^stunde|hora", cells.name) and number.max() <= 25
    if hourly and number.min() > 0 and number.max() < 23 and stamps_option is None:
        raise CellError(0, "the hours may count from 0 or from 1; give --stamps start or --stamps end")
    from_zero = number.min() == 0 or (hourly and number.max() < 23 and stamps_option == "start")
    number = number - (not from_zero or (hourly and stamps_option == "end"))
    if number.max() >= 100:
        raise CellError(int(number.argmax()), "a day has at most 100 numbered periods; give times of day")
    length = np.full(len(number), HOUR) if hourly else _period_lengths(stamps.day, number)
    fold = parts[:, 1].str.to_lowercase().replace_strict({"a": 0, "b": 1}, default=UNSAID).to_numpy()
    stamps = replace(stamps, time=number * length, fold=fold.astype(np.int64))
    by_the_clock = (hourly and from_zero and number.max() < 24) or (fold != UNSAID).any()
    return WallTimes(stamps, length=length, number=None if by_the_clock else number)


def _period_lengths(day: Seconds, number: Seconds) -> Seconds:
    """A whole day shows its own resolution; a part of a day has the finest in the file."""
    count = pl.DataFrame({"day": day, "n": number + 1}).select(pl.col("n").max().over("day"))["n"].to_numpy()
    count = np.where(np.isin(count, (23, 24, 25)), count, count.max())
    return np.select([count <= 25, count <= 50], [HOUR, HOUR // 2], HOUR // 4)
