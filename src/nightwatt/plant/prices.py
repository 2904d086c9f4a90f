"""What the plant pays for fuel and at its meter, by scenario and period, in EUR/MWh."""

import numpy as np

from nightwatt.arrays import Floats
from nightwatt.plant.fan import Fan
from nightwatt.plant.settings import Fuel, Plant, Unit


def fuel_price(plant: Plant, unit: Unit, fan: Fan) -> Floats:
    fuel = plant.fuel_of(unit)
    return fan.values(fuel.price) + fuel_surcharge(fuel, fan)


def fuel_surcharge(fuel: Fuel, fan: Fan) -> Floats:
    return fan.values(fuel.fee) + fuel.emissions * fan.values(fuel.carbon_price)


def buying_price(plant: Plant, fan: Fan) -> Floats:
    return fan.price + fan.values(plant.grid.import_fee)


def selling_price(plant: Plant, fan: Fan) -> Floats:
    return earned(plant.grid.export_share, fan.price) - fan.values(plant.grid.export_fee)


def earned(export_share: float, power_price: Floats) -> Floats:
    """Exports earn a share of a positive price, and pay the whole of a negative one."""
    return np.minimum(export_share * power_price, power_price)
