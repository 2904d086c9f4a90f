"""Curves on which each unit is offered where it breaks even against the value of heat.

They are merit-order curves in which the store is one more source of heat, and one more use for it, at that
value. Beyond the scenarios' prices the plant does more: it uses all of its store, and switches slow units.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from nightwatt.arrays import Bools, Floats
from nightwatt.plant.fan import Fan
from nightwatt.plant.region import net_outputs, region_of
from nightwatt.plant.schedule import Schedule
from nightwatt.plant.settings import Plant
from nightwatt.plant.stack import HeatSource, PowerCosts
from nightwatt.studies.bid.auction import TICKS_PER_EUR, Auction, PriceLimits
from nightwatt.studies.bid.curves import BidCurve
from nightwatt.studies.bid.merit_order import Band, Offer, Pricing, bands, commitments, curve_of

# Periods clear together, and a cheap one seldom comes alone. So each may leave the plan only as fast as would
# use up the store's room in this time.
_ROOM_HOURS = 24
# EUR/MWh of heat by which the rest of the room is worse than the value of heat, since it may not last.
_REST_OF_ROOM_EUR_MWH = 60.0
# A price beyond all scenarios is taken to last this long, and must pay for a start in that time.
_SPELL_HOURS = 1.0
_HAIR_MW = 1e-6
_LOW, _HIGH = np.array([[0], [1]])


@dataclass(frozen=True, eq=False)
class Basis:
    """What the curves take from a plan. Arrays are scenarios by periods, behind an axis of units for `on`."""

    plant: Plant
    fan: Fan
    on: Bools
    charge_mw: Floats
    stored_mwh: Floats
    heat_value: Floats  # by period

    @classmethod
    def of(cls, plan: Schedule, plant: Plant, fan: Fan, heat_value: Floats) -> Self:
        """`plan` has the fan's scenarios, or one for them all."""
        charge_mw, stored_mwh = (np.broadcast_to(own, fan.shape) for own in (plan.charge_mw, plan.stored_mwh))
        on = np.broadcast_to(plan.on > 0, (len(plan.on), *fan.shape))
        return cls(plant, fan, on, charge_mw, stored_mwh, heat_value)

    @property
    def is_slow(self) -> Bools:
        return np.array([unit.is_slow(self.fan.hours[0]) for unit in self.plant.unit], dtype=bool)

    def costs(self, on: Bools, whole_room: bool = False) -> PowerCosts:
        storage, hours = self.plant.storage, self.fan.hours
        rate_in, rate_out = (
            np.inf if mw is None else mw for mw in (storage.charge_max_mw, storage.discharge_max_mw)
        )
        sources = []
        for way, room_mwh, rate_mw in (
            (-1, storage.capacity_mwh - self.stored_mwh, rate_in - self.charge_mw),
            (1, self.stored_mwh - storage.minimum_mwh, rate_out + self.charge_mw),
        ):
            lasting, whole = (np.minimum(room_mwh / span, rate_mw).clip(0) for span in (_ROOM_HOURS, hours))
            for mw, margin in ((lasting, 0.0), ((whole - lasting) * whole_room, _REST_OF_ROOM_EUR_MWH)):
                ends = np.minimum(way * mw, 0), np.maximum(way * mw, 0)
                sources += [HeatSource(*ends, self.heat_value + way * margin)] * bool(mw.any())
        needed = self.fan.with_columns(heat_load=self.fan.heat_load_mw + self.charge_mw)
        return PowerCosts.of(self.plant, needed, on, sources)


