"""HTML. Nord Pool's old ".xls" downloads are HTML tables; any other page is a download that failed."""

import re
from html import unescape
from pathlib import Path

from nightwatt.readers.cells import kind_of, tidy
from nightwatt.readers.faults import quoted, refusal
from nightwatt.readers.grid import CellGrid, check_size


def is_markup(head: str) -> bool:
    return bool(re.match(r"\s*<(?:[!?]|html|head|body|table|meta|title|div|h1|script|style)", head, re.I))


def read_markup(path: Path, page: str) -> CellGrid:
    """The rows of the page's tables, numbered as a spreadsheet shows them."""
    rows = [
        [_text(cell) for cell in re.split(r"(?i)<t[dh]\b[^<>]*>", row)[1:]]
        for row in re.split(r"(?i)<tr\b[^<>]*>", page)[1:]
    ]
    if sum(any(kind_of(cell) == "date" for cell in row[:3]) for row in rows[:50]) < 2:
        title = re.search(r"(?i)<(?:title|h1)[^<>]*>([^<]+)", page)
        about = f" ({quoted(tidy(title[1]))})" if title else ""
        cause = f"this is an HTML or XML page{about}, not a table of data"
        raise refusal(path, f"{cause}; the download probably failed, so fetch it again as CSV or xlsx")
    if not re.search(r"(?i)</table", page):
        raise refusal(path, "the HTML table never ends: the download seems cut off; fetch the file again")
    check_size(path, len(rows), max(map(len, rows)))
    return CellGrid.of_rows(rows, range(1, len(rows) + 1), None)


def _text(cell: str) -> str:
    return tidy(unescape(re.sub(r"<[^<>]*>", " ", re.split(r"(?i)</t[dhr]>", cell)[0])))
