"""What a backtest is asked to do, checked before any work begins."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from pathlib import Path
from typing import Self

from nightwatt.errors import InputError, located
from nightwatt.file_names import as_file_name
from nightwatt.market_calendar import Days
from nightwatt.project.settings import Project
from nightwatt.studies.replay import Replay, Round, replay_of

# Any other is a slip of the pen.
_YEARS = range(1980, 2100)


@dataclass(frozen=True, eq=False)
class Trial:
    project: Project  # with this study alone, and only the series that it reads
    name: str
    span: Days
    replay: Replay
    rounds: list[Round]

    @classmethod
    def of(cls, project: Project, name: str, first_day: date, last_day: date) -> Self:
        project.require_studies([name], "--name")
        with located(f"--name {name}"):
            replay = replay_of(project.studies[name])
        for flag, day in (("--from", first_day), ("--to", last_day)):
            if day.year not in _YEARS:
                raise InputError(f"{flag}: {day} is not in {_YEARS[0]} to {_YEARS[-1]}; check the year")
        if last_day < first_day:
            raise InputError(f"--to: {last_day} is before --from, {first_day}; swap them")
        span = Days(first_day, last_day + timedelta(days=1))
        if not (rounds := replay.rounds(span)):
            raise InputError(
                f"--from, --to: no delivery of '{name}' lies wholly within {span}; "
                "give the first day of the first delivery, and the last day of the last"
            )
        return cls(_narrowed(project, name), name, span, replay, rounds)

    @property
    def counted(self) -> list[Round]:
        return [turn for turn in self.rounds if turn.delivery.first >= self.span.first]

    @property
    def folder(self) -> Path:
        """Where the rounds are kept until they are published."""
        return self.project.home / ".backtests" / as_file_name(self.name)


def _narrowed(project: Project, name: str) -> Project:
    study, series = project.studies[name], project.settings.series
    read = {own for need in study.needs().values() for own in (need.series, *need.model.inputs)}
    read |= set(study.observes().values())
    markets = {own: project.settings.market[own] for own in filter(None, [project.market_of(name)])}
    read |= {own for market in markets.values() for own in market.series.values()}
    read |= {source.rate_series for own in read for source in series[own].source if source.rate_series}
    tables = {
        "series": {own: settings for own, settings in series.items() if own in read},
        "market": markets,
        "study": {name: project.settings.study[name]},
    }
    return replace(project, settings=project.settings.model_copy(update=tables), studies={name: study})
