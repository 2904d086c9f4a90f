"""A table of text cells under their names: the layer beneath every layout."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import takewhile
from pathlib import Path
from typing import Literal

import polars as pl

from nightwatt.errors import InputError
from nightwatt.readers import archive, workbook
from nightwatt.readers.cells import Kind, kind_of, tidy, usual_kind
from nightwatt.readers.delimited import read_delimited
from nightwatt.readers.faults import CellError, listed, quoted, refusal
from nightwatt.readers.grid import HEAD_ROWS, CellGrid, Ending
from nightwatt.readers.header import Header, find_header
from nightwatt.readers.markup import is_markup, read_markup
from nightwatt.readers.numbers import Basis, finish_numbers, first_in_doubt, marks_in, plain_numbers
from nightwatt.settings.reading import DecimalMark, ReadOptions
from nightwatt.text import decode

# "either" is for prices that never reach a thousand, so that any mark in them is a decimal mark.
UsualDecimal = DecimalMark | Literal["either"]

_SAMPLE_ROWS = 40
_TOTAL = re.compile(r"(?i)(?:totals?|sum|summe|gesamt|gesamtsumme|i alt):?|```")


@dataclass(frozen=True)
class Table:
    path: Path
    cells: pl.DataFrame  # text, with one column for each name in the header
    lines: pl.Series  # each row's line in the file, or row in the sheet
    titles: tuple[str, ...] = ()  # the rows above the header
    separator: str | None = None  # None for a sheet
    decimal: DecimalMark | None = None  # as the user gave it
    usual_decimal: UsualDecimal | None = None  # as the publisher writes it; the cells may prove otherwise
    ending: Ending | None = None  # None for a sheet

    @property
    def names(self) -> list[str]:
        return self.cells.columns

    def text(self, name: str) -> pl.Series:
        """A column without its padding. A blank cell is null."""
        return self.cells[name].str.strip_chars().replace("", None)

    def numbers(self, name: str) -> pl.Series:
        """A column as finite numbers; null for a blank cell, NaN for "NaN", "n/a", "-" and their like."""
        return self.number_columns([name])[name]

    def number_columns(self, names: Sequence[str]) -> dict[str, pl.Series]:
        marks = {name: self._decimal_mark(name) for name in names}
        quick = pl.select(plain_numbers(self.cells[n], marks[n]).alias(str(i)) for i, n in enumerate(names))
        basis: Basis = "sheet" if self.separator is None else "option" if self.decimal else "cells"
        columns = {}
        for name, numbers in zip(names, quick, strict=True):
            with self.blaming(name):
                columns[name] = finish_numbers(self.cells[name], numbers, marks[name], basis)
        return columns

    @cached_property
    def samples(self) -> dict[str, list[str]]:
        """Some filled cells from all over each column."""
        spread = self.cells.gather_every(max(1, self.cells.height // _SAMPLE_ROWS) | 1)
        return {
            cells.name: (cells if cells.count() > 3 else self.cells[cells.name]).drop_nulls()[:80].to_list()
            for cells in spread
        }

    @cached_property
    def kinds(self) -> dict[str, Kind]:
        return {name: usual_kind(sample) for name, sample in self.samples.items()}

    def keep(self, rows: pl.Series) -> "Table":
        return (
            self
            if rows.all()
            else replace(self, cells=self.cells.filter(rows), lines=self.lines.filter(rows))
        )

    def without_totals(self) -> "Table":
        """Leaves out the last rows that are labelled as sums, and the end of a Markdown fence."""
        tail = self.cells.tail(5).rows()
        totals = [
            any(_TOTAL.fullmatch(tidy(cell)) for cell in row) and "date" not in map(kind_of, row)
            for row in tail
        ]
        height = self.cells.height - len(list(takewhile(bool, reversed(totals))))
        return replace(self, cells=self.cells[:height], lines=self.lines[:height]) if any(totals) else self

    def fault(self, cause: str, row: int | None = None) -> InputError:
        return refusal(self.path, cause, None if row is None else self.lines[int(row)])

    @contextmanager
    def blaming(self, name: str) -> Iterator[None]:
        try:
            yield
        except CellError as error:
            raise self.fault(f"column {quoted(name)}: {error}", error.row) from None

    def _decimal_mark(self, name: str) -> DecimalMark:
        if self.decimal:
            return self.decimal
        cells = self.cells[name]
        marks = marks_in(pl.Series(self.samples[name], dtype=pl.String))
        if len(marks) != 1:
            marks = marks_in(cells)
        if len(marks) == 1:
            return marks.pop()
        row = first_in_doubt(cells)
        if row is None:
            return "point"
        if mark := self._mark_from_elsewhere(marks or self._marks, cells, row, mixed=bool(marks)):
            return mark
        cause = f"the mark in {quoted(cells[row])} may be for decimals or for thousands"
        raise self.fault(f"column {quoted(name)}: {cause}; give --decimal point or --decimal comma", row)

    def _mark_from_elsewhere(
        self, marks: set[DecimalMark], cells: pl.Series, row: int, *, mixed: bool
    ) -> DecimalMark | None:
        if self.separator is None and "comma" in marks:
            return "comma"  # a sheet's own numbers have points, whatever its text has
        if len(marks) == 1:
            return next(iter(marks))
        if mixed:
            return None
        written: DecimalMark = "comma" if "," in cells[row] else "point"
        if self.usual_decimal:
            return written if self.usual_decimal == "either" else self.usual_decimal
        # Programs separate with semicolons because the comma is their decimal mark; but 987 beside 1,234
        # looks like thousands.
        if self.separator == ";" and not cells.str.contains(r"^\s*-?[1-9]\d\d\s*$").any():
            return written if written == "comma" else None
        return written if (self.separator, written) == (",", "point") else None

    @cached_property
    def _marks(self) -> set[DecimalMark]:
        columns = [self.cells[name] for name in self.names if self.kinds[name] == "number"]
        return {mark for cells in columns for mark in marks_in(cells)}


def read_table(
    path: Path,
    options: ReadOptions | None = None,
    *,
    expected: Sequence[str] = (),
    is_wanted: Callable[[Table], bool] | None = None,
    as_shown: bool = False,
) -> Table:
    """The table in a CSV file, workbook or archive, without its title rows and empty rows.

    `expected` holds names that the header may have. It is needed only if no row holds a number.
    `is_wanted` chooses among sheets, however short they are; if it takes none, the first is given.
    A sheet gives every date the time 00:00 and leaves an error's cell empty, unless `as_shown`.
    """
    options = options or ReadOptions()
    grids = _grids(path, options, as_shown)
    headed = [(grid, find_header(grid.cells.head(HEAD_ROWS).rows(), expected)) for grid in grids]
    tables = {grid.name: _table(path, grid, header, options) for grid, header in headed if header}
    if len(tables) > 1 and is_wanted:
        tables = {name: t for name, t in tables.items() if is_wanted(t)} or dict([next(iter(tables.items()))])
        if len(tables) > 1:
            raise refusal(path, f"the sheets {listed(list(tables))} all hold such a table; join them in one")
    if len(tables) > 1:
        # Sheets of contents and notes have a few stray dates and numbers.
        longest = max(table.cells.height for table in tables.values())
        tables = {name: t for name, t in tables.items() if t.cells.height >= min(longest, 12)}
    if len(tables) > 1:
        raise refusal(path, f"the sheets {listed(list(tables))} all hold tables; choose one with --sheet")
    if not tables:
        cause = "no row holds a time and a value: the file has only a header or a message"
        raise refusal(path, f"{cause}; export it again, for dates that have data")
    return next(iter(tables.values()))


def _grids(path: Path, options: ReadOptions, as_shown: bool) -> list[CellGrid]:
    raw = archive.load(path, options.sheet)
    if raw.startswith(workbook.SIGNATURES):
        return workbook.read_sheets(path, raw, options.sheet, as_shown=as_shown)
    head = decode(raw[:4096], options.encoding)
    if len(raw) <= 4096 and not head.strip():
        raise refusal(path, "the file is empty; download or export it again")
    if is_markup(head):
        return [read_markup(path, decode(raw, options.encoding))]
    if head.lstrip().startswith(("{", "[{", "[[")):
        raise refusal(path, f"this is JSON ({quoted(head.strip())}), not a table; download it as CSV or xlsx")
    return [read_delimited(path, raw, options.encoding)]


def _table(path: Path, grid: CellGrid, header: Header, options: ReadOptions) -> Table:
    cells, lines = grid.cells[header.first_data_row :], grid.lines[header.first_data_row :]
    if grid.separator is not None:
        _check_width(path, grid, header)
    columns: dict[str, pl.Series] = {}
    for i, (name, column) in enumerate(zip(header.names, cells, strict=True)):
        if name or (column.count() and _is_filled(column).any()):
            label = name or f"column {i + 1}"
            # polars takes a name such as ^a$ for a pattern.
            clashes = label in columns or label == "*" or (label[0], label[-1]) == ("^", "$")
            columns[f"{label} (column {i + 1})" if clashes else label] = column
    table = Table(path, pl.DataFrame(columns), lines, header.titles, grid.separator, options.decimal)
    return replace(table, ending=grid.ending).keep(_filled_rows(table.cells))


def _check_width(path: Path, grid: CellGrid, header: Header) -> None:
    """A row longer than the header has its cells in the wrong columns, often from a decimal comma."""
    width = grid.widths[header.first_data_row if header.row is None else header.row]
    for column in grid.cells[header.first_data_row :].get_columns()[width:]:
        for row in _is_filled(column).arg_true()[:50] if column.count() else ():
            at = header.first_data_row + row
            if (
                any(char.isdigit() for char in (grid.cells[at, 0] or "").strip()[:1])
                or row < len(column) - 20
            ):
                cause = (
                    f"the row has more than the table's {width} fields, with {quoted(column[row])} left over"
                )
                remedy = f"put quotes around any cell that holds {grid.separator!r}"
                raise refusal(path, f"{cause}; {remedy}", grid.lines[at])


def _is_filled(column: pl.Series) -> pl.Series:
    return column.str.contains(r"[^\s\x00\x1a]").fill_null(False)


def _filled_rows(cells: pl.DataFrame) -> pl.Series:
    """Nearly every row shows in its first cell that it is not empty."""
    if cells.is_empty():
        return pl.Series(dtype=pl.Boolean)
    filled = _is_filled(cells[:, 0])
    for column in cells.get_columns()[1:]:
        rows = (~filled).arg_true()
        if len(rows) == 0:
            break
        filled = filled.scatter(rows, _is_filled(column.gather(rows)))
    return filled
