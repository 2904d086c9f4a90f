"""Solving an invest case, by either method, for one risk weight or many."""

import numpy as np

from nightwatt.market.payoffs import Offer, payoffs_of
from nightwatt.market_calendar import HOUR, YEAR_HOURS
from nightwatt.scenarios.tree import Tree
from nightwatt.solver.mean_risk import MeanRiskProblem
from nightwatt.studies.invest.case import InvestCase
from nightwatt.studies.invest.plan import InvestPlan
from nightwatt.studies.procurement.dispatch import require_enough_heat
from nightwatt.studies.procurement.problem import SiteProblem, best_decisions


def solve(case: InvestCase, tree: Tree) -> InvestPlan:
    return Investor(case, tree).optimum(case.risk.weight)


class Investor:
    """One case on one tree. Each further risk weight starts from the solution before."""

    def __init__(self, case: InvestCase, tree: Tree) -> None:
        require_enough_heat(case.plant, tree, case.calendar)
        today = tree.start.min()
        node_start = tree.start[np.searchsorted(tree.node, tree.node)]
        # Futures are paid at their node's start, and a period's costs at its end.
        on_futures, on_period = (case.finance.discount((at - today) / HOUR) for at in (node_start, tree.end))
        # One position serves all the paths of a node, since it is bought before the path is known.
        offers = [
            Offer("node", product, premium, tree.original[tree.node])
            for product in ("base", "gas")
            if (premium := getattr(case.futures.node, product)) is not None
        ]
        market = payoffs_of(offers, [], case.futures, tree, case.calendar, (on_futures, on_period))
        build_eur = case.build_eur(horizon_years=(tree.end.max() - today) / HOUR / YEAR_HOURS)
        self._case, self._problem = case, SiteProblem(case.plant, tree, market, on_period, build_eur)
        self._program = self._formulate()

    def optimum(self, weight: float) -> InvestPlan:
        case, problem = self._case, self._problem
        best = best_decisions(self._program, weight, case.solver)
        purchased_mw, built = np.split(best.x, [len(problem.market.purchases)])
        decisions = np.r_[purchased_mw, np.rint(built)]
        return InvestPlan(
            status=best.status,
            risk=case.risk.model_copy(update={"weight": weight}),
            bound=best.bound,
            outcomes=problem.outcomes(decisions),
            energy=problem.energy(decisions),
            purchased_mw=purchased_mw,
            market=problem.market,
            tree=problem.tree,
            case=case,
            to_build=tuple(name for name, share in zip(problem.build_eur, built, strict=True) if share > 0.5),
            build_eur=problem.build_eur,
        )

    def _formulate(self) -> MeanRiskProblem:
        if self._case.solver.method == "fast":
            return self._problem.decomposed(self._case.risk.level)
        from nightwatt.studies.invest.model import extensive_form  # Pyomo is slow to import

        return extensive_form(self._problem, self._case.risk.level)
