"""One run's record in the warehouse."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, date, datetime
from importlib.metadata import version
from typing import Self

from prefect.runtime import flow_run

from nightwatt.alerts import Alert
from nightwatt.project.inbox import InboxFile
from nightwatt.project.settings import Project
from nightwatt.tasks.ingest import SeriesJob
from nightwatt.warehouse.series import record_file
from nightwatt.warehouse.store import Store


@dataclass(frozen=True)
class Run:
    store: Store
    project: Project
    as_of: date
    run_id: int

    @classmethod
    def begin(cls, store: Store, project: Project, as_of: date) -> Self:
        run_id = store.add_numbered(
            "runs",
            "run_id",
            flow=flow_run.flow_name,
            as_of=as_of,
            started_at=datetime.now(UTC),
            synthetic=project.settings.synthetic,
            timezone=project.settings.timezone,
            seed=project.settings.seed,
            settings_toml=project.as_toml(),
            nightwatt_version=version("nightwatt"),
            flow_run_id=flow_run.id,
        )
        return cls(store, project, as_of, run_id)

    @property
    def version(self) -> str:
        return version("nightwatt")

    def job(self, series: str) -> SeriesJob:
        settings = self.project.settings
        return SeriesJob(self.store, series, settings.series[series], settings.timezone, self.as_of)

    def record_file(self, file: InboxFile) -> int:
        return record_file(self.store, self.run_id, file.path, file.sha256, file.size_bytes)

    def alert(self, subject: str, alert: Alert) -> None:
        self._add_alert(alert, subject=subject)

    def alert_beside_orders(self, study: str, alerts: Iterable[Alert]) -> None:
        for alert in dict.fromkeys(alerts):
            self._add_alert(alert, subject=study, name=study)

    def _add_alert(self, alert: Alert, **about: str) -> None:
        self.store.add("alerts", run_id=self.run_id, alert=alert.kind, message=alert.message, **about)

    def finish(self) -> None:
        self.store.execute("finish_run", run_id=self.run_id)
