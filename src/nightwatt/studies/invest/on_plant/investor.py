"""Solving an invest case on a plant, by either method, for one risk weight or many."""

from functools import cached_property

import numpy as np

from nightwatt.arrays import Floats
from nightwatt.plant.checks import require_sound_values
from nightwatt.plant.relaxed import SizedPlant
from nightwatt.risk import Outcomes
from nightwatt.scenarios.tree import Tree
from nightwatt.solver.benders import Decomposition
from nightwatt.solver.branching import BranchAndCut
from nightwatt.solver.master import Tangents, TreeProblem
from nightwatt.solver.mean_risk import MeanRiskProblem, minimise_mean_risk
from nightwatt.studies.invest.on_plant.case import PlantInvestCase
from nightwatt.studies.invest.on_plant.ownership import Ownership
from nightwatt.studies.invest.on_plant.plan import PlantInvestment


def solve(case: PlantInvestCase, tree: Tree) -> PlantInvestment:
    return PlantInvestor(case, tree).optimum(case.risk.weight)


class PlantInvestor:
    """One case on one tree. Each further risk weight starts from the solution before."""

    def __init__(self, case: PlantInvestCase, tree: Tree) -> None:
        require_sound_values(case.plant, tree, case.calendar)
        self._case, self._tree, self.ownership = case, tree, Ownership(case, tree)
        self._plant = SizedPlant(case.plant, tree, self.ownership.discount, case.solver.time_limit_seconds)
        self._is_whole = np.array(
            [not each.scalable for each in case.plant.candidates().values()], dtype=bool
        )
        self._plant.require_a_plan(np.ones(len(self._is_whole)), case.calendar)

    def optimum(self, weight: float) -> PlantInvestment:
        case = self._case
        best = minimise_mean_risk(self._problem, weight, case.solver)
        sizes = np.where(self._is_whole, np.rint(best.x), np.where(best.x > 1e-9, best.x, 0)).clip(0, 1)
        risk, operation = case.risk.model_copy(update={"weight": weight}), self._plant.operation(sizes)
        return PlantInvestment(
            best.status, risk, best.bound, self.outcomes(sizes), self._tree, self.ownership, operation, sizes
        )

    def outcomes(self, sizes: Floats) -> Outcomes:
        """Raises OutOfReachError if the plant has no plan at these sizes."""
        return self._tree.outcomes(self._tangents_at(sizes).at(sizes))

    def _tangents_at(self, sizes: Floats) -> Tangents:
        running, owning = self._plant.tangents_at(sizes), self.ownership.cost_eur
        return Tangents(running.intercept + owning.held, running.slope + owning.per_mw)

    @cached_property
    def _problem(self) -> MeanRiskProblem:
        tree, everything = self._tree, np.ones(len(self._is_whole))
        if self._case.solver.method == "extensive":
            from nightwatt.studies.invest.on_plant.model import extensive_form  # Pyomo is slow to import

            return extensive_form(self.ownership)
        relaxation = Decomposition(
            TreeProblem(
                upper=everything,
                start=everything,
                tangents_at=self._tangents_at,
                far_tangents=None,
                family=np.zeros(len(tree.names), dtype=np.int64),
                lineage=tree.lineage,
                probability=tree.probability[tree.leaves],
                level=self._case.risk.level,
            )
        )
        return (
            BranchAndCut(relaxation, np.flatnonzero(self._is_whole)) if self._is_whole.any() else relaxation
        )
