"""The bid in a backtest: each policy runs a plant of its own, and all are settled by one rule."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import NamedTuple

import numpy as np

from nightwatt.arrays import Floats
from nightwatt.market_calendar import Days
from nightwatt.models.history import History
from nightwatt.plant.fan import Fan
from nightwatt.plant.settings import Meters
from nightwatt.plant.state import GivenState, end_state
from nightwatt.risk import Outcomes
from nightwatt.settings.base import Settings
from nightwatt.studies.bid.analysis import BidAssignment
from nightwatt.studies.bid.curves import clear
from nightwatt.studies.bid.ledger import Ledger
from nightwatt.studies.bid.merit_order import merit_order_curves
from nightwatt.studies.bid.nightly import Nightly
from nightwatt.studies.bid.plan import BidPlan
from nightwatt.studies.bid.settlement import Settlement, cheapest_dispatch, deliver, settle
from nightwatt.studies.bid.terms import Expectation, RealDay, observed
from nightwatt.studies.night import Night
from nightwatt.studies.replay import Replay, Round, Score

_ONE_DAY = timedelta(days=1)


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

        sales = _sales(policy, tonight, real)
        imbalance_price = observed(actual, "imbalance_price", real.delivery)
        cost, midnight_mwh = tonight.terms.imbalance_cost, sales.midnight_mwh
        final = settle(real.plant, real.fan, sales.sold_mw, cost, imbalance_price, midnight_mwh)
        unmetered_day = real.fan.with_columns(heat_load=np.array(expected.means["heat_load"]))
        provisional = deliver(real.plant, unmetered_day, sales.sold_mw, midnight_mwh=midnight_mwh).first(
            real.offered
        )
        foreseen, reached = (
            GivenState(day=turn.delivery.end, **dict(end_state(schedule)))
            for schedule in (provisional, final.schedule)
        )
        return _score(final, sales.plan, Midnight(foreseen=foreseen, real=reached))

    def assumptions(self) -> list[str]:
        study = self.study
        unpriced = f"loses {study.imbalance_cost:g} EUR/MWh on the day-ahead price"
        priced = f"is settled at '{study.series.imbalance_price}', and where that is missing {unpriced}"
        imbalance = priced if study.series.imbalance_price else unpriced
        return [
            "Every policy's sales are settled by one rule: the plant meets the real heat load, and keeps as "
            f"close as it can to what was sold. An imbalance {imbalance}.",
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
    plan: BidPlan | None = None


def _sales(policy: str, tonight: BidAssignment, real: RealDay) -> _Sales:
    """What the exchange takes of the policy's bid. Only foresight and the clearing see the real day."""
    price = real.fan.price[0, : real.offered]
    if policy == "nightwatt":
        _, order = tonight.bid()
        return _Sales(clear(order.curves, price), order.plan.midnight_mwh, order.plan)
    foreseen = (
        (real.plant, real.fan)
        if policy == "perfect_foresight"
        else (tonight.case.plant, Fan.of(tonight.tree).mean())
    )
    day = cheapest_dispatch(*foreseen).first(real.offered)
    midnight_mwh = float(day.stored_mwh[0, -1]) if real.offered < real.fan.shape[1] else None
    if policy != "marginal_cost":
        return _Sales(day.offer_mw[0], midnight_mwh)
    limits = tonight.exchange.limits_on(tonight.delivery)
    curves = merit_order_curves(day, tonight.exchange, limits, tonight.terms.imbalance_cost)
    return _Sales(clear(curves, price), midnight_mwh)


def _score(settlement: Settlement, plan: BidPlan | None, midnight: Midnight) -> Score:
    score = Score(
        cost_eur=-float(np.sum(settlement.profit_eur)),
        figures=settlement.totals(),
        carried=midnight.model_dump_json(),
    )
    if plan is None:
        return score
    level = plan.case.risk.level
    cash = Outcomes(plan.offered.cash_eur(plan.case.market.imbalance_penalty), plan.outcomes.probability)
    return replace(
        score,
        expected_cost_eur=cash.mean,
        var_eur=cash.var(level),
        confidence_level=level,
        gap=plan.gap,
    )


REPLAY = BidReplay
