"""A file of time series, read: its layout, its series, their clock, and their values."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import UTC
from itertools import groupby
from pathlib import Path
from typing import Literal

import numpy as np
import polars as pl

from nightwatt.readers.catalogue import CatalogueEntry, list_series, select
from nightwatt.readers.clock import Clock, choose_clock, choose_zone, describe_span
from nightwatt.readers.dates import DateRules
from nightwatt.readers.day_rows import one_row_a_period
from nightwatt.readers.faults import CellError, listed
from nightwatt.readers.layout import Layout, matches
from nightwatt.readers.layouts import recognise
from nightwatt.readers.periods import Sizes, find_periods
from nightwatt.readers.stamps import HOUR
from nightwatt.readers.table import Table, read_table
from nightwatt.readers.time_columns import TimeColumns, find_time_columns, with_whole_dates, without_remarks
from nightwatt.readers.typical_year import TYPICAL_YEAR, lay_on_zone
from nightwatt.readers.unit_names import canonical_unit
from nightwatt.readers.values import Slots, fill, note_clock_changes
from nightwatt.readers.wall_times import WallTimes, read_wall_times
from nightwatt.settings.reading import ReadOptions
from nightwatt.units import MW_PER_POWER_UNIT, NO_UNIT

# What a file cannot say of its values. An amount belongs to a period, and a level to an instant. An output
# belongs to either, and a ratio is an amount that needs no unit.
Nature = Literal["amount", "level", "output", "ratio"]

_RUNNING_TOTAL = r"z(?:ä|ae)hlerstand|cumulat|kumuliert|\b[12]\.8\.\d\b"  # 1.8.0 is a register's OBIS code
_NO_VALUES = "the file has times but no values; export it again once they are published"


@dataclass(frozen=True)
class Reading:
    layout: str
    values: pl.DataFrame  # series, start (UTC), hours, value, unit, line; in order within each series
    warnings: tuple[str, ...]
    typical_year: bool
    fuel: frozenset[str]  # labels that meter fuel, not heat
    trading_dates: bool  # whether it has dates alone, which were taken as days in UTC


def read_series(path: Path, options: ReadOptions, nature: Nature = "amount") -> Reading:
    """The series in a file, or the one that `options.series` names. Any fault is an `InputError`."""
    return series_in(read_table(path, options), options, nature)


def series_in(table: Table, options: ReadOptions, nature: Nature = "amount") -> Reading:
    layout = recognise(table)
    table = table.without_totals()
    warnings = [layout.caution] if layout.caution else []
    table = replace(table, usual_decimal=layout.decimal)
    table = with_whole_dates((layout.reshape or one_row_a_period)(table))
    columns = find_time_columns(table, options.time_column, layout.ignore)
    table = without_remarks(table, columns.date, warnings)

    rules = DateRules(
        order=options.date_order,
        usual_order=layout.date_order,
        daily=bool(layout.signature),
        year=TYPICAL_YEAR if layout.typical_year else None,
    )
    times = read_wall_times(table, columns, rules, options.stamps, warnings)
    entries = select(table, list_series(table, columns, layout), options.series)
    if all(entry.empty for entry in entries):
        raise table.fault(
            f"{listed([e.label for e in entries])} has no values in this file" if entries else _NO_VALUES
        )
    if nature == "ratio":
        entries = [
            replace(entry, unit=entry.unit or (None if options.unit else NO_UNIT)) for entry in entries
        ]
    entries = _with_units(table, entries, options.unit, warnings)
    instants = nature == "level" or (nature == "output" and _are_spot_readings(times, entries, options))
    clock = _settle(table, columns, times, entries, layout, options, warnings, instants=instants)
    if instants and not times.bare:
        warnings.append("the rows are periods, and each level was taken as that at its period's start")

    warnings.extend(
        f"'{entry.label}' seems to hold a meter's running total, but was read as the energy of each period"
        for entry in entries
        if matches(_RUNNING_TOTAL, entry.header)
    )

    frames = list(_frames(table, entries, times, clock, layout, warnings))
    if not any(frame.height for frame in frames):
        raise table.fault(_NO_VALUES)
    if options.year and layout.typical_year:
        is_load = layout.typical_year == "load"
        frames = [lay_on_zone(frame, options.year, clock.zone, match_weekdays=is_load) for frame in frames]
    elif options.year:
        warnings.append(f"the file is no typical year, so --year {options.year} was not used")
    return Reading(
        layout=layout.name,
        values=pl.concat(frames, rechunk=False),
        warnings=tuple(dict.fromkeys(warnings)),
        typical_year=layout.typical_year is not None,
        fuel=frozenset(entry.label for entry in entries if matches(layout.fuel, entry.column)),
        trading_dates=clock.zone is UTC and times.daily and not times.stamps.time.any(),
    )


def _are_spot_readings(times: WallTimes, entries: list[CatalogueEntry], options: ReadOptions) -> bool:
    """Power that is noted once, or hours apart, is that of its moment and no mean over the time between."""
    if not times.bare or options.period_minutes or options.stamps or not times.stamps.time.any():
        return False
    steps = np.diff(np.unique(times.stamps.wall))
    is_power = all(entry.unit in MW_PER_POWER_UNIT for entry in entries)
    return is_power and (steps.size == 0 or bool(np.median(steps) > HOUR))


def _with_units(
    table: Table, entries: list[CatalogueEntry], given: str | None, warnings: list[str]
) -> list[CatalogueEntry]:
    stated = sorted({entry.unit for entry in entries if entry.unit})
    if given is None:
        unsaid = [entry.label for entry in entries if not entry.unit]
        if stated and unsaid:
            warnings.append(
                f"the file gives no unit for {listed(unsaid)}; to read one, give --series and --unit"
            )
        return [entry for entry in entries if entry.unit or not stated]
    unit = canonical_unit(given)
    if len(stated) > 1:
        raise table.fault(f"--unit cannot hold for series in {listed(stated)}; choose one with --series")
    if stated and stated != [unit]:
        warnings.append(f"the file says {stated[0]}, but its values were taken as {unit}, as --unit says")
    return [replace(entry, unit=unit) for entry in entries]


def _settle(
    table: Table,
    columns: TimeColumns,
    times: WallTimes,
    entries: list[CatalogueEntry],
    layout: Layout,
    options: ReadOptions,
    warnings: list[str],
    *,
    instants: bool,
) -> Clock:
    """The clock; or one refusal that names everything which the file leaves open."""
    unsaid = []
    zone = choose_zone(table, columns, times, layout, options.timezone, warnings)
    if zone is None:
        unsaid.append("its stamps name no clock: give --timezone, such as Europe/Berlin or UTC")
    clock = (
        Clock(zone or UTC, marks_ends=False, day_start=0, length=None, usual_length=None, instants=True)
        if instants
        else choose_clock(zone or UTC, columns, times, layout, options, warnings)
    )
    if clock is None:
        cause = f"its stamps run {describe_span(times)}, and may be the ends of their periods"
        unsaid.append(f"{cause}: give --stamps end, or --stamps start")
    if entries[0].unit is None:
        which = ", and choose one with --series" if len(entries) > 1 else ""
        labels = listed([entry.label for entry in entries], most=8)
        unsaid.append(f"it gives no unit for {labels}: give --unit, such as EUR/MWh or kW{which}")
    if unsaid or clock is None:
        raise table.fault("; and ".join(unsaid))
    return clock


def _frames(
    table: Table,
    entries: list[CatalogueEntry],
    times: WallTimes,
    clock: Clock,
    layout: Layout,
    warnings: list[str],
) -> Iterator[pl.DataFrame]:
    columns = table.number_columns(list(dict.fromkeys(entry.column for entry in entries)))
    numbers = {name: _present(column, layout) for name, column in columns.items()}
    warnings.extend(_spreadsheet_errors(table, columns))
    sizes = _sizes(list(numbers.values()))
    for group, members in groupby(entries, key=lambda entry: entry.group):
        rows = group.rows
        own_times, own_sizes = (times, sizes) if rows is None else (times.take(rows), sizes[rows])
        lines = table.lines if rows is None else table.lines.gather(rows)
        try:
            periods = find_periods(own_times, clock, own_sizes)
        except CellError as error:
            raise table.fault(str(error), error.row if rows is None else rows[error.row]) from None
        warnings.extend(note_clock_changes(periods, own_sizes > 0, lines))
        slots = Slots.of(periods, rows, table.lines)
        # Series in one unit share one column of it, as they share their starts.
        units: dict[str | None, pl.Series] = {}
        for entry in members:
            frame = fill(slots, numbers[entry.column], table, entry.label, warnings)
            if entry.unit not in units:
                units[entry.unit] = pl.repeat(entry.unit, slots.frame.height, eager=True)
            yield frame.select(
                pl.lit(entry.label).alias("series"),
                "start",
                "hours",
                "value",
                units[entry.unit][: frame.height].alias("unit"),
                "line",
            )


def _present(numbers: pl.Series, layout: Layout) -> pl.Series:
    if layout.missing:
        numbers = numbers.replace(list(layout.missing), None)
    return numbers.fill_nan(None) if numbers.is_nan().any() else numbers


def _spreadsheet_errors(table: Table, columns: dict[str, pl.Series]) -> Iterator[str]:
    for name, numbers in columns.items():
        rows = numbers.is_nan().arg_true()
        errors = rows.filter(table.cells[name].gather(rows).str.contains("#", literal=True))
        if len(errors):
            cell, line = table.cells[name][errors[0]], table.lines[errors[0]]
            yield f"{len(errors)} cell(s) of '{name}' hold errors, as {cell} on line {line}, and are left out"


def _sizes(columns: list[pl.Series]) -> Sizes:
    cells = pl.DataFrame({str(i): column for i, column in enumerate(columns)})
    return cells.select(pl.max_horizontal(pl.all().abs())).to_series().to_numpy()
