"""The hedge in a backtest: each horizon is hedged on one morning, and the futures are held to delivery."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from nightwatt.market_calendar import Days, MarketCalendar
from nightwatt.models.history import History
from nightwatt.scenarios.sampling import tree_of_paths
from nightwatt.scenarios.tree import Tree
from nightwatt.studies.hedge.case import QUANTITIES
from nightwatt.studies.hedge.full_hedge import full_hedge
from nightwatt.studies.hedge.hedger import solve
from nightwatt.studies.hedge.nightly import Nightly
from nightwatt.studies.hedge.out_of_sample import FreshPaths, purchases
from nightwatt.studies.night import Night
from nightwatt.studies.replay import Replay, Round, Score
from nightwatt.studies.site.dispatch import require_heat_capacity
from nightwatt.studies.site.futures import Held
from nightwatt.studies.site.market import Market

_FRIDAY = 4


@dataclass(frozen=True)
class HedgeReplay(Replay):
    teams = (("nightwatt", "unhedged", "full_hedge"),)
    carries_state = False

    study: Nightly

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

    def play(
        self,
        turn: Round,
        team: tuple[str, ...],
        night: Night,
        actual: Mapping[str, History],
        carried: Mapping[str, str],
    ) -> dict[str, Score]:
        assignment = self.study.assign(night)
        case, fan = assignment.case, assignment.fresh_paths() or assignment.tree
        plan, foreseen = solve(case, assignment.tree), FreshPaths(case, fan)
        today = purchases(plan)
        throughout = [own for own, each in zip(today, plan.positions, strict=True) if each.term == "horizon"]
        bought = {
            "nightwatt": today,
            "unhedged": [],
            "full_hedge": full_hedge(case, fan, foreseen, throughout),
        }
        real = what_happened(actual, turn.delivery, night.calendar)
        require_heat_capacity(case, real, night.calendar)
        settled = FreshPaths(case, real)

        def score(policy: str) -> Score:
            positions: Sequence[Held] = [*case.futures.held, *bought[policy]]
            outlook = foreseen.holding(positions, case.futures)
            return Score(
                cost_eur=settled.holding(positions, case.futures).mean,
                expected_cost_eur=outlook.mean,
                var_eur=outlook.var(case.risk.level),
                confidence_level=case.risk.level,
                gap=plan.gap if policy == "nightwatt" else None,
                figures={
                    "cvar_eur": outlook.cvar(case.risk.level),
                    **_volumes(settled.market(bought[policy], case.futures), real),
                    **_prices(fan, real),
                },
            )

        return {policy: score(policy) for policy in team}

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
            "The site runs at least cost in each hour, knowing that hour's real prices and loads.",
        ]


def what_happened(actual: Mapping[str, History], delivery: Days, calendar: MarketCalendar) -> Tree:
    """One scenario, hour by hour."""
    hours = calendar.periods(delivery, 1)
    values = {quantity: actual[quantity].means(hours.start, hours.end)[None] for quantity in QUANTITIES}
    return replace(tree_of_paths([1], [len(hours)], hours, values), names=("what happened",))


def _volumes(bought: Market, real: Tree) -> dict[str, float]:
    return {
        "power_futures_mwh": float(real.hours @ bought.power_mw.held),
        "gas_futures_mwh": float(real.hours @ bought.gas_mw.held),
    }


def _prices(fan: Tree, real: Tree) -> dict[str, float]:
    return {
        f"{which}{price}_eur_mwh": float(np.average(tree[price], weights=tree.expected_hours))
        for price in ("power_price", "gas_price")
        for which, tree in (("expected_", fan), ("", real))
    }


REPLAY = HedgeReplay
