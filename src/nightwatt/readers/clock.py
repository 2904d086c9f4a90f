"""Which clock a file's stamps follow, and which end of a period they mark."""

import re
from dataclasses import dataclass
from datetime import UTC, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

import numpy as np

from nightwatt.readers.layout import Layout
from nightwatt.readers.stamps import DAY, HOUR, MINUTE, UNSAID
from nightwatt.readers.table import Table
from nightwatt.readers.time_columns import TimeColumns
from nightwatt.readers.typical_year import TYPICAL_YEAR
from nightwatt.readers.wall_times import WallTimes
from nightwatt.readers.zones import Changes, as_text, standard_offset, zone_in
from nightwatt.settings.reading import ReadOptions


@dataclass(frozen=True)
class Clock:
    zone: tzinfo
    marks_ends: bool
    day_start: int  # seconds after midnight, in a table of dates
    length: int | None  # seconds, as the user gave it
    usual_length: int | None  # seconds, for a single row
    instants: bool = False  # whether the rows are readings at one moment, and no periods


def choose_zone(
    table: Table,
    columns: TimeColumns,
    times: WallTimes,
    layout: Layout,
    given: str | None,
    warnings: list[str],
) -> tzinfo | None:
    """None if neither the file nor the user names the clock."""
    if layout.typical_year:
        return _standard_time(table, layout, given, warnings)
    if (times.stamps.offset != UNSAID).all():
        return UTC
    named = zone_in(f"{columns.date} {columns.clock or ''}") or _zone_in_titles(table)
    own = ZoneInfo(layout.timezone) if layout.timezone else None
    if own and not layout.assumes_clock:
        # energy-charts heads local times "GMT+1" in summer too.
        zone: tzinfo = named if isinstance(named, ZoneInfo) else own
    elif named and (given is None or str(named) == "UTC"):
        zone = named
    elif given:
        return ZoneInfo(given)
    else:
        dates_alone = times.daily and not times.stamps.time.any()
        return own or (UTC if dates_alone else None)
    if given and standard_offset(ZoneInfo(given), TYPICAL_YEAR) != standard_offset(zone, TYPICAL_YEAR):
        warnings.append(f"the file's own clock is {zone}, so --timezone {given} was not used")
    return zone


def choose_clock(
    zone: tzinfo,
    columns: TimeColumns,
    times: WallTimes,
    layout: Layout,
    options: ReadOptions,
    warnings: list[str],
) -> Clock | None:
    """None if the stamps look like the ends of periods, and nothing says that they are."""
    said = layout.stamps or options.stamps or ("end" if columns.mark_ends else None)
    if options.stamps not in (None, said):
        warnings.append(f"this layout's stamps mark the {said}, so --stamps {options.stamps} was not used")
    in_doubt = said is None and times.bare and not times.daily
    if in_doubt and _looks_like_ends(times, to_midnight=not layout.assumes_clock):
        if layout.assumes_clock or (times.stamps.time == DAY).any():
            said = "end"
            warnings.append("days begin one period after midnight, so stamps were read as ends; see --stamps")
        elif _starts_at_utc_midnight(times, zone):
            span = describe_span(times)
            warnings.append(
                f"the stamps run {span} and were read as starts; if they are ends, give --stamps end"
            )
        else:
            return None
    elif in_doubt and layout.assumes_clock and times.stamps.wall.min() % DAY:
        return None  # meters stamp either end, and only a day's first stamp shows which
    minutes = (options.period_minutes, layout.period_minutes)
    length, usual_length = (None if m is None else m * MINUTE for m in minutes)
    return Clock(zone, said == "end", layout.day_starts_at * HOUR, length, usual_length)


def describe_span(times: WallTimes) -> str:
    return f"from {as_text(times.stamps.wall.min())} to {as_text(times.stamps.wall.max())}"


def _looks_like_ends(times: WallTimes, *, to_midnight: bool) -> bool:
    """Days that have 24:00 and no 00:00, or that begin one period after midnight and end on it."""
    wall, time = times.stamps.wall, times.stamps.time
    if time.max() == DAY:
        return bool(time.min() > 0)
    first, last = wall.min(), wall.max()
    if first == last or (to_midnight and last % DAY) or not 0 < first % DAY <= HOUR:
        return False
    return bool(np.min(wall[wall > first]) - first == first % DAY)


def _starts_at_utc_midnight(times: WallTimes, zone: tzinfo) -> bool:
    """Whole UTC days run from 01:00 to 00:00 in Central European winter, and their stamps are starts."""
    row = times.stamps.wall.argmin()
    wall, offset = times.stamps.wall[row : row + 1], times.stamps.offset[row]
    first = Changes.around(zone, wall).to_utc(wall) if offset == UNSAID else wall - offset
    return bool(first[0] % DAY == 0)


def _zone_in_titles(table: Table) -> tzinfo | None:
    """Only a title that is about the clock counts: the time of the export may be in any zone."""
    about = [title for title in table.titles if re.search(r"(?i)time ?zone|zeitzone|times? (are )?in", title)]
    for title in about:
        for name in re.findall(r"\b(?:Europe|America|Asia|Africa|Australia)/\w+", title):
            try:
                return ZoneInfo(name)
            except (KeyError, OSError):
                return None
    return zone_in(" ".join(about))


def _standard_time(table: Table, layout: Layout, given: str | None, warnings: list[str]) -> tzinfo:
    # TMY3's first line: station; name; state; hours ahead of UTC; latitude; longitude; elevation.
    station = re.search(r"(?m)^\d{6};.*;[A-Za-z]{2};([-+]?1?\d(?:[.,]\d+)?);", "\n".join(table.titles))
    if station:
        return timezone(timedelta(hours=float(station[1].replace(",", "."))))
    name = given or layout.timezone or "UTC"
    if given is None:
        warnings.append(f"the file names no clock, so standard time in {name} was taken; see --timezone")
    return timezone(timedelta(seconds=standard_offset(ZoneInfo(name), TYPICAL_YEAR)))
