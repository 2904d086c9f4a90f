"""The portfolio as one plain Pyomo model. docs/portfolio.md has the same equations.

r   a row: a period of a node
o   an order: a period, and a node that can be known at its day's gate
d   a declaration: a period, and a node that can be known at its month's gate
k   a trade: the root, or a weekday's noon in a node
f   a future
n   a span: a node's part of a month
"""

from functools import partial

import numpy as np
import pyomo.environ as pyo

from nightwatt.arrays import Floats
from nightwatt.plant.model import operate, relax, schedule_in, trade
from nightwatt.plant.settings import Grid
from nightwatt.solver.cvar import cvar_in_model
from nightwatt.solver.extensive import CompiledModel, Expression, Relation
from nightwatt.studies.portfolio.measures import MultiperiodRisk
from nightwatt.studies.portfolio.month_futures import MonthFutures
from nightwatt.studies.portfolio.one_polygon import free_polygon
from nightwatt.studies.portfolio.problem import Decisions, Problem, customers_on_site_mw
from nightwatt.studies.portfolio.timeline import NONE


class PortfolioModel:
    def __init__(self, problem: Problem) -> None:
        timeline = problem.timeline
        self._problem, self._model = problem, (model := pyo.ConcreteModel())
        model.rows = pyo.RangeSet(0, problem.tree.rows - 1)
        model.orders = pyo.RangeSet(0, len(timeline.orders) - 1)
        model.spans = pyo.RangeSet(0, len(timeline.spans) - 1)
        run_plant(model, problem)
        take_contract(model, problem)
        meet_power_load(model, problem)
        trade_futures(model, problem.futures)
        cash = count_cash(model, problem)
        minimise_mean_and_risk(model, cash, timeline.scenario_probability.tolist(), problem.case.risk)
        self.program = CompiledModel(model)

    def decisions(self, x: Floats) -> Decisions:
        model, problem, order = self._model, self._problem, self._problem.timeline.orders.of_row

        def solved(variables: pyo.Var) -> Floats:
            return self.program.values(variables, x)

        position_mw = np.zeros(problem.futures.is_open.shape)
        position_mw[problem.futures.is_open] = solved(model.long_mw) - solved(model.short_mw)
        return problem.decisions(
            schedule_in(model.plant, problem.plant, problem.rows, self.program, x),
            spot_mw=(solved(model.bought_mw) - solved(model.sold_mw))[order],
            contract_mw=solved(model.taken)[order] * problem.schedule_mw,
            position_mw=position_mw,
        )


def run_plant(model: pyo.ConcreteModel, problem: Problem) -> None:
    """The relaxed plant of `plant/model.py` gives P[r] and its cost. A free polygon also has

    |P[r] - P[before r]| <= ramp * hours
    """
    plant, rows, before = problem.plant, problem.rows, problem.timeline.row_before
    model.plant = block = pyo.Block()
    relax(block, plant, rows)
    operate(block, plant, rows, before=before)
    if has_meter := plant.grid != Grid():
        trade(block, plant, rows)
    [on_site_mw], [price] = customers_on_site_mw(plant, rows).tolist(), rows.price.tolist()
    hours, polygon = rows.hours.tolist(), free_polygon(plant)

    @model.Expression(model.rows)
    def power_mw(_: pyo.ConcreteModel, r: int) -> Expression:
        return block.output_mw[0, r] + on_site_mw[r]

    @model.Expression(model.rows)
    def running_eur(_: pyo.ConcreteModel, r: int) -> Expression:
        """The utility trades the output itself, so what `trade` earns for it is given back."""
        if not has_meter:
            return block.running_eur[0, r]
        return block.cost_eur[0, r] + hours[r] * price[r] * block.output_mw[0, r]

    @model.Constraint(model.rows)
    def ramp(m: pyo.ConcreteModel, r: int) -> Relation:
        if polygon is None or polygon.ramp_mw_per_hour is None or before[r] == NONE:
            return pyo.Constraint.Skip
        step_mw = polygon.ramp_mw_per_hour * hours[r]
        return (-step_mw, m.power_mw[r] - m.power_mw[before[r]], step_mw)


