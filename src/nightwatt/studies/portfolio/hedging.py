"""Today's positions, chosen on many simulated years and held to delivery.

A small tree cannot choose them. It has more futures than branches, so some mix of them cancels whatever its
branches show, the weather included, and that mix is a bet in any other year.
"""

from collections.abc import Mapping

import numpy as np
from scipy import sparse

from nightwatt.arrays import Floats
from nightwatt.solver.affine import Builder, Vector
from nightwatt.solver.mean_risk import minimise_mean_risk
from nightwatt.studies.portfolio.case import PortfolioCase
from nightwatt.studies.portfolio.problem import Problem
from nightwatt.studies.portfolio.risk_terms import mean_risk_program
from nightwatt.studies.portfolio.sample import Books
from nightwatt.studies.portfolio.settings import Decided, Target

# The volume left to the spot market is taken to lie between these quantiles of the years.
_OPEN_QUANTILES = (0.05, 0.95)
# EUR/MWh. Without any fee, a trade that changes no risk would be as good as none.
_LEAST_FEE = 1e-3


def with_positions(case: PortfolioCase, books: Mapping[str, Books], weight: float) -> PortfolioCase:
    """The case with each contract's best positions decided. Without books, that is left to the tree."""
    if case.futures is None or not books:
        return case
    targets = {
        contract: tuple(
            Target(product=product, month=month, position_mw=float(mw))
            for (product, month), mw in zip(
                own.problem.futures.names, best_positions_mw(own, weight), strict=True
            )
        )
        for contract, own in books.items()
    }
    account = case.futures.model_copy(update={"decided": Decided(**targets)})
    return case.model_copy(update={"futures": account})


def likely_contract_mw(problem: Problem) -> Floats:
    """By period, before any plan is known: the top of the bands where spot is dearer, and else the bottom."""
    contract, timeline = problem.contract, problem.timeline
    side = np.sign(problem.tree["power_price"] - contract.rate(timeline.is_peak))
    share = (1 + side * contract.monthly_band) * (1 + side * contract.daily_band)
    return timeline.expected(share * problem.schedule_mw)


def best_positions_mw(books: Books, weight: float) -> Floats:
    case, futures = books.problem.case, books.problem.futures
    years, months, listed = books.gain_eur_mw.shape
    lp = Builder()
    long, short = (lp.variables(listed, upper=futures.limit_mw) for _ in range(2))
    bought, sold = (lp.variables(listed) for _ in range(2))
    position = long - short
    lp.require(position - bought + sold - futures.opening_mw, 0, 0)
    _keep_within_the_open_volume(lp, books, position)

    fee_eur_mw = np.tile(max(futures.terms.fee, _LEAST_FEE) * futures.hours, (months, 1))
    charges = _times(fee_eur_mw, bought + sold) + _times(books.margin_eur_mw, long + short)
    # Futures are fair, so a mean gain is the sample's error, and nothing to trade on.
    gain_eur_mw = (books.gain_eur_mw - books.gain_eur_mw.mean(axis=0)).reshape(-1, listed)
    cash = (
        _named(lp, charges)[np.tile(np.arange(months), years)]
        - _times(gain_eur_mw, _named(lp, bought - sold))
        + books.untraded_eur.ravel()
    )
    ends, probability = np.arange(len(cash)).reshape(years, months), np.full(years, 1 / years)
    best = minimise_mean_risk(mean_risk_program(lp, cash, ends, probability, case.risk), weight, case.solver)
    position_mw: Floats = position.at(best.x).round(6).clip(-futures.limit_mw, futures.limit_mw) + 0.0
    return position_mw


def _keep_within_the_open_volume(lp: Builder, books: Books, position_mw: Vector) -> None:
    """In each month's peak and off-peak hours, futures cover at most what the spot market would.

    That leaves out spreads between months and products, which fit the sample's few bad years. What is held
    may stay.
    """
    futures = books.problem.futures
    covers = (futures.month[:, None] == futures.month) & (futures.is_peak[:, None] >= futures.is_peak)
    kept_mw = covers @ futures.opening_mw.clip(-futures.limit_mw, futures.limit_mw)
    edges_mw = np.vstack([np.quantile(books.open_mw, _OPEN_QUANTILES, axis=0), kept_mw, 0 * kept_mw])
    lp.require(_times(covers.astype(float), position_mw), edges_mw.min(axis=0), edges_mw.max(axis=0))


def _times(matrix: Floats, vector: Vector) -> Vector:
    return vector.mapped(sparse.csr_array(matrix))


def _named(lp: Builder, vector: Vector) -> Vector:
    """A column for each element, which keeps the many rows that use it short."""
    columns = lp.variables(len(vector), -np.inf)
    lp.require(columns - vector, 0, 0)
    return columns
