"""The fast method's plant, contract and spot market. It leaves out what has a closed form or cannot bind."""

import numpy as np

from nightwatt.arrays import Bools, Floats
from nightwatt.solver.affine import Builder, Vector
from nightwatt.studies.portfolio.generation import Supply, generate
from nightwatt.studies.portfolio.problem import Decisions, Problem
from nightwatt.studies.portfolio.timeline import NONE


class Operating:
    def __init__(self, lp: Builder, problem: Problem) -> None:
        timeline, tree = problem.timeline, problem.tree
        self._problem = problem
        self._generation = generate(lp, problem)
        power = self._generation.power
        self._contract = contract = _take_contract(lp, problem)
        load_mw = tree["power_load"]
        self._need = Supply(
            Vector.of(load_mw) - power.mw - contract.mw,
            load_mw - power.most - contract.most,
            load_mw - power.least - contract.least,
        )
        # Whether the gate already tells the row, as it does from a day and a half after each branching.
        self._is_foreseen = np.bincount(timeline.orders.of_row)[timeline.orders.of_row] == 1
        self._ordered_mw, ordered_eur_h = _order_ahead(lp, problem, self._need.mw, ~self._is_foreseen)
        cost_eur_h = (
            self._generation.running_eur_h
            + contract.mw * problem.contract.rate(timeline.is_peak)
            + _close_the_balance(lp, problem, self._need, self._is_foreseen)
            + ordered_eur_h
            - problem.revenue_eur_h
        )
        self.net_cost_eur = (cost_eur_h * tree.hours).summed(timeline.spans.of_row, len(timeline.spans))
        self.highest_contract_mw = _highest_so_far(lp, problem, contract)

    def decisions(self, x: Floats, position_mw: Floats) -> Decisions:
        problem = self._problem
        closing_mw = best_spot_mw(self._need.mw.at(x), problem.tree["power_price"], problem.case.spot.fee)
        spot_mw = np.where(self._is_foreseen, closing_mw, self._ordered_mw.at(x))
        return problem.decisions(self._generation.schedule(x), spot_mw, self._contract.mw.at(x), position_mw)


def best_spot_mw(need_mw: Floats, price: Floats, fee: float) -> Floats:
    """A known shortfall is bought, and a known surplus is sold if the price is above the fee."""
    return np.where(price > fee, need_mw, np.maximum(need_mw, 0))


def _take_contract(lp: Builder, problem: Problem) -> Supply:
    """Volumes are shares of the schedule. A declaration for a single order only widens that order's band."""
    timeline, schedule_mw = problem.timeline, problem.schedule_mw
    orders, declarations = timeline.orders, timeline.declarations
    monthly, daily = problem.contract.monthly_band, problem.contract.daily_band
    least, most = (1 - monthly) * (1 - daily), (1 + monthly) * (1 + daily)
    declaration = declarations.of_row[orders.row]
    if not daily:
        taken = lp.variables(len(declarations), least, most)[declaration]
    else:
        taken = lp.variables(len(orders), least, most)
        is_shared = (np.bincount(declaration)[declaration] > 1) & (monthly > 0)
        shared, which = np.unique(declaration[is_shared], return_inverse=True)
        declared = lp.variables(len(shared), 1 - monthly, 1 + monthly)[which]
        lp.require(taken[is_shared] - declared * (1 - daily), least=0)
        lp.require(taken[is_shared] - declared * (1 + daily), most=0)
    low_mw, high_mw = np.sort([least * schedule_mw, most * schedule_mw], axis=0)
    return Supply(taken[orders.of_row] * schedule_mw, low_mw, high_mw)


def _highest_so_far(lp: Builder, problem: Problem, contract: Supply) -> Vector:
    """By span. A period counts only if it can pass the volume that another must reach."""
    spans = problem.timeline.spans
    if not problem.contract.demand_rate:
        return Vector.of(np.zeros(len(spans)))
    floor_mw = np.zeros(len(spans) + 1)
    np.maximum.at(floor_mw, spans.of_row, contract.least)
    for span, before in enumerate(spans.before):
        floor_mw[span] = max(floor_mw[span], floor_mw[before])
    highest = lp.variables(len(spans), floor_mw[:NONE])
    later, rows = spans.before != NONE, contract.most > floor_mw[spans.of_row]
    lp.require(highest[later] - highest[spans.before[later]], least=0)
    lp.require(highest[spans.of_row[rows]] - contract.mw[rows], least=0)
    return highest


def _close_the_balance(lp: Builder, problem: Problem, need: Supply, rows: Bools) -> Vector:
    """EUR/h in rows that their gate foresees. With `best_spot_mw`, a need `n` costs

        worth * n + (price + fee - worth) * max(n, 0),      worth = max(price - fee, min(price, 0))

    and the maximum takes a column only where the need can have either sign.
    """
    price, fee = problem.tree["power_price"], problem.case.spot.fee
    worth = np.maximum(price - fee, np.minimum(price, 0))
    is_short = need.least >= 0
    is_open = rows & ~is_short & (need.most > 0) & (fee > 0)
    shortfall = lp.variables(len(rows), upper=np.where(is_open, need.most, 0))
    lp.require((shortfall - need.mw)[is_open], least=0)
    return (need.mw * worth + (shortfall + need.mw * is_short) * (price + fee - worth)) * rows


def _order_ahead(lp: Builder, problem: Problem, need_mw: Vector, rows: Bools) -> tuple[Vector, Vector]:
    """MW and EUR/h in rows that share their order with another branch."""
    orders, price = problem.timeline.orders, problem.tree["power_price"]
    most_mw = np.where(rows[orders.row], np.inf, 0)
    bought, sold = (lp.variables(len(orders), upper=most_mw)[orders.of_row] for _ in range(2))
    spot_mw = bought - sold
    surplus_mw = (spot_mw - need_mw) * rows
    lp.require(surplus_mw[rows], least=0)
    fees = (bought + sold) * problem.case.spot.fee
    return spot_mw, spot_mw * price + fees + surplus_mw * np.maximum(-price, 0)
