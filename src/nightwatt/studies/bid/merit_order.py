"""Curves from running costs: each period by itself, with the store and the slow units left to a plan.

A plan fits each offer to one scenario's heat load, which is not known at the auction. Here an offer is
weighed against the heat of all the scenarios that run the same slow units. At the price p it is the sale q
with the least

    E[running cost(y) - p * y + imbalance cost * |y - q|],    y = the output nearest to q that the heat allows
"""

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from nightwatt.arrays import Floats
from nightwatt.plant.region import net_outputs
from nightwatt.plant.settings import Storage
from nightwatt.studies.bid.auction import Auction, PriceLimits
from nightwatt.studies.bid.curves import BidCurve, draw_curve
from nightwatt.studies.bid.offers import OfferedSchedule
from nightwatt.studies.bid.settlement import cheapest_dispatch

_HAIR_EUR_MWH = 1e-3
_HAIR_MW = 1e-6


class _Output(NamedTuple):
    mw: float
    eur_per_hour: float


class _Offer(NamedTuple):
    from_price: float
    mw: float


class _Band(NamedTuple):
    """Prices at which the plan runs the same slow units."""

    low: float
    high: float
    scenarios: list[int]


def merit_order_curves(
    plan: OfferedSchedule, exchange: Auction, limits: PriceLimits, imbalance_cost: float
) -> list[BidCurve]:
    """With one scenario, a step lies at a unit's running cost, less that of the heat which it displaces."""
    spans, steps = net_outputs(plan.plant, plan.fan), exchange.model_copy(update={"shape": "steps"})
    best = [_best_outputs(scenario, limits) for scenario in plan.each()]
    curves = []
    for period, outputs in enumerate(zip(*best, strict=True)):
        offers: list[_Offer] = []
        for band in _bands(plan, period, limits):
            weights = plan.fan.probability[band.scenarios]
            offers += _offers(band, [outputs[each] for each in band.scenarios], weights, imbalance_cost)
        curves.append(draw_curve(*_points(offers, limits), spans[period], steps, limits))
    return curves


def _points(offers: Sequence[_Offer], limits: PriceLimits) -> tuple[Floats, Floats]:
    """Prices and sales, just inside both ends of each offer that holds for more than a hair."""
    begin, sale_mw = np.array(offers).T
    ends = np.c_[begin + _HAIR_EUR_MWH, np.r_[begin[1:], limits.cap] - _HAIR_EUR_MWH]
    holds = ends[:, 0] < ends[:, 1]
    return ends[holds].ravel(), np.repeat(sale_mw[holds], 2)


def _bands(plan: OfferedSchedule, period: int, limits: PriceLimits) -> list[_Band]:
    """They meet midway between two scenarios' prices."""
    price = plan.fan.price[:, period]
    on = plan.on[[unit.is_slow(plan.fan.hours[0]) for unit in plan.plant.unit], :, period]
    runs = [list(run) for _, run in groupby(np.argsort(price).tolist(), lambda each: tuple(on[:, each]))]
    edges = [(price[below[-1]] + price[above[0]]) / 2 for below, above in pairwise(runs)]
    return list(map(_Band, [limits.floor, *edges], [*edges, limits.cap], runs))


def _offers(
    band: _Band, outputs: Sequence[Sequence[_Output]], weights: Floats, imbalance_cost: float
) -> Iterator[_Offer]:
    """Costs are linear between the scenarios' best outputs, so the best sale is always one of those."""
    corners = [np.array(own).T for own in outputs]
    sale_mw = np.unique(np.concatenate([mw for mw, _ in corners]))
    made_mw = np.array([np.clip(sale_mw, mw[0], mw[-1]) for mw, _ in corners])
    fuel = np.array([np.interp(sale_mw, *own) for own in corners])
    made = np.average(made_mw, axis=0, weights=weights)
    cost = np.average(fuel + imbalance_cost * np.abs(made_mw - sale_mw), axis=0, weights=weights)

    best = int(np.argmin(cost - band.low * made))
    yield _Offer(band.low, sale_mw[best])
    while (more := np.flatnonzero(made > made[best] + _HAIR_MW)).size:
        break_even = (cost[more] - cost[best]) / (made[more] - made[best])
        if (price := float(break_even.min())) >= band.high:
            break
        best = int(more[break_even.argmin()])
        yield _Offer(price, sale_mw[best])


def _best_outputs(plan: OfferedSchedule, limits: PriceLimits) -> list[list[_Output]]:
    """For each period of one scenario, the outputs that are best at some price, in rising order.

    Two outputs earn the same at one price. If a third earns more there, it lies between them.
    """
    count = plan.fan.shape[1]
    least, most = (_best_at(plan, np.full(count, price)) for price in (limits.floor, limits.cap))
    found = [[low] for low in least]
    ahead = [[high] if high.mw > low.mw + _HAIR_MW else [] for low, high in zip(least, most, strict=True)]
    while any(ahead):
        prices = [
            _break_even(own[-1], rest[-1]) if rest else 0.0 for own, rest in zip(found, ahead, strict=True)
        ]
        for own, rest, third in zip(found, ahead, _best_at(plan, np.array(prices)), strict=True):
            if rest and _lies_between(own[-1], third, rest[-1]):
                rest.append(third)
            elif rest:
                own.append(rest.pop())
    return found


def _best_at(plan: OfferedSchedule, price: Floats) -> list[_Output]:
    """With no store or ramp and the slow units held, periods are independent: one solve serves all."""
    units = tuple(unit.model_copy(update={"ramp_mw_per_hour": None}) for unit in plan.plant.unit)
    plant = plan.plant.model_copy(
        update={"unit": units, "storage": Storage(heat_dump=plan.plant.storage.heat_dump)}
    )
    needed_mw = plan.heat_mw.sum(axis=0) - plan.dumped_mw + np.maximum(plan.unmet_heat_mw, 0)
    fan = plan.fan.with_columns(power_price=price, heat_load=needed_mw)
    best = cheapest_dispatch(plant, fan, plan.commitment(lambda unit: unit.is_slow(fan.hours[0])))
    return list(
        map(_Output, best.output_mw[0], (best.running_eur - best.start_eur.sum(axis=0))[0] / fan.hours)
    )


def _break_even(low: _Output, high: _Output) -> float:
    return (high.eur_per_hour - low.eur_per_hour) / (high.mw - low.mw)


def _lies_between(low: _Output, third: _Output, high: _Output) -> bool:
    is_inside = low.mw + _HAIR_MW < third.mw < high.mw - _HAIR_MW
    return is_inside and _break_even(low, third) < _break_even(third, high) - _HAIR_EUR_MWH
