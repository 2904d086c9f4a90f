"""The result that stands for each study on the run's morning, however old it is."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from enum import StrEnum
from math import isfinite
from typing import Any

import polars as pl

from nightwatt.market_calendar import MarketCalendar
from nightwatt.report.formats import span

Row = dict[str, Any]


class Age(StrEnum):
    TODAY = "today"
    EARLIER = "earlier"
    LEFT_OVER = "left-over"  # a newer attempt gave no plan
    NONE = "none"


class ByName:
    """Frames of all the studies, each split once, so that the work grows only as their number does."""

    def __init__(self, frames: Mapping[str, pl.DataFrame]) -> None:
        self._frames = frames
        self._parts: dict[str, dict[tuple[Any, ...], pl.DataFrame]] = {}

    def rows(self, table: str, name: str) -> pl.DataFrame:
        if table not in self._parts:
            self._parts[table] = self._frames[table].partition_by("name", as_dict=True)
        return self._parts[table].get((name,), self._frames[table].clear())


@dataclass(frozen=True, eq=False)
class StandingResult:
    name: str
    study: str
    run_id: int | None  # None, like all down to `message`, if it never had a plan
    as_of: date | None
    status: str | None
    gap: float | None
    has_predecessor: bool | None
    summary: str | None
    message: str | None
    alerts: list[str]  # the messages of those that the newest attempt raised
    has_other_settings: bool
    failed_as_of: date | None  # of the newest attempt, if that gave no plan or is withdrawn
    failure: str | None
    is_withdrawn: bool  # whether the newest attempt's order is
    why_what_if: str | None  # if this run's own bid is one
    what_if: str | None  # what that came to, in words
    why_skipped: str | None
    today: date
    calendar: MarketCalendar
    tables: ByName

    @property
    def age(self) -> Age:
        if self.as_of is None:
            return Age.NONE
        if self.failed_as_of:
            return Age.LEFT_OVER
        return Age.TODAY if self.as_of == self.today else Age.EARLIER

    @property
    def caveat(self) -> str | None:
        """Why this is not simply today's plan."""
        if self.why_what_if:
            return self.why_what_if
        if self.is_withdrawn:
            return f"No plan: the order of {self.as_of} is withdrawn, and has no successor. Do not send it."
        if self.failed_as_of:
            when = "today" if self.failed_as_of == self.today else f"on {self.failed_as_of}"
            older = f" Do not act on the result of {self.as_of}, which is left over." if self.as_of else ""
            return f"No plan: the attempt {when} failed.{older}"
        why = f": {self.why_skipped}" if self.why_skipped else ""
        settings = " Its settings have changed since." if self.has_other_settings else ""
        if self.as_of is None:
            return f"No result yet{why}."
        if self.as_of < self.today:
            return f"Nothing new today. The last result is of {self.as_of}.{settings}"
        if settings:
            return f"The result is from an earlier run today.{settings}"
        if self.status == "time_limit":
            bound = f", at most {self.gap:.2%} from the optimum" if self.gap and isfinite(self.gap) else ""
            return f"The solver stopped at its time limit{bound}."
        return None

    @property
    def risk(self) -> Row | None:
        """The row of `risk_metrics` to act on."""
        return next(self.rows("risk_metrics").filter("chosen").iter_rows(named=True), None)

    @property
    def horizon(self) -> str | None:
        """The time that its costs are of, in words. None once its tree has expired."""
        if len(day := self.rows("bid_periods")):  # a look-ahead's costs are not among them
            return span(day["start"][0], day["start"][-1] + timedelta(hours=day["hours"][-1]))
        return next((span(start, end) for _, start, end in self.rows("horizons").rows()), None)

    def rows(self, table: str) -> pl.DataFrame:
        return self.tables.rows(table, self.name)
