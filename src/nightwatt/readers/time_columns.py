"""Which columns say when, and which rows have nothing to say."""

import re
from dataclasses import dataclass, replace

import polars as pl

from nightwatt.errors import suggest
from nightwatt.readers.cells import kind_of, tidy
from nightwatt.readers.faults import listed, quoted
from nightwatt.readers.layout import matches
from nightwatt.readers.stamps import spelled_out
from nightwatt.readers.table import Table

_TIME_NAME = r"date|datum|dato|time|zeit|stamp|tag$|day$|hour|unix|epoch|^(?:start|end|von|bis|column 1)$"
_END_NAME = r"(?<![a-z])(?:end(?:e|ing|time|date|zeit\w*|datum)?|to|bis|until|till?|slut|stop)(?![a-z])"
_NUMBERED = (
    r"^(?:(?:delivery|settlement|liefer)[ _]?)?"
    r"(?:hours?|hr|he|stunde|hora|period[eo]?|interval|viertelstunde|quarter)(?:[ _]?end(?:ing)?)?$"
)
_OF_THE_RECORD = r"update|creat|modif|publi|export|version|erstellt|geändert"
_CLOCK_NAME = r"^(?:time|uhrzeit|zeit|tid|klokken|von|bis|from|to|start|end|anfang|ende)$"
_PARTS = (r"^(?:year|jahr|yyyy)$", r"^(?:month|monat|mm)$", r"^(?:day|tag|dd)$")
_HAS_OFFSET = r"(?i):\d\d(?:\.\d+)? ?(?:z|utc|[+-]\d\d:?(?:\d\d)?)$|^1\d{9}(?:000)?$"


@dataclass(frozen=True)
class TimeColumns:
    date: str  # with or without a time of day
    clock: str | None = None
    number: str | None = None  # of the hour or period in its day
    end_date: str | None = None
    end_clock: str | None = None
    hours: str | None = None  # each period's length
    unused: tuple[str, ...] = ()
    rivals: tuple[str, ...] = ()  # unused, though they name a moment as surely as `date` does

    @property
    def used(self) -> list[str]:
        names = (self.date, self.clock, self.number, self.end_date, self.end_clock, self.hours, *self.rivals)
        return list(dict.fromkeys(filter(None, names)))

    @property
    def names(self) -> set[str]:
        return {*self.used, *self.unused}

    @property
    def mark_ends(self) -> bool:
        return _is_end(self.clock or self.date)


def with_whole_dates(table: Table) -> Table:
    """Joins columns of year, month and day, where a table has no other date."""
    parts = [next((name for name in table.names if matches(part, name)), "") for part in _PARTS]
    if not all(parts) or "date" in table.kinds.values():
        return table
    year, month, day = (table.text(name).str.replace(r"[.,]0+$", "") for name in parts)
    cells = table.cells.drop(parts).with_columns((year + "-" + month + "-" + day).alias(parts[0]))
    hour, minute = (next((n for n in table.names if matches(p, n)), None) for p in (_NUMBERED, "^minute$"))
    if hour and minute:
        cells = cells.drop(minute).with_columns(
            (table.text(hour) + ":" + table.text(minute).str.zfill(2)).alias(hour)
        )
    return replace(table, cells=cells)


def find_time_columns(table: Table, wanted: str | None, ignore: str | None) -> TimeColumns:
    dates = [name for name in table.names if _holds_dates(table, name) and not matches(ignore, name)]
    clocks = [name for name in table.names if name not in dates and _holds_clocks(table, name)]
    date = _named(table, wanted) if wanted else _best_date(table, dates)
    others = [name for name in dates if name != date]
    ends = [n for n in others if _is_end(n) and not _is_end(date)] or [n for n in others if _unnamed(n)]
    end_date = min(
        ends, key=lambda name: _is_absolute(table, name) != _is_absolute(table, date), default=None
    )
    if end_date and _is_absolute(table, end_date) != _is_absolute(table, date):
        end_date = None
    sure = not wanted and _is_absolute(table, date)
    rivals = tuple(
        name
        for name in others
        if sure and name not in ends and _is_absolute(table, name) and not matches(_OF_THE_RECORD, name)
    )
    columns = TimeColumns(date, end_date=end_date, unused=(*others, *clocks), rivals=rivals)
    if _has_times(table, date):
        return replace(columns, hours="hours" if {"start", "hours"} <= set(table.names) else None)
    starts = sorted(clocks, key=_is_end)
    if starts:
        closing = [
            name for name in starts[1:] if (_is_end(name) and not _is_end(starts[0])) or _unnamed(name)
        ]
        end_clock = closing[0] if closing else None
        return replace(
            columns, clock=starts[0], end_clock=end_clock, end_date=end_date if end_clock else None
        )
    if {"start", "hours"} <= set(table.names):
        return replace(columns, hours="hours")
    return replace(columns, number=next((name for name in table.names if matches(_NUMBERED, name)), None))


