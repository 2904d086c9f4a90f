"""The utility's month-end cash in each of many simulated years, with futures that are held to delivery.

A simulated year is no path of the tree, so rules run it: the plant runs at the year's spot prices, the
contract takes given volumes, and spot closes the balance. A future's price at a month's end is its final
price regressed on the spot prices so far, after Longstaff and Schwartz.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nightwatt.alerts import Alert
from nightwatt.arrays import Floats, Ints
from nightwatt.market.contracts import held_mw
from nightwatt.market_calendar import Periods
from nightwatt.plant.fan import Fan
from nightwatt.plant.relaxed import operate_closely
from nightwatt.scenarios.sampling import tree_of_paths
from nightwatt.studies.portfolio.case import PortfolioCase
from nightwatt.studies.portfolio.ledger import net_cost_eur_h
from nightwatt.studies.portfolio.measures import MonthEnds
from nightwatt.studies.portfolio.one_polygon import one_polygon
from nightwatt.studies.portfolio.operating import best_spot_mw
from nightwatt.studies.portfolio.plan import PortfolioPlan
from nightwatt.studies.portfolio.problem import Problem, Sourcing, delivered_mw
from nightwatt.studies.portfolio.timeline import Timeline

# The mean prices of this many hours before a month's end tell what later months will cost.
_TELLING_HOURS = (7 * 24, 30 * 24, 90 * 24)
# The plant is given this many years at a time, which keeps their tree small.
_BLOCK_YEARS = 20


@dataclass(frozen=True, eq=False)
class Books:
    """One contract in equally likely years. Positions are MW of each future, after today's trades."""

    problem: Problem
    untraded_eur: Floats  # years by months: the cash with only the held futures, and before their margin
    gain_eur_mw: Floats  # years by months by futures: since today
    open_mw: Floats  # years by futures: the mean spot purchase in its hours, less the peak hours for a base
    lot_mw: Floats | None = None  # of each future, if they trade in lots

    @cached_property
    def margin_eur_mw(self) -> Floats:
        """Months by futures."""
        futures, months = self.problem.futures, np.arange(self.untraded_eur.shape[1])
        margin: Floats = futures.terms.initial_margin * futures.hours * (futures.month > months[:, None])
        return margin

    def cash(self, position_mw: Floats) -> MonthEnds:
        futures, years = self.problem.futures, len(self.untraded_eur)
        traded_mw = position_mw - futures.opening_mw
        cost = (
            self.untraded_eur
            - self.gain_eur_mw @ traded_mw
            + np.abs(traded_mw) @ futures.charge_eur_mw
            + self.margin_eur_mw @ np.abs(position_mw)
        )
        return MonthEnds(cost, np.full(years, 1 / years))


