"""Solving a portfolio case, by either method, for each contract that it may choose."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from nightwatt.errors import NoPlanError
from nightwatt.plant.checks import require_sound_values
from nightwatt.plant.infeasibility import BARELY_MISSED, require_heat_capacity
from nightwatt.plant.region import rated_heat_mw
from nightwatt.scenarios.tree import Tree
from nightwatt.solver.mean_risk import minimise_mean_risk, relative_gap
from nightwatt.solver.settings import Status
from nightwatt.studies.portfolio.case import PortfolioCase
from nightwatt.studies.portfolio.generation import closest_miss
from nightwatt.studies.portfolio.ledger import month_end_cash
from nightwatt.studies.portfolio.month_futures import MonthFutures
from nightwatt.studies.portfolio.one_polygon import free_polygon
from nightwatt.studies.portfolio.plan import PortfolioPlan
from nightwatt.studies.portfolio.problem import Problem
from nightwatt.studies.portfolio.program import PortfolioProgram
from nightwatt.studies.portfolio.timeline import Timeline

if TYPE_CHECKING:
    from nightwatt.studies.portfolio.model import PortfolioModel

# Objectives this close count as equal, and the lower expected cost decides.
_TIE = 1e-8


def solve(case: PortfolioCase, tree: Tree) -> PortfolioPlan:
    return best_of(planner.plan(case.risk.weight) for planner in planners(case, tree))


def planners(case: PortfolioCase, tree: Tree) -> Iterator["Planner"]:
    """One for each contract, made when it is asked for, since each holds a program."""
    if free_polygon(plant := case.equipment):
        # Nothing else can leave it without a plan: it may run at its highest heat load throughout.
        advice = "widen chp.region, with any boilers in it"
        require_heat_capacity(tree, case.calendar, rated_heat_mw(plant), advice)
    for kind, problem in problems(case, tree).items():
        yield Planner(kind, problem)


def problems(case: PortfolioCase, tree: Tree) -> dict[str, Problem]:
    """By the kind of contract."""
    require_sound_values(case.equipment, tree, case.calendar)
    timeline, every_noon = Timeline(tree, case.calendar), case.solver.method == "extensive"
    return {
        kind: Problem(case, contract, MonthFutures(timeline, case.futures, case.decided(kind), every_noon))
        for kind, contract in case.choices.items()
    }


def best_of(plans: Iterable[PortfolioPlan]) -> PortfolioPlan:
    ranked = sorted(plans, key=lambda plan: plan.objective)
    tied = [plan for plan in ranked if relative_gap(ranked[0].objective, plan.objective) <= _TIE]
    return min(tied, key=lambda plan: plan.cash.terminal.mean)


class Planner:
    """One contract. Each further risk weight starts from the solution before."""

    def __init__(self, contract: str, problem: Problem) -> None:
        self._contract, self._problem, self._form = contract, problem, _formulate(problem)

    def plan(self, weight: float) -> PortfolioPlan:
        problem, case = self._problem, self._problem.case
        try:
            best = minimise_mean_risk(self._form.program, weight, case.solver)
        except NoPlanError as error:
            if error.status != Status.INFEASIBLE or free_polygon(problem.plant):
                raise
            raise NoPlanError(str(closest_miss(problem) or BARELY_MISSED)) from None
        decisions = self._form.decisions(best.x)
        return PortfolioPlan(
            status=best.status,
            risk=case.risk.model_copy(update={"weight": weight}),
            bound=best.bound,
            contract=self._contract,
            problem=problem,
            decisions=decisions,
            cash=month_end_cash(problem, decisions),
        )


def _formulate(problem: Problem) -> "PortfolioProgram | PortfolioModel":
    if problem.case.solver.method == "fast":
        return PortfolioProgram(problem)
    from nightwatt.studies.portfolio.model import PortfolioModel  # Pyomo is slow to import

    return PortfolioModel(problem)
