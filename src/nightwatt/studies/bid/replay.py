"""The bid in a backtest: each policy runs a plant of its own, and all are settled by one rule."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import NamedTuple

import numpy as np
import polars as pl

from nightwatt.arrays import Floats
from nightwatt.market_calendar import Days, Periods
from nightwatt.models.continuation import continued
from nightwatt.models.history import History
from nightwatt.plant.columns import as_columns
from nightwatt.plant.fan import Fan
from nightwatt.plant.settings import Meters
from nightwatt.plant.state import GivenState, end_state, starting_from
from nightwatt.risk import Outcomes
from nightwatt.settings.base import Settings
from nightwatt.studies.bid.bidder import best_plan
from nightwatt.studies.bid.blocks import UPPER_BOUND
from nightwatt.studies.bid.case import BidCase
from nightwatt.studies.bid.curves import clear
from nightwatt.studies.bid.ledger import Ledger
from nightwatt.studies.bid.merit_order import merit_order_curves
from nightwatt.studies.bid.nightly import Nightly
from nightwatt.studies.bid.order import Bidding
from nightwatt.studies.bid.settings import BidSolver, OfferRules
from nightwatt.studies.bid.settlement import cheapest_dispatch, deliver
from nightwatt.studies.bid.terms import Expectation, RealDay, observed
from nightwatt.studies.night import Night, plant_role
from nightwatt.studies.plant_night import plant_tonight
from nightwatt.studies.replay import BestInHindsight, Replay, Round, Score
from nightwatt.studies.scoreboard import OWN_POLICY

_ONE_DAY = timedelta(days=1)
_HINDSIGHT_SOLVER = BidSolver(gap=2e-3, time_limit_seconds=300.0)


class Midnight(Settings):
    """A bid is due before the eve's heat is metered, so it starts from a state that is only foreseen."""

    foreseen: GivenState | None
    real: GivenState | None


