"""Today's positions, chosen on many simulated years and held to delivery.

A small tree cannot choose them. It has more futures than branches, so some mix of them cancels whatever its
branches show, the weather included, and that mix is a bet in any other year.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.stats import sem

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
# Of the objective's own standard error. A bound that moves by a hair overnight is no reason to trade.
_LEAST_GAIN = 0.1
_DECIMALS = 9  # of a MW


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
    """Each MW that is traded is charged the standard error of what it gains. If what then remains of the
    whole gain is within its own standard error, nothing is traded."""
    risk, kept_mw = books.problem.case.risk.model_copy(update={"weight": weight}), _kept_mw(books)
    if weight == 0 or books.problem.futures.is_closed.all():
        return kept_mw
    # At the sample's own optimum, which hardly depends on what is held: so tomorrow's errors are today's.
    fitted = books.cash(_optimum_mw(replace(books, lot_mw=None), weight, np.zeros(len(kept_mw))))
    error_eur_mw = _error_of_mean(books.gain_eur_mw, fitted.tail_weights(risk.measure, risk.level))
    parts = fitted.contributions(risk)
    least_gain_eur = _LEAST_GAIN * sem(parts)
    # Lots are settled long before the last digit is proved.
    gap = min(least_gain_eur / 10 / max(abs(parts.mean()), 1.0), 0.01)
    # What is added to the cash counts in the mean and in the risk, and this error is the risk's alone.
    position_mw = _optimum_mw(books, weight, error_eur_mw / (1 + 1 / weight), gap)
    gains = books.cash(kept_mw).contributions(risk) - books.cash(position_mw).contributions(risk)
    charged = (1 if np.isinf(weight) else weight) * error_eur_mw @ np.abs(position_mw - kept_mw)
    return position_mw if gains.mean() - charged > max(sem(gains), least_gain_eur) else kept_mw


def _error_of_mean(gain_eur_mw: Floats, weights: Floats) -> Floats:
    """Of each future's gain in the tail, whose `weights` are years by months."""
    weighted = weights[..., None] * (gain_eur_mw - np.tensordot(weights, gain_eur_mw))
    error_eur_mw: Floats = np.linalg.norm(weighted.sum(axis=1), axis=0)
    return error_eur_mw


def _kept_mw(books: Books) -> Floats:
    """After the least trade that `max_position_mw` demands, where there is one that reaches it."""
    futures = books.problem.futures
    excess_mw = np.maximum(np.abs(futures.opening_mw) - futures.limit_mw, 0)
    if books.lot_mw is not None:
        excess_mw = books.lot_mw * np.ceil((excess_mw / books.lot_mw).round(6))
    kept_mw = (futures.opening_mw - np.sign(futures.opening_mw) * excess_mw).round(_DECIMALS)
    return np.where(futures.is_closed | (np.abs(kept_mw) > futures.limit_mw), futures.opening_mw, kept_mw)


def _optimum_mw(books: Books, weight: float, surcharge_eur_mw: Floats, gap: float = 0.0) -> Floats:
    case, futures, kept_mw = books.problem.case, books.problem.futures, _kept_mw(books)
    years, months, listed = books.gain_eur_mw.shape
    lp, most_mw = Builder(), np.maximum(futures.limit_mw, np.abs(kept_mw))
    long, short = (lp.variables(listed, upper=most_mw) for _ in range(2))
    stays = futures.is_closed | (np.abs(kept_mw) > futures.limit_mw)
    bought, sold = (_trades_mw(lp, np.where(stays, 0, np.inf), books.lot_mw) for _ in range(2))
    lp.require(long - short - bought + sold - futures.opening_mw, 0, 0)
    _keep_within_the_open_volume(lp, books, long - short, kept_mw)

    charge_eur_mw = np.maximum(futures.charge_eur_mw, _LEAST_FEE * futures.hours) + surcharge_eur_mw
    charges = _times(np.tile(charge_eur_mw, (months, 1)), bought + sold)
    cash = (
        _named(lp, charges + _times(books.margin_eur_mw, long + short))[np.tile(np.arange(months), years)]
        - _times(books.gain_eur_mw.reshape(-1, listed), _named(lp, bought - sold))
        + books.untraded_eur.ravel()
    )
    ends, probability = np.arange(len(cash)).reshape(years, months), np.full(years, 1 / years)
    solver = case.solver.model_copy(update={"gap": max(case.solver.gap, gap)})
    best = minimise_mean_risk(mean_risk_program(lp, cash, ends, probability, case.risk), weight, solver)
    traded_mw = (bought - sold).at(best.x).round(6)
    if books.lot_mw is not None:
        traded_mw = books.lot_mw * np.rint(traded_mw / books.lot_mw)
    position_mw: Floats = (futures.opening_mw + traded_mw).round(_DECIMALS).clip(-most_mw, most_mw) + 0.0
    return position_mw


def _trades_mw(lp: Builder, most: Floats, lot_mw: Floats | None) -> Vector:
    if lot_mw is None:
        return lp.variables(len(most), upper=most)
    return lp.sums([(lot_mw, lp.columns(most.shape, upper=most, integer=True))], most.shape)


def _keep_within_the_open_volume(lp: Builder, books: Books, position_mw: Vector, kept_mw: Floats) -> None:
    """In each month's peak and off-peak hours, futures cover at most what the spot market would.

    That leaves out spreads between months and products, which fit the sample's few bad years. What is held
    may stay.
    """
    futures = books.problem.futures
    covers = (futures.month[:, None] == futures.month) & (futures.is_peak[:, None] >= futures.is_peak)
    edges_mw = np.vstack([np.quantile(books.open_mw, _OPEN_QUANTILES, axis=0), covers @ kept_mw, 0 * kept_mw])
    lp.require(_times(covers.astype(float), position_mw), edges_mw.min(axis=0), edges_mw.max(axis=0))


def _times(matrix: Floats, vector: Vector) -> Vector:
    return vector.mapped(sparse.csr_array(matrix))


def _named(lp: Builder, vector: Vector) -> Vector:
    """A column for each element, which keeps the many rows that use it short."""
    columns = lp.variables(len(vector), -np.inf)
    lp.require(columns - vector, 0, 0)
    return columns
