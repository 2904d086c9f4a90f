"""Curves from running costs: each period by itself, with the store and the slow units left to a plan.

A plan fits each offer to one scenario's heat load, which is not known at the auction. Here an offer is
weighed against the heat of all the scenarios that run the same slow units. At the price p it is the sale q
with the least

    E[running cost(y) - p * y + imbalance cost * |y - q|],    y = the output nearest to q that the heat allows
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, combinations, groupby, pairwise, product
from math import comb
from typing import NamedTuple

import numpy as np

from nightwatt.arrays import Bools, Floats, Ints
from nightwatt.plant.fan import Fan
from nightwatt.plant.program import loses_by_being_on
from nightwatt.plant.region import Span, net_outputs, region_of
from nightwatt.plant.schedule import Schedule
from nightwatt.plant.settings import Plant
from nightwatt.plant.stack import PowerCosts
from nightwatt.studies.bid.auction import Auction, PriceLimits
from nightwatt.studies.bid.curves import BidCurve, draw_curve

_HAIR_EUR_MWH = 1e-3
_HAIR_MW = 1e-6
_MOST_COMMITMENTS = 64


class Offer(NamedTuple):
    from_price: float
    mw: float


class Band(NamedTuple):
    """Prices at which the plan runs the same slow units."""

    low: float
    high: float
    scenarios: Ints


def merit_order_curves(
    plan: Schedule, exchange: Auction, limits: PriceLimits, imbalance_cost: float
) -> list[BidCurve]:
    """With one scenario, a step lies at a unit's running cost, less that of the heat which it displaces."""
    plant, fan = plan.plant, plan.fan
    is_slow = np.array([unit.is_slow(fan.hours[0]) for unit in plant.unit], dtype=bool)
    needed = fan.with_columns(heat_load=fan.heat_load_mw + plan.charge_mw)
    costs = PowerCosts.of(plant, needed, commitments(plant, fan, plan.on > 0, may_switch=~is_slow))
    pricing = Pricing(costs, fan.probability, plant.grid.export_share, imbalance_cost)
    return [
        curve_of(
            pricing.offers(t, bands(plan.on[is_slow, :, t], fan.price[:, t], limits)), spans, exchange, limits
        )
        for t, spans in enumerate(net_outputs(plant, fan))
    ]


def bands(on: Floats | Bools, price: Floats, limits: PriceLimits) -> list[Band]:
    """`on` is units by scenarios. Two bands meet midway between two scenarios' prices."""
    runs = [np.array(list(run)) for _, run in groupby(np.argsort(price), lambda each: tuple(on[:, each]))]
    edges = [(price[below[-1]] + price[above[0]]) / 2 for below, above in pairwise(runs)]
    return list(map(Band, [limits.floor, *edges], [*edges, limits.cap], runs))


def commitments(plant: Plant, fan: Fan, planned: Bools, may_switch: Bools) -> Bools:
    """The planned one first, and then those that switching gives, as far as the units' duties allow.

    With many units, these are the fewest switches, and those that turn each kind of unit wholly on or off.
    """
    regions = [region_of(unit, fan) for unit in plant.unit]
    is_switched = np.array(list(map(loses_by_being_on, plant.unit, regions)), dtype=bool)
    planned, free = planned | ~is_switched[:, None, None], np.flatnonzero(is_switched & may_switch)
    counts = np.cumsum([comb(len(free), size) for size in range(len(free) + 1)])
    sizes = range(max(int((counts <= _MOST_COMMITMENTS).sum()), 2))
    flips = chain.from_iterable(combinations(free, size) for size in sizes)
    each = np.arange(len(plant.unit))[:, None, None]
    found = [planned ^ np.isin(each, flipped) for flipped in flips]
    if counts[-1] > _MOST_COMMITMENTS:
        kind = np.array([unit.generates + unit.has_power for unit in plant.unit])[:, None, None]
        wholes = (np.array(is_on)[kind] for is_on in product([False, True], repeat=3))
        found += [np.where(np.isin(each, free), whole, planned) for whole in wholes]

    on = np.array(found)
    for k, (unit, region) in enumerate(zip(plant.unit, regions, strict=True)):
        held = slice(fan.count_within(unit.held_hours))
        on[:, k, :, held] = planned[k, :, held]
        on[:, k] |= region.must_run_mw > 0
    return on


@dataclass(frozen=True, eq=False)
class Pricing:
    costs: PowerCosts
    probability: Floats
    export_share: float
    imbalance_cost: float

    def offers(self, period: int, within: Sequence[Band]) -> list[Offer]:
        return [offer for band in within for offer in self._in_band(period, band)]

    def _in_band(self, period: int, band: Band) -> Iterator[Offer]:
        """Costs are linear between the scenarios' corners, so the best sale is always one of those."""
        sale_mw, made_mw, eur = self.costs.delivering(period, band.scenarios)
        weights = self.probability[band.scenarios]
        cost = np.average(eur + self.imbalance_cost * np.abs(made_mw - sale_mw), axis=0, weights=weights)
        # Exports pay the whole of a negative price, and earn their share of a positive one.
        for low, high, share in (
            (band.low, min(band.high, 0), 1),
            (max(band.low, 0), band.high, self.export_share),
        ):
            if low < high:
                paid_mw = np.average(np.minimum(made_mw, share * made_mw.clip(0)), axis=0, weights=weights)
                yield from (
                    Offer(price, sale_mw[best]) for price, best in _best_from(cost, paid_mw, low, high)
                )


def _best_from(cost: Floats, paid_mw: Floats, low: float, high: float) -> Iterator[tuple[float, int]]:
    """The prices from which each choice has the least `cost - price * paid_mw`."""
    price, best = low, int(np.argmin(cost - (low + _HAIR_EUR_MWH) * paid_mw))
    while price < high:
        yield price, best
        if not (more := np.flatnonzero(paid_mw > paid_mw[best] + _HAIR_MW)).size:
            return
        break_even = (cost[more] - cost[best]) / (paid_mw[more] - paid_mw[best])
        price, best = max(price, float(break_even.min())), int(more[break_even.argmin()])


def curve_of(
    offers: Sequence[Offer], spans: Sequence[Span], exchange: Auction, limits: PriceLimits
) -> BidCurve:
    """From points just inside both ends of each offer that holds for more than a hair."""
    begin, sale_mw = np.array(offers).T
    ends = np.c_[begin + _HAIR_EUR_MWH, np.r_[begin[1:], limits.cap] - _HAIR_EUR_MWH]
    holds = ends[:, 0] < ends[:, 1]
    return draw_curve(ends[holds].ravel(), np.repeat(sale_mw[holds], 2), spans, exchange, limits)
