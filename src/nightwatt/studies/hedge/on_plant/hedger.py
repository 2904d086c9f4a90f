"""Solving a hedge of a plant, by either method, for one risk weight or many.

Futures that settle in cash cannot change how the plant is best run. So each node is operated once, and a
small program then chooses the positions. Its decisions are the MW bought of each contract, then the MW sold.
"""

from collections.abc import Sequence

import numpy as np

from nightwatt.arrays import Floats
from nightwatt.errors import InputError, NoPlanError
from nightwatt.market.contracts import Contract, Held
from nightwatt.market.payoffs import Affine, cash_settled
from nightwatt.plant.checks import require_sound_values
from nightwatt.plant.relaxed import Operation, operate_tree
from nightwatt.risk import Outcomes
from nightwatt.scenarios.tree import Tree
from nightwatt.solver.affine import Builder, Vector
from nightwatt.solver.cvar import cvar_of_vector
from nightwatt.solver.highs import UnboundedError
from nightwatt.solver.mean_risk import MeanRiskProblem, MeanRiskProgram, minimise_mean_risk
from nightwatt.solver.settings import Deadline, Status
from nightwatt.studies.hedge.on_plant.case import ListedFutures, PlantHedgeCase
from nightwatt.studies.hedge.on_plant.plan import PlantHedge


def solve(case: PlantHedgeCase, tree: Tree) -> PlantHedge:
    return PlantHedger(case, tree).optimum(case.risk.weight)


