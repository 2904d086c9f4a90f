"""What every hedge's backtest shares: each horizon is hedged on one morning, and held to delivery."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from nightwatt.market.contracts import Held, held_mw, spot_of
from nightwatt.market_calendar import Days, MarketCalendar
from nightwatt.models.history import History
from nightwatt.risk import Outcomes
from nightwatt.scenarios.sampling import tree_of_paths
from nightwatt.scenarios.tree import Tree
from nightwatt.studies.hedge.stability import HedgeStudy
from nightwatt.studies.plan import TreePlan
from nightwatt.studies.replay import Replay, Round, Score

_FRIDAY = 4


@dataclass(frozen=True)
class HedgeRounds(Replay):
    teams = (("nightwatt", "unhedged", "full_hedge"),)
    carries_state = False

    study: HedgeStudy

    def rounds(self, span: Days) -> list[Round]:
        rounds: list[Round] = []
        for day in filter(self._is_trading_day, Days(span.first - timedelta(31), span.end).dates()):
            delivery = self.study.scenarios.delivery(day)
            if (
                (rounds[-1].delivery.end if rounds else span.first)
                <= delivery.first
                <= delivery.end
                <= span.end
            ):
                rounds.append(Round(day, delivery))
        return rounds

    def _is_trading_day(self, day: date) -> bool:
        if self.study.scenarios.horizon == "four_weeks":
            return day.weekday() == _FRIDAY
        return day.day == self.study.backtest.day

    def assumptions(self) -> list[str]:
        study = self.study
        when = (
            f"Each month is hedged once, on day {study.backtest.day} of the month before"
            if study.scenarios.horizon == "next_month"
            else "Each four weeks are hedged once, on the Friday before"
        )
        priced = "Futures without a quote are" if study.futures.quotes_file else "All futures are"
        paths = "fresh paths" if study.scenarios.fresh_paths else "the plan's own tree"
        return [
            f"{priced} priced by the model, at the scenarios' mean plus the premium. No market offered these "
            "prices, so the mean costs say how well the model forecast, not what hedging would have earned.",
            f"{when}, and the futures are held to delivery with no later trades. "
            f"Each policy's expected cost and VaR are those of just that, on {paths}.",
            "unhedged buys nothing. full_hedge buys the expected purchases of power and gas in the horizon's "
            "futures, with no lots or limits. Positions that are held already count for every policy.",
        ]


def what_happened(
    actual: Mapping[str, History], quantities: Iterable[str], delivery: Days, calendar: MarketCalendar
) -> Tree:
    """One scenario, hour by hour."""
    hours = calendar.periods(delivery, 1)
    values = {quantity: actual[quantity].means(hours.start, hours.end)[None] for quantity in quantities}
    return replace(tree_of_paths([1], [len(hours)], hours, values), names=("what happened",))


@dataclass(frozen=True, eq=False)
class Scoring:
    plan: TreePlan
    fan: Tree  # what was foreseen
    real: Tree
    calendar: MarketCalendar

    def score(self, policy: str, traded: Sequence[Held], foreseen: Outcomes, settled: Outcomes) -> Score:
        level = self.plan.risk.level
        figures = {"cvar_eur": foreseen.cvar(level)}
        for spot in ("power_price", "gas_price"):
            own = [
                held_mw(each, self.real, self.calendar) for each in traded if spot_of(each.product) == spot
            ]
            figures[spot.replace("price", "futures_mwh")] = float(sum(self.real.hours @ mw for mw in own))
            for which, tree in (("expected_", self.fan), ("", self.real)):
                if spot in tree.quantities:
                    figures[f"{which}{spot}_eur_mwh"] = float(
                        np.average(tree[spot], weights=tree.expected_hours)
                    )
        gap = self.plan.gap if policy == "nightwatt" else None
        return Score(settled.mean, foreseen.mean, foreseen.var(level), level, gap, figures)
