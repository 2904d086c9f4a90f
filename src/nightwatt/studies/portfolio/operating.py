"""The fast method's plant, contract and spot market. It leaves out what has a closed form or cannot bind."""

from dataclasses import dataclass

import numpy as np

from nightwatt.arrays import Bools, Floats
from nightwatt.solver.affine import Builder, Vector
from nightwatt.studies.portfolio.problem import Problem, Sourcing
from nightwatt.studies.portfolio.region import Region
from nightwatt.studies.portfolio.timeline import NONE


@dataclass(frozen=True, eq=False)
class Supply:
    """MW in each row, and the range that they keep to."""

    mw: Vector
    least: Floats
    most: Floats


class Operating:
    def __init__(self, lp: Builder, problem: Problem) -> None:
        chp, timeline, tree = problem.case.chp, problem.timeline, problem.tree
        self._problem = problem
        self._power = power = _generate(lp, problem)
        self._heat_mw = _supply_heat(lp, problem, power.mw)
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
            power.mw * chp.power_cost
            + self._heat_mw * chp.heat_cost
            + contract.mw * problem.contract.rate(timeline.is_peak)
            + _close_the_balance(lp, problem, self._need, self._is_foreseen)
            + ordered_eur_h
            - problem.revenue_eur_h
        )
        self.net_cost_eur = (cost_eur_h * tree.hours).summed(timeline.spans.of_row, len(timeline.spans))
        self.highest_contract_mw = _highest_so_far(lp, problem, contract)

    def at(self, x: Floats) -> Sourcing:
        problem = self._problem
        closing_mw = best_spot_mw(self._need.mw.at(x), problem.tree["power_price"], problem.case.spot.fee)
        spot_mw = np.where(self._is_foreseen, closing_mw, self._ordered_mw.at(x))
        return Sourcing(self._power.mw.at(x), self._heat_mw.at(x), spot_mw, self._contract.mw.at(x))


def best_spot_mw(need_mw: Floats, price: Floats, fee: float) -> Floats:
    """A known shortfall is bought, and a known surplus is sold if the price is above the fee."""
    return np.where(price > fee, need_mw, np.maximum(need_mw, 0))


def _generate(lp: Builder, problem: Problem) -> Supply:
    """The region becomes bounds on power, and a ramp is a row only where those bounds would allow more."""
    chp, tree, before = problem.case.chp, problem.tree, problem.timeline.row_before
    least, most = Region(chp.region).power_range_mw(tree["heat_load"])
    power = lp.variables(tree.rows, least, most)
    if chp.ramp_mw_per_hour is not None:
        step = chp.ramp_mw_per_hour * tree.hours
        rows = (before != NONE) & (np.maximum(most - least[before], most[before] - least) > step)
        lp.require(power[rows] - power[before[rows]], -step[rows], step[rows])
    return Supply(power, least, most)


def _supply_heat(lp: Builder, problem: Problem, power_mw: Vector) -> Vector:
    """Heat is the load, unless more of it pays or allows more power."""
    chp, load_mw = problem.case.chp, problem.tree["heat_load"]
    if chp.heat_cost >= 0 and not Region(chp.region).may_need_surplus_heat:
        return Vector.of(load_mw)
    heat_mw = lp.variables(len(load_mw), load_mw)
    for a, b, c in chp.region:
        lp.require(power_mw * a + heat_mw * b, most=c)
    return heat_mw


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
