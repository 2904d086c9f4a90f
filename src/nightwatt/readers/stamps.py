"""From the text of stamps to what the clock on the wall showed.

A column has few distinct dates and few distinct times of day, so each is parsed once.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np
import polars as pl
from numpy.typing import NDArray

from nightwatt.readers.dates import DateRules, parse_dates
from nightwatt.readers.faults import CellError, quoted

Seconds = NDArray[np.int64]
Parsed = TypeVar("Parsed")

MINUTE, HOUR, DAY = 60, 3_600, 86_400
INSTANT = 1  # the length given to a reading at one moment, since no stamp is finer than a second
UNSAID = -(10**9)

_ZONE_HOURS = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "mez": 1} | {
    "cest": 2, "mesz": 2, "eet": 2, "eest": 3, "est": -5, "edt": -4,
}  # fmt: skip
_CLOCK = re.compile(
    r"(?P<hour>\d\d?)(?P<fold>[ab])?(?:[:.h]?(?P<minute>\d\d)(?:[:.]?(?P<second>\d\d(?:[.,]\d+)?))?)?"
    r" ?(?:(?P<half>[ap])\.?m\.?|uhr|h|(?P<late_fold>[ab]))?"
    rf" ?\(?(?P<zone>{'|'.join(_ZONE_HOURS)})?\)?"
    r" ?(?:(?P<sign>[+-])(?P<offset_hours>[01]?\d)(?::?(?P<offset_minutes>[0-5]\d))?)?(?:\[[\w/]+\])?"
)
_RANGE = re.compile(r"(.+?) ?(?:-|–|\bto\b|\bbis\b) ?(.+)")

_SPREADSHEET_EPOCH = 25_569  # a spreadsheet's day count for 1970-01-01
_INTERVAL = r"^(.{8,}?)(?:\s(?:-|–|to|bis)\s|[/–]|\s?-)(\d+[-/.]\d+[-/.]\d+.*|\w{3} \d.*\d{4}.*)$"
_COMPACT = r"^((?:19|20)\d\d(?:0[1-9]|1[0-2])[0-3]\d)(?:([0-2]\d):?([0-5]\d)?(?:[0-5]\d)?)?$"
_TEN_CHARACTERS = r"^(?:[0-9]{4}-[0-9]{2}-[0-9]{2}|[0-9]{2}[./-][0-9]{2}[./-][0-9]{4})(?:[ T][0-9]|$)"


@dataclass(frozen=True)
class Stamps:
    day: Seconds  # the date's midnight, as if the clock were UTC
    time: Seconds  # since that midnight; 24:00 is allowed
    offset: Seconds  # from UTC, or UNSAID
    fold: Seconds  # 0 for the A and 1 for the B of a repeated hour, or UNSAID
    until: Seconds  # the end of a range such as 00:00 - 00:15, or UNSAID

    @cached_property
    def wall(self) -> Seconds:
        return self.day + self.time

    def take(self, rows: NDArray[np.intp]) -> "Stamps":
        return Stamps(
            *(_take(part, rows) for part in (self.day, self.time, self.offset, self.fold, self.until))
        )


class _Clock(NamedTuple):
    time: int = 0
    offset: int = UNSAID
    fold: int = UNSAID
    until: int = UNSAID


def parse_stamps(cells: pl.Series, clocks: pl.Series | None, rules: DateRules, warnings: list[str]) -> Stamps:
    """`cells` hold dates, with or without times; `clocks` hold the times if these have their own column."""
    if cells.has_nulls():
        raise CellError(
            cells.is_null().arg_true()[0], "the row has values but no date; fill it in or delete the row"
        )
    dates, times = date_and_time(cells)
    if clocks is not None:
        if clocks.has_nulls():
            raise CellError(clocks.is_null().arg_true()[0], "the row has no time of day; fill it in")
        times = clocks
    time, offset, fold, until = parse_clocks(times)
    rules = replace(rules, daily=rules.daily or bool(np.ptp(time)))
    days = _each_once(dates, lambda texts: parse_dates(texts, rules, warnings))
    return Stamps(days * DAY, time, offset, fold, until)


def parse_clocks(cells: pl.Series) -> Seconds:
    """The time, offset, fold and end of each time of day, as four rows."""
    return _each_once(cells.fill_null(""), _clocks).T


def _take(values: Seconds, rows: NDArray[np.intp]) -> Seconds:
    """Most files have no folds or ranges, and a constant needs no memory."""
    if values.strides == (0,) or (len(rows) > len(values) and not np.ptp(values)):
        return np.broadcast_to(values[0], len(rows))
    return values[rows]


def _each_once(cells: pl.Series, parse: Callable[[list[str]], Sequence[Parsed]]) -> Seconds:
    distinct = cells.unique(maintain_order=True)
    which = cells.cast(pl.Enum(distinct)).to_physical().to_numpy()
    try:
        parsed = parse([" ".join(text.lower().lstrip("'").split()) for text in distinct])
    except CellError as error:
        raise CellError(int(np.argmax(which == error.row)), str(error)) from None
    return np.take(np.array(parsed, dtype=np.int64), which, axis=0)


def _clocks(texts: list[str]) -> list[_Clock]:
    ranges = [_range(text) for text in texts]
    # In "00:00-01:00" the second part may be an offset from UTC, but offsets do not move with the time.
    lengths = {(clock.until - clock.time) % DAY for clock in ranges if clock}
    ends = {clock.until for clock in ranges if clock}
    are_ranges = len(ends) > 1 and (len(lengths) == 1 or 2 * len(ends) > max(len(texts), 4))
    clocks = [
        (span if are_ranges else None) or _clock(text) or span
        for text, span in zip(texts, ranges, strict=True)
    ]
    for row, clock in enumerate(clocks):
        if clock is None:
            raise CellError(row, f"{quoted(texts[row])} is not a time of day; write it as 23:45")
    return [clock for clock in clocks if clock]


def _range(text: str) -> _Clock | None:
    found = _RANGE.fullmatch(text)
    start, end = (_clock(found[1]), _clock(found[2])) if found else (None, None)
    return start._replace(until=end.time) if start and end else None


def _clock(text: str) -> _Clock | None:
    if not text:
        return _Clock()
    found = _CLOCK.fullmatch(text)
    if found is None or (found["sign"] and found["minute"] is None):
        return None
    hour, minute = int(found["hour"]), int(found["minute"] or 0)
    second = float((found["second"] or "0").replace(",", "."))
    if found["half"] and hour <= 12:
        hour = hour % 12 + 12 * (found["half"] == "p")
    # A spreadsheet that adds up fractions of a day arrives at 00:59:59.997.
    time = hour * HOUR + minute * MINUTE + (60 * round(second / 60) if not 1 < second < 59 else round(second))
    if time > DAY or minute > 59 or second > 60:
        return None
    offset = _ZONE_HOURS[found["zone"]] * HOUR if found["zone"] else UNSAID
    if found["sign"]:
        size = int(found["offset_hours"]) * HOUR + int(found["offset_minutes"] or 0) * MINUTE
        offset = size if found["sign"] == "+" else -size
    fold = found["fold"] or found["late_fold"]
    return _Clock(time, offset, "ab".index(fold) if fold else UNSAID)


def split_interval(cells: pl.Series) -> tuple[pl.Series, pl.Series | None]:
    """The two stamps of cells such as "01.01.2024 00:00 - 01.01.2024 01:00"."""
    if not cells.head(5).str.contains(_INTERVAL).any():
        return cells, None
    if cells.str.contains(" - ", literal=True).all():
        start, end = cells.str.splitn(" - ", 2).struct.unnest()
    else:
        start, end = cells.str.extract_groups(_INTERVAL).struct.unnest()
    return start.fill_null(cells), end.fill_null(cells)


def date_and_time(cells: pl.Series) -> tuple[pl.Series, pl.Series]:
    # Nearly every export has ten characters of date, and slicing is much faster than searching.
    if cells.str.contains(_TEN_CHARACTERS).all():
        return cells.str.slice(0, 10), cells.str.slice(11)
    cells = cells.str.normalize("NFKC")
    counted = cells.str.contains(r"^\d{5}(?:[.,]\d+)?$")
    if counted.any():
        cells = spelled_out(cells).zip_with(counted, cells)
    marked = cells.str.replace(r"(\d)[Tt](\d)|^(\d+[-./]\d+[-./]\d+|\d{8})\s+(\d)", "$1$3\n$2$4")
    before_time = r"(?i)(?:\s-\s|[\s,_]+)(\d\d?[ab]?[:h]\d\d|\d\d?\s?[ap]m|\d\d\.\d\d(?:\.00)?$)"
    marked = marked.zip_with(marked.str.contains("\n"), marked.str.replace(before_time, "\n$1"))
    dates, times = marked.str.splitn("\n", 2).struct.unnest()
    return dates, times


def spelled_out(cells: pl.Series) -> pl.Series:
    """Stamps that are written as numbers, as text: 2024123123, a Unix time, or a spreadsheet's day count."""
    cell = pl.first().str.replace(r"^(\d+)[.,]0+$", "$1")
    parts = cell.str.extract_groups(_COMPACT).struct
    count = cell.str.replace(",", ".").cast(pl.Float64, strict=False)
    return cells.to_frame().select(
        pl.when(cell.str.contains(_COMPACT))
        .then(parts[0] + " " + parts[1].fill_null("00") + ":" + parts[2].fill_null("00"))
        .when(count.is_between(20_000, 80_000))
        .then(_moment(((count - _SPREADSHEET_EPOCH) * 1440).round() * 60, "%F %T"))
        .when(count.is_between(6e8, 1.9e9))  # later ones read as 1900010100 and onward
        .then(_moment(count, "%F %TZ"))
        .when(count.is_between(6e11, 4e12))
        .then(_moment(count / 1000, "%F %TZ"))
        .otherwise(cell)
    )[:, 0]


def clock_text(cells: pl.Series) -> pl.Series:
    """Times of day. A spreadsheet that has lost their format shows them as fractions of a day."""
    fraction = cells.str.replace(",", ".").cast(pl.Float64, strict=False)
    if fraction.has_nulls() or not fraction.is_between(0, 1).all() or fraction.is_in([0.0, 1.0]).all():
        return cells
    minutes = (fraction * 1440).round().cast(pl.Int64)
    return (minutes // 60).cast(pl.String) + ":" + (minutes % 60).cast(pl.String).str.zfill(2)


def _moment(seconds: pl.Expr, form: str) -> pl.Expr:
    milliseconds = seconds.clip(-(10**9), 10**10).round().cast(pl.Int64, strict=False) * 1000
    return milliseconds.cast(pl.Datetime("ms")).dt.strftime(form)
