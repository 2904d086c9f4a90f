"""What a sheet shows and its values hide: a date is the same number as its 00:00, and an error is null."""

import io
import re
import zipfile
from dataclasses import dataclass, replace
from xml.etree import ElementTree

import polars as pl

from nightwatt.readers.archive import ZIP
from nightwatt.readers.grid import CellGrid

Cell = tuple[int, int]  # the row from 1, and the grid's column from 0

_MIDNIGHT = r"^(\d{4}-\d\d-\d\d) 00:00:00$"
_STAMP = r"^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d"
_BUILT_IN_DATES = {"14", "15", "16", "17"}
_NOT_A_CODE = re.compile(r'"[^"]*"|\[[^\]]*\]|\\.')


@dataclass(frozen=True)
class _Shown:
    dates: set[Cell]  # whose format has no time of day
    errors: dict[Cell, str]


def with_cells_as_shown(grid: CellGrid, raw: bytes) -> CellGrid:
    """Takes 00:00 off the dates that do not show it, and puts errors such as #REF! back in their cells.

    Both are read from xlsx alone. In other workbooks, a column shows times if any of its cells has one.
    """
    shown = _shown_in(raw, grid.name)
    columns = []
    for column, values in enumerate(grid.cells):
        if shown is None:
            has_times = (values.str.contains(_STAMP) & ~values.str.contains(_MIDNIGHT)).any()
            cells, is_date = values, [not has_times] * len(values)
        else:
            places = [(line, column) for line in grid.lines]
            cells = values.fill_null(pl.Series([shown.errors.get(at) for at in places], dtype=pl.String))
            is_date = [at in shown.dates for at in places]
        columns.append(
            cells.str.replace(_MIDNIGHT, "$1").zip_with(pl.Series(is_date, dtype=pl.Boolean), cells)
        )
    return replace(grid, cells=pl.DataFrame(columns))


def _shown_in(raw: bytes, sheet: str) -> _Shown | None:
    """None if the workbook does not tell."""
    if not raw.startswith(ZIP):
        return None
    book = zipfile.ZipFile(io.BytesIO(raw))
    try:
        styles = _styles_of_dates(_part(book, "xl/styles.xml"))
        cells = _part(book, _part_of_sheet(book, sheet)).iterfind(".//{*}c")
        filled = {_place(cell.attrib["r"]): cell for cell in cells if "".join(cell.itertext())}
    except KeyError:
        return None
    # The grid begins at the first column that holds anything.
    first = min((column for _, column in filled), default=0)
    placed = {(row, column - first): cell for (row, column), cell in filled.items()}
    return _Shown(
        dates={at for at, cell in placed.items() if cell.get("s") in styles},
        errors={at: cell.findtext("{*}v", "#N/A") for at, cell in placed.items() if cell.get("t") == "e"},
    )


def _part(book: zipfile.ZipFile, name: str) -> ElementTree.Element:
    with book.open(name) as part:
        return ElementTree.fromstring(part.read(book.getinfo(name).file_size))


def _part_of_sheet(book: zipfile.ZipFile, name: str) -> str:
    sheets = {sheet.get("name"): sheet for sheet in _part(book, "xl/workbook.xml").iterfind(".//{*}sheet")}
    attributes = {key.rpartition("}")[2]: value for key, value in sheets[name].items()}
    targets = {link.get("Id"): link.attrib["Target"] for link in _part(book, "xl/_rels/workbook.xml.rels")}
    target = targets[attributes["id"]]
    return target[1:] if target.startswith("/") else f"xl/{target}"


def _styles_of_dates(styles: ElementTree.Element) -> set[str]:
    codes = {
        form.get("numFmtId"): _NOT_A_CODE.sub("", form.get("formatCode", "")).lower()
        for form in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    dates = _BUILT_IN_DATES | {number for number, code in codes.items() if "h" not in code}
    used = styles.iterfind("{*}cellXfs/{*}xf")
    return {str(index) for index, style in enumerate(used) if style.get("numFmtId") in dates}


def _place(reference: str) -> Cell:
    letters = reference.rstrip("0123456789")
    column = sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters)))
    return int(reference[len(letters) :]), column