def without_remarks(table: Table, date: str, warnings: list[str]) -> Table:
    """Leaves out totals and notes below the data, and comments and repeated headers among them."""
    stamps = table.cells[date]
    keep = stamps.str.contains(r"^(?:[^#].*?)?\d").fill_null(False)
    last = len(stamps)
    while last > max(0, len(stamps) - 50) and _is_footer(table, date, last - 1):
        last -= 1
    footer = [row for row in range(last, len(stamps)) if "number" in map(kind_of, table.cells.row(row))]
    if footer:
        warnings.append(
            f"line {table.lines[footer[0]]} is below the data and has no time, so it was left out"
        )
    odd = (~keep[:last]).arg_true()
    rows = table.cells[odd].rows() if len(odd) < 100_000 else []
    dateless = [row for row, cells in zip(odd, rows, strict=False) if not _is_remark(table, cells)]
    keep = keep.scatter(dateless if rows else odd, True).scatter(list(range(last, len(stamps))), False)
    if not keep.any():
        raise table.fault(f"column {quoted(date)} holds no dates; name the right one with --time-column")
    return table.keep(keep)


def _is_footer(table: Table, date: str, row: int) -> bool:
    stamp = tidy(table.cells[date][row])
    timed = any(kind_of(cell) == "clock" for cell in table.cells.row(row))
    return not timed and not stamp[:1].isdigit() and kind_of(stamp) != "date"


def _is_remark(table: Table, cells: tuple[str | None, ...]) -> bool:
    texts = [tidy(cell) for cell in cells]
    filled = [text for text in texts if text]
    repeats_header = all(
        name.startswith(text) or _unnamed(name) for name, text in zip(table.names, texts, strict=True)
    )
    is_note = len(filled) == 1 and kind_of(filled[0]) == "word"
    return is_note or texts[0].startswith("#") or (repeats_header and "number" not in map(kind_of, filled))


def _named(table: Table, wanted: str) -> str:
    for name in table.names:
        if name.casefold() == wanted.casefold():
            return name
    raise table.fault(f"--time-column: there is no column '{wanted}'; {suggest(wanted, table.names)}")


def _best_date(table: Table, dates: list[str]) -> str:
    if not dates:
        cause = f"none of the columns {listed(table.names)} holds dates such as 2024-12-31 23:00"
        raise table.fault(f"{cause}; add one, or name it with --time-column", 0 if len(table.lines) else None)

    def merit(name: str) -> tuple[bool, ...]:
        sample = table.samples[name]
        varies = 8 * len(set(sample)) > max(len(set(table.samples[other])) for other in dates)
        is_text = table.kinds[name] == "date"
        return (
            not matches(_OF_THE_RECORD, name),
            varies,
            not _is_end(name),
            _has_times(table, name),
            _is_absolute(table, name),
            is_text,
        )

    return max(dates, key=merit)


def _holds_dates(table: Table, name: str) -> bool:
    sample = [cell.strip() for cell in table.samples[name]]
    if table.kinds[name] == "date":
        return True
    if (
        table.kinds[name] == "blank"
        or not matches(_TIME_NAME, name)
        or matches(r"ahead|price|preis|\[", name)
    ):
        return False
    spelled = spelled_out(pl.Series([cell for cell in sample if cell[:1].isdigit()], dtype=pl.String))
    return 2 * sum(kind_of(cell) == "date" for cell in spelled) > len(sample)


def _holds_clocks(table: Table, name: str) -> bool:
    return table.kinds[name] == "clock" or (table.kinds[name] == "number" and matches(_CLOCK_NAME, name))


def _has_times(table: Table, name: str) -> bool:
    """Whether the stamps need no other column. A sheet gives every date the time 00:00."""
    sample = pl.Series(
        table.samples[name] + table.cells[name].head(9).drop_nulls().to_list()
    ).str.strip_chars()
    text = sample if table.kinds[name] == "date" else spelled_out(sample)
    times = text.str.extract(r"(?i)[ T_](\d\d?[ab]?[:.]\d\d(?:$|[^.\d]\D*?m?)|\d\d$)").str.replace(
        r"^0?0:00.*", ""
    )
    return bool((times != "").any())


def _is_absolute(table: Table, name: str) -> bool:
    return matches("utc|gmt", name) or any(re.search(_HAS_OFFSET, cell) for cell in table.samples[name][:3])


def _is_end(name: str) -> bool:
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return matches(_END_NAME, words) and not matches(r"\b(?:von|from|start)\b", words)


def _unnamed(name: str) -> bool:
    return re.fullmatch(r"column \d+", name) is not None
