"""A study's past mornings as the night would have seen them, and what happened after each."""

from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np
import polars as pl

from nightwatt.errors import InputError
from nightwatt.flows.gathering import Gathering
from nightwatt.flows.histories import Histories
from nightwatt.flows.run import Run
from nightwatt.market_calendar import Days
from nightwatt.models.fitting import fingerprint_of
from nightwatt.models.history import History
from nightwatt.project.inbox import InboxFile, fingerprint, identify
from nightwatt.studies.night import Night
from nightwatt.studies.replay import Round
from nightwatt.tasks.ingest import assemble_series
from nightwatt.tasks.step import named
from nightwatt.warehouse.series import record_series

# A weekend's gas price is filled in only once the next trading day is seen.
_SETTLING = timedelta(days=7)


@dataclass(frozen=True, eq=False)
class Morning:
    night: Night
    actual: dict[str, History]


class Mornings:
    """`run` is of a trial's project, and has ingested its files."""

    def __init__(self, run: Run, name: str, span: Days) -> None:
        self._run, self._name, self._span = run, name, span
        self._study = run.project.studies[name]
        self._histories = Histories(run)  # sees all that happened
        self._year: int | None = None

    def made_from(self) -> str:
        """A hash of all that bears on the rounds. Values that arrive for later days do not."""
        run = self._run
        settings = run.project.settings.model_dump_json(include={"seed", "series"}), self._study
        values = [fingerprint_of(self._settled(series)) for series in run.project.series]
        return fingerprint([run.version, self._span, settings, values, self._study_files()])

    def files(self) -> pl.DataFrame:
        """Rows of the table `backtest_files`."""
        series = self._run.store.frame("backtest_sources", series=list(self._run.project.series))
        own = [(file.path, file.sha256) for file in self._study_files()]
        return pl.concat([series, pl.DataFrame(own, series.schema, orient="row")])

    def of(self, turn: Round) -> Morning:
        """Raises InputError if the round cannot be decided or settled."""
        run = replace(self._run, as_of=turn.as_of)
        if turn.as_of.year != self._year:
            self._lay_typical_years(run)
        needed = {kind: need.series for kind, need in self._study.needs().items()}
        actual = {
            kind: _until(self._settled(series), turn.delivery.end)
            for kind, series in (needed | self._study.also_observes()).items()
        }
        for kind in needed:
            _require_whole(actual[kind], turn.delivery)
        return Morning(Gathering(run, Histories(run)).gather(self._name), actual)

    def _study_files(self) -> list[InboxFile]:
        paths = self._study.contract_files() | self._study.power_curve_files()
        return [identify(self._run.project.inbox, path) for path in paths.values()]

    def _settled(self, series: str) -> History:
        return self._histories.of(series, self._span.end + _SETTLING)

    def _lay_typical_years(self, run: Run) -> None:
        """Around the round's year, as that year's nights do."""
        for name, settings in run.project.series.items():
            if settings.typical_year:
                job = run.job(name)
                laid = named(f"assemble {name}", assemble_series)(job, job.claims())
                about = {"kind": settings.kind, "run_id": run.run_id, "fingerprint": ""}
                record_series(run.store, name, laid.observations, laid.disagreements, **about)
        self._year, self._histories = run.as_of.year, Histories(run)


def _until(history: History, end: date) -> History:
    before = pl.col("start").dt.epoch("s") < history.calendar.midnight(end)
    return replace(history, values=history.values.filter(before), as_of=end)


def _require_whole(actual: History, delivery: Days) -> None:
    missing = np.flatnonzero(np.isnan(actual.table(delivery, 1)))
    if len(missing):
        raise InputError(
            f"series '{actual.series}' does not say what happened on {delivery.dates()[missing[0]]}; "
            "add a file that does"
        )
