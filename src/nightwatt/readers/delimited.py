"""Text with separators. polars splits the regular files, and the csv module the rest."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np
import polars as pl

from nightwatt.readers.cells import kind_of
from nightwatt.readers.faults import refusal
from nightwatt.readers.grid import HEAD_ROWS, CellGrid, Ending, check_size
from nightwatt.text import decode

_SEPARATORS = (";", "\t", ",", "|")
_HEAD_BYTES = 1 << 18
_CUT_OFF = "the download seems cut off; fetch the file again, or end the line if it is whole"


def read_delimited(path: Path, raw: bytes, encoding: str | None) -> CellGrid:
    data = _as_utf8(raw, encoding)
    head = data[:_HEAD_BYTES].decode(errors="ignore")
    if "\0" in head.rstrip("\0") or head.startswith(("\0", "%PDF")):
        raise refusal(path, "this is neither text nor a workbook; export the table as CSV or xlsx")
    if re.search(r"\r(?!\n)", head[:-1]):
        data = re.sub(rb"\r+\n?", b"\n", data)
        head = re.sub(r"\r+\n?", "\n", head)
    try:
        grid = _split(path, data, head, _separator(head))
        if not data.endswith((b"\n", b"\r")):
            _check_last_line(path, data, grid)
        return replace(grid, ending=_ending(data, grid))
    except csv.Error as error:
        raise refusal(path, f"the text is not a table ({error}); look for a stray quotation mark") from None


def _as_utf8(raw: bytes, encoding: str | None) -> bytes:
    """Most large files are ASCII below their header, and that part needs no decoding."""
    if raw.isascii() and encoding is None and b"\0" not in raw[:64]:
        return raw
    cut = raw.find(b"\n", _HEAD_BYTES)
    rest = memoryview(raw)[cut:]
    if cut > 0 and b"\0" not in raw[:64] and np.frombuffer(rest, np.uint8).max() < 128:
        return b"".join((decode(raw[:cut], encoding).encode(errors="replace"), rest))
    return decode(raw, encoding).encode(errors="replace")


def _rows(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    """Each row with the line on which it begins."""
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    line = 1
    for row in reader:
        yield line, row
        line = reader.line_num + 1


def _separator(head: str) -> str:
    """The one that leaves the most text in cells that are dates, times or numbers."""
    if declared := re.match(r'"?sep=([;,|\t])', head):
        return declared[1]
    lines = head.splitlines()[:HEAD_ROWS]
    sample = "\n".join(lines[:10] + lines[10:-1][-15:])

    def merit(separator: str) -> tuple[int, int]:
        rows = [row[:60] for _, row in _rows(sample, separator) if len(row) > 1]
        typed = sum(len(cell) + 1 for row in rows for cell in row if kind_of(cell) not in ("word", "blank"))
        return typed, len(rows)

    best = max(_SEPARATORS, key=merit)
    spaced = merit(" ")[0] > 3 * merit(best)[0] and best not in sample.splitlines()[-1]
    return " " if spaced else best


def _split(path: Path, data: bytes, head: str, separator: str) -> CellGrid:
    first = [row for _, row in islice(_rows(head, separator), HEAD_ROWS)]
    widths = [len(row) for row in first]
    # One column more than any row so far, to notice a later row that is too long.
    width = max(widths, default=0) + 1
    height = _count_line_ends(data) + (not data.endswith(b"\n"))
    check_size(path, height, width)
    if _is_wrapped(first):
        text = "\n".join(row[0] if row else "" for _, row in _rows(data.decode(), separator)) + "\n"
        return _split_slowly(path, text, _separator(text[:_HEAD_BYTES]))
    if separator != " " and f'{separator} "' not in head:
        cells = _split_quickly(data, separator, width)
        if cells is not None and cells.height == height:
            return CellGrid(cells, pl.int_range(1, height + 1, eager=True), separator, widths)
    return _split_slowly(path, data.decode(), separator)


def _count_line_ends(data: bytes) -> int:
    """Several times faster than `bytes.count`, in pieces that stay in the processor's cache."""
    codes = np.frombuffer(data, np.uint8)
    pieces = (codes[at : at + _HEAD_BYTES] for at in range(0, len(codes), _HEAD_BYTES))
    return sum(int(np.count_nonzero(piece == ord("\n"))) for piece in pieces)


def _is_wrapped(rows: list[list[str]]) -> bool:
    """A spreadsheet that expects another separator puts each line in one cell, and saves it so."""
    filled = [row for row in rows[:-1] if any(row)]
    return (
        bool(filled) and not any(any(row[1:]) for row in filled) and bool(re.search("[,;\t]", filled[-1][0]))
    )


def _split_quickly(data: bytes, separator: str, width: int) -> pl.DataFrame | None:
    try:
        return pl.read_csv(
            data,
            has_header=False,
            separator=separator,
            schema={str(i): pl.String for i in range(width)},
            missing_columns="insert",
            truncate_ragged_lines=True,
        )
    except pl.exceptions.PolarsError:
        return None


def _split_slowly(path: Path, text: str, separator: str) -> CellGrid:
    numbered = list(_rows(text, separator))
    for line, row in numbered:
        if any(cell.count("\n") > 1 and cell.count(separator) > 1 and cell.endswith("\n") for cell in row):
            raise refusal(path, "a quotation mark opens here and never closes; remove or close it", line)
    rows = [row for _, row in numbered]
    check_size(path, len(rows), max(map(len, rows), default=0))
    return CellGrid.of_rows(rows, [line for line, _ in numbered], separator)


def _ending(data: bytes, grid: CellGrid) -> Ending | None:
    tail = data[-_HEAD_BYTES:].decode(errors="ignore").rstrip("\0\x1a")
    lines = [line for line in tail.split("\n")[-100:] if line.strip()]
    if not lines or grid.separator is None:
        return None
    rows = [next(_rows(line.rstrip("\r"), grid.separator))[1] or [""] for line in lines]
    line_ends = tail[len(tail.rstrip()) :].count("\n")
    is_ended = line_ends > 0 or tail.endswith("\r")
    line = grid.lines[-1] - max(line_ends - tail.endswith("\n"), 0)
    return Ending(rows, line, is_ended, lines[-1].count('"') % 2 == 1)


def _check_last_line(path: Path, data: bytes, grid: CellGrid) -> None:
    """A last line with no line end is whole if it has the form of those above it."""
    *above, last = data[-_HEAD_BYTES:].decode(errors="ignore").splitlines()[-100:]
    if not above or not re.match(r'[\s"]*[-\d]', last) or grid.separator is None:
        return
    *rows, final = (next(_rows(line + "\n", grid.separator))[1] or [""] for line in [*above, last])
    line = grid.lines[-1]
    if last.count('"') % 2 or len(final) < min(len(row) for row in rows[-5:]):
        raise refusal(path, f"the file ends in the middle of a row: {_CUT_OFF}", line)
    # Only a zero at the end shows that the file writes a fixed number of decimals.
    above_it = [_decimals(row[-1]) for row in rows if kind_of(row[-1]) == "number"]
    fixed = (
        len(above_it) >= 20 and len(set(map(len, above_it))) == 1 and any(d.endswith("0") for d in above_it)
    )
    shorter = fixed and len(_decimals(final[-1])) < len(above_it[0])
    if shorter and re.fullmatch(r"-?\d[\d.,]*", final[-1]):
        raise refusal(path, f"the file ends in the middle of a number: {_CUT_OFF}", line)


def _decimals(cell: str) -> str:
    found = re.search(r"[.,](\d+)$", cell)
    return found[1] if found else ""
