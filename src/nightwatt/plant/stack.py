"""The plant in one period at a time: what it costs to make each amount of power, while it meets the heat.

With the commitment given, that cost is convex and piecewise linear. At any power price the cheapest operation
takes heat from its sources in their merit order, so the corners are found by sorting, and need no solver.
Arrays have a row for each commitment, scenario and period, unless they say otherwise.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from nightwatt.arrays import Bools, Floats, Ints
from nightwatt.plant.checks import LOT_MW
from nightwatt.plant.fan import Fan
from nightwatt.plant.prices import fuel_price
from nightwatt.plant.region import grid_limits_mw, outline, region_of
from nightwatt.plant.settings import Plant, Unit

_HAIR_MW = 1e-6
_HAIR_EUR = 1e-4
_BEYOND_EVERY_PRICE = 1e7


class HeatSource(NamedTuple):
    """Heat that makes no power, such as the store's. What it can take in is a negative `least_mw`."""

    least_mw: Floats | float
    most_mw: Floats | float
    eur_mwh: Floats | float


@dataclass(frozen=True, eq=False)
class PowerCosts:
    """Commitments by scenarios by periods by corners, which rise, and of which the last may repeat."""

    output_mw: Floats  # sold less bought
    eur_per_hour: Floats  # with the grid's fees
    fits: Bools  # with no axis of corners: whether no other commitment comes closer to the load

    @classmethod
    def of(cls, plant: Plant, fan: Fan, on: Bools, sources: Sequence[HeatSource] = ()) -> Self:
        """`on` is commitments by units by scenarios by periods. The fan's heat load is what must be made."""
        stack = _Stack.of(plant, fan, on, [*sources, *_plant_s_sources(plant, fan)])
        shape = (len(on), *fan.shape, -1)
        power_mw, cost = (corners.reshape(shape) for corners in stack.corners())
        made_mw = power_mw - fan.values(plant.grid.load)[..., None]

        # The connection's limits and the turn from buying to selling are corners too.
        least, most = made_mw[..., :1], made_mw[..., -1:]
        allowed = np.clip(np.concatenate([made_mw, 0 * least], axis=-1), *grid_limits_mw(plant))
        output_mw = np.sort(allowed.clip(least, most), axis=-1)
        buying, selling = (
            fan.values(fee)[..., None] for fee in (plant.grid.import_fee, plant.grid.export_fee)
        )
        cost = _along(made_mw, cost, output_mw) + np.where(output_mw > 0, selling, -buying) * output_mw

        overload_mw = np.abs(output_mw - np.clip(output_mw, *grid_limits_mw(plant)))[..., :1]
        missed_mw = np.abs(stack.missed_mw).reshape(shape) + 100 * overload_mw
        return cls(output_mw, cost, (missed_mw <= missed_mw.min(axis=0) + _HAIR_MW)[..., 0])

    def delivering(self, period: int, scenarios: Ints) -> tuple[Floats, Floats, Floats]:
        """The sales that are a corner in one of the scenarios, one for each lot. Then, by scenario and sale,
        the nearest output that the plant can make, and its least cost."""
        rows = np.s_[:, scenarios, period]
        corners, eur, fits = self.output_mw[rows], self.eur_per_hour[rows], self.fits[rows]
        every = np.sort(corners[fits].ravel())
        sale_mw = every[np.unique(np.floor(every / LOT_MW + 1e-6), return_index=True)[1]]
        made_mw = sale_mw.clip(corners[..., :1], corners[..., -1:])
        miss_mw = np.where(fits[..., None], np.abs(made_mw - sale_mw), np.inf)
        cost = np.where(miss_mw <= miss_mw.min(axis=0) + _HAIR_MW, _along(corners, eur, made_mw), np.inf)
        return sale_mw, np.take_along_axis(made_mw, cost.argmin(axis=0)[None], 0)[0], cost.min(axis=0)


def _along(corners_mw: Floats, eur: Floats, output_mw: Floats) -> Floats:
    """The cost of outputs within the corners' range. Being convex, it is the highest of its pieces' lines."""
    width = np.diff(corners_mw)
    slope = np.divide(np.diff(eur), width, out=np.zeros_like(width), where=width > _HAIR_MW)
    costs = np.broadcast_to(eur.min(axis=-1, keepdims=True), output_mw.shape)
    for k in range(width.shape[-1]):
        line = eur[..., [k]] + slope[..., [k]] * (output_mw - corners_mw[..., [k]])
        costs = np.where(width[..., [k]] > _HAIR_MW, np.maximum(costs, line), costs)
    return costs


def _plant_s_sources(plant: Plant, fan: Fan) -> Iterator[HeatSource]:
    if plant.storage.heat_dump:
        yield HeatSource(-sum(region_of(unit, fan).most_heat_mw for unit in plant.unit) - 1e3, 0.0, 0.0)
    if plant.heat.unmet_cost is not None:
        yield HeatSource(0.0, np.maximum(fan.heat_load_mw, 0), plant.heat.unmet_cost)


class _Supply(NamedTuple):
    """A source from its least heat to its most, with a knot wherever its limits on power bend."""

    heat_mw: Floats
    least_power_mw: Floats
    most_power_mw: Floats
    heat_eur: Floats  # for an hour, at each knot
    power_eur_mwh: Floats


