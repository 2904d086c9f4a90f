"""The project file, `nightwatt.toml`."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, get_args

import tomli_w
from pydantic import Field, field_validator

from nightwatt.errors import InputError, located, suggest
from nightwatt.market.settings import Market
from nightwatt.market_calendar import MarketCalendar, PeakDays, country_of, public_holidays
from nightwatt.models import MODELS
from nightwatt.plant.settings import Plant
from nightwatt.services import feed_of
from nightwatt.settings.base import Name, Settings, Timezone, optional
from nightwatt.settings.download import DOWNLOADS
from nightwatt.settings.series import NEVER_FILLED, Kind, SeriesSettings
from nightwatt.settings.service import Compute, Retention, Timetable
from nightwatt.settings.toml import parse, read_toml
from nightwatt.studies import nightly_study_named
from nightwatt.studies.night import NightlyStudy
from nightwatt.studies.on_market import OnMarket

_CURVE_KINDS = [kind for kind in get_args(Kind) if kind not in NEVER_FILLED]


class ProjectSettings(Settings):
    name: Name | None = None  # in Prefect; by default, that of the file's folder
    timezone: Timezone = "Europe/Berlin"
    peak_days: PeakDays = "weekdays"
    holidays: Name | None = None  # by default, those of the time zone's country
    inbox: Name = "inbox"
    home: Name = "."
    seed: int = Field(0, strict=True, ge=0)
    synthetic: bool = False
    compute: Compute = Compute()
    schedule: Timetable = Timetable()
    retention: Retention = Retention()
    series: dict[Name, SeriesSettings] = Field(default_factory=dict)
    plant: dict[Name, Plant] = optional({})
    market: dict[Name, Market] = optional({})
    study: dict[Name, dict[str, Any]] = Field(default_factory=dict)  # each kind validates its own

    @field_validator("holidays")
    @classmethod
    def _known_region(cls, region: str) -> str:
        if region != "none":
            public_holidays(region, 2020)
        return region

    def home_beside(self, path: Path) -> Path:
        """`path` is the project file's."""
        return path.parent / Path(self.home).expanduser()

    @property
    def reads_files(self) -> bool:
        return bool(self.market) or any(source.files for own in self.series.values() for source in own.source)


@dataclass(frozen=True)
class Project:
    name: str
    settings: ProjectSettings
    studies: Mapping[str, NightlyStudy]
    inbox: Path
    home: Path

    @property
    def calendar(self) -> MarketCalendar:
        settings = self.settings
        region = settings.holidays or country_of(settings.timezone)
        return MarketCalendar(settings.timezone, settings.peak_days, None if region == "none" else region)

    @property
    def series(self) -> dict[str, SeriesSettings]:
        """Exchange rates first, since prices are converted with them."""
        return dict(sorted(self.settings.series.items(), key=lambda named: named[1].kind != "exchange_rate"))

    @property
    def bids(self) -> list[str]:
        """The studies that place orders, and so have a gate to meet."""
        return [name for name, study in self.studies.items() if study.places_orders]

    def market_of(self, study: str) -> str | None:
        return self.settings.study[study]["market"] if self.studies[study].trades_on() else None

    def folder_of(self, path: str) -> Path:
        """Downloads go to the home, since the inbox may be another program's."""
        return self.home if path.startswith(f"{DOWNLOADS}/") else self.inbox

    def as_toml(self) -> str:
        studies = {}
        for name, study in self.studies.items():
            table = self.settings.study[name]
            named = {key: table[key] for key in ("plant", "market") if isinstance(table.get(key), str)}
            studies[name] = study.model_dump(exclude_none=True, exclude=set(named)) | named
        return tomli_w.dumps(self.settings.model_dump(exclude_none=True) | {"study": studies})

    def require_studies(self, names: list[str], flag: str) -> None:
        for name in names:
            if name not in self.studies:
                raise InputError(f"{flag}: no study is named '{name}'; {suggest(name, self.studies)}")


def load_project(
    path: Path, inbox: Path | None = None, home: Path | None = None, workers: int | None = None
) -> Project:
    """Folders in the file are relative to it, and those given here to the working directory.

    `workers` asks for so many local processes, whatever the file says.
    """
    settings = parse(ProjectSettings, read_toml(path), path)
    if workers is not None:
        settings = settings.model_copy(update={"compute": Compute(workers=workers)})
    if not settings.series and not settings.study:
        raise InputError(
            f"{path}: it names no series and no study; `nightwatt init` writes one to start from"
        )
    studies = {name: _study(settings, name, path) for name in settings.study}
    with located(path):
        _check_sources(settings)
        for name, plant in settings.plant.items():
            _check_plant(settings, f"plant.{name}", plant)
        for name, market in settings.market.items():
            for kind, series in market.series.items():
                _require_series(settings, f"market.{name}.{kind}", series, kind)
        for name, study in studies.items():
            _check_needs(settings, name, study)
            if own := study.runs_on():
                _check_plant(settings, f"study.{name}", own)
    inbox = inbox or path.parent / Path(settings.inbox).expanduser()
    if settings.reads_files and not inbox.is_dir():
        raise InputError(f"{inbox}: the inbox is not a folder; create it, or name another with --inbox")
    home = home or settings.home_beside(path)
    name = settings.name or path.resolve().parent.name or "nightwatt"
    return Project(name, settings, studies, inbox.absolute(), home.absolute())