def break_even_curves(
    basis: Basis, exchange: Auction, limits: PriceLimits, imbalance_cost: float
) -> list[BidCurve]:
    plant, fan = basis.plant, basis.fan
    decides = basis.is_slow & np.array([unit.has_power for unit in plant.unit], dtype=bool)
    by_period = [bands(basis.on[decides, :, t], price, limits) for t, price in enumerate(fan.price.T)]
    basis = _alike_in_each_band(basis, by_period)
    costs = basis.costs(commitments(plant, fan, basis.on, may_switch=~basis.is_slow))
    near = Pricing(costs, fan.probability, plant.grid.export_share, imbalance_cost)
    held, far, at_limits = _beyond_the_scenarios(basis, near)

    curves, tick = [], 1 / TICKS_PER_EUR
    for t, spans in enumerate(net_outputs(plant, fan)):
        offers, prices = near.offers(t, by_period[t]), fan.price[:, t]
        for pricing, below, above in (
            (far, prices.min() - tick, prices.max() + tick),
            (at_limits, limits.floor + tick / 2, limits.cap - tick / 2),
        ):
            for way, band in ((-1, Band(limits.floor, below, _LOW)), (1, Band(above, limits.cap, _HIGH))):
                offers = _widened(offers, way, band, pricing.offers(t, [band]), held.offers(t, [band]))
        curves.append(curve_of(offers, spans, exchange, limits))
    return curves


def _alike_in_each_band(basis: Basis, by_period: list[list[Band]]) -> Basis:
    """A plan's scenario uses the store as suits its own prices, which the auction does not know."""
    charge, stored = basis.charge_mw.copy(), basis.stored_mwh.copy()
    for t, own in enumerate(by_period):
        for _, _, scenarios in own:
            for values in (charge, stored):
                values[scenarios, t] = np.average(
                    values[scenarios, t], weights=basis.fan.probability[scenarios]
                )
    return replace(basis, charge_mw=charge, stored_mwh=stored)


def _beyond_the_scenarios(basis: Basis, near: Pricing) -> tuple[Pricing, Pricing, Pricing]:
    """Of the mean load, with the plan of each period's lowest price and that of its highest. The first does
    no more than `near`. A switch has its cost in the second, and none in the third, for the floor and cap."""
    plant, mean = basis.plant, basis.fan.mean()
    ends = (
        np.array([basis.fan.price.argmin(axis=0), basis.fan.price.argmax(axis=0)]),
        np.arange(mean.shape[1]),
    )
    fan = replace(mean, names=("low", "high"), probability=np.full(2, 0.5)).with_columns(**mean.columns)
    planned = basis.on[:, *ends]
    outer = Basis(plant, fan, planned, basis.charge_mw[ends], basis.stored_mwh[ends], basis.heat_value)
    on = commitments(plant, fan, planned, may_switch=np.full(len(plant.unit), True))
    held_on = commitments(plant, fan, planned, may_switch=~basis.is_slow)
    held = replace(near, costs=outer.costs(held_on), probability=fan.probability)
    free = replace(near, costs=outer.costs(on, whole_room=True), probability=fan.probability)

    per_hour = np.zeros(planned.shape)
    for k in np.flatnonzero(basis.is_slow):
        unit = plant.unit[k]
        # For the rest of its minimum time, the unit is out of balance by its least power.
        hours = max(unit.min_up_hours, unit.min_down_hours, _SPELL_HOURS) - _SPELL_HOURS
        least_mw = np.abs(region_of(unit, fan).power_mw).min(axis=0)
        per_hour[k] = (unit.start_cost + hours * least_mw * near.imbalance_cost) / _SPELL_HOURS
    switching = ((on != planned) * per_hour).sum(axis=1)[..., None]
    charged = replace(free.costs, eur_per_hour=free.costs.eur_per_hour + switching)
    return held, replace(free, costs=charged), free


def _widened(offers: list[Offer], way: int, band: Band, free: list[Offer], held: list[Offer]) -> list[Offer]:
    """Within the band they follow `free`, wherever that goes further this way than they and than `held`."""
    if not free:
        return offers
    prices = np.unique([band.high, *(each.from_price for each in (*offers, *free, *held))])

    def further(own: list[Offer]) -> Floats:
        begin, mw = np.array(own).T
        sales: Floats = way * np.maximum.accumulate(mw)[np.searchsorted(begin, prices, side="right") - 1]
        return sales

    follows = (band.low <= prices) & (prices < band.high)
    follows &= further(free) > np.maximum(further(offers), further(held)) + _HAIR_MW
    return list(map(Offer, prices, way * np.where(follows, further(free), further(offers))))