@dataclass(frozen=True, eq=False)
class _Stack:
    """The last axis has each source's steps from knot to knot, after one for what it makes at the least."""

    heat_mw: Floats
    heat_eur: Floats
    power_mw: tuple[Floats, Floats]  # at the least, and at the most
    power_eur_mwh: Floats
    is_least: Bools
    needed_mw: Floats

    @classmethod
    def of(cls, plant: Plant, fan: Fan, on: Bools, sources: Sequence[HeatSource]) -> Self:
        def steps(at_knots: list[Floats]) -> Floats:
            shape = len(on), *fan.shape
            each = [np.broadcast_to(np.diff(own, prepend=0), (*shape, own.shape[-1])) for own in at_knots]
            return np.concatenate(each, axis=-1).reshape(np.prod(shape), -1)

        supplies = [_of_unit(plant, unit, fan, on[:, k]) for k, unit in enumerate(plant.unit)]
        supplies += [_of_source(source, fan) for source in (*sources, HeatSource(0.0, 0.0, 0.0))]
        heat, least, most, heat_eur, power_eur = (list(own) for own in zip(*supplies, strict=True))
        return cls(
            steps(heat),
            steps(heat_eur),
            (steps(least), steps(most)),
            steps([np.cumsum(own + 0 * knots, axis=-1) for own, knots in zip(power_eur, heat, strict=True)]),
            np.concatenate([np.arange(own.shape[-1]) == 0 for own in heat]),
            np.broadcast_to(fan.heat_load_mw, (len(on), *fan.shape)).reshape(-1, 1),
        )

    @property
    def missed_mw(self) -> Floats:
        least, most = self.heat_mw[:, self.is_least].sum(axis=1), self.heat_mw.sum(axis=1)
        missed: Floats = self.needed_mw[:, 0] - self.needed_mw[:, 0].clip(least, most)
        return missed

    def corners(self) -> tuple[Floats, Floats]:
        """Two operations earn the same at one price. If a third earns more there, it lies between them."""
        everywhere = np.arange(len(self.needed_mw))
        ends = [
            self._best(everywhere, np.full((len(everywhere), 1), k * _BEYOND_EVERY_PRICE)) for k in (-1, 1)
        ]
        power, cost = (np.column_stack(own) for own in zip(*ends, strict=True))
        is_open = np.diff(power) > _HAIR_MW
        while is_open.any():
            rows, after = np.nonzero(is_open)
            low, high = (rows, after), (rows, after + 1)
            price = (cost[high] - cost[low]) / (power[high] - power[low])
            third_mw, third_eur = self._best(rows, price[:, None])
            is_new = third_eur - cost[low] < price * (third_mw - power[low]) - _HAIR_EUR
            power, cost, is_open = _with_corners(
                power, cost, rows[is_new], after[is_new], third_mw[is_new], third_eur[is_new]
            )
        return power, cost

    def _best(self, rows: Ints, price: Floats) -> tuple[Floats, Floats]:
        """The power and the cost of the operation that earns most."""
        heat, per_power = self.heat_mw[rows], self.power_eur_mwh[rows]
        power = np.where(price > per_power, self.power_mw[1][rows], self.power_mw[0][rows])
        cost = self.heat_eur[rows] + per_power * power
        merit = np.divide(cost - price * power, heat, out=np.zeros_like(heat), where=heat > 0)
        order = np.argsort(np.where(self.is_least, -np.inf, merit), axis=1)
        heat, power, cost = (np.take_along_axis(own, order, axis=1) for own in (heat, power, cost))
        lacking = self.needed_mw[rows] - np.cumsum(heat, axis=1) + heat
        share = np.divide(lacking, heat, out=np.zeros_like(heat), where=heat > 0).clip(0, 1)
        share[:, : self.is_least.sum()] = 1
        return (share * power).sum(axis=1), (share * cost).sum(axis=1)


def _with_corners(
    power: Floats, cost: Floats, rows: Ints, after: Ints, new_mw: Floats, new_eur: Floats
) -> tuple[Floats, Floats, Bools]:
    """The new corners in their places, and which pieces begin or end at one of them."""
    width = power.shape[1]
    slots = np.full((2, len(power), 2 * width), np.nan)
    slots[:, :, ::2] = power, cost
    slots[:, :, 2::2][:, np.diff(power) <= _HAIR_MW] = np.nan
    slots[:, rows, 2 * after + 1] = new_mw, new_eur
    is_used = np.isfinite(slots[0])
    count = is_used.sum(axis=1, keepdims=True)
    first = np.minimum(np.arange(max(count.max(), 2)), count - 1)
    order = np.take_along_axis(np.argsort(~is_used, axis=1, kind="stable"), first, axis=1)
    power, cost = (np.take_along_axis(own, order, axis=1) for own in slots)
    return power, cost, (order[:, :-1] % 2 + order[:, 1:] % 2 > 0) & (np.diff(power) > _HAIR_MW)


def _of_source(source: HeatSource, fan: Fan) -> _Supply:
    heat = np.stack([np.broadcast_to(edge, fan.shape) for edge in source[:2]], axis=-1)
    return _Supply(heat, 0 * heat, 0 * heat, heat * np.asarray(source.eur_mwh)[..., None], np.zeros(1))


def _of_unit(plant: Plant, unit: Unit, fan: Fan, on: Bools) -> _Supply:
    region = region_of(unit, fan)
    heat, least, most = outline(region, fan)
    fuel, om = fuel_price(plant, unit, fan), fan.values(unit.om_cost)
    per_heat = fuel * region.fuel_per_heat + om * (not unit.generates)
    heat_eur = per_heat[..., None] * heat + (fuel * region.fuel_when_on_mw)[..., None]
    running = (on & region.can_run)[..., None]
    per_power = fuel * region.fuel_per_power + om * unit.generates
    return _Supply(running * heat, running * least, running * most, running * heat_eur, per_power[..., None])
