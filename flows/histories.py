"""The series as they stood on the run's morning, or on an earlier one."""

from dataclasses import replace
from datetime import date

from nightwatt.errors import InputError
from nightwatt.flows.run import Run
from nightwatt.models.forecast import actual_values
from nightwatt.models.history import History
from nightwatt.tasks.model import Seen, look_back
from nightwatt.tasks.step import named
from nightwatt.warehouse.series import record_checks


class Histories:
    def __init__(self, run: Run) -> None:
        self._run = run
        self._seen: dict[tuple[str, date], Seen] = {}

    def record(self) -> None:
        """Each series' freshness, its filled gaps, and the errors of the forecasts that have come due."""
        run = self._run
        for name in run.project.series:
            seen = self._look(name, run.as_of)
            record_checks(run.store, seen.freshness, run.run_id, name)
            filled = seen.values.filter("filled").select("start", "hours", "value")
            run.store.replace_series("filled_values", name, filled)
            if len(seen.values) and len(periods := run.store.frame("forecast_periods", series=name)):
                known = actual_values(self.of(name, run.as_of), periods)
                run.store.execute("score_forecasts", {"known": known}, series=name)

    def require_fresh(self, series: str) -> None:
        if why := self.why_stale(series):
            raise InputError(f"series '{series}' is not up to date. {why}")

    def why_stale(self, series: str) -> str | None:
        freshness = self._look(series, self._run.as_of).freshness
        return None if freshness["passed"].all() else str(freshness["detail"][0])

    def reaches(self, series: str, day: date) -> bool:
        starts = self._look(series, self._run.as_of).values["start"]
        return bool((starts.dt.epoch("s") >= self._run.project.calendar.midnight(day)).any())

    def of(self, series: str, as_of: date) -> History:
        project = self._run.project
        return History(
            series, project.series[series].kind, self._look(series, as_of).values, project.calendar, as_of
        )

    def file_ids(self, series: list[str]) -> list[int]:
        """The files behind what the run sees of these series, and behind their exchange rates."""
        run = self._run
        rates = [source.rate_series for name in series for source in run.project.series[name].source]
        batches = {
            batch
            for name in filter(None, {*series, *rates})
            for batch in self._look(name, run.as_of).values["batch_id"].drop_nulls().unique()
        }
        return run.store.frame("files_of_batches", batch_ids=sorted(batches))["file_id"].to_list()

    def _look(self, series: str, as_of: date) -> Seen:
        if (series, as_of) not in self._seen:
            job = replace(self._run.job(series), as_of=as_of)
            self._seen[series, as_of] = named(f"look at {series} as of {as_of}", look_back)(job)
        return self._seen[series, as_of]
