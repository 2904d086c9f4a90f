"""The curves that are sent, and what they come to on the plan's own scenarios."""

from dataclasses import dataclass
from typing import Self

from nightwatt.studies.bid.auction import Auction, PriceLimits
from nightwatt.studies.bid.curves import BidCurve, clear, draw_curves
from nightwatt.studies.bid.merit_order import merit_order_curves
from nightwatt.studies.bid.offers import OfferedSchedule
from nightwatt.studies.bid.plan import BidPlan
from nightwatt.studies.bid.settings import OfferRules
from nightwatt.studies.bid.settlement import deliver


@dataclass(frozen=True, eq=False)
class _Redrawn(BidPlan):
    """A solved plan's scenarios, dispatched again for other offers. Its gap remains that of the solve."""

    solved_gap: float

    @property
    def gap(self) -> float:
        return self.solved_gap


@dataclass(frozen=True, eq=False)
class Order:
    curves: list[BidCurve]
    plan: BidPlan  # whose offers are what the curves sell

    @classmethod
    def of(cls, best: BidPlan, exchange: Auction, limits: PriceLimits, imbalance_cost: float) -> Self:
        if exchange.shape != "merit_order":
            return cls(draw_curves(best.offered, exchange, limits), best)
        curves = merit_order_curves(best.offered, exchange, limits, imbalance_cost)
        delivered = [
            deliver(
                best.case.plant,
                fan,
                clear(curves, day.fan.price[0]),
                held=day.commitment(lambda unit: unit.firm),
            )
            for fan, day in zip(best.schedule.fan.each(), best.offered.each(), strict=True)
        ]
        rules = OfferRules(imbalance_penalty=imbalance_cost, bid_days=best.case.market.bid_days)
        case, schedule = (
            best.case.model_copy(update={"market": rules}),
            OfferedSchedule.joined(best.schedule.fan, delivered),
        )
        return cls(curves, _Redrawn(case, schedule, best.status, best.bound, best.gap))
