"""The sheets of an xlsx, xls or ods workbook, as text."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import fastexcel
import polars as pl

from nightwatt.errors import InputError, suggest
from nightwatt.readers.archive import ZIP
from nightwatt.readers.faults import refusal
from nightwatt.readers.grid import CellGrid, check_size
from nightwatt.readers.shown_cells import with_cells_as_shown

SIGNATURES = (ZIP, b"\xd0\xcf\x11\xe0")


def read_sheets(path: Path, raw: bytes, wanted: str | None, *, as_shown: bool = False) -> list[CellGrid]:
    with _damage_refused(path):
        _check_extent(path, raw)
        book = fastexcel.read_excel(raw)
        names = [name for name in book.sheet_names if wanted is None or name.casefold() == wanted.casefold()]
        if wanted is not None and not names:
            raise refusal(path, f"--sheet: there is no sheet '{wanted}'; {suggest(wanted, book.sheet_names)}")
        grids = [_grid(book, name) for name in names]
        return [with_cells_as_shown(grid, raw) for grid in grids] if as_shown else grids


@contextmanager
def _damage_refused(path: Path) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # calamine panics on some damaged files, and a panic is no Exception
        reason = str(error).partition("\n")[0]
        cause = f"the workbook is cut off, damaged or locked ({reason}); download or save it again"
        raise refusal(path, cause) from None


def _check_extent(path: Path, raw: bytes) -> None:
    """calamine allocates a sheet's whole rectangle, so one stray cell far out could take all memory."""
    if not raw.startswith(ZIP):
        return
    archive = zipfile.ZipFile(io.BytesIO(raw))
    for entry in archive.infolist():
        if entry.filename.startswith("xl/worksheets/"):
            with archive.open(entry) as part:
                xml = part.read(entry.file_size)
            filled = re.findall(rb'<c r="([A-Z]{1,3})(\d{1,9})"[^>]*(?<!/)>', xml)
            letters = max({column for column, _ in filled}, key=lambda c: (len(c), c), default=b"")
            columns = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
            check_size(path, int(filled[-1][1]) if filled else 0, columns)


def _grid(book: fastexcel.ExcelReader, name: str) -> CellGrid:
    text = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string").to_polars()
    # Read as booleans, numbers have a value and text has none.
    numeric = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="boolean").to_polars()
    columns = {
        str(i): _as_typed(cells, flags.is_not_null())
        for i, (cells, flags) in enumerate(zip(text, numeric, strict=True))
    }
    return CellGrid(pl.DataFrame(columns), pl.int_range(1, text.height + 1, eager=True), name=name)


def _as_typed(cells: pl.Series, is_number: pl.Series) -> pl.Series:
    """The cells as a user would type them to be understood."""
    # A fourth decimal tells the number 1.234 from the text "1.234", which may mean a thousand times more.
    cells = cells.str.replace(r"^(-?\d{1,3}\.\d{3})$", "${1}0").zip_with(is_number, cells)
    # A time with no date is a moment of the workbook's day zero, and 24:00 is the start of day one.
    return cells.str.replace(r"^1899-12-3[01] ", "").str.replace(r"^1900-01-01 00:00:00$", "24:00")
