"""The orders that are sent, and what they come to on the plan's own scenarios."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from nightwatt.arrays import Bools, Floats
from nightwatt.plant.checks import require_sound_values
from nightwatt.plant.fan import Fan
from nightwatt.plant.settings import Plant
from nightwatt.scenarios.tree import Tree
from nightwatt.solver.settings import Status
from nightwatt.studies.bid.auction import Auction, PriceLimits
from nightwatt.studies.bid.balancing import Balancing, Spreads
from nightwatt.studies.bid.bidder import solve
from nightwatt.studies.bid.block_offers import BlockOffers
from nightwatt.studies.bid.blocks import Block, sold_in_blocks
from nightwatt.studies.bid.break_even import Basis, break_even_curves
from nightwatt.studies.bid.case import BidCase
from nightwatt.studies.bid.curves import BidCurve, clear, draw_curves
from nightwatt.studies.bid.heat_value import heat_values
from nightwatt.studies.bid.merit_order import merit_order_curves
from nightwatt.studies.bid.offers import OfferedSchedule
from nightwatt.studies.bid.plan import BidPlan
from nightwatt.studies.bid.settings import OfferRules
from nightwatt.studies.bid.settlement import cheapest_dispatch, deliver


@dataclass(frozen=True, eq=False)
class Order:
    curves: list[BidCurve]
    blocks: tuple[Block, ...] = ()

    def sold_mw(self, prices: Floats) -> Floats:
        """If every block that is in the money is taken."""
        return clear(self.curves, prices) + sold_in_blocks(self.blocks, prices)


@dataclass(frozen=True, eq=False)
class Bidding:
    """One day's. Each part is worked out when it is first needed, so a plant whose curves do not rest on the
    model's plan can be backtested without it."""

    plant: Plant  # the case's, but with no price on unmet heat unless it states one itself
    case: BidCase
    tree: Tree
    exchange: Auction
    limits: PriceLimits
    balancing: Balancing
    spreads: Spreads | None = None
    solved: BidPlan | None = None  # the model's optimum, if it is at hand

    @cached_property
    def fan(self) -> Fan:
        require_sound_values(self.case.plant, self.tree, self.case.calendar)
        return Fan.of(self.tree)

    @cached_property
    def day(self) -> Fan:
        return self.fan.during(slice(self.case.offered(self.fan)))

    @cached_property
    def best(self) -> BidPlan:
        """The model's optimum."""
        return self.solved or solve(self.case, self.tree)

    @cached_property
    def on_the_mean(self) -> OfferedSchedule:
        """The best schedule for the scenarios' mean, through the look-ahead."""
        return cheapest_dispatch(self.plant, self.fan.mean())

    @cached_property
    def heat_value(self) -> Floats:
        return heat_values(replace(self.on_the_mean, plant=self.case.plant))[: self.day.shape[1]]

    @property
    def is_the_model_s(self) -> bool:
        """Whether the curves are its own offers."""
        return self.exchange.shape in ("steps", "ramps")

    @cached_property
    def order(self) -> Order:
        exchange, limits = self.exchange, self.limits
        cost = self.balancing.cost_of_a_miss(self.spreads, self.case.risk)
        if self.is_the_model_s:
            return Order(draw_curves(self.best.offered, exchange, limits))
        if exchange.shape == "merit_order":
            plan = replace(self.best.offered, plant=self.plant)
            return Order(merit_order_curves(plan, exchange, limits, cost))
        basis = Basis.of(self._basis, self.plant, self.day, self.heat_value)
        if not exchange.blocks:
            return Order(break_even_curves(basis, exchange, limits, cost))
        offers = BlockOffers(self.plant, self.fan, self.on_the_mean, self.day.shape[1])
        curves = break_even_curves(offers.rest_of(basis), exchange, limits, cost)
        return Order(curves, offers.blocks(exchange.max_blocks_in_group, limits))

    @cached_property
    def sent(self) -> BidPlan:
        """The scenarios, each cleared and dispatched as a real day is."""
        if self.is_the_model_s:
            return replace(self.best, spreads=self.spreads)
        firm = self._basis.each()[0].commitment(lambda unit: unit.firm and not self.order.blocks)
        schedules = [
            self.delivered(scenario, self.order.sold_mw(prices), firm)
            for scenario, prices in zip(self.fan.each(), self.day.price, strict=True)
        ]
        rules = OfferRules(
            imbalance_penalty=self.balancing.imbalance_cost, bid_days=self.case.market.bid_days
        )
        case = self.case.model_copy(update={"market": rules})
        return BidPlan(
            case, OfferedSchedule.joined(self.fan, schedules), Status.OPTIMAL, -np.inf, self.spreads
        )

    @property
    def rests_on_the_model(self) -> bool:
        """Break-even curves need it only to say at which prices the slow units make or draw power."""
        if self.exchange.shape != "break_even":
            return True
        hours = self.fan.hours[0]
        return not self.exchange.blocks and any(
            unit.has_power and unit.is_slow(hours) for unit in self.plant.unit
        )

    @cached_property
    def _basis(self) -> OfferedSchedule:
        return self.best.offered if self.rests_on_the_model else self.on_the_mean.first(self.day.shape[1])

    def delivered(self, scenario: Fan, sold_mw: Floats, held: Mapping[str, Bools]) -> OfferedSchedule:
        """As a real day is, with the case's price on unmet heat in its costs.

        Committing the boilers anew over a look-ahead takes long and gains little, so they first try the mean
        scenario's commitment.
        """
        day = scenario.during(slice(len(sold_mw)))
        intraday = self.balancing.intraday(self.plant, day, self.day.mean().heat_load_mw[0])
        boilers = self.on_the_mean.commitment(lambda unit: not unit.has_power and unit.is_slow(day.hours[0]))
        for own in [{**boilers, **held}] * (bool(boilers) and day.shape != scenario.shape) + [held]:
            schedule = deliver(self.plant, scenario, sold_mw, held=own, intraday=intraday)
            if schedule.balances_heat and not schedule.imbalance_mw.any():
                break
        return replace(schedule, plant=self.case.plant)
