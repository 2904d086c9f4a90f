"""A run's outcome, for the terminal, the Prefect UI and the page."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import polars as pl

from nightwatt.market.marks import MARGIN_LEVEL
from nightwatt.market_calendar import MarketCalendar
from nightwatt.report.actions import actions
from nightwatt.report.formats import SYNTHETIC, level, warning
from nightwatt.report.results import ByName, Row, StandingResult


@dataclass(frozen=True, eq=False)
class Review:
    """Its frames hold only what the run could see, with times on the market's clock."""

    run_id: int
    flow: str
    as_of: date
    status: str
    synthetic: bool
    calendar: MarketCalendar
    studies: pl.DataFrame  # what this run did about each study
    standing: pl.DataFrame  # for each configured study, the fields of a `StandingResult`
    alerts: pl.DataFrame  # those with a `name` stand beside that study's orders
    changes: pl.DataFrame
    models: pl.DataFrame
    refusals: pl.DataFrame
    failed_checks: pl.DataFrame
    series: pl.DataFrame
    details: Mapping[str, pl.DataFrame]  # what the tables and charts are made from

    @cached_property
    def results(self) -> list[StandingResult]:
        tables = ByName(self.details)
        return [
            StandingResult(**row, today=self.as_of, calendar=self.calendar, tables=tables)
            for row in self.standing.iter_rows(named=True)
        ]

    @property
    def actions(self) -> pl.DataFrame:
        """What to do today, a row each. A study with nothing to do has a row that says why."""
        rows = [(result.name, action) for result in self.results for action in actions(result)]
        return pl.DataFrame(rows, schema={"name": pl.String, "action": pl.String}, orient="row")

    @property
    def without_plan(self) -> list[str]:
        return self._asked_for.filter(pl.col("objective_eur").is_null())["name"].to_list()

    @property
    def _asked_for(self) -> pl.DataFrame:
        return self.studies.filter(pl.col("status") != "skipped")

    def as_lines(self) -> list[str]:
        lines = [f"Run {self.run_id}, as of {self.as_of}: {self.status}.", *[SYNTHETIC] * self.synthetic]
        for study in self._asked_for.iter_rows(named=True):
            label = ", as a what-if" * study["is_what_if"]
            lines += ["", f"{study['name']} ({study['study']}): {study['status']}{label}"]
            lines += [
                f"  {line}"
                for text in (study["summary"], study["message"])
                for line in (text or "").splitlines()
            ]
            lines += [f"  {warning(text)}" for text in self.alerts.filter(name=study["name"])["message"]]
        for market in self.details["markets"].iter_rows(named=True):
            lines += ["", f"{market['name']} (market):", *(f"  {line}" for line in self._about(market))]
        if withdrawn := self.alerts.filter(alert="order-withdrawn")["subject", "message"].rows():
            lines += ["", "Withdrawn:", *(f"  {name}: {message}" for name, message in withdrawn)]
        if problems := self._problems():
            lines += ["", "Data:", *(f"  {problem}" for problem in problems)]
        return lines

    def _about(self, market: Row) -> list[str]:
        """Less the alerts that a study has shown."""
        if market["trade_date"] is None:
            return [f"No curve: {market['message']}"]
        shown = self.alerts.drop_nulls("name")["message"].to_list()
        alerts = self.alerts.filter(pl.col("name").is_null(), subject=market["name"])["message"]
        return [
            f"At the quotes of {market['trade_date']}, the book is worth {market['book_value_eur']:z,.0f} "
            f"EUR. A {level(MARGIN_LEVEL)} move would call {market['margin_eur']:,.0f} EUR as margin.",
            *(warning(message) for message in alerts if message not in shown),
        ]

    def _problems(self) -> list[str]:
        """Warnings about single files are left to the report."""
        refused = [f"{series}: refused {message}" for series, _, message in self.refusals.rows()]
        serious = self.failed_checks.filter(
            (pl.col("severity") == "error") | (pl.col("check_name") == "files")
        ).join(self.refusals, on=["series", "path"], how="anti")
        return refused + [
            f"{check['series']}: "
            + (f"{check['path']}: {check['unexpected_rows']:,} quarantined. " if check["path"] else "")
            + check["detail"]
            for check in serious.iter_rows(named=True)
        ]
