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
from nightwatt.studies.bid.order import Bidding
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


def mean_scenario_bid(bidding: Bidding) -> FixedBid | None:
    """None if, with the firm units of the mean scenario's plan, some scenario has no plan.

    Fixed quantities may not fit a scenario's heat load. If the case allows no imbalance, each scenario is
    therefore settled as a real day is.
    """
    case, fan, penalty = bidding.case, bidding.fan, bidding.case.market.imbalance_penalty
    on_the_mean = bidding.on_the_mean.first(bidding.day.shape[1])
    [sold_mw], firm = on_the_mean.offer_mw, on_the_mean.commitment(lambda unit: unit.firm)
    schedules = [
        bidding.delivered(scenario, sold_mw, firm)
        if penalty is None
        else deliver(case.plant, scenario, sold_mw, penalty, firm)
        for scenario in fan.each()
    ]
    if not all(schedule.balances_heat for schedule in schedules):
        return None
    cost = bidding.balancing.imbalance_cost if penalty is None else penalty
    costs = np.concatenate([schedule.cost_eur(cost) for schedule in schedules])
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