class Sample:
    """`paths` are equally likely years by the timeline's periods. One row may stand for all years."""

    def __init__(self, case: PortfolioCase, timeline: Timeline, paths: Mapping[str, Floats]) -> None:
        self._timeline, self._paths, self._hours = timeline, paths, timeline.periods.hours
        self._power_mw, self._running_eur_h, self._missed_years = _run_plant(case, timeline.periods, paths)
        self._row = np.unique(timeline.period, return_index=True)[1]  # one of each period
        self._in_month = timeline.month[self._row, None] == np.arange(len(timeline.months))

    def alerts(self, which: str) -> tuple[Alert, ...]:
        message = (
            f"The plant cannot keep all its limits in {self._missed_years:,} of the {len(self._power_mw):,} "
            f"{which} years, and what it misses there costs nothing. Price unmet heat with heat.unmet_cost."
        )
        return (Alert("plant-short-in-simulated-years", message),) if self._missed_years else ()

    def books(self, problem: Problem, contract_mw: Floats) -> Books:
        """`contract_mw` is by period."""
        futures, price, hours = problem.futures, self._paths["power_price"], self._hours[:, None]
        need_mw = self._paths["power_load"] - self._power_mw - contract_mw
        spot_mw = best_spot_mw(need_mw, price, problem.case.spot.fee)
        sourcing = Sourcing(self._power_mw, self._running_eur_h, spot_mw, contract_mw)

        delivers, is_peak = futures.delivery[self._row].toarray(), self._timeline.is_peak[self._row]
        worth_eur_mw = self._as_known(price @ (delivers * hours), futures.month)
        own_hours = delivers * hours * (is_peak[:, None] == futures.is_peak)
        return Books(
            problem,
            untraded_eur=self._operating_eur(problem, sourcing) - self._held_gain_eur(problem),
            # Futures are fair, so a mean gain would be the sample's error.
            gain_eur_mw=worth_eur_mw - worth_eur_mw.mean(axis=0),
            open_mw=spot_mw @ own_hours / own_hours.sum(axis=0),
        )

    def tried(self, plan: PortfolioPlan) -> tuple[MonthEnds, MonthEnds]:
        """With the plan's mean contract volumes: the cash with today's trades, and without them."""
        futures, decisions = plan.problem.futures, plan.decisions
        books = self.books(plan.problem, self._timeline.expected(decisions.sourcing.contract_mw))
        return books.cash(decisions.position_mw[futures.today]), books.cash(futures.opening_mw)

    def _operating_eur(self, problem: Problem, sourcing: Sourcing) -> Floats:
        """Years by months, as is the next."""
        so_far = np.logical_or.accumulate(self._in_month, axis=1)
        passed = np.arange(1, so_far.shape[1] + 1)
        cost_eur_h = net_cost_eur_h(problem, sourcing, self._paths, self._timeline.is_peak[self._row])
        highest_mw = (sourcing.contract_mw[:, None] * so_far).max(axis=0, initial=0)
        cost: Floats = (
            cost_eur_h @ (so_far * self._hours[:, None])
            + problem.contract.demand_rate * passed / len(passed) * highest_mw
            + passed * problem.case.cash.monthly_outgoings
        )
        return cost

    def _held_gain_eur(self, problem: Problem) -> Floats:
        timeline, mwh, paid_eur = self._timeline, np.zeros(len(self._hours)), 0.0
        for held in problem.futures.terms.held:
            own_mwh = held_mw(held, timeline.tree, timeline.calendar)[self._row] * self._hours
            mwh, paid_eur = mwh + own_mwh, paid_eur + held.price_eur_mwh * own_mwh.sum()
        by_month = self._paths["power_price"] @ (self._in_month * mwh[:, None])
        gain: Floats = self._as_known(by_month, np.arange(len(timeline.months))).sum(axis=2) - paid_eur
        return gain

    def _as_known(self, final: Floats, month: Ints) -> Floats:
        """From years by amounts, each final after its `month`, to years by month ends by amounts."""
        mean, known = final.mean(axis=0), []
        for ended, signs in enumerate(self._signs):
            expected = mean + signs @ np.linalg.lstsq(signs, final - mean)[0]
            known.append(np.where(month <= ended, final, expected))
        return np.stack(known, axis=1)

    @cached_property
    def _signs(self) -> list[Floats]:
        """For each month's end, years by `_TELLING_HOURS`: mean prices, less their mean over the years."""
        elapsed, signs = np.cumsum(self._hours)[:, None], []
        for end in np.cumsum(self._hours @ self._in_month):
            hours = self._hours[:, None] * ((elapsed <= end) & (elapsed > end - np.array(_TELLING_HOURS)))
            means = self._paths["power_price"] @ (hours / hours.sum(axis=0))
            signs.append(means - means.mean(axis=0))
        return signs


def _run_plant(
    case: PortfolioCase, periods: Periods, paths: Mapping[str, Floats]
) -> tuple[Floats, Floats, int]:
    """Its power in MW, its cost in EUR/h, and the number of years in which it misses a limit.

    One polygon follows the price. Any other plant knows its year ahead, and so does its store.
    """
    plant, years = case.equipment, len(paths["power_price"])
    columns = {name: np.broadcast_to(own, (years, len(periods))) for name, own in paths.items()}
    fan = Fan(periods.start, periods.hours, ("",) * years, np.full(years, 1 / years), columns)
    if polygon := one_polygon(plant, fan):
        return *polygon.following_the_price(), 0
    power_mw, running_eur_h, missed_years = [], [], 0
    for first in range(0, years, _BLOCK_YEARS):
        block = {name: own[first : first + _BLOCK_YEARS] for name, own in columns.items()}
        tree = tree_of_paths([len(block["power_price"])], [len(periods)], periods, block)
        for schedule, missed in operate_closely(plant, tree, case.solver.time_limit_seconds):
            power_mw.append(delivered_mw(schedule))
            running_eur_h.append(schedule.running_eur / periods.hours)
            missed_years += missed
    return np.vstack(power_mw), np.vstack(running_eur_h), missed_years
