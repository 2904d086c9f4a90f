"""One file of a source, read as one series in the file's own unit."""

from pathlib import Path
from typing import NamedTuple

import polars as pl

from nightwatt import units
from nightwatt.errors import InputError
from nightwatt.readers import Nature, Reading, read_series
from nightwatt.series.conversion import foreign_currency, unit_factor
from nightwatt.services import feed_of, service_of
from nightwatt.services.answers import answering_service, read_answer
from nightwatt.settings.series import PLANT_STATE, STEPPED, Kind, SeriesSettings, Source

_LABELS_LISTED = 20
_NATURES: dict[Kind, Nature] = {"storage_level": "level", "unit_output": "output", "ratio": "ratio"}


class SourceReading(NamedTuple):
    layout: str
    warnings: tuple[str, ...]
    values: pl.DataFrame  # start, hours, value, unit, line


def read_source(path: Path, source: Source, settings: SeriesSettings, timezone: str) -> SourceReading:
    """The sum of the source's labels. `timezone` is the project's. Any fault is an `InputError`."""
    readings = [_read_one(path, source, settings, label, timezone) for label in (source.series, *source.plus)]
    try:
        values = _add_up(readings)
        _check_unit(values, source, settings)
        _check_fuel(readings, source, settings)
        _check_typical_year(readings[0], source, settings)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None

    warnings = [warning for reading in readings for warning in reading.warnings]
    if left_out := max(reading.values.height for reading in readings) - values.height:
        warnings.append(f"{left_out} period(s) lack one of the labels in the sum, and were left out")
    if values["unit"][0] == "%" and values["value"].is_between(0, 1).all() and values["value"].sum() > 0:
        warnings.append('no value is above 1%; if they are shares, as a workbook keeps them, set unit = "1"')
    return SourceReading(readings[0].layout, tuple(dict.fromkeys(warnings)), values)


def _read_one(
    path: Path, source: Source, settings: SeriesSettings, label: str | None, timezone: str
) -> Reading:
    reading = _read_answer(path, source, settings, label) or _read_table(
        path, source, settings.kind, label, timezone
    )
    labels = reading.values["series"].unique(maintain_order=True)
    if len(labels) > 1:
        listed = ", ".join(f"'{label}'" for label in labels[:_LABELS_LISTED])
        more = ", ..." if len(labels) > _LABELS_LISTED else ""
        raise InputError(f"{path}: it holds {len(labels)} series ({listed}{more}); choose one with `series`")
    return reading


def _read_answer(path: Path, source: Source, settings: SeriesSettings, label: str | None) -> Reading | None:
    """A saved answer may also come from the inbox or a `url`."""
    labels: tuple[str, ...] = (label,) if label else ()
    if source.service:
        feed = feed_of(source, settings)
        reading = read_answer(
            path, service_of(source), feed.labels if label == source.series else labels, feed.unit
        )
    elif service := answering_service(path):
        reading = read_answer(path, service, labels, source.unit)
    else:
        return None
    if reading.values.is_empty() or reading.values["unit"].has_nulls():
        raise InputError(f"{path}: {reading.warnings[0].replace('give --unit', 'set `unit`')}")
    return reading


def _read_table(path: Path, source: Source, kind: Kind, label: str | None, timezone: str) -> Reading:
    options = source.read_options.model_copy(update={"series": label})
    nature = _NATURES.get(kind, "amount")
    reading = read_series(path, options, nature)
    has_site_dates = reading.trading_dates and kind in (*STEPPED, *PLANT_STATE)
    if (reading.typical_year or has_site_dates) and options.timezone is None:
        # Only here is the project's clock a safe guess: these dates lie on the site's own calendar.
        reading = read_series(path, options.model_copy(update={"timezone": timezone}), nature)
    return reading


def _label(reading: Reading) -> str:
    return str(reading.values["series"][0])


def _add_up(readings: list[Reading]) -> pl.DataFrame:
    """The sum, over the periods that every label has: a part of it would pass for a low value."""
    first, *others = readings
    total = first.values.select("start", "hours", "value", "unit", "line").sort("start")
    counted = {_label(first)}
    for other in others:
        label, unit = _label(other), other.values["unit"][0]
        if label in counted:
            raise InputError(f"'{label}' would be counted twice; remove it from `plus`")
        if unit != first.values["unit"][0]:
            raise InputError(
                f"'{label}' is in {unit}, but '{_label(first)}' in {first.values['unit'][0]}; "
                "`plus` adds labels of one unit only"
            )
        counted.add(label)
        term = other.values.select("start", "hours", term="value")
        joined = total.join(term, on=["start", "hours"], maintain_order="left")
        total = joined.with_columns(pl.col("value") + pl.col("term")).drop("term")
    if total.is_empty():
        raise InputError("no period has a value for every label in the sum; check `series` and `plus`")
    return total


def _check_unit(values: pl.DataFrame, source: Source, settings: SeriesSettings) -> None:
    for unit in values["unit"].unique():
        unit_factor(unit, settings.kind)
    if (currency := foreign_currency(values)) and source.exchange_rate is None:
        raise InputError(
            f"the prices are in {currency}; set `exchange_rate` to a series of {currency}/EUR, "
            f"or to a fixed number of {currency} per EUR"
        )
    if source.fixed_rate and (fault := units.impossible_rate(source.fixed_rate, currency or "")):
        raise InputError(fault)


def _check_fuel(readings: list[Reading], source: Source, settings: SeriesSettings) -> None:
    fuel = [label for reading in readings if (label := _label(reading)) in reading.fuel]
    if not fuel:
        return
    if settings.kind != "heat_load":
        raise InputError(f"'{fuel[0]}' meters fuel, which is no {settings.kind}; choose another `series`")
    if source.fuel_efficiency is None:
        raise InputError(
            f"'{fuel[0]}' meters fuel, not heat; set `fuel_efficiency` to the boiler's, such as 0.8"
        )
    if len(fuel) < len(readings):
        raise InputError(f"'{fuel[0]}' meters fuel, and another label in the sum does not; correct `plus`")


def _check_typical_year(reading: Reading, source: Source, settings: SeriesSettings) -> None:
    if reading.typical_year and not settings.typical_year and source.year is None:
        raise InputError(
            "the file is a typical year, with no dates of its own; set `typical_year = true` on the series "
            "to use it for every year, or `year` on the source to lay it on one"
        )
