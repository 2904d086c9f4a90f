"""The hedge of the paper's site in a backtest."""

from collections.abc import Mapping
from dataclasses import dataclass

from nightwatt.models.history import History
from nightwatt.studies.hedge.case import QUANTITIES
from nightwatt.studies.hedge.full_hedge import full_hedge
from nightwatt.studies.hedge.hedger import solve
from nightwatt.studies.hedge.nightly import Nightly
from nightwatt.studies.hedge.out_of_sample import FreshPaths, purchases
from nightwatt.studies.hedge.rounds import HedgeRounds, Scoring, what_happened
from nightwatt.studies.night import Night
from nightwatt.studies.procurement.dispatch import require_enough_heat
from nightwatt.studies.replay import Round, Score


@dataclass(frozen=True)
class HedgeReplay(HedgeRounds):
    study: Nightly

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
        real = what_happened(actual, QUANTITIES, turn.delivery, night.calendar)
        require_enough_heat(case.plant, real, night.calendar)
        settled = FreshPaths(case, real)
        scoring, scores = Scoring(plan, fan, real, night.calendar), {}
        for policy in team:
            positions = [*case.futures.held, *bought[policy]]
            outcomes = (paths.holding(positions, case.futures) for paths in (foreseen, settled))
            scores[policy] = scoring.score(policy, bought[policy], *outcomes)
        return scores

    def assumptions(self) -> list[str]:
        operation = "The site runs at least cost in each hour, knowing that hour's real prices and loads."
        return [*super().assumptions(), operation]


REPLAY = HedgeReplay
