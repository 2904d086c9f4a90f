"""The bid in a backtest: each policy runs a plant of its own, and all are settled by one rule."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import timedelta

import numpy as np

from nightwatt.arrays import Floats
from nightwatt.market_calendar import Days
from nightwatt.models.history import History
from nightwatt.risk import Outcomes
from nightwatt.settings.base import Settings
from nightwatt.studies.bid.analysis import BidAssignment
from nightwatt.studies.bid.case import QUANTITIES
from nightwatt.studies.bid.curves import clear
from nightwatt.studies.bid.day import Day
from nightwatt.studies.bid.ledger import Ledger, observed
from nightwatt.studies.bid.merit_order import merit_order_curves
from nightwatt.studies.bid.nightly import Nightly
from nightwatt.studies.bid.plan import BidPlan
from nightwatt.studies.bid.settlement import Settlement, cheapest_dispatch, deliver, settle
from nightwatt.studies.bid.state import GivenState, end_state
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
        tonight = self.study.model_copy(update={"state": start.foreseen}).assign(night)
        plant, _ = Ledger(night, start.real).opening(tonight.terms.plant, tonight.delivery)
        forecast = Day.of(tonight.tree).mean()
        periods = forecast.periods
        price, heat_load_mw = (observed(actual, quantity, periods) for quantity in QUANTITIES)
        real = Day.certain(periods, price, heat_load_mw)

        if policy == "perfect_foresight":
            plan, sold_mw = None, cheapest_dispatch(plant, real).offer_mw[0]
        else:
            plan, sold_mw = _sales(policy, tonight, real.price[0])

        imbalance_price = observed(actual, "imbalance_price", periods)
        final = settle(plant, real, sold_mw, tonight.terms.imbalance_cost, imbalance_price)
        provisional = deliver(plant, replace(real, heat_load_mw=forecast.heat_load_mw), sold_mw)
        foreseen, reached = (
            GivenState(day=turn.delivery.end, **dict(end_state(schedule)))
            for schedule in (provisional, final.schedule)
        )
        return _score(final, plan, Midnight(foreseen=foreseen, real=reached))

    def assumptions(self) -> list[str]:
        study = self.study
        unpriced = f"loses {study.imbalance_cost:g} EUR/MWh on the day-ahead price"
        priced = f"is settled at '{study.series.imbalance_price}', and where that is missing {unpriced}"
        imbalance = priced if study.series.imbalance_price else unpriced
        return [
            "Every policy's sales are settled by one rule: the plant meets the real heat load, and keeps as "
            f"close as it can to what was sold. An imbalance {imbalance}.",
            "Cost is fuel and starts, less what power earns. Heat sales do not count, and the plant's bids "
            "move no price.",
            "Each policy carries its own units and store from day to day.",
            "mean_scenario sells, at any price, the quantities that are best for the scenarios' mean. "
            "marginal_cost keeps that plan's heat and costly starts, and steps at the units' running costs.",
            "perfect_foresight knows the day's prices and heat load, but not those of the days after.",
        ]


def _sales(policy: str, tonight: BidAssignment, price: Floats) -> tuple[BidPlan | None, Floats]:
    """What the exchange takes of the policy's bid. Only the clearing sees the real prices."""
    if policy == "nightwatt":
        _, order = tonight.bid()
        return order.plan, clear(order.curves, price)
    on_the_mean = cheapest_dispatch(tonight.terms.plant, Day.of(tonight.tree).mean())
    if policy == "mean_scenario":
        return None, on_the_mean.offer_mw[0]
    limits = tonight.exchange.limits_on(tonight.delivery)
    curves = merit_order_curves(on_the_mean, tonight.exchange, limits, tonight.terms.imbalance_cost)
    return None, clear(curves, price)


def _score(settlement: Settlement, plan: BidPlan | None, midnight: Midnight) -> Score:
    score = Score(
        cost_eur=-float(np.sum(settlement.profit_eur)),
        figures=settlement.totals(),
        carried=midnight.model_dump_json(),
    )
    if plan is None:
        return score
    level, planned = plan.case.risk.level, plan.outcomes
    cash = Outcomes(planned.cost - plan.schedule.handover_eur, planned.probability)
    return replace(
        score,
        expected_cost_eur=cash.mean,
        var_eur=cash.var(level),
        confidence_level=level,
        gap=plan.gap,
    )


REPLAY = BidReplay
