"""The fast method: the LP of `model.py`, with the same optimum and far fewer rows and columns.

Futures trade once in each span, since the noons of a span know the same and pay the same.
"""

import numpy as np

from nightwatt.arrays import Floats, Ints
from nightwatt.solver.affine import Builder, Vector
from nightwatt.studies.portfolio.month_futures import MonthFutures
from nightwatt.studies.portfolio.operating import Operating
from nightwatt.studies.portfolio.problem import Decisions, Problem
from nightwatt.studies.portfolio.risk_terms import mean_risk_program
from nightwatt.studies.portfolio.timeline import NONE, Timeline


class PortfolioProgram:
    def __init__(self, problem: Problem) -> None:
        lp, timeline = Builder(), problem.timeline
        self._operating = operating = Operating(lp, problem)
        self._trading = trading = _Trading(lp, problem.futures)
        cash = (
            _paid_so_far(lp, timeline, operating.net_cost_eur + trading.net_cost_eur)
            + trading.margin_eur
            + operating.highest_contract_mw * problem.demand_charge_eur_mw
            + problem.given_cost_eur
        )
        self.program = mean_risk_program(
            lp, cash, timeline.month_ends, timeline.scenario_probability, problem.case.risk
        )

    def decisions(self, x: Floats) -> Decisions:
        return self._operating.decisions(x, self._trading.at(x))


class _Trading:
    """Positions are flat vectors of trades by futures. Costs and margins are by span."""

    def __init__(self, lp: Builder, futures: MonthFutures) -> None:
        spans, trades, terms = futures.timeline.spans, futures.trades, futures.terms
        self._shape = futures.is_open.shape
        is_open, listed = futures.is_open.ravel(), len(futures.listed)

        def after(which: Ints) -> Ints:
            return (which[:, None] * listed + np.arange(listed)).ravel()

        def by_span(amounts: Vector, span: Ints) -> Vector:
            return amounts.summed(np.repeat(span, listed), len(spans))

        def within(range_mw: Floats) -> Vector:
            least_mw, most_mw = np.where(is_open, np.tile(range_mw, len(trades)), 0)
            return lp.variables(len(is_open), least_mw, most_mw)

        long, short = within(futures.long_range_mw), within(futures.short_range_mw)
        bought, sold = (lp.variables(len(is_open), upper=np.where(is_open, np.inf, 0)) for _ in range(2))
        self._position = position = long - short
        before = position[after(np.maximum(trades.before, 0))] * np.repeat(trades.before != NONE, listed)
        opening = np.outer(trades.before == NONE, futures.opening_mw).ravel()
        lp.require((position - before - opening - bought + sold)[is_open], 0, 0)

        fees = (bought + sold) * np.tile(futures.charge_eur_mw, len(trades))
        # The root is no span, so each span that follows it pays its fees.
        payer = np.r_[np.flatnonzero(spans.before == NONE), trades.span[1:]]
        paid_for = np.r_[np.zeros(len(payer) - len(trades) + 1, dtype=np.int64), np.arange(1, len(trades))]
        gains = position[after(trades.last_by[spans.before])] * futures.gain_eur_mw.ravel()
        margin_eur_mw = terms.initial_margin * futures.hours * (futures.month > spans.month[:, None])
        margins = (long + short)[after(trades.last_by[:NONE])] * margin_eur_mw.ravel()
        self.net_cost_eur = by_span(fees[after(paid_for)], payer) - by_span(gains, np.arange(len(spans)))
        self.margin_eur = by_span(margins, np.arange(len(spans)))

    def at(self, x: Floats) -> Floats:
        return self._position.at(x).reshape(self._shape)


def _paid_so_far(lp: Builder, timeline: Timeline, cost_eur: Vector) -> Vector:
    """A column for each span, so that a span's many periods enter only one row."""
    before = timeline.spans.before
    paid = lp.variables(len(before), -np.inf)
    lp.require(paid - paid[np.maximum(before, 0)] * (before != NONE) - cost_eur, 0, 0)
    return paid
