"""The series that a table holds, their labels and units, and the one that --series asks for."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import polars as pl
from numpy.typing import NDArray

from nightwatt.readers.cells import MISSING, kind_of, tidy
from nightwatt.readers.faults import listed
from nightwatt.readers.layout import Layout, matches
from nightwatt.readers.numbers import units_beside
from nightwatt.readers.table import Table
from nightwatt.readers.time_columns import TimeColumns
from nightwatt.readers.unit_names import canonical_unit, known_unit, split_unit

MAX_SERIES = 2_000
_TOO_MANY = f"the file holds more than the limit of {MAX_SERIES:,} series; split it"

_KEY = (
    r"^(?:series|area|price ?area|(?:bidding[ _]?)?zone|obis(?:[- ]?(?:code|kennzahl))?|zählpunkt\w*"
    r"|(?:mess|markt)lokation|(?:meter|station|site|zähler)s?(?:[ _-]?(?:id|no|nr|number|nummer))?)$"
)
_UNIT = r"^(?:units?|einheit|maßeinheit|enhed|uom)$"
_CURRENCY = r"^(?:currency|währung|valuta)$"
_REMARK = (
    r"status|quality|qualität|flag"
    r"|^(?:notes?|comments?|remarks?|bemerkung|kommentar|source|weekday|wochentag)$"
)


@dataclass(frozen=True, eq=False)
class Group:
    """The rows that have the same text in the key columns."""

    key: str
    rows: NDArray[np.intp] | None  # None for all
    unit: str | None = None
    currency: str | None = None


@dataclass(frozen=True)
class CatalogueEntry:
    label: str
    column: str
    group: Group
    unit: str | None
    on_request: bool
    empty: bool

    @property
    def header(self) -> str:
        return f"{self.group.key} {self.column}".strip()


def list_series(table: Table, time: TimeColumns, layout: Layout) -> list[CatalogueEntry]:
    free = [name for name in table.names if name not in time.names and not matches(layout.ignore, name)]
    keys = _keys(table, time, layout, free)
    about = [next((name for name in free if matches(kind, name)), None) for kind in (_UNIT, _CURRENCY)]
    free = [name for name in free if name not in (*keys, *about) and not matches(_REMARK, name)]
    columns = [name for name in free if _holds_values(table, name) and not _counts_rows(table, name)]
    if not columns:
        raise table.fault(
            f"there is no column of numbers beside the times; the columns are {listed(table.names)}"
        )
    headers = {name: _label_and_unit(table, name, layout) for name in columns}
    in_title = None if any(unit for _, unit in headers.values()) else _unit_in_titles(table)
    empty = {name: table.kinds[name] == "blank" and _is_empty(table.cells[name]) for name in columns}
    groups = _groups(table, keys, about[0], about[1], layout)
    if len(groups) * len(columns) > MAX_SERIES:
        raise table.fault(_TOO_MANY)
    entries = []
    for group in groups:
        for name, (label, unit) in headers.items():
            unit = _in_currency(unit or group.unit or in_title, group.currency)
            unit = None if matches("^currency/", unit or "") else unit
            entries.append(
                CatalogueEntry(label, name, group, unit, matches(layout.on_request, name), empty[name])
            )
    return _labelled(_euros_first(entries) if layout.signature else entries)


def select(table: Table, entries: list[CatalogueEntry], wanted: str | None) -> list[CatalogueEntry]:
    """All series, or the one with the label `wanted`, or else the only one whose label holds that text."""
    usual = [entry for entry in entries if not entry.on_request and not entry.empty]
    if wanted is None:
        return usual
    text = tidy(wanted).casefold()
    tests: list[tuple[list[CatalogueEntry], Callable[[CatalogueEntry], bool]]] = [
        (entries, lambda e: e.label == wanted),
        (entries, lambda e: text in (e.label.casefold(), e.header.casefold())),
        (usual, lambda e: text in e.label.casefold()),
        (usual, lambda e: text in e.header.casefold()),
        (entries, lambda e: text in e.label.casefold() or text in e.header.casefold()),
        (usual, lambda e: set(text.split()) <= set(e.header.casefold().split())),
    ]
    for candidates, test in tests:
        found = [entry for entry in candidates if test(entry)]
        if len(found) == 1:
            return found
        if found:
            labels = listed([entry.label for entry in found])
            raise table.fault(f"--series '{wanted}' fits {labels}; give one of these labels in full")
    labels = listed([entry.label for entry in usual or entries], most=45)
    raise table.fault(f"--series '{wanted}' fits no label in the file; choose from {labels}")


def _holds_values(table: Table, name: str) -> bool:
    """A column that is headed with a unit is a series even if its cells are damaged, and so gets refused."""
    kind = table.kinds[name]
    has_digits = any(char.isdigit() for cell in table.samples[name] for char in cell)
    return kind in ("number", "blank") or (has_digits and known_unit(split_unit(name)[1] or "") is not None)


def _counts_rows(table: Table, name: str) -> bool:
    """The index that pandas and R write before the first column."""
    if not matches(r"^(?:column 1|unnamed: 0|index|id|nr\.?|#)$", name):
        return False
    return table.cells[name].head(3).to_list() in (["0", "1", "2"], ["1", "2", "3"])


def _is_empty(cells: pl.Series) -> bool:
    return bool(cells.drop_nulls().unique().str.strip_chars().str.to_lowercase().is_in(MISSING).all())


def _keys(table: Table, time: TimeColumns, layout: Layout, free: list[str]) -> list[str]:
    if layout.keys:
        return [name for name in free if matches(layout.keys, name)]
    keys = [name for name in free if matches(_KEY, name) and table.kinds[name] != "blank"]
    when = [name for name in (time.date, time.clock, time.number) if name]

    def distinct(names: list[str]) -> int:
        return pl.DataFrame([table.cells[name] for name in names]).n_unique()

    # Any other text is a key if it tells apart rows that share a stamp, throughout the file.
    for name in free:
        is_text = table.kinds[name] == "word" and not matches(f"{_REMARK}|{_UNIT}|{_CURRENCY}", name)
        if is_text and name not in keys and distinct([*when, *keys, name]) >= 1.3 * distinct([*when, *keys]):
            keys.append(name)
    return keys


def _groups(
    table: Table, keys: list[str], unit: str | None, currency: str | None, layout: Layout
) -> list[Group]:
    texts = {f"key {i}": table.text(name) for i, name in enumerate(keys)}
    # A row with no value may leave its unit out.
    for role, name in (("unit", unit), ("currency", currency)):
        if name:
            texts[role] = table.text(name).forward_fill().backward_fill()
    if not texts:
        return [Group("", None)]
    grouped = pl.DataFrame(texts).with_row_index().group_by(list(texts)).agg("index").sort(list(texts))
    if grouped.height > MAX_SERIES:
        raise table.fault(_TOO_MANY)
    groups = []
    for cells, rows in zip(grouped.drop("index").rows(named=True), grouped["index"], strict=True):
        its_unit, money = cells.pop("unit", None), known_unit(cells.pop("currency", None) or "")
        key = _quiet(" ".join(filter(None, cells.values())), layout)
        groups.append(
            Group(key, rows.to_numpy().astype(np.intp), its_unit and canonical_unit(its_unit), money)
        )
    return groups


def _quiet(label: str, layout: Layout) -> str:
    return tidy(re.sub(layout.noise, " ", label, flags=re.IGNORECASE) if layout.noise else label)


def _label_and_unit(table: Table, name: str, layout: Layout) -> tuple[str, str | None]:
    label, unit = split_unit(name)
    for pattern, template in layout.units:
        if found := re.search(pattern, name, re.IGNORECASE):
            unit = canonical_unit(found.expand(template))
            break
    beside = units_beside(table.samples[name])
    if len(beside) == 1:
        typed = beside.pop()
        unit = _in_currency(unit, typed) if matches("^currency/", unit or "") else unit or typed
    return _quiet(label, layout) or label, unit


def _unit_in_titles(table: Table) -> str | None:
    """The unit of "Prices in EUR/MWh" or "Unit;kW", but not that of "Connection;500 kW"."""
    titles = [title for title in table.titles if not re.search(r"(?i)\d[ ;]?[kmg]w", title)]
    cells = [
        cell for title in titles for cell in title.split(";") if kind_of(cell) == "word" and len(cell) > 1
    ]
    units = {known_unit(cell) or known_unit(split_unit(cell)[1] or "") for cell in cells} - {None}
    return units.pop() if len(units) == 1 else None


def _in_currency(unit: str | None, currency: str | None) -> str | None:
    if unit and currency and re.match(r"(?:[A-Z]{3}|(?i:currency))/", unit):
        return f"{currency}/{canonical_unit(unit.partition('/')[2])}"
    return unit


def _euros_first(entries: list[CatalogueEntry]) -> list[CatalogueEntry]:
    if not any(entry.unit == "EUR/MWh" and not entry.empty for entry in entries):
        return entries
    other = r"^(?!EUR)[A-Z]{3}/MWh$"
    return [replace(e, on_request=e.on_request or matches(other, e.unit or "")) for e in entries]


def _labelled(entries: list[CatalogueEntry]) -> list[CatalogueEntry]:
    """A label is the key, the column's name, or both: as much as tells the series apart."""
    one_column = len({entry.column for entry in entries if not entry.on_request}) == 1
    labels = [
        e.group.key if one_column and e.group.key and not e.on_request else f"{e.group.key} {e.label}".strip()
        for e in entries
    ]
    for details in ([f"[{e.unit}]" for e in entries], [f"({e.column})" for e in entries]):
        count = Counter(labels)
        labels = [f"{n} {detail}" if count[n] > 1 else n for n, detail in zip(labels, details, strict=True)]
    return [replace(entry, label=label) for entry, label in zip(entries, labels, strict=True)]
