"""What a night would hand to a study, from a project file, without Prefect or a warehouse."""

from dataclasses import replace
from datetime import date
from pathlib import Path

import polars as pl

from nightwatt.errors import InputError
from nightwatt.models.fitting import sound_fit
from nightwatt.models.history import History
from nightwatt.models.outlook import Fitted, Outlook
from nightwatt.project.assembly import assemble
from nightwatt.project.settings import load_project
from nightwatt.quality import validate
from nightwatt.readers import read_power_curve
from nightwatt.series import fill_gaps, read_source, visible
from nightwatt.settings.series import SeriesSettings, Source
from nightwatt.studies.night import Night, NightlyStudy

EXAMPLES = Path(__file__).parents[2] / "examples"
PROJECT = Path(__file__).with_name("nightwatt.toml")


class Nights:
    """Each file is read and validated once. A source names its files one by one, and not by a pattern."""

    def __init__(self, config: Path, data: Path) -> None:
        self.project = load_project(config, inbox=data)
        self._accepted: dict[tuple[str, str], pl.DataFrame] = {}

    def night(self, study: NightlyStudy, as_of: date, **given: History) -> Night:
        """A quantity that is `given` takes the place of its series."""
        project, needs = self.project, study.needs()
        names = study.observes()
        observed = {kind: given.get(kind) or self.history(name, as_of) for kind, name in names.items()}
        companions = {kind for need in needs.values() for kind in need.model.model.companions}
        fitted = {}
        for kind, need in needs.items():
            if kind not in companions:
                history = replace(
                    observed[kind],
                    drivers={driver: observed[driver] for driver in need.model.model.drivers},
                    inputs=tuple(self.history(name, as_of) for name in need.model.inputs),
                )
                fitted[kind] = Fitted(sound_fit(need.model, history), history)
        return Night(
            as_of=as_of,
            outlook=Outlook(fitted, project.calendar, project.settings.seed),
            series={kind: project.series[name] for kind, name in names.items()},
            observed=observed,
            earlier={},
            contracts={},
            power_curves={
                role: read_power_curve(project.inbox / path)
                for role, path in study.power_curve_files().items()
            },
        )

    def history(self, name: str, as_of: date) -> History:
        settings, calendar = self.project.series[name], self.project.calendar
        values = visible(self._observations(name, as_of), settings, as_of, calendar.timezone)
        return History(name, settings.kind, fill_gaps(values, settings), calendar, as_of)

    def _observations(self, name: str, as_of: date) -> pl.DataFrame:
        settings = self.project.series[name]
        files = [
            (source, self._read(file, source, settings), self._rates(source, as_of))
            for source in settings.source
            for file in source.files
        ]
        return assemble(settings, files, as_of, self.project.calendar.timezone).observations

    def _rates(self, source: Source, as_of: date) -> pl.DataFrame | None:
        return self._observations(source.rate_series, as_of) if source.rate_series else None

    def _read(self, file: str, source: Source, settings: SeriesSettings) -> pl.DataFrame:
        if (key := (source.model_dump_json(), file)) not in self._accepted:
            if not (path := self.project.inbox / file).is_file():
                raise InputError(f"{path}: no such file; docs/papers.md says where to get it")
            reading = read_source(path, source, settings, self.project.calendar.timezone)
            accepted = validate(reading.values, source, settings, None).accepted
            self._accepted[key] = accepted.with_columns(batch_id=len(self._accepted))
        return self._accepted[key]


def reseeded(night: Night, seed: int) -> Night:
    return replace(night, outlook=replace(night.outlook, seed=seed))
