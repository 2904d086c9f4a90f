"""The relaxed plant by the compiled loops of `kernels`, to which a unit is the hull of its corners and 0."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, TypeVar

import numpy as np
from numba import config

from nightwatt.arrays import Bools, Floats
from nightwatt.plant import kernels
from nightwatt.plant.fan import Fan
from nightwatt.plant.prices import buying_price, fuel_price, selling_price
from nightwatt.plant.region import grid_limits_mw, outline, region_of
from nightwatt.plant.schedule import Schedule, as_reported
from nightwatt.plant.settings import EXTENSION, Plant, Unit
from nightwatt.solver.settings import Deadline

_Block = TypeVar("_Block")
_Result = TypeVar("_Result")


def on_threads(
    work: Callable[[_Block], _Result], blocks: Iterable[_Block], deadline: Deadline
) -> list[_Result]:
    """There is one for each core, or `NUMBA_NUM_THREADS`."""

    def in_time(block: _Block) -> _Result:
        if not deadline.seconds_left:
            raise deadline.overrun()
        return work(block)

    with ThreadPoolExecutor(config.NUMBA_NUM_THREADS) as pool:
        return list(pool.map(in_time, blocks))


class _Corner(NamedTuple):
    heat_mw: Floats
    power_mw: Floats
    eur_per_hour: Floats


class Block:
    """Nodes that have the same periods. Sizes are in the order of `plant.candidates()`."""

    def __init__(self, plant: Plant, fan: Fan, discount: Floats | float = 1.0) -> None:
        self.plant, self.fan = plant, fan
        sources = [list(_corners(plant, unit, fan)) for unit in plant.unit]
        if plant.heat.unmet_cost is not None:
            load = np.maximum(fan.heat_load_mw, 0)
            sources.append([_Corner(load, 0 * load, plant.heat.unmet_cost * load)])
        edges = np.cumsum([0, *map(len, sources)])
        self.corners_of = {
            unit.name: slice(*span) for unit, span in zip(plant.unit, pairwise(edges), strict=False)
        }
        loads = fan.heat_load_mw, fan.values(plant.grid.load)
        by_node = discount, *loads, selling_price(plant, fan), buying_price(plant, fan)
        self.given = kernels.Given(
            np.array([corner for source in sources for corner in source], float),
            edges[1:],
            np.ones(edges[-1]),
            np.array(fan.hours, float),
            np.array((1 - plant.storage.loss_per_hour) ** fan.hours, float),
            *(np.array(np.broadcast_to(own, fan.shape), float, order="C") for own in by_node),
        )

    def run(self, sizes: Iterable[float] | None = None) -> "Run":
        """By default every candidate is built."""
        names, (nodes, periods) = self.plant.candidates(), self.fan.shape
        size_of = dict.fromkeys(names, 1.0) if sizes is None else dict(zip(names, sizes, strict=True))
        scale = self.given.sizes.copy()
        for name, corners in self.corners_of.items():
            scale[corners] = size_of.get(name, 1.0)
        found = kernels.Found(
            np.zeros(nodes),
            np.zeros(nodes),
            np.zeros((len(scale), nodes, periods)),
            *np.zeros((4, nodes, periods)),
        )
        limits = _limits(self.plant, size_of.get(EXTENSION, 0.0))
        kernels.operate(
            self.given._replace(sizes=scale), limits, kernels.Sheets.blank(len(scale), periods), found
        )
        return Run(self, found)


@dataclass(frozen=True, eq=False)
class Run:
    """A block's cheapest operation. Of a node without a plan, nothing else has a meaning."""

    block: Block
    found: kernels.Found

    @property
    def has_plan(self) -> Bools:
        return np.isfinite(self.found.cost_eur)

    def schedule(self) -> Schedule:
        block, found = self.block, self.found
        on, power, heat = np.empty((3, len(block.plant.unit), *block.fan.shape))
        for k, own in enumerate(block.corners_of.values()):
            shares, corners = found.shares[own], block.given.corners[own]
            heat[k], power[k] = (as_reported((shares * corners[:, j]).sum(axis=0)) for j in (0, 1))
            on[k] = shares.sum(axis=0)
        dumped, stored = as_reported(found.dumped_mw), as_reported(found.stored_mwh)
        return Schedule(block.plant, block.fan, False, on, power, heat, dumped, stored)

    def slopes(self) -> Floats:
        """Of each node's cost in each size: what the candidate earns at the values of heat and power."""
        plant, given, found = self.block.plant, self.block.given, self.found
        earned = np.empty((len(found.cost_eur), len(plant.candidates())))
        for k, name in enumerate(plant.candidates()):
            if name == EXTENSION and plant.storage.extension:
                earned[:, k] = found.room_value * plant.storage.extension.capacity_mwh
            else:
                heat, power, eur = given.corners[self.block.corners_of[name]].swapaxes(0, 1)
                margin = (found.heat_value * heat + found.power_value * power - eur).max(axis=0, initial=0)
                earned[:, k] = (margin * given.discount * given.hours).sum(axis=1)
        return -earned


def _corners(plant: Plant, unit: Unit, fan: Fan) -> Iterator[_Corner]:
    """Of the unit when it is wholly on. Relaxed, it has no duty to run."""
    region = region_of(unit.model_copy(update={"must_run_mw": 0.0}), fan)
    fuel, om, can_run = fuel_price(plant, unit, fan), fan.values(unit.om_cost), region.can_run
    if (ratio := region.power_per_heat) is None:
        knots, *edges = (np.moveaxis(own, -1, 0) for own in outline(region, fan))
        points = _distinct(point for edge in edges for point in zip(knots, edge, strict=True))
    else:
        # Its minimum lies on the way to its maximum, and is no cheaper there unless idling pays.
        ends = region.heat_mw if region.fuel_when_on_mw and (fuel < 0).any() else [region.heat_mw.most]
        points = [(heat, ratio * heat) for heat in ends]
    for heat, power in points:
        eur = fuel * region.fuel_mw(can_run, power, heat) + om * (power if unit.generates else heat)
        yield _Corner(can_run * heat, can_run * power, can_run * eur)


def _distinct(points: Iterable[tuple[Floats, Floats]]) -> list[tuple[Floats, Floats]]:
    kept: list[tuple[Floats, Floats]] = []
    for point in points:
        if not any(all(map(np.array_equal, point, other)) for other in kept):
            kept.append(point)
    return kept


def _limits(plant: Plant, extended: float) -> kernels.Limits:
    storage, (least_sold, most_sold) = plant.storage, grid_limits_mw(plant)
    added_mwh = extended * storage.extension.capacity_mwh if storage.extension else 0.0
    return kernels.Limits(
        initial_mwh=float(storage.initial_mwh),
        final_mwh=float(storage.closing_mwh),
        minimum_mwh=float(storage.minimum_mwh),
        capacity_mwh=float(storage.standing_mwh + added_mwh),
        charge_mw=np.inf if storage.charge_max_mw is None else float(storage.charge_max_mw),
        discharge_mw=np.inf if storage.discharge_max_mw is None else float(storage.discharge_max_mw),
        may_dump=storage.heat_dump,
        least_sold_mw=float(least_sold),
        most_sold_mw=float(most_sold),
    )
