"""A case as two files: `case.toml` and its scenarios."""

from dataclasses import dataclass, replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import tomli_w

from nightwatt.alerts import Alert
from nightwatt.errors import InputError, located, suggest
from nightwatt.plant.checks import likely_mistakes
from nightwatt.plant.papers import is_in_plant_form
from nightwatt.scenarios.file import read_tree
from nightwatt.scenarios.tree import Tree
from nightwatt.settings.toml import parse, read_toml
from nightwatt.solver.settings import SolverSettings
from nightwatt.studies import study_named
from nightwatt.studies.study import Case, Result

SCENARIO_FILE = "scenarios.csv.gz"


@dataclass(frozen=True, eq=False)
class CaseFile:
    path: Path
    case: Case
    tree: Tree

    def solve(self) -> Result:
        with located(self.path):
            return study_named(self.case.study, self.case.runs_on() is not None).solve(self.case, self.tree)

    @property
    def alerts(self) -> tuple[Alert, ...]:
        return likely_mistakes(plant, self.tree) if (plant := self.case.runs_on()) else ()

    def with_solver(
        self, method: str | None, gap: float | None, time_limit_seconds: float | None
    ) -> "CaseFile":
        given = {"method": method, "gap": gap, "time_limit_seconds": time_limit_seconds}
        table = self.case.solver.model_dump() | {
            key: value for key, value in given.items() if value is not None
        }
        solver = parse(SolverSettings, table, "the solver's options")
        return replace(self, case=self.case.model_copy(update={"solver": solver}))


def load_case(path: Path) -> CaseFile:
    table = read_toml(path)
    with located(path):
        kind, scenarios = _required(table, "study"), _required(table, "scenarios")
        on_plant = is_in_plant_form(table)
        with located("study"):
            study = study_named(kind, on_plant)
    case = parse(study.case, {key: value for key, value in table.items() if key != "scenarios"}, path)
    return CaseFile(path, case, read_tree(path.parent / scenarios, study.quantities(case), case.calendar))


def _required(table: dict[str, Any], key: str) -> str:
    if key not in table:
        for misspelt in get_close_matches(key, table, n=1, cutoff=0.7):
            raise InputError(f"{misspelt}: unknown key; {suggest(misspelt, [key])}")
        raise InputError(f"{key}: is missing; add it above the first [table]")
    if not isinstance(table[key], str):
        raise InputError(f"{key}: should be text in quotes")
    return str(table[key])


def case_toml(case: Case) -> str:
    """With every default written out, so that the file keeps its meaning."""
    return tomli_w.dumps({"study": case.study, "scenarios": SCENARIO_FILE} | _pruned(case.model_dump()))


def _pruned(table: dict[str, Any]) -> dict[str, Any]:
    """Without what is None or empty; TOML has no null."""
    kept = {}
    for key, value in table.items():
        if isinstance(value, dict):
            value = _pruned(value)
        elif isinstance(value, tuple):
            value = [_pruned(item) if isinstance(item, dict) else item for item in value]
        if value not in (None, {}, []):
            kept[key] = value
    return kept
