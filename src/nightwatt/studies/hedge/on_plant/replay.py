"""The hedge of a plant in a backtest."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from nightwatt.market.contracts import Held, held_mw, spot_of
from nightwatt.models.history import History
from nightwatt.studies.hedge.full_hedge import covering
from nightwatt.studies.hedge.on_plant.exposure import purchases_mw
from nightwatt.studies.hedge.on_plant.hedger import PlantHedger
from nightwatt.studies.hedge.on_plant.nightly import Nightly
from nightwatt.studies.hedge.rounds import HedgeRounds, Scoring, what_happened
from nightwatt.studies.night import Night
from nightwatt.studies.plant_night import on_tree, operated_alone
from nightwatt.studies.replay import Round, Score


@dataclass(frozen=True)
class PlantHedgeReplay(HedgeRounds):
    study: Nightly

    def play(
        self,
        turn: Round,
        team: tuple[str, ...],
        night: Night,
        actual: Mapping[str, History],
        carried: Mapping[str, str],
    ) -> dict[str, Score]:
        tonight = self.study.assign(night)
        hedger = PlantHedger(tonight.case, tonight.tree)
        plan, foreseen = hedger.optimum(tonight.case.risk.weight), tonight.fresh() or hedger
        traded = {"nightwatt": plan.trades, "unhedged": [], "full_hedge": _full_hedge(foreseen)}

        hours = what_happened(actual, self.study.needs(), turn.delivery, night.calendar)
        real = on_tree(operated_alone(self.study.plant, night), replace(night, observed=actual), hours)
        settled = PlantHedger(tonight.case.model_copy(update={"plant": real.plant}), real.tree)
        scoring = Scoring(plan, foreseen.tree, real.tree, night.calendar)
        return {
            policy: scoring.score(
                policy, traded[policy], foreseen.holding(traded[policy]), settled.holding(traded[policy])
            )
            for policy in team
        }

    def assumptions(self) -> list[str]:
        operation = (
            "The plant runs at least cost, without starts and minimum loads, knowing the whole delivery's "
            "real prices and loads. full_hedge sells what it expects to sell."
        )
        return [*super().assumptions(), operation]


def _full_hedge(foreseen: PlantHedger) -> list[Held]:
    """The contracts that come closest to the plant's expected purchases and sales, less what is held."""
    case, fan, operation = foreseen.case, foreseen.tree, foreseen.operation
    period = np.searchsorted(fan.periods.start, fan.start)
    expected_mw = purchases_mw(case.plant, fan, operation)
    need_mw = {kind: expected_mw[kind][period] for kind in ("power_price", "gas_price")}
    for held in case.futures.held:
        need_mw[spot_of(held.product)] -= held_mw(held, fan, case.calendar)
    contracts = {each.product: each for each in case.futures.contract}
    offers = [each.held(0.0) for each in contracts.values()]
    wanted = covering(offers, need_mw, fan, case.calendar, least_mw=-np.inf)
    return [contracts[each.product].held(each.position_mw) for each in wanted]


REPLAY = PlantHedgeReplay
