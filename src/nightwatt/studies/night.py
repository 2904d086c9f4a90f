"""A study in the nightly run: what it asks for, what it is given, and what it hands back."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import ClassVar, Literal

import polars as pl

from nightwatt.alerts import Alert
from nightwatt.market.book import Book, BookFiles
from nightwatt.market.contracts import gas_basis_of
from nightwatt.market.settings import Market
from nightwatt.market.today import MarketToday
from nightwatt.market_calendar import Days, MarketCalendar
from nightwatt.models import ModelSettings
from nightwatt.models.history import History
from nightwatt.models.outlook import Outlook
from nightwatt.scenarios.tree import Tree
from nightwatt.settings.base import Number, Settings
from nightwatt.settings.series import SeriesSettings
from nightwatt.solver.settings import SolverSettings, Status
from nightwatt.studies.study import Case, WithEquipment

Every = Literal["day", "week", "month", "quarter", "year"]


def plant_role(series: str) -> str:
    return f"plant.{series}"


@dataclass(frozen=True)
class Need:
    """A series that a study is to be given, and the model that is to continue it."""

    series: str
    model: ModelSettings
    on_auction_clock: bool = False  # whether the model's days are the auction's, and not the project's


def needs_of(series: Settings, models: Settings) -> dict[str, Need]:
    """From a study's tables of series and of models: each quantity that has both."""
    return {quantity: Need(name, model) for quantity, model in models if (name := getattr(series, quantity))}


@dataclass(frozen=True, eq=False)
class Night:
    as_of: date
    outlook: Outlook
    series: Mapping[str, SeriesSettings]  # by quantity
    observed: Mapping[str, History]  # by the roles of `observes`
    earlier: Mapping[str, pl.DataFrame]  # by the tables of `recalls`, with each row's `as_of`
    contracts: Mapping[str, pl.DataFrame]  # by the keys of `contract_files`
    notes: tuple[str, ...] = ()  # what to know about the models
    power_curves: Mapping[str, pl.DataFrame] = field(default_factory=dict)  # as in `power_curve_files`
    outages: pl.DataFrame | None = None  # of the plant's `outages_file`
    market: MarketToday | None = None  # the one that the study names
    alerts: tuple[Alert, ...] = ()  # about the models' inputs

    @property
    def calendar(self) -> MarketCalendar:
        return self.outlook.calendar

    def book(self, files: BookFiles, horizon: Days) -> Book:
        return Book(files, self.contracts, self.as_of, horizon, self.observed, gas_basis_of(self.series))


@dataclass(frozen=True, eq=False)
class Decision:
    status: Status
    objective_eur: float
    gap: float
    summary: list[str]
    tables: Mapping[str, pl.DataFrame]  # rows for the warehouse, less `run_id` and `name`
    orders: Mapping[str, str] = field(default_factory=dict)  # files' texts, by their names' endings
    alerts: tuple[Alert, ...] = ()  # about the plan


@dataclass(frozen=True, eq=False)
class Assignment(ABC):
    """Tonight's case on tonight's tree. It needs nothing else, so it can be solved anywhere."""

    case: Case
    tree: Tree
    notes: tuple[str, ...]
    # About the inputs. They are raised even if there is no plan.
    alerts: tuple[Alert, ...] = field(default=(), kw_only=True)

    @abstractmethod
    def decide(self) -> Decision: ...


class NightlyStudy(WithEquipment, ABC):
    """A `[study.NAME]` table of the project file."""

    # The tables whose rows it is shown again: those of its last result for each of the 14 days before.
    recalls: ClassVar[tuple[str, ...]] = ()
    places_orders: ClassVar[bool] = False  # in the day-ahead auction, for the day after the run's

    kind: str
    every: Every = "day"
    cvar_budget_eur: Number | None = None  # a plan with a higher CVaR raises an alert
    solver: SolverSettings = SolverSettings()

    @abstractmethod
    def needs(self) -> dict[str, Need]:
        """By quantity, which is also the kind that the series must have."""

    def also_observes(self) -> dict[str, str]:
        """Series that need no model and may be stale or empty, by kind."""
        return {}

    def trades_on(self) -> Market | None:
        return None

    def delivery_calendar(self, calendar: MarketCalendar) -> MarketCalendar:
        """The clock of the days that it decides for. `calendar` is the project's."""
        return calendar

    def observes(self) -> dict[str, str]:
        """All the series that it is shown, by role."""
        plant = self.runs_on()
        of_plant = {plant_role(name): name for _, name, _ in plant.series_kinds()} if plant else {}
        return {kind: need.series for kind, need in self.needs().items()} | self.also_observes() | of_plant

    def outage_files(self) -> dict[str, str]:
        plant = self.runs_on()
        return {"outages": plant.outages_file} if plant and plant.outages_file else {}

    def contract_files(self) -> dict[str, str]:
        """Tables of futures, as paths in the inbox."""
        return {}

    def power_curve_files(self) -> dict[str, str]:
        """Wind turbines' curves, as paths in the inbox."""
        return {}

    @abstractmethod
    def assign(self, night: Night) -> Assignment: ...
