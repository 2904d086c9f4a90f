"""`nightwatt read`: a file, as the night would read it."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from nightwatt.errors import InputError
from nightwatt.text import as_spreadsheet_text

if TYPE_CHECKING:
    import polars as pl

    from nightwatt.readers import Reading
    from nightwatt.readers.table import Table
    from nightwatt.settings.quotes import QuoteSource
    from nightwatt.settings.reading import ReadOptions

_ROWS_AT_ONCE = 100_000


def _option(metavar: str, description: str) -> Any:
    return typer.Option(metavar=metavar, help=description, show_default=False)


def read(
    file: Annotated[
        Path, typer.Argument(help="A CSV file, a workbook, an archive with one, or a service's answer.")
    ],
    series: Annotated[str | None, _option("TEXT", "The label in the file, or a part of it.")] = None,
    timezone: Annotated[str | None, _option("ZONE", "The clock of stamps that carry no offset.")] = None,
    unit: Annotated[str | None, _option("TEXT", "The values' unit, such as EUR/MWh or kW.")] = None,
    stamps: Annotated[str | None, _option("start|end", "Which end of its period a stamp marks.")] = None,
    year: Annotated[int | None, _option("YYYY", "The year on which a typical year is laid.")] = None,
    date_order: Annotated[str | None, _option("dmy|mdy|ymd", "How to read 01/02/2024.")] = None,
    decimal: Annotated[str | None, _option("point|comma", "The decimal mark, to read 1.234.")] = None,
    period_minutes: Annotated[
        int | None, _option("N", "A period's length, if stamps do not show it.")
    ] = None,
    time_column: Annotated[str | None, _option("NAME", "The column of stamps, if there are several.")] = None,
    sheet: Annotated[str | None, _option("NAME", "The sheet of a workbook, or the file in a zip.")] = None,
    encoding: Annotated[str | None, _option("NAME", "The code page, such as cp1250.")] = None,
    product: Annotated[
        str | None, _option("base|peak|offpeak|gas", "Read futures quotes of this product.")
    ] = None,
    heating_value: Annotated[str | None, _option("higher|lower", "The basis of gas quotes.")] = None,
) -> None:
    """Show how a file is read, as CSV: starts in UTC, values in the file's own unit."""
    as_quotes = {"files": file.name, "product": product, "heating_value": heating_value}
    options = _validated(
        series=series,
        timezone=timezone,
        unit=unit,
        stamps=stamps,
        year=year,
        date_order=date_order,
        decimal=decimal,
        period_minutes=period_minutes,
        time_column=time_column,
        sheet=sheet,
        encoding=encoding,
        **(as_quotes if product or heating_value else {}),
    )
    rows = _contents(file, options)
    for first in range(0, len(rows) or 1, _ROWS_AT_ONCE):
        part = rows.slice(first, _ROWS_AT_ONCE)
        text = part.write_csv(include_header=first == 0, datetime_format="%Y-%m-%dT%H:%M:%SZ")
        typer.echo(text.encode(), nl=False)  # as bytes, to be UTF-8 under any locale


def _validated(**flags: object) -> "ReadOptions":
    from pydantic import ValidationError

    from nightwatt.settings.quotes import QuoteSource
    from nightwatt.settings.reading import ReadOptions

    try:
        return (QuoteSource if "files" in flags else ReadOptions).model_validate(flags)
    except ValidationError as error:
        fault = error.errors()[0]
        cause = fault["msg"].removeprefix("Value error, ")
        if not fault["loc"]:
            raise InputError(cause.replace("heating_value", "--heating-value").replace(" = ", " ")) from None
        flag = str(fault["loc"][0]).replace("_", "-")
        raise InputError(f"--{flag} {fault['input']}: {cause}") from None


def _contents(file: Path, options: "ReadOptions") -> "pl.DataFrame":
    from nightwatt.readers.contracts import is_contracts
    from nightwatt.readers.power_curve import is_power_curve, power_curve_in
    from nightwatt.readers.quotes import is_settlements, may_be_quotes
    from nightwatt.services.answers import answering_service, read_answer
    from nightwatt.settings.quotes import QuoteSource

    if service := answering_service(file):
        return _shown(
            file, read_answer(file, service, [options.series] if options.series else [], options.unit)
        )
    table = _table(file, options)
    if isinstance(options, QuoteSource):
        return _quotes(table, options)
    if is_power_curve(table) and not is_contracts(table):
        return power_curve_in(table, options)
    try:
        return _contracts(table, options) if is_contracts(table) else _series(table, options)
    except InputError as error:
        if is_settlements(table):
            return _quotes(table, QuoteSource(files=(file.name,), **dict(options)))
        if not may_be_quotes(table) or is_contracts(table):
            raise
        try:
            return _quotes(table, QuoteSource(files=(file.name,), **dict(options)))
        except InputError:
            raise InputError(f"{error}. If it holds futures quotes, give --product") from None


def _table(file: Path, options: "ReadOptions") -> "Table":
    from nightwatt.readers.contracts import HEADER, is_contracts
    from nightwatt.readers.table import read_table

    try:
        return read_table(file, options)
    except InputError:
        if is_contracts(empty := read_table(file, options, expected=HEADER)):
            return empty
        raise


def _contracts(table: "Table", options: "ReadOptions") -> "pl.DataFrame":
    from nightwatt.readers.contracts import contracts_in

    contracts = contracts_in(table, options)
    _warn(table.path, (f"line {line}: {doubt}" for line, doubt in contracts["line", "doubt"].rows() if doubt))
    return _as_text(contracts.drop("line", "doubt"), "counterparty")


def _quotes(table: "Table", source: "QuoteSource") -> "pl.DataFrame":
    from nightwatt.readers.quotes import quotes_in

    reading = quotes_in(table, source)
    _warn(table.path, reading.warnings)
    return reading.quotes.drop("line", "doubt")


def _series(table: "Table", options: "ReadOptions") -> "pl.DataFrame":
    from nightwatt.readers.series import series_in

    return _shown(table.path, series_in(table, options))


def _shown(file: Path, reading: "Reading") -> "pl.DataFrame":
    _warn(file, reading.warnings)
    return _as_text(reading.values.drop("line"), "series", "unit")


def _warn(file: Path, warnings: Iterable[str]) -> None:
    for warning in warnings:
        typer.echo(f"warning: {file}: {warning}", err=True)


def _as_text(rows: "pl.DataFrame", *names: str) -> "pl.DataFrame":
    """So that no spreadsheet runs a cell as a formula."""
    return rows.with_columns(
        cells.replace({cell: as_spreadsheet_text(cell) for cell in cells.drop_nulls().unique()})
        for cells in rows
        if cells.name in names
    )