@dataclass(frozen=True)
class BidReplay(Replay):
    teams = (("nightwatt",), ("mean_scenario", "marginal_cost", "perfect_foresight"))
    carries_state = True

    study: Nightly

    def rounds(self, span: Days) -> list[Round]:
        return [Round(day - _ONE_DAY, Days(day, day + _ONE_DAY)) for day in span.dates()]

    def play(
        self,
        turn: Round,
        team: tuple[str, ...],
        night: Night,
        actual: Mapping[str, History],
        carried: Mapping[str, str],
    ) -> dict[str, Score]:
        starts = dict.fromkeys(team, Midnight(foreseen=self.study.state, real=self.study.state))
        starts |= {policy: Midnight.model_validate_json(state) for policy, state in carried.items()}
        return {policy: self._play(policy, starts[policy], turn, night, actual) for policy in team}

    def _play(
        self, policy: str, start: Midnight, turn: Round, night: Night, actual: Mapping[str, History]
    ) -> Score:
        # The meters read the real plant, and not this policy's.
        unmetered = self.study.plant.model_copy(update={"measured": Meters()})
        tonight = self.study.model_copy(update={"plant": unmetered, "state": start.foreseen}).assign(night)
        plant = Ledger(night, tonight.terms.plant, start.real).opening(tonight.delivery).plant
        fan = Fan.of(tonight.tree)
        expected = tonight.terms.expected or Expectation.of(fan, {})
        real = RealDay.of(plant, expected, tonight.case.offered(fan), actual, night.calendar)

        sales = _sales(policy, tonight.bidding, real)
        terms = tonight.terms.model_copy(update={"midnight_mwh": sales.midnight_mwh})
        final = real.settle(sales.sold_mw, terms, observed(actual, "imbalance_price", real.delivery))
        unmetered_day = real.fan.with_columns(heat_load=np.array(expected.means["heat_load"]))
        provisional = deliver(real.plant, unmetered_day, sales.sold_mw, midnight_mwh=sales.midnight_mwh)
        foreseen, reached = (
            GivenState(day=turn.delivery.end, **dict(end_state(schedule.first(real.offered))))
            for schedule in (provisional, final.schedule)
        )
        figures = final.totals()
        if self.study.look_ahead_days and plant.storage.capacity_mwh:
            figures["stored_mwh"] = final.schedule.stored_mwh[0, -1] - plant.storage.initial_mwh
            if policy == OWN_POLICY:
                figures["heat_value_eur_mwh"] = tonight.bidding.heat_value[-1]
        score = Score(
            cost_eur=-float(np.sum(final.profit_eur)),
            figures=figures,
            carried=Midnight(foreseen=foreseen, real=reached).model_dump_json(),
        )
        return _as_expected(score, tonight.bidding) if policy == OWN_POLICY else score

    def stock_eur(self, figures: pl.DataFrame) -> pl.DataFrame:
        """One value for all days and policies, so that over the span only the first and last level count."""
        value = figures.filter(figure="heat_value_eur_mwh")["value"].median()
        return figures.filter(figure="stored_mwh").select(
            "policy", "as_of", stock_eur=pl.col("value") * value
        )

    def with_hindsight(self, span: Days, night: Night, actual: Mapping[str, History]) -> BestInHindsight:
        study, calendar = self.study, night.calendar.auction
        days = (calendar.periods(Days.of(day), study.exchange.period_hours(day)) for day in span.dates())
        periods = Periods(np.unique(np.concatenate([day.edges for day in days])))
        plant = plant_tonight(study.plant, night, with_reserves=True).standing()
        plant = starting_from(plant, study.state if study.state and study.state.day == span.first else None)
        units = tuple(unit.model_copy(update={"midnight_value": 0.0}) for unit in plant.unit)

        def real(role: str) -> Floats:
            return continued(actual[role], periods).values

        plant, columns = as_columns(
            plant.model_copy(update={"unit": units}).with_storage(final_mwh=None),
            periods,
            night.calendar,
            lambda name: real(plant_role(name)),
        )
        known = Fan.certain(periods, {role: real(role) for role in study.needs()} | columns)
        case = BidCase(
            timezone=calendar.timezone,
            plant=study.balancing(span.first, night, plant, known).pricing_unmet_heat(plant),
            market=OfferRules(bid_days=0),
            solver=_HINDSIGHT_SOLVER,
        )
        best = best_plan(case, known)
        return BestInHindsight(best.objective, best.bound)

    def assumptions(self) -> list[str]:
        study, intraday = self.study, self.study.settlement.intraday_cost
        unpriced = f"loses {study.imbalance_cost:g} EUR/MWh on the day-ahead price"
        priced = f"is settled at '{study.series.imbalance_price}', and where that is missing {unpriced}"
        imbalance = priced if study.series.imbalance_price else unpriced
        return [
            "Every policy's sales are settled by one rule: the plant meets the real heat load, and keeps as "
            f"close as it can to what was sold. An imbalance {imbalance}.",
            *[f"A heat error may be traded away intraday, at {intraday} EUR/MWh."] * (intraday is not None),
            *[UPPER_BOUND] * study.exchange.blocks,
            *["Heat that a day leaves in the store counts at the span's median value of heat."]
            * bool(study.look_ahead_days and study.plant.storage.standing_mwh),
            "Cost is fuel, starts and the plant's other running costs, less what power earns. Heat sales "
            "do not count, and the plant's bids move no price.",
            "Each policy carries its own units and store from day to day.",
            "mean_scenario sells, at any price, the quantities that are best for the scenarios' mean. "
            "marginal_cost keeps that plan's heat and costly starts, and steps at the units' running costs.",
            "perfect_foresight knows the day's prices and heat load, but not those of the days after.",
            *["Every outage is known in advance."] * bool(study.plant.outage or study.plant.outages_file),
        ]


class _Sales(NamedTuple):
    sold_mw: Floats
    midnight_mwh: float | None


def _sales(policy: str, bidding: Bidding, real: RealDay) -> _Sales:
    """What the exchange takes of the policy's bid. Only foresight and the clearing see the real day."""
    price = real.fan.price[0, : real.offered]
    if policy == OWN_POLICY:
        return _Sales(bidding.order.sold_mw(price), bidding.sent.midnight_mwh)
    plan = cheapest_dispatch(real.plant, real.fan) if policy == "perfect_foresight" else bidding.on_the_mean
    day = plan.first(real.offered)
    midnight_mwh = float(day.stored_mwh[0, -1]) if real.offered < real.fan.shape[1] else None
    if policy != "marginal_cost":
        return _Sales(day.offer_mw[0], midnight_mwh)
    curves = merit_order_curves(day, bidding.exchange, bidding.limits, bidding.balancing.imbalance_cost)
    return _Sales(clear(curves, price), midnight_mwh)


def _as_expected(score: Score, bidding: Bidding) -> Score:
    """In cash, which the midnight value is not."""
    plan, level, costs = bidding.sent, bidding.case.risk.level, bidding.sent.offered_outcomes
    scenario = plan.day_costs["scenario"].rle_id().to_numpy()
    cash = Outcomes(
        costs.cost - plan.offered.handover_eur[scenario] * (not plan.looks_ahead), costs.probability
    )
    return replace(
        score,
        expected_cost_eur=cash.mean,
        var_eur=cash.var(level),
        confidence_level=level,
        gap=bidding.best.gap if bidding.rests_on_the_model else None,
    )


REPLAY = BidReplay
