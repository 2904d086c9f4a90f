"""A site that buys futures and may build units, as a convex function of those decisions.

The decisions are the MW of each of the market's purchases, and then 0 or 1 for each candidate unit.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import sparse

from nightwatt.arrays import Floats
from nightwatt.errors import InputError, NoPlanError
from nightwatt.market.payoffs import Payoffs, scale_columns
from nightwatt.plant.papers import Site
from nightwatt.risk import Outcomes
from nightwatt.scenarios.tree import ROOT, Tree
from nightwatt.solver.benders import Decomposition
from nightwatt.solver.branching import BranchAndCut
from nightwatt.solver.highs import Optimum, UnboundedError
from nightwatt.solver.master import Tangents, TreeProblem
from nightwatt.solver.mean_risk import MeanRiskProblem, minimise_mean_risk
from nightwatt.solver.settings import SolverSettings, Status
from nightwatt.studies.procurement.dispatch import Dispatch, Dispatcher, heat_capacity_mw
from nightwatt.studies.procurement.energy import EnergyBalance, energy_balance


class SiteProblem:
    def __init__(
        self,
        site: Site,
        tree: Tree,
        market: Payoffs,
        discount: Floats | None = None,
        build_eur: Mapping[str, float] | None = None,
    ) -> None:
        """`discount` is each row's factor on its cost. Units that are not in `build_eur` stand."""
        self.site, self.tree, self.market, self.build_eur = site, tree, market, dict(build_eur or {})
        self.cost_hours = (
            tree.node_hours if discount is None else tree.node_hours @ sparse.diags_array(discount)
        )
        names = [unit.name for unit in site.unit]
        self._candidates = [names.index(name) for name in self.build_eur]
        self._capacity_mw = np.array([unit.capacity_mw for unit in site.unit])
        self._purchases = len(market.purchases)

    def outcomes(self, decisions: Floats) -> Outcomes:
        """From dispatching the plan, and not from a solver's variables."""
        return self.tree.outcomes(self._tangents_at(decisions).at(decisions))

    def energy(self, decisions: Floats) -> EnergyBalance:
        positions, market = decisions[: self._purchases], self.market
        power_mw, gas_mw = self._delivered(decisions)
        dispatch = self._dispatch(power_mw, gas_mw, decisions)
        return energy_balance(
            self.site, self.tree, dispatch, market.power_mw.at(positions), market.gas_mw.at(positions)
        )

    def decomposed(self, level: float) -> MeanRiskProblem:
        site, tree, candidates = self.site, self.tree, len(self._candidates)
        start = np.r_[np.zeros(self._purchases), np.ones(candidates)]
        problem = TreeProblem(
            upper=np.array([*(purchase.limit_mw for purchase in self.market.purchases), *[1.0] * candidates]),
            start=start,
            tangents_at=self._tangents_at,
            far_tangents=self._far_tangents(start),
            family=tree.original if tree.paths else tree.parent,
            lineage=tree.lineage,
            probability=tree.probability[tree.leaves],
            level=level,
        )
        relaxation = Decomposition(problem)
        if not candidates:
            return relaxation
        heat_mw = np.array([site.unit[i].heat_ratio * site.unit[i].capacity_mw for i in self._candidates])
        missing_mw = tree["heat_load"].max() - (heat_capacity_mw(site) - heat_mw.sum())
        relaxation.require(np.r_[np.zeros(self._purchases), heat_mw], at_least=min(missing_mw, heat_mw.sum()))
        return BranchAndCut(relaxation, binary=self._purchases + np.arange(candidates))

    @cached_property
    def _dispatcher(self) -> Dispatcher:
        return Dispatcher(self.site, self.tree)

    def _delivered(self, decisions: Floats) -> list[Floats]:
        return [amount.at(decisions[: self._purchases]) for amount in self.market.delivered]

    def _dispatch(self, power_mw: Floats, gas_mw: Floats, decisions: Floats) -> Dispatch:
        capacity_mw = self._capacity_mw.copy()
        capacity_mw[self._candidates] *= decisions[self._purchases :]
        return self._dispatcher.dispatch(power_mw, gas_mw, capacity_mw)

    def _tangents_at(self, decisions: Floats) -> Tangents:
        power_mw, gas_mw = self._delivered(decisions)
        return self._tangents(power_mw, gas_mw, decisions)

    def _far_tangents(self, decisions: Floats) -> Tangents | None:
        """Where futures deliver more than the site can use."""
        if not self.market.is_physical:
            return None  # in cash, futures pay the same however many there are
        site, tree = self.site, self.tree
        units_mw = sum(unit.capacity_mw / unit.efficiency for unit in site.unit)
        return self._tangents(
            tree["power_load"] + 1, tree["heat_load"] / site.boiler.efficiency + units_mw + 1, decisions
        )

    def _tangents(self, power_mw: Floats, gas_mw: Floats, decisions: Floats) -> Tangents:
        """Touching each node's cost where futures deliver these MW, and the decisions' units are built."""
        dispatch, payment = self._dispatch(power_mw, gas_mw, decisions), self.market.payment_eur
        hours, (power, gas) = self.cost_hours, self.market.delivered
        power_value, gas_value = dispatch.power_value_eur_mwh, dispatch.gas_value_eur_mwh
        unit_value = (dispatch.capacity_value_eur_mwh * self._capacity_mw)[:, self._candidates]
        with_nothing = (
            dispatch.cost_eur_h
            + power_value * (power_mw - power.held)
            + gas_value * (gas_mw - gas.held)
            + unit_value @ decisions[self._purchases :]
        )
        saving = (
            scale_columns(hours, power_value) @ power.per_mw + scale_columns(hours, gas_value) @ gas.per_mw
        )
        # Every scenario passes through one child of the root, which therefore carries the investment.
        building = np.outer(self.tree.parent == ROOT, list(self.build_eur.values())) - hours @ unit_value
        return Tangents(
            intercept=hours @ with_nothing + payment.held,
            slope=sparse.hstack([payment.per_mw - saving, sparse.csr_array(building)], format="csr"),
        )


def best_decisions(problem: MeanRiskProblem, weight: float, settings: SolverSettings) -> Optimum:
    try:
        best = minimise_mean_risk(problem, weight, settings)
    except (UnboundedError, NoPlanError) as error:
        # Heat was checked before, so there is a plan; HiGHS cannot tell an unbounded MIP from one without.
        if isinstance(error, NoPlanError) and error.status != Status.INFEASIBLE:
            raise
        raise InputError(
            "futures: a product costs less than it is expected to pay, so more of it is always better; "
            "set max_position_mw, or check the premia and quotes"
        ) from None
    return replace(best, x=np.where(best.x > 1e-9, best.x, 0.0))  # less is the solver's rounding
