"""Solving a portfolio case, by either method, for each contract that it may choose."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from nightwatt.errors import NoPlanError
from nightwatt.scenarios.tree import Tree
from nightwatt.solver.mean_risk import minimise_mean_risk, relative_gap
from nightwatt.studies.portfolio.case import PortfolioCase
from nightwatt.studies.portfolio.ledger import month_end_cash
from nightwatt.studies.portfolio.month_futures import MonthFutures
from nightwatt.studies.portfolio.plan import PortfolioPlan
from nightwatt.studies.portfolio.problem import Problem
from nightwatt.studies.portfolio.program import PortfolioProgram
from nightwatt.studies.portfolio.region import TOLERANCE_MW, Region
from nightwatt.studies.portfolio.timeline import Timeline
from nightwatt.units import kilo_hint

if TYPE_CHECKING:
    from nightwatt.studies.portfolio.model import PortfolioModel

# Objectives this close count as equal, and the lower expected cost decides.
_TIE = 1e-8


def solve(case: PortfolioCase, tree: Tree) -> PortfolioPlan:
    return best_of(planner.plan(case.risk.weight) for planner in planners(case, tree))


def planners(case: PortfolioCase, tree: Tree) -> Iterator["Planner"]:
    """One for each contract, made when it is asked for, since each holds a program."""
    _require_heat_within_the_region(case, tree)
    for kind, problem in problems(case, tree).items():
        yield Planner(kind, problem)


def problems(case: PortfolioCase, tree: Tree) -> dict[str, Problem]:
    """By the kind of contract."""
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
        best = minimise_mean_risk(self._form.program, weight, case.solver)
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


def _require_heat_within_the_region(case: PortfolioCase, tree: Tree) -> None:
    """Nothing else can leave a case without a plan: the plant may run at its highest heat load throughout."""
    row, most_mw = tree["heat_load"].argmax(), Region(case.chp.region).most_heat_mw
    if tree["heat_load"][row] > most_mw + TOLERANCE_MW:
        node, start = tree.names[tree.node[row]], case.calendar.local(tree.start[row]).isoformat()
        raise NoPlanError(
            f"node '{node}', period from {start}: the heat load is {tree['heat_load'][row]:g} MW, and "
            f"chp.region allows at most {most_mw:g} MW; widen the region, with any boilers in it"
            + kilo_hint(tree["heat_load"][row], most_mw)
        )


def _formulate(problem: Problem) -> "PortfolioProgram | PortfolioModel":
    if problem.case.solver.method == "fast":
        return PortfolioProgram(problem)
    from nightwatt.studies.portfolio.model import PortfolioModel  # Pyomo is slow to import

    return PortfolioModel(problem)
