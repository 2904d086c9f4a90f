"""A plant that is one polygon: a single unit that may dump heat, with no store and nothing at its meter.

Each period's heat load then gives the range of its power in closed form.
"""

from dataclasses import dataclass

import numpy as np

from nightwatt.arrays import Floats
from nightwatt.plant.fan import Fan
from nightwatt.plant.prices import fuel_price
from nightwatt.plant.region import Polygon, region_of
from nightwatt.plant.settings import Grid, Plant, PolygonUnit


@dataclass(frozen=True, eq=False)
class OnePolygon:
    """Arrays are the fan's scenarios by periods."""

    fan: Fan
    polygon: Polygon
    power_eur_mwh: Floats
    heat_eur_mwh: Floats
    ramp_mw_per_hour: float | None

    def following_the_price(self) -> tuple[Floats, Floats]:
        """Power in MW and its cost in EUR/h, moving towards the better limit as fast as the ramp allows.

        Where the heat load leaves no output within the ramp, the heat comes first.
        """
        fan = self.fan
        least, most = self.polygon.power_range_mw(fan.heat_load_mw)
        power_mw = np.where(fan.price > self.power_eur_mwh, most, least)
        if self.ramp_mw_per_hour is not None:
            for t, step in enumerate(self.ramp_mw_per_hour * fan.hours[1:], start=1):
                ramped = power_mw[:, t].clip(power_mw[:, t - 1] - step, power_mw[:, t - 1] + step)
                power_mw[:, t] = ramped.clip(least[:, t], most[:, t])
        heat_mw = self.polygon.least_heat_mw(power_mw, fan.heat_load_mw)
        return power_mw, self.power_eur_mwh * power_mw + self.heat_eur_mwh * heat_mw


def free_polygon(plant: Plant) -> PolygonUnit | None:
    return unit if isinstance(unit := plant.unit[0], PolygonUnit) else None


def one_polygon(plant: Plant, fan: Fan) -> OnePolygon | None:
    """None for any other plant. A unit of a stated kind must also meet the load, and lose by surplus heat."""
    unit, storage = plant.unit[0], plant.storage
    is_alone = len(plant.unit) == 1 and not storage.standing_mwh and plant.grid == Grid()
    if not (is_alone and storage.heat_dump and plant.heat.unmet_cost is None):
        return None
    region, fuel = region_of(unit, fan), fuel_price(plant, unit, fan)
    costs = fuel * region.fuel_per_power + fan.values(unit.om_cost), fuel * region.fuel_per_heat
    if free := free_polygon(plant):
        return OnePolygon(fan, Polygon(free.sides), *costs, free.ramp_mw_per_hour)
    if region.power_per_heat is not None or region.has_minimum or region.fuel_when_on_mw:
        return None
    polygon = Polygon(region.limits)
    is_plain = (costs[1] >= 0).all() and polygon.meets(fan.heat_load_mw)
    return OnePolygon(fan, polygon, *costs, None) if is_plain else None
