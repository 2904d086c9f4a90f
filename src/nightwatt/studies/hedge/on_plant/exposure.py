"""What a plant buys at prices that futures can fix. A sale is negative."""

from collections.abc import Callable

import numpy as np

from nightwatt.arrays import Floats
from nightwatt.market.contracts import Product
from nightwatt.plant.fan import Fan
from nightwatt.plant.region import Range, net_range, region_of
from nightwatt.plant.relaxed import Operation
from nightwatt.plant.schedule import Schedule
from nightwatt.plant.settings import Fuel, Plant
from nightwatt.scenarios.tree import Tree


def purchases_mw(plant: Plant, tree: Tree, operation: Operation) -> dict[str, Floats]:
    """Expected in each of the tree's periods, by the kind of price. Carbon's are of the fuel that pays it."""

    def power_mw(schedule: Schedule) -> Floats:
        earns_a_share = (schedule.output_mw > 0) & (schedule.fan.price > 0)
        return -schedule.output_mw * np.where(earns_a_share, plant.grid.export_share, 1)

    return {
        "power_price": operation.mean_by_period(tree, power_mw),
        "gas_price": _of_fuels(plant, tree, operation, _is_traded_gas),
        "carbon_price": _of_fuels(plant, tree, operation, lambda fuel: _carbon_t_mwh(fuel) > 0),
    }


def carbon_t_h(plant: Plant, tree: Tree, operation: Operation) -> Floats:
    return _of_fuels(plant, tree, operation, _carbon_t_mwh)


def purchase_range_mw(plant: Plant, tree: Tree, product: Product) -> Range:
    """The least and the most that it can buy in each row."""
    fan = Fan.of_rows(tree)
    if product != "gas":
        sales = net_range(plant, fan)
        return Range(-sales.most, -sales.least)
    most: Floats = np.zeros(tree.rows)
    for region in (region_of(unit, fan) for unit in plant.unit if _is_traded_gas(plant.fuel_of(unit))):
        most += region.fuel_mw(region.can_run, region.net_mw.most, region.most_heat_mw)[0]
    return Range(np.zeros(tree.rows), most)


def _is_traded_gas(fuel: Fuel) -> bool:
    return fuel.price == "gas_price"


def _carbon_t_mwh(fuel: Fuel) -> float:
    return fuel.emissions if fuel.carbon_price else 0.0


def _of_fuels(plant: Plant, tree: Tree, operation: Operation, per_mwh: Callable[[Fuel], float]) -> Floats:
    factors = np.array([per_mwh(plant.fuel_of(unit)) for unit in plant.unit], dtype=float)
    return operation.mean_by_period(tree, lambda schedule: np.tensordot(factors, schedule.fuel_mw, 1))