def take_contract(model: pyo.ConcreteModel, problem: Problem) -> None:
    """As shares of the schedule:

    |declared[d] - 1| <= monthly_band,      |taken[o] - declared[d]| <= daily_band * declared[d]
    """
    timeline, spans = problem.timeline, problem.timeline.spans
    monthly, daily = problem.contract.monthly_band, problem.contract.daily_band
    declaration = timeline.declarations.of_row[timeline.orders.row].tolist()
    model.declared = pyo.Var(range(len(timeline.declarations)), bounds=(1 - monthly, 1 + monthly))
    model.taken = pyo.Var(model.orders, within=pyo.NonNegativeReals)
    model.highest_mw = pyo.Var(model.spans, within=pyo.NonNegativeReals)

    @model.Expression(model.rows)
    def contract_mw(m: pyo.ConcreteModel, r: int) -> Expression:
        return float(problem.schedule_mw[r]) * m.taken[timeline.orders.of_row[r]]

    @model.Constraint(model.orders, [-1, 1])
    def daily_band(m: pyo.ConcreteModel, o: int, side: int) -> Relation:
        return side * (m.taken[o] - m.declared[declaration[o]]) <= daily * m.declared[declaration[o]]

    @model.Constraint(model.rows)
    def highest_in_span(m: pyo.ConcreteModel, r: int) -> Relation:
        return m.highest_mw[spans.of_row[r]] >= m.contract_mw[r]

    @model.Constraint(np.flatnonzero(spans.before != NONE).tolist())
    def highest_so_far(m: pyo.ConcreteModel, n: int) -> Relation:
        return m.highest_mw[n] >= m.highest_mw[spans.before[n]]


def meet_power_load(model: pyo.ConcreteModel, problem: Problem) -> None:
    """bought[o] - sold[o] + P[r] + contract[r] = power load + surplus[r]"""
    order, load_mw = problem.timeline.orders.of_row.tolist(), problem.tree["power_load"].tolist()
    model.bought_mw = pyo.Var(model.orders, within=pyo.NonNegativeReals)
    model.sold_mw = pyo.Var(model.orders, within=pyo.NonNegativeReals)
    model.surplus_mw = pyo.Var(model.rows, within=pyo.NonNegativeReals)

    @model.Constraint(model.rows)
    def power_balance(m: pyo.ConcreteModel, r: int) -> Relation:
        spot_mw = m.bought_mw[order[r]] - m.sold_mw[order[r]]
        return spot_mw + m.power_mw[r] + m.contract_mw[r] == load_mw[r] + m.surplus_mw[r]


def trade_futures(model: pyo.ConcreteModel, futures: MonthFutures) -> None:
    """position[k, f] = long - short,      traded[k, f] >= |position[k, f] - position[before k, f]|"""
    before = futures.trades.before.tolist()
    model.open = pyo.Set(initialize=list(map(tuple, np.argwhere(futures.is_open).tolist())), dimen=2)
    model.long_mw = pyo.Var(model.open, bounds=lambda _, k, f: tuple(futures.long_range_mw[:, f]))
    model.short_mw = pyo.Var(model.open, bounds=lambda _, k, f: tuple(futures.short_range_mw[:, f]))
    model.traded_mw = pyo.Var(model.open, within=pyo.NonNegativeReals)

    @model.Expression(model.open)
    def position_mw(m: pyo.ConcreteModel, k: int, f: int) -> Expression:
        return m.long_mw[k, f] - m.short_mw[k, f]

    @model.Constraint(model.open, [-1, 1])
    def turnover(m: pyo.ConcreteModel, k: int, f: int, side: int) -> Relation:
        before_mw = float(futures.opening_mw[f]) if before[k] == NONE else m.position_mw[before[k], f]
        return m.traded_mw[k, f] >= side * (m.position_mw[k, f] - before_mw)


