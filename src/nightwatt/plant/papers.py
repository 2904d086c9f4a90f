"""The site of the hedge and invest papers, and the CHP of the portfolio paper, each as a plant.

Gas prices, efficiencies and emissions are on the lower heating value.
"""

from collections.abc import Mapping
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from nightwatt.errors import InputError
from nightwatt.plant.region import Polygon
from nightwatt.plant.settings import Fuel, Grid, Plant, PolygonUnit, Storage, Unit
from nightwatt.settings.base import Name, NonNegative, Number, Positive, Settings, Share
from nightwatt.settings.inline import Inline

# A condensing boiler passes 1 on the lower heating value.
Efficiency = Annotated[Positive, Field(le=1.12)]


class Connection(Settings):
    """The `[site]` table: what passing the meters costs and emits."""

    export_share: Share = 0.0
    import_fee: NonNegative = 0.0
    gas_fee: NonNegative = 0.0
    carbon_price: NonNegative = 0.0
    gas_emissions: NonNegative = 0.2
    # These two are reported with, and decide nothing. The defaults are those of a combined-cycle gas plant.
    grid_efficiency: Efficiency = 0.53
    grid_emissions: NonNegative = 0.38

    @property
    def gas_surcharge(self) -> float:
        """EUR per MWh burnt, however the gas was bought."""
        return self.gas_fee + self.carbon_price * self.gas_emissions


class Boiler(Settings):
    efficiency: Efficiency = 0.9
    capacity_mw: NonNegative | None = None


class SiteUnit(Settings):
    name: Name
    capacity_mw: NonNegative
    efficiency: Annotated[Positive, Field(le=1)]
    heat_ratio: NonNegative = 0.0
    om_cost: Number = 0.0

    def as_unit(self) -> Unit:
        return Unit(
            name=self.name,
            kind="gas_turbine",
            fuel="gas",
            om_cost=self.om_cost,
            power_min_mw=0.0,
            power_max_mw=self.capacity_mw,
            power_to_heat_ratio=1 / (self.heat_ratio or 1),
            heat_max_mw=None if self.heat_ratio else 0.0,
            fuel_per_power=1 / self.efficiency,
        )


class Site(Settings):
    site: Connection = Connection()
    boiler: Boiler = Boiler()
    unit: tuple[SiteUnit, ...] = ()

    @model_validator(mode="after")
    def _names_differ(self) -> Self:
        names = [unit.name for unit in self.unit]
        if repeated := [name for name in names if names.count(name) > 1]:
            raise ValueError(f"two units are named '{repeated[0]}'; give each its own name")
        return self

    def with_enough_boiler(self) -> Self:
        """For comparisons: a site without its units would have a boiler that carries the whole load."""
        return self.model_copy(update={"boiler": self.boiler.model_copy(update={"capacity_mw": None})})

    @property
    def recoverable_heat_mw(self) -> float:
        return sum(unit.heat_ratio * unit.capacity_mw for unit in self.unit)

    def as_plant(self, peak_heat_mw: float) -> Plant:
        """Its gas costs only the surcharge, since the site buys the gas itself."""
        site, capacity_mw = self.site, self.boiler.capacity_mw
        boiler = Unit(
            name="".join(unit.name for unit in self.unit) + " boiler",  # unlike every unit's
            kind="boiler",
            fuel="gas",
            heat_max_mw=peak_heat_mw if capacity_mw is None else capacity_mw,
            efficiency=self.boiler.efficiency,
        )
        return Plant(
            fuel={
                "gas": Fuel(price=site.gas_fee, emissions=site.gas_emissions, carbon_price=site.carbon_price)
            },
            unit=(*(unit.as_unit() for unit in self.unit), boiler),
            storage=Storage(heat_dump=True),
            grid=Grid(load="power_load", import_fee=site.import_fee, export_share=site.export_share),
        )


InlineSite = Annotated[Site, Inline(Site)]


Sides = tuple[tuple[Number, Number, Number], ...]


class Chp(Settings):
    """Costs are in EUR/MWh."""

    power_cost: Number
    heat_cost: Number
    ramp_mw_per_hour: NonNegative | None = None
    region: Sides = Field(description="Rows [a, b, c] of a * power + b * heat <= c, in MW.")

    @field_validator("region")
    @classmethod
    def _region_is_a_plant_s(cls, sides: Sides) -> Sides:
        polygon, no_heat = Polygon(sides), np.zeros(1)
        if not polygon.meets(no_heat):
            raise ValueError(
                "it is empty: no power P >= 0 and heat Q >= 0 meet a * P + b * Q <= c in every row; "
                "check the signs"
            )
        if np.isinf(polygon.power_range_mw(no_heat).most):
            raise ValueError("it sets no upper limit on power; add a row such as [1.0, 0.0, 140.0]")
        return sides

    def as_plant(self) -> Plant:
        unit = PolygonUnit(
            name="chp",
            sides=self.region,
            om_cost=self.power_cost,
            fuel_price=self.heat_cost,
            ramp_mw_per_hour=self.ramp_mw_per_hour,
        )
        # Validation would hold the unit to the keys of a kind that files can name.
        return Plant.model_construct(unit=(unit,), storage=Storage(heat_dump=True))


def is_in_plant_form(table: Mapping[str, Any]) -> bool:
    """Whether a case's units have a `kind`. One that has tables of both forms is refused."""
    units = table.get("unit")
    units = [unit for unit in units if isinstance(unit, dict)] if isinstance(units, list) else []
    if "plant" in table:
        raise InputError("plant: a case has the plant's tables at its top level, as [[unit]] and [storage]")
    if not any("kind" in unit for unit in units) and not table.keys() & {"fuel", "grid"}:
        return False
    for key, instead in _ONLY_IN_THE_PAPERS.items():
        if key in table:
            raise InputError(f"{key}: is for units without a kind, and this case has a plant; use {instead}")
    for number, unit in enumerate(units, start=1):
        if "kind" not in unit:
            raise InputError(f"unit[{number}].kind: is missing; each unit of a plant needs one")
    return True


_ONLY_IN_THE_PAPERS = {
    "site": "the tables fuel and grid",
    "boiler": 'a unit of kind "boiler"',
    "chp": "units alone",
}