class PlantHedger:
    def __init__(self, case: PlantHedgeCase, tree: Tree, operation: Operation | None = None) -> None:
        _require_delivery_within(case, tree)
        require_sound_values(case.plant, tree, case.calendar)
        self.case, self.tree, self.operation = case, tree, operation or _operated(case, tree)

    def offering(self, futures: ListedFutures) -> "PlantHedger":
        """The same plant on the same tree."""
        return PlantHedger(self.case.model_copy(update={"futures": futures}), self.tree, self.operation)

    def holding(self, trades: Sequence[Held]) -> Outcomes:
        """With these beside what the case holds."""
        tree, futures = (
            self.tree,
            cash_settled((), [*self.case.futures.held, *trades], self.tree, self.case.calendar),
        )
        return tree.outcomes(self.operation.cost_eur + futures.held)

    def outcomes(self, plan: PlantHedge) -> Outcomes:
        """Of the trades of a plan that was made on other scenarios."""
        return self.holding(plan.trades)

    def optimum(self, weight: float) -> PlantHedge:
        case, tree, listed = self.case, self.tree, self.case.futures.contract
        contracts = [each for each in listed if each.decided_mw is None]
        decided = [each.held(each.decided_mw) for each in listed if each.decided_mw]
        futures = cash_settled(contracts, [*case.futures.held, *decided], tree, case.calendar)
        cost = Affine(futures.per_mw, futures.held + self.operation.cost_eur)
        try:
            best = minimise_mean_risk(self._formulate(contracts, cost), weight, case.solver)
        except (UnboundedError, NoPlanError) as error:
            # To trade nothing is a plan; HiGHS cannot tell an unbounded MIP from one without.
            if isinstance(error, NoPlanError) and error.status != Status.INFEASIBLE:
                raise
            raise self._unbounded(contracts, futures, weight) from None
        # One without hours, such as peak on a Sunday, costs nothing, and the solver may leave it anywhere.
        delivers = [each.share_of_rows(tree, case.calendar).any() for each in contracts]
        chosen_mw = np.where(delivers, _positions(contracts, best.x), 0.0)
        outcomes = tree.outcomes(cost.at(np.maximum(np.r_[chosen_mw, -chosen_mw], 0)))
        position_mw = np.array([each.decided_mw or 0.0 for each in listed])
        position_mw[[each.decided_mw is None for each in listed]] = chosen_mw
        risk = case.risk.model_copy(update={"weight": weight})
        return PlantHedge(best.status, risk, best.bound, outcomes, tree, case, self.operation, position_mw)

    def _formulate(self, contracts: Sequence[Contract], cost: Affine) -> MeanRiskProblem:
        tree, level = self.tree, self.case.risk.level
        if self.case.solver.method == "extensive":
            from nightwatt.studies.hedge.on_plant.model import choose_positions  # Pyomo is slow to import

            return choose_positions(contracts, cost, tree, level)
        builder, probability = Builder(), tree.probability[tree.leaves]
        limits = [[each.buy_max_mw for each in contracts], [each.sell_max_mw for each in contracts]]
        bought, sold = builder.columns(
            (2, len(contracts)), upper=np.nan_to_num(np.array(limits, float), nan=np.inf, posinf=np.inf)
        )
        lot_mw = np.array([each.lot_mw or 0.0 for each in contracts])
        if (in_lots := lot_mw > 0).any():
            lots = builder.columns((in_lots.sum(),), lower=-np.inf, integer=True)
            builder.require([(1, bought[in_lots]), (-1, sold[in_lots]), (-lot_mw[in_lots], lots)], 0, 0)
        scenario_cost = Vector(cost.per_mw, cost.held).mapped(tree.lineage)
        tail = cvar_of_vector(builder, scenario_cost, probability, level)
        mean, risk = builder.total(scenario_cost, probability), builder.total(tail, np.ones(1))
        return MeanRiskProgram(builder.program(), mean, risk)

    def _unbounded(self, contracts: Sequence[Contract], futures: Affine, weight: float) -> InputError:
        """The best trades of up to 1 MW, in the directions that have no limit, pay at every scale."""
        directions = [
            each.model_copy(
                update={
                    "buy_max_mw": float(each.buy_max_mw is None),
                    "sell_max_mw": float(each.sell_max_mw is None),
                    "lot_mw": None,
                }
            )
            for each in contracts
        ]
        alone = self._formulate(directions, Affine(futures.per_mw, np.zeros_like(futures.held)))
        ray = _positions(directions, minimise_mean_risk(alone, weight, self.case.solver).x)
        listed = self.case.futures.contract
        trades = [
            f"{'buying' if mw > 0 else 'selling'} {contracts[k]} (contract[{listed.index(contracts[k]) + 1}])"
            for k, mw in enumerate(ray)
            if mw
        ]
        return InputError(
            f"futures: {' and '.join(trades)} pays on these scenarios however much is traded; "
            "give buy_max_mw and sell_max_mw, or check the bid and ask"
        )


def _operated(case: PlantHedgeCase, tree: Tree) -> Operation:
    deadline = Deadline(case.solver.time_limit_seconds)
    if case.solver.method == "extensive":
        from nightwatt.studies.hedge.on_plant.model import operate_each_node  # Pyomo is slow to import

        try:
            return operate_each_node(case.plant, tree, deadline)
        except NoPlanError as error:
            if error.status != Status.INFEASIBLE:
                raise
            # The other method says why.
    return operate_tree(case.plant, tree, case.calendar, deadline)


def _positions(contracts: Sequence[Contract], x: Floats) -> Floats:
    """Without the solver's rounding."""
    bought, sold = x[: 2 * len(contracts)].reshape(2, -1)
    step_mw = np.array([each.lot_mw or 1e-9 for each in contracts])
    position_mw: Floats = np.round(np.rint((bought - sold) / step_mw) * step_mw, 9) + 0.0
    return position_mw


def _require_delivery_within(case: PlantHedgeCase, tree: Tree) -> None:
    first, end = tree.start.min(), tree.end.max()
    for number, contract in enumerate(case.futures.contract, start=1):
        if np.clip(span := contract.span(case.calendar), first, end).tolist() != list(span):
            raise InputError(
                f"futures.contract[{number}]: {contract} delivers outside the scenarios, which cover "
                f"{case.calendar.describe(first, end)}; remove it, or lengthen them"
            )
