"""A study in the nightly run: what it asks for, what it is given, and what it hands back."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import ClassVar, Literal

import polars as pl

from nightwatt.alerts import Alert
from nightwatt.market_calendar import MarketCalendar
from nightwatt.models import ModelSettings
from nightwatt.models.history import History
from nightwatt.models.outlook import Outlook
from nightwatt.scenarios.tree import Tree
from nightwatt.settings.base import Number, Settings
from nightwatt.settings.series import SeriesSettings
from nightwatt.solver.settings import SolverSettings, Status
from nightwatt.studies.study import Case

Every = Literal["day", "week", "month", "quarter", "year"]


@dataclass(frozen=True)
class Need:
    """A series that a study is to be given, and the model that is to continue it."""

    series: str
    model: ModelSettings


@dataclass(frozen=True, eq=False)
class Night:
    as_of: date
    outlook: Outlook
    series: Mapping[str, SeriesSettings]  # by quantity
    observed: Mapping[str, History]  # by quantity, of `needs` and of `also_observes`
    earlier: Mapping[str, pl.DataFrame]  # by the tables of `recalls`, with each row's `as_of`
    contracts: Mapping[str, pl.DataFrame]  # by the keys of `contract_files`
    notes: tuple[str, ...] = ()  # what to know about the models
    power_curves: Mapping[str, pl.DataFrame] = field(default_factory=dict)  # as in `power_curve_files`

    @property
    def calendar(self) -> MarketCalendar:
        return self.outlook.calendar


@dataclass(frozen=True, eq=False)
class Decision:
    status: Status
    objective_eur: float
    gap: float
    summary: list[str]
    tables: Mapping[str, pl.DataFrame]  # rows for the warehouse, less `run_id` and `name`
    orders: Mapping[str, str] = field(default_factory=dict)  # files' texts, by the end of their names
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


class NightlyStudy(Settings, ABC):
    """A `[study.NAME]` table of the project file."""

    # The tables whose rows it is shown again: those of its last result for each of the 14 days before.
    recalls: ClassVar[tuple[str, ...]] = ()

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

    def contract_files(self) -> dict[str, str]:
        """Tables of futures, as paths in the inbox."""
        return {}

    def power_curve_files(self) -> dict[str, str]:
        """Wind turbines' curves, as paths in the inbox."""
        return {}

    @abstractmethod
    def assign(self, night: Night) -> Assignment: ...
