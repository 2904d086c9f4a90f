"""The books of a plan. Every reported figure comes from here, and none from the solver's own variables."""

from collections.abc import Mapping

import numpy as np

from nightwatt.arrays import Bools, Floats
from nightwatt.studies.portfolio.measures import MonthEnds
from nightwatt.studies.portfolio.problem import Decisions, Problem, Sourcing
from nightwatt.studies.portfolio.timeline import NONE


def net_cost_eur_h(
    problem: Problem, sourcing: Sourcing, quantities: Mapping[str, Floats], is_peak: Bools
) -> Floats:
    """Plant, spot, contract and surplus, less the customers' payments."""
    case, price, load_mw = problem.case, quantities["power_price"], quantities["power_load"]
    surplus_mw = sourcing.spot_mw + sourcing.power_mw + sourcing.contract_mw - load_mw
    cost: Floats = (
        sourcing.running_eur_h
        + price * sourcing.spot_mw
        + case.spot.fee * np.abs(sourcing.spot_mw)
        + problem.contract.rate(is_peak) * sourcing.contract_mw
        + np.maximum(-price, 0) * surplus_mw
        - case.tariff.power * load_mw
        - case.tariff.heat * quantities["heat_load"]
    )
    return cost


def month_end_cash(problem: Problem, decisions: Decisions) -> MonthEnds:
    timeline, tree, futures = problem.timeline, problem.tree, problem.futures
    spans, trades, terms = timeline.spans, futures.trades, futures.terms
    sourcing, position_mw = decisions.sourcing, decisions.position_mw

    before_mw = np.vstack([position_mw, futures.opening_mw])[trades.before]
    traded_mw = np.abs(position_mw - before_mw) * futures.is_open
    paid = np.zeros(len(spans) + 1)  # the root's comes last, where NONE finds it
    np.add.at(paid, trades.span, traded_mw @ futures.charge_eur_mw)
    cost_eur_h = net_cost_eur_h(problem, sourcing, tree.quantities, timeline.is_peak)
    np.add.at(paid, spans.of_row, tree.hours * cost_eur_h)
    paid[:NONE] -= (futures.gain_eur_mw * position_mw[trades.last_by[spans.before]]).sum(axis=1)

    highest_mw = np.zeros(len(spans) + 1)
    np.maximum.at(highest_mw, spans.of_row, sourcing.contract_mw)
    for span, before in enumerate(spans.before):
        paid[span] += paid[before]
        highest_mw[span] = max(highest_mw[span], highest_mw[before])

    later_mw = np.abs(position_mw[trades.last_by[:NONE]]) * (futures.month > spans.month[:, None])
    cash = (
        paid[:NONE]
        + terms.initial_margin * later_mw @ futures.hours
        + problem.demand_charge_eur_mw * highest_mw[:NONE]
        + problem.given_cost_eur
    )
    return MonthEnds(cash[timeline.month_ends], timeline.scenario_probability)