def _study(settings: ProjectSettings, name: str, path: Path) -> NightlyStudy:
    """One that names a plant or a market is given it whole."""
    table = settings.study[name]
    with located(f"{path}: study.{name}.kind"):
        nightly = nightly_study_named(
            table.get("kind"), "plant" in table, isinstance(table.get("market"), str)
        )
    if isinstance(table.get("market"), str) or ("market" in table and issubclass(nightly, OnMarket)):
        with located(f"{path}: study.{name}.market"):
            table = table | {"market": _named_market(settings, table, nightly)}
    if "plant" in table:
        with located(f"{path}: study.{name}"):
            table = table | {"plant": _named_plant(settings, table)}
    elif settings.plant and table["kind"] == "bid" and "unit" not in table:
        raise InputError(
            f'{path}: study.{name}.plant: is missing; add plant = "{next(iter(settings.plant))}"'
        )
    return parse(nightly, table, path, ("study", name))


def _named_plant(settings: ProjectSettings, table: Mapping[str, Any]) -> Plant:
    if not isinstance(name := table["plant"], str):
        raise InputError('plant: should be the name of a table [plant.NAME], as in plant = "NAME"')
    if name not in settings.plant:
        hint = suggest(name, settings.plant) if settings.plant else f"add a table [plant.{name}]"
        raise InputError(f"plant: no plant is named '{name}'; {hint}")
    for key in (*Plant.model_fields, "site", "boiler", "chp"):
        if key in table:
            raise InputError(
                f"{key}: the study runs on plant '{name}', so its equipment belongs under [plant.{name}]"
            )
    return settings.plant[name]


def _named_market(settings: ProjectSettings, table: Mapping[str, Any], nightly: type[NightlyStudy]) -> Market:
    if not issubclass(nightly, OnMarket):
        is_bid = table["kind"] == "bid"
        raise InputError(
            "a bid trades no futures; remove it" if is_bid else 'it goes with a plant; add plant = "NAME"'
        )
    if not isinstance(name := table["market"], str):
        raise InputError('should be the name of a table [market.NAME], as in market = "NAME"')
    if name not in settings.market:
        hint = suggest(name, settings.market) if settings.market else f"add a table [market.{name}]"
        raise InputError(f"no market is named '{name}'; {hint}")
    return settings.market[name]


def _check_plant(settings: ProjectSettings, place: str, plant: Plant) -> None:
    for key, series, kinds in plant.series_kinds():
        _require_series(settings, f"{place}.{key}", series, *(kinds or _CURVE_KINDS))


def _require_series(settings: ProjectSettings, key: str, name: str, *kinds: str) -> None:
    if name not in settings.series:
        raise InputError(f"{key}: no series is named '{name}'; {suggest(name, settings.series)}")
    if settings.series[name].kind not in kinds:
        remedy = f"name a {' or a '.join(kinds)}" if kinds else "this model takes none"
        raise InputError(f"{key}: series '{name}' is a {settings.series[name].kind}; {remedy}")


def _check_sources(settings: ProjectSettings) -> None:
    for name, series in settings.series.items():
        for number, source in enumerate(series.source, start=1):
            if source.service is not None:
                with located(f"series.{name}.source[{number}]"):
                    feed_of(source, series)
            if source.rate_series is not None:
                key = f"series.{name}.source[{number}].exchange_rate"
                _require_series(settings, key, source.rate_series, "exchange_rate")


def _check_needs(settings: ProjectSettings, name: str, study: NightlyStudy) -> None:
    for kind, series in study.also_observes().items():
        _require_series(settings, f"study.{name}.series.{kind}", series, kind)
    for quantity, need in study.needs().items():
        _require_series(settings, f"study.{name}.series.{quantity}", need.series, quantity)
        for series in need.model.inputs:
            _require_series(
                settings, f"study.{name}.models.{quantity}.inputs", series, *need.model.model.input_kinds
            )
            if need.model.model.inputs_are_forecasts and not settings.series[series].forecast:
                raise InputError(
                    f"study.{name}.models.{quantity}.inputs: '{need.model.name}' takes only forecasts; "
                    f"if series '{series}' is one, give it forecast = true"
                )
        if quantity not in need.model.model.quantities:
            fitting = ", ".join(known for known, model in MODELS.items() if quantity in model.quantities)
            raise InputError(
                f"study.{name}.models.{quantity}: '{need.model.name}' is not for this; use one of: {fitting}"
            )
