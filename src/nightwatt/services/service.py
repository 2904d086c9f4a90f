"""What a service's module provides."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta
from typing import Any, NamedTuple, TypeVar
from urllib.parse import urlencode

from nightwatt.errors import InputError
from nightwatt.market_calendar import CENTRAL_EUROPE, Days
from nightwatt.settings.series import Kind, SeriesSettings, Source

Choice = TypeVar("Choice")

QUARTER_HOURS_SINCE = date(2025, 10, 1)  # in the coupled day-ahead auction


class Row(NamedTuple):
    label: str
    start: int  # Unix seconds
    seconds: int
    value: float | None
    unit: str | None


class Page(NamedTuple):
    """One request, and the days that its answer covers. `target` may name a key as ${NAME}."""

    days: Days
    host: str
    target: str


class Dates(NamedTuple):
    as_of: date
    today: date  # by the real clock


@dataclass(frozen=True)
class Feed:
    """What one source asks of its service."""

    name: str  # sources of one name share their answers
    labels: tuple[str, ...]  # the names under which the series comes
    pages: Callable[[Days, Dates], Iterable[Page]]
    first_day: date
    days_ahead: int = 0  # the last day worth asking for, from the run's date
    settles_in_days: int = 7  # until a day is this old, it may be corrected
    usual_history_days: int = 730
    has_every_day: bool = True
    timezone: str = CENTRAL_EUROPE  # of its days
    unit: str | None = None  # where the answers name none


@dataclass(frozen=True)
class Service:
    title: str
    kinds: tuple[Kind, ...]
    takes: tuple[str, ...]  # the source's keys that say what is wanted
    feed: Callable[[Source, SeriesSettings], Feed]
    signature: bytes  # a pattern near the start of its answers
    parse: Callable[[bytes], Any]
    rows: Callable[[Any], Iterable[Row]]
    headers: Mapping[str, str] = field(default_factory=dict)
    is_cut: Callable[[Any], bool] = lambda document: False  # whether fewer days must be asked for
    is_empty: Callable[[Any], bool] = lambda document: False  # whether a refusal only means "no data"
    lacks_pages: bool = False  # whether 404 means that a page is not written yet
    to_keep: Callable[[Any], bytes] | None = None  # if the answer is not to be kept as it came


def chosen(key: str, given: str | None, known: Mapping[str, Choice]) -> Choice:
    if given is None or given not in known:
        fault = "is missing" if given is None else f"cannot be '{given}' here"
        raise InputError(f"`{key}` {fault}; use one of: {', '.join(known)}")
    return known[given]


def within(days: Days, first: date = date.min, end: date = date.max, longest: int = 36_600) -> list[Days]:
    """The days from `first` and before `end`, in pieces of at most `longest`."""
    first, end = max(first, days.first), min(end, days.end)
    starts = (first + timedelta(offset) for offset in range(0, (end - first).days, longest))
    return [Days(start, min(start + timedelta(longest), end)) for start in starts]


def target(path: str, parameters: Mapping[str, object]) -> str:
    return f"{path}?{urlencode(parameters)}"


def instant(stamp: str) -> int:
    """Of an ISO date or time, which is in UTC unless it says otherwise."""
    moment = datetime.fromisoformat(stamp)
    return int((moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp())


def number(given: object) -> float | None:
    if given is None or given in ("", "NA", "N/A", "--"):
        return None
    if isinstance(given, bool) or not isinstance(given, int | float | str):
        raise ValueError(f"{given!r} is no number")
    return float(given)
