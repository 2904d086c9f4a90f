"""What a plan is worth: beside the mean scenario's bid, beside foresight, and with other stores."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from nightwatt.arrays import Floats
from nightwatt.errors import NoPlanError
from nightwatt.plant.fan import Fan
from nightwatt.risk import Outcomes, Risk
from nightwatt.studies.bid.bidder import best_plan
from nightwatt.studies.bid.case import BidCase
from nightwatt.studies.bid.plan import BidPlan
from nightwatt.studies.bid.settings import BidSolver, OfferRules
from nightwatt.studies.bid.settlement import deliver


@dataclass(frozen=True, eq=False)
class FixedBid:
    """The same quantities at every price."""

    sold_mw: Floats
    outcomes: Outcomes
    imbalance_mwh: float  # expected


def knowing(case: BidCase, certain: Fan) -> BidPlan:
    """The best plan for one scenario."""
    solver = BidSolver(gap=min(case.solver.gap, 1e-4), time_limit_seconds=60.0)
    rules = OfferRules(bid_days=case.market.bid_days)
    return best_plan(case.model_copy(update={"risk": Risk(), "market": rules, "solver": solver}), certain)


def perfect_foresight(plan: BidPlan) -> Outcomes:
    """The plan's own dispatch is open to foresight too, and counts where the gap has left it the better."""
    fan = plan.schedule.fan
    costs = [knowing(plan.case, scenario).objective for scenario in fan.each()]
    return Outcomes(np.minimum(costs, plan.schedule.cost_eur(None)), fan.probability)


def mean_scenario_bid(case: BidCase, fan: Fan, imbalance_cost: float) -> FixedBid | None:
    """None if the mean scenario has no plan, as when its load is below a unit's minimum, or if that plan's
    firm units cannot meet some scenario's load.

    Fixed quantities may not fit a scenario's heat load. If the case allows no imbalance, each scenario is
    therefore settled as a real day is, with the least imbalance, at `imbalance_cost`.
    """
    try:
        on_the_mean = knowing(case, fan.mean()).offered
    except NoPlanError:
        return None
    [sold_mw], firm = on_the_mean.offer_mw, on_the_mean.commitment(lambda unit: unit.firm)
    if (penalty := case.market.imbalance_penalty) is None:
        schedules = [deliver(case.plant, scenario, sold_mw, held=firm) for scenario in fan.each()]
        penalty = imbalance_cost
    else:
        schedules = [deliver(case.plant, scenario, sold_mw, penalty, firm) for scenario in fan.each()]
    if not all(schedule.balances_heat for schedule in schedules):
        return None
    costs = np.concatenate([schedule.cost_eur(penalty) for schedule in schedules])
    imbalance_mwh = [np.abs(schedule.imbalance_mw[0]) @ fan.hours for schedule in schedules]
    return FixedBid(sold_mw, Outcomes(costs, fan.probability), float(fan.probability @ imbalance_mwh))


def with_other_stores(
    plan: BidPlan, capacities_mwh: Collection[float], solver: BidSolver
) -> dict[float, BidPlan | NoPlanError]:
    """By capacity, the plan's own included. Each store is as full as the plant's, or else half full.

    All begin at their final level, or a larger one would be credited with more heat to use up.
    """
    case, own = plan.case, plan.case.plant.storage
    plans: dict[float, BidPlan | NoPlanError] = {}
    smaller: BidPlan | None = None
    is_alike = own.initial_mwh == own.closing_mwh or not set(capacities_mwh) - {own.capacity_mwh}
    for capacity in sorted({own.capacity_mwh, *capacities_mwh}):
        scale = capacity / own.capacity_mwh if own.capacity_mwh else 0.0
        level = scale * own.closing_mwh if own.capacity_mwh else capacity / 2
        plant = case.plant.with_storage(
            capacity_mwh=capacity, initial_mwh=level, final_mwh=None, minimum_mwh=scale * own.minimum_mwh
        )
        other = case.model_copy(update={"plant": plant, "solver": solver})
        try:
            best = plan if capacity == own.capacity_mwh and is_alike else best_plan(other, plan.schedule.fan)
        except NoPlanError as error:
            plans[capacity] = error
            continue
        # Without losses a smaller store's plan fits a larger one, and may beat one that stopped at its gap.
        if smaller is not None and not own.loss_per_hour and smaller.objective < best.objective:
            best = replace(best, schedule=smaller.schedule)
        plans[capacity] = smaller = best
    return plans
