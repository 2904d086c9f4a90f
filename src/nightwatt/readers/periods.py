"""From what the wall clock showed to each row's period: its start in UTC, and its length."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl
from numpy.typing import NDArray

from nightwatt.readers.clock import Clock
from nightwatt.readers.faults import CellError
from nightwatt.readers.stamps import DAY, HOUR, INSTANT, MINUTE, UNSAID, Seconds, Stamps
from nightwatt.readers.wall_times import WallTimes
from nightwatt.readers.zones import Changes, Flags, Located, locate

# Each row's largest absolute value, or NaN. Zeros also pad the hour that the clock skips.
Sizes = NDArray[np.float64]


@dataclass(frozen=True)
class RowPeriods:
    start: Seconds
    length: Seconds
    skipped: Flags  # rows for a time that the clock never showed
    unpaired: Flags  # rows that stand alone for a time that it showed twice
    from_gaps: bool = False  # whether the lengths are inferred


def find_periods(times: WallTimes, clock: Clock, sizes: Sizes) -> RowPeriods:
    """The periods of rows that belong together, in the file's order."""
    stamps = times.stamps
    changes = Changes.around(clock.zone, stamps.wall)
    if times.number is not None and times.length is not None:
        periods = _numbered(stamps, times.number, times.length, changes, sizes)
        return replace(periods, length=np.full(len(sizes), INSTANT)) if clock.instants else periods
    if clock.instants:
        found = locate(stamps.wall, stamps.offset, stamps.fold, changes)
        return RowPeriods(found.utc, np.full(len(sizes), INSTANT), found.skipped, found.unpaired)
    if times.daily and clock.length is None and (clock.usual_length is None or np.ptp(stamps.day)):
        return _days(stamps, clock, changes)
    if times.bare and clock.marks_ends:
        ends = _locate_ends(stamps, changes, sizes > 0)
        length = _lengths(-ends.utc, ends.skipped, clock)
        return RowPeriods(ends.utc - length, length, ends.skipped, ends.unpaired)
    found = locate(stamps.wall, stamps.offset, stamps.fold, changes)
    if times.end is not None:
        length = _lengths_from_ends(stamps, times.end, found, changes)
    else:
        length = _lengths(found.utc, found.skipped, clock) if times.length is None else times.length
    return RowPeriods(found.utc, length, found.skipped, found.unpaired, times.bare and clock.length is None)


def _days(stamps: Stamps, clock: Clock, changes: Changes) -> RowPeriods:
    span = _calendar_lengths(stamps.day, backward=clock.marks_ends)
    wall = stamps.wall + (0 if stamps.time.any() else clock.day_start)
    nowhere = np.zeros(len(wall), dtype=bool)
    if (stamps.offset != UNSAID).all():
        start = wall - stamps.offset - span * clock.marks_ends
        # The offsets change with the clock, so a day ends where the next one starts.
        starts = np.unique(start)
        following = starts[np.minimum(np.searchsorted(starts, start + span - HOUR), len(starts) - 1)]
        return RowPeriods(
            start, np.where(abs(following - start - span) <= HOUR, following - start, span), nowhere, nowhere
        )
    wall = wall - span * clock.marks_ends
    start = changes.to_utc(wall)
    return RowPeriods(start, changes.to_utc(wall + span) - start, nowhere, nowhere)


def _numbered(stamps: Stamps, number: Seconds, length: Seconds, changes: Changes, sizes: Sizes) -> RowPeriods:
    """Numbers count the time since midnight, unless a day of 23 or 25 hours is forced into 24."""
    midnight, next_midnight = changes.to_utc(stamps.day), changes.to_utc(stamps.day + DAY)
    old_era, new_era = changes.eras(stamps.wall)
    rows = pl.DataFrame(
        {"day": stamps.day, "end": (number + 1) * length, "size": sizes, "skipped": old_era > new_era}
    ).fill_nan(None)
    end, given, real = pl.col("end"), pl.col("size").is_not_null(), pl.col("size") > 0
    # A zero may be a value or padding; a day has padding in its skipped hour or at its end, not in both.
    short = ((end == DAY) & real).any() | (((end == DAY) & given).any() & ~(pl.col("skipped") & real).any())
    long = end.filter(given).max() == DAY
    forced_short, forced_long = (
        rows.select(a=short.over("day"), b=long.over("day")).fill_null(False).to_numpy().T
    )
    forced = np.where(
        next_midnight - midnight < DAY, forced_short, forced_long & (next_midnight - midnight > DAY)
    )
    elapsed = midnight + number * length
    by_clock = locate(stamps.wall, np.where(forced, UNSAID, 0), stamps.fold, changes)
    skipped = np.where(forced, by_clock.skipped, elapsed >= next_midnight)
    return RowPeriods(np.where(forced, by_clock.utc, elapsed), length, skipped, by_clock.unpaired)


