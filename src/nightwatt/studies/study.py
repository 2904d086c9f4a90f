"""The one shape of a study: typed settings and a tree go in, and a result that knows its tables comes out."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

from nightwatt.market_calendar import MarketCalendar, PeakDays
from nightwatt.plant.settings import Plant
from nightwatt.scenarios.tree import Tree
from nightwatt.settings.base import Timezone
from nightwatt.settings.inline import WithInlineTables
from nightwatt.solver.settings import SolverSettings


class WithEquipment(WithInlineTables):
    def runs_on(self) -> Plant | None:
        """None for a paper's own equipment."""
        plant = getattr(self, "plant", None)
        return plant if isinstance(plant, Plant) else None


class Case(WithEquipment):
    """A case file, less its `scenarios` key."""

    study: str
    timezone: Timezone = "Europe/Berlin"
    peak_days: PeakDays = "weekdays"
    solver: SolverSettings = SolverSettings()

    @property
    def calendar(self) -> MarketCalendar:
        return MarketCalendar(self.timezone, self.peak_days)


class Result(Protocol):
    def as_json(self) -> Mapping[str, object]: ...

    def describe(self) -> list[str]:
        """The decision, in a few lines."""
        ...


OwnCase = TypeVar("OwnCase", bound=Case)


@dataclass(frozen=True)
class Study(Generic[OwnCase]):
    case: type[OwnCase]
    quantities: Callable[[OwnCase], Sequence[str]]  # the scenario file's columns that a case uses
    solve: Callable[[OwnCase, Tree], Result]
