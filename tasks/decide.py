"""The task that turns models into a decision. It may run on any worker."""

import time
from dataclasses import dataclass

import polars as pl

from nightwatt.alerts import Alert
from nightwatt.errors import NightwattError, NoPlanError
from nightwatt.scenarios.tree import COLUMNS_WITH_UNITS
from nightwatt.studies.case_file import case_toml
from nightwatt.studies.night import Decision, Night, NightlyStudy
from nightwatt.tasks.step import explain, step


@dataclass(frozen=True, eq=False)
class StoredCase:
    """A case on its tree, as the warehouse keeps them."""

    case_toml: str
    tree: pl.DataFrame
    columns: tuple[str, ...]  # of the tree, that are the plant's own


@dataclass(frozen=True, eq=False)
class Solved:
    stored: StoredCase
    decision: Decision
    notes: tuple[str, ...]
    alerts: tuple[Alert, ...]
    seconds: float


class UnsolvedError(NightwattError):
    """It brings its case along, so that one without a plan can be exported too, and its alerts."""

    def __init__(
        self,
        message: str,
        status: str = "failed",
        stored: StoredCase | None = None,
        alerts: tuple[Alert, ...] = (),
    ) -> None:
        super().__init__(message)
        self.status, self.stored, self.alerts = status, stored, alerts


@step
def decide_study(study: NightlyStudy, night: Night) -> Solved:
    assignment = study.assign(night)
    tree = assignment.tree.frame().rename(COLUMNS_WITH_UNITS, strict=False)
    columns = tuple(name for name in assignment.tree.quantities if name not in COLUMNS_WITH_UNITS)
    stored, began = StoredCase(case_toml(assignment.case), tree, columns), time.perf_counter()
    alerts = *night.alerts, *assignment.alerts
    try:
        decision = assignment.decide()
    except Exception as error:
        raise UnsolvedError(explain(error), status_after(error), stored, alerts) from error
    notes = *night.notes, *assignment.notes
    return Solved(stored, decision, notes, (*alerts, *decision.alerts), time.perf_counter() - began)


def status_after(error: Exception) -> str:
    return str(error.status) if isinstance(error, NoPlanError | UnsolvedError) else "failed"