def count_cash(model: pyo.ConcreteModel, problem: Problem) -> list[list[Expression]]:
    """Scenarios by months:

    C[j] = costs - revenue - futures gains, all so far
           + margin on later months + j * outgoings + demand_rate * j / J * highest contract volume
    """
    case, timeline, futures = problem.case, problem.timeline, problem.futures
    spans, trades, hours = timeline.spans, futures.trades, futures.hours.tolist()
    order, price = timeline.orders.of_row.tolist(), problem.tree["power_price"].tolist()
    rate, revenue = problem.contract.rate(timeline.is_peak).tolist(), problem.revenue_eur_h.tolist()

    def operating_eur(r: int) -> Expression:
        bought_mw, sold_mw = model.bought_mw[order[r]], model.sold_mw[order[r]]
        return model.running_eur[r] + float(problem.tree.hours[r]) * (
            price[r] * (bought_mw - sold_mw)
            + case.spot.fee * (bought_mw + sold_mw)
            + rate[r] * model.contract_mw[r]
            + max(-price[r], 0) * model.surplus_mw[r]
            - revenue[r]
        )

    def fees_eur(n: int) -> Expression:
        made = np.argwhere(futures.is_open & (trades.span == n)[:, None]).tolist()
        return sum(float(futures.charge_eur_mw[f]) * model.traded_mw[k, f] for k, f in made)

    def gains_eur(n: int) -> Expression:
        k, gain = trades.last_by[spans.before[n]], futures.gain_eur_mw[n].tolist()
        return sum(gain[f] * model.position_mw[k, f] for f in np.flatnonzero(futures.is_open[k]))

    model.paid_eur = pyo.Var(model.spans)

    @model.Constraint(model.spans)
    def paid_so_far(m: pyo.ConcreteModel, n: int) -> Relation:
        earlier = fees_eur(NONE) if spans.before[n] == NONE else m.paid_eur[spans.before[n]]
        operating = sum(map(operating_eur, np.flatnonzero(spans.of_row == n).tolist()))
        return m.paid_eur[n] == earlier + operating + fees_eur(n) - gains_eur(n)

    @model.Expression(np.unique(timeline.month_ends).tolist())
    def cash_eur(m: pyo.ConcreteModel, n: int) -> Expression:
        k, later = trades.last_by[n], np.flatnonzero(futures.month > spans.month[n])
        held_mwh = sum(hours[f] * (m.long_mw[k, f] + m.short_mw[k, f]) for f in later)
        return (
            m.paid_eur[n]
            + futures.terms.initial_margin * held_mwh
            + float(problem.demand_charge_eur_mw[n]) * m.highest_mw[n]
            + float(problem.given_cost_eur[n])
        )

    return [[model.cash_eur[n] for n in ends] for ends in timeline.month_ends.tolist()]


def minimise_mean_and_risk(
    model: pyo.ConcreteModel, cash: list[list[Expression]], probability: list[float], risk: MultiperiodRisk
) -> None:
    """The measures of `measures.py`."""
    months, cvar = len(cash[0]), partial(cvar_in_model, model, level=risk.level)
    paths = list(zip(probability, cash, strict=True))
    match risk.measure:
        case "terminal":
            measured = cvar([(p, [path[-1]]) for p, path in paths])
        case "average":
            measured = sum(cvar([(p, [path[j]]) for p, path in paths]) for j in range(months)) / months
        case "level":
            measured = cvar([(p / months, [month_end]) for p, path in paths for month_end in path])
        case "path_mean":
            measured = cvar([(p, [sum(path) / months]) for p, path in paths])
        case "worst":
            measured = cvar(paths)
    model.expected_cost = pyo.Objective(expr=sum(p * path[-1] for p, path in paths))
    model.risk = pyo.Objective(expr=measured)
