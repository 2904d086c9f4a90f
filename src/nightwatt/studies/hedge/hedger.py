"""Solving a hedge case, by either method, for one risk weight or many."""

from dataclasses import replace

import numpy as np

from nightwatt.market.contracts import PRODUCTS
from nightwatt.market.payoffs import Affine, Offer, payoffs_of
from nightwatt.scenarios.tree import ROOT, Tree
from nightwatt.solver.highs import Optimum
from nightwatt.solver.mean_risk import MeanRiskProblem
from nightwatt.solver.settings import Status
from nightwatt.studies.hedge.case import HedgeCase
from nightwatt.studies.hedge.plan import HedgePlan
from nightwatt.studies.hedge.settings import TERMS
from nightwatt.studies.procurement.dispatch import require_enough_heat
from nightwatt.studies.procurement.problem import SiteProblem, best_decisions


def solve(case: HedgeCase, tree: Tree) -> HedgePlan:
    hedger = Hedger(case, tree)
    return hedger.in_lots(hedger.optimum(case.risk.weight))


def site_problem(case: HedgeCase, tree: Tree) -> SiteProblem:
    require_enough_heat(case.plant, tree, case.calendar)
    futures = case.futures
    bought_in = {"horizon": np.full(tree.rows, ROOT), "stage": tree.parent[tree.node]}
    offers = [
        Offer(term, product, premium, bought_in[term], futures.quotes.of(term, product))
        for term in TERMS
        for product in PRODUCTS
        if (premium := futures.of(term, product)) is not None
    ]
    market = payoffs_of(offers, futures.held, futures, tree, case.calendar)
    closed = {("stage", product, ROOT) for product in futures.stage_not_today}
    purchases = tuple(
        replace(each, limit_mw=0.0) if (each.term, each.product, each.node) in closed else each
        for each in market.purchases
    )
    return SiteProblem(case.plant, tree, replace(market, purchases=purchases))


class Hedger:
    """One case on one tree. Each further risk weight starts from the solution before."""

    def __init__(self, case: HedgeCase, tree: Tree) -> None:
        self._case, self._problem = case, site_problem(case, tree)
        self._program = self._formulate(self._problem)

    def optimum(self, weight: float) -> HedgePlan:
        """The best plan in fractions of a MW."""
        return self._plan(best_decisions(self._program, weight, self._case.solver), weight)

    def in_lots(self, plan: HedgePlan) -> HedgePlan:
        """Today's purchases rounded to the nearest lot, and the later ones chosen again to suit them."""
        market = self._problem.market
        is_today = np.array([purchase.node == ROOT for purchase in market.purchases], dtype=bool)
        settled = plan.purchased_mw * is_today
        for k in np.flatnonzero(is_today):
            if (lot := self._case.futures.lot_mw.of(market.purchases[k].product)) is not None:
                settled[k] = lot * min(
                    round(settled[k] / lot), np.floor(market.purchases[k].limit_mw / lot + 1e-9)
                )
        if np.array_equal(settled, plan.purchased_mw * is_today):
            return plan

        def with_settled(amount: Affine) -> Affine:
            return Affine(amount.per_mw, amount.at(settled))

        rest = replace(
            market,
            purchases=tuple(
                replace(each, limit_mw=0.0) if each.node == ROOT else each for each in market.purchases
            ),
            power_mw=with_settled(market.power_mw),
            gas_mw=with_settled(market.gas_mw),
            payment_eur=with_settled(market.payment_eur),
        )
        program = self._formulate(SiteProblem(self._case.plant, self._problem.tree, rest))
        later = best_decisions(program, plan.risk.weight, self._case.solver)
        status = later.status if plan.status == Status.OPTIMAL else plan.status
        return self._plan(
            replace(later, x=settled + later.x, bound=plan.bound, status=status), plan.risk.weight
        )

    def _plan(self, best: Optimum, weight: float) -> HedgePlan:
        case, problem = self._case, self._problem
        return HedgePlan(
            status=best.status,
            risk=case.risk.model_copy(update={"weight": weight}),
            bound=best.bound,
            outcomes=problem.outcomes(best.x),
            energy=problem.energy(best.x),
            purchased_mw=best.x,
            market=problem.market,
            tree=problem.tree,
            case=case,
        )

    def _formulate(self, problem: SiteProblem) -> MeanRiskProblem:
        if self._case.solver.method == "fast":
            return problem.decomposed(self._case.risk.level)
        from nightwatt.studies.hedge.model import extensive_form  # Pyomo is slow to import

        return extensive_form(problem, self._case.risk.level)