def _locate_ends(stamps: Stamps, changes: Changes, filled: Flags) -> Located:
    """A period that ends as the clock changes may bear the old time or the new. The rows show which."""
    by_old = locate(stamps.wall - 1, stamps.offset, stamps.fold, changes)
    by_new = locate(stamps.wall, stamps.offset, stamps.fold, changes)

    def oddities(found: Located) -> tuple[int, int]:
        doubled = pl.Series(found.utc[~found.skipped]).is_duplicated().sum()
        return int(doubled + (found.skipped & filled).sum() + found.unpaired.sum()), int(found.skipped.sum())

    return min(replace(by_old, utc=by_old.utc + 1), by_new, key=oddities)


def _lengths(moments: Seconds, skipped: Flags, clock: Clock) -> Seconds:
    if clock.length:
        return np.full(len(moments), clock.length)
    real = moments[~skipped]
    in_order = bool((real[1:] > real[:-1]).all())
    distinct = real if in_order else pl.Series(real).unique().sort().to_numpy()
    if len(distinct) < 2:
        if clock.usual_length is None:
            raise CellError(0, "one stamp does not show how long a period is; give --period-minutes")
        return np.full(len(moments), clock.usual_length)
    lengths = lengths_from_gaps(distinct)
    if not np.ptp(lengths):
        return np.full(len(moments), lengths[0])
    return lengths[np.minimum(np.searchsorted(distinct, moments), len(distinct) - 1)]


def lengths_from_gaps(starts: Seconds) -> Seconds:
    """For two or more distinct starts, in order.

    A step counts as the resolution where it repeats, so a series may change from hours to quarter hours,
    and a period before a gap keeps its neighbours' length.
    """
    gaps = np.diff(starts)
    if gaps.min() == gaps.max():
        return np.full(len(starts), gaps[0])
    firsts = np.flatnonzero(np.append(True, np.diff(gaps) != 0))
    counts = np.diff(np.append(firsts, len(gaps)))
    run = np.repeat(counts, counts)
    usual = min(np.median(gaps), max(HOUR, gaps.min()))
    whole_hours = (gaps == HOUR) & (starts[:-1] % (30 * MINUTE) == 0)
    steady = ((run >= 2) & ((gaps <= usual) | whole_hours)) | ((run >= 8) & (gaps <= HOUR))
    if not steady.any():
        return np.full(len(starts), gaps.min())
    known = np.flatnonzero(steady)
    before = np.cumsum(np.append(steady, False)) - 1
    earlier, later = (gaps[known[np.clip(index, 0, len(known) - 1)]] for index in (before, before + 1))
    room = np.append(gaps, gaps.max())
    # A start off the earlier step's grid, or too near the next start, belongs to the finer resolution.
    on_grid = (starts - starts[known[np.maximum(before, 0)]]) % earlier == 0
    lengths = np.minimum(np.where((room >= earlier) & on_grid, earlier, np.minimum(earlier, later)), room)
    return np.where((lengths == DAY) & (np.append(gaps, 0) == DAY + HOUR), DAY + HOUR, lengths)


def _lengths_from_ends(stamps: Stamps, ends: Stamps, found: Located, changes: Changes) -> Seconds:
    wall, end_wall = stamps.wall, ends.wall
    lengths = end_wall - wall
    if not (stamps.time.any() or ends.time.any()) and _names_last_days(wall, end_wall):
        lengths = lengths + DAY
    lengths = lengths + MINUTE * (lengths % (5 * MINUTE) == 4 * MINUTE)  # 00:00 to 00:59
    if (stamps.offset != UNSAID).all() and (ends.offset != UNSAID).all():
        lengths = lengths + stamps.offset - ends.offset
    elif np.median(lengths) > HOUR:
        lengths = changes.to_utc(wall + lengths) - changes.to_utc(wall)
    else:
        # Ends at a clock change are an hour off, and SMARD's are a day off; their minutes are right.
        lengths = np.where(changes.near(found.utc) | found.skipped, (lengths - 1) % HOUR + 1, lengths)
        lengths = np.where((ends.time == 0) & (ends.day == stamps.day), lengths % DAY, lengths)
    if (lengths <= 0).any():
        raise CellError(
            int(np.argmax(lengths <= 0)), "the period does not end after it starts; correct its end"
        )
    return lengths


def _names_last_days(firsts: Seconds, ends: Seconds) -> bool:
    """Whether the dates that end periods are their last days, and not the days after."""
    return bool((firsts == ends).any() or np.isin(ends + DAY, firsts).sum() > np.isin(ends, firsts).sum())


def _calendar_lengths(days: Seconds, *, backward: bool) -> Seconds:
    """For a table of dates: months if all are firsts of months, weeks if all are a week apart, or days."""
    distinct = np.unique(days)
    months = days.astype("datetime64[s]").astype("datetime64[M]")
    first, following, preceding = ((months + n).astype("datetime64[s]").astype(np.int64) for n in (0, 1, -1))
    if len(distinct) > 1 and (first == days).all():
        return np.asarray(first - preceding if backward else following - first)
    weekly = len(distinct) > 3 and not (np.diff(distinct) % (7 * DAY)).any()
    return np.full(len(days), 7 * DAY if weekly else DAY)
