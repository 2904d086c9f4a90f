"""What a page is made of. A block that cannot be made leaves a note in its place, and stops nothing else."""

import logging
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from html import escape
from math import isfinite
from typing import Any, ClassVar, ParamSpec

import polars as pl
from jinja2.utils import htmlsafe_json_dumps

Arguments = ParamSpec("Arguments")
Spec = dict[str, Any]


@dataclass(frozen=True)
class Tiles:
    kind: ClassVar[str] = "tiles"
    figures: Sequence[tuple[str, str, str]]  # label, number and unit
    note: str = ""


@dataclass(frozen=True)
class TableBlock:
    kind: ClassVar[str] = "table"
    title: str
    heads: Sequence[str]
    rows: Sequence[Sequence[str]]  # one with a single cell heads those after it
    text_columns: int = 1  # those after them hold numbers
    marked: Collection[int] = ()  # the rows to act on
    note: str = ""


@dataclass(frozen=True)
class Note:
    kind: ClassVar[str] = "note"
    title: str
    text: str
    is_fault: bool = False


@dataclass
class Chart:
    """`traces` and `layout` are plotly's, as plain values: its Python classes take far longer."""

    kind: ClassVar[str] = "chart"
    title: str
    traces: Sequence[Spec]
    layout: Spec
    note: str = ""
    json: str = field(init=False)

    def __post_init__(self) -> None:
        figure = _plain({"data": self.traces, "layout": self.layout})
        self.json = htmlsafe_json_dumps(figure, separators=(",", ":"), allow_nan=False)

    @property
    def legend(self) -> list[tuple[str, str, str]]:
        """Label, mark and colour. The page writes it, since plotly's own takes half of a phone's chart."""
        marks = [*self.traces, *self.layout.get("shapes", [])]
        return [
            (each.get("legendgroup") or each["name"], *_sample(each))
            for each in marks
            if each.get("showlegend", "name" in each)
        ]


Block = Tiles | TableBlock | Note | Chart


def attempt(
    make: Callable[Arguments, Block | None], *arguments: Arguments.args, **keywords: Arguments.kwargs
) -> list[Block]:
    """The block, a note of its fault, or nothing if `make` has nothing to show."""
    try:
        block = make(*arguments, **keywords)
    except (Exception, pl.exceptions.PanicException) as error:
        title = make.__name__.replace("_", " ").strip().capitalize()
        logging.getLogger(__name__).exception("The report's part '%s' failed", title)
        cause = f"{type(error).__name__}: {error}"
        block = Note(title, f"This could not be shown ({cause}). The warehouse is not affected.", True)
    return [] if block is None else [block]


def _sample(mark: Spec) -> tuple[str, str]:
    if mark.get("type") == "bar":
        return "area", mark["marker"]["color"]
    if "fill" in mark:
        return "area", mark["fillcolor"]
    style = "point" if mark.get("mode") == "markers" else mark["line"].get("dash", "solid")
    return style, mark["line"]["color"]


def _plain(value: object) -> object:
    """JSON's values. plotly reads tags and entities in any label, so all text is escaped for it."""
    match value:
        case Mapping():
            return {key: each if key == "hovertemplate" else _plain(each) for key, each in value.items()}
        case list() | tuple() | pl.Series():
            return [_plain(each) for each in value]
        case str():
            return escape(value, quote=False)
        case float() if not isfinite(value):
            return None
        case float():
            return round(value) if abs(value) >= 1e5 else float(f"{value:.6g}")
        case datetime():
            return f"{value:%Y-%m-%d %H:%M}"  # plotly knows no time zones, so it is given the wall clock
        case date():
            return str(value)
    return value
