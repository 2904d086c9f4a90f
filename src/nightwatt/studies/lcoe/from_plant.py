"""What lcoe takes from a project's plant: its fees, load and gas. The machines are the study's own."""

from dataclasses import dataclass, field

from nightwatt.arrays import Floats
from nightwatt.market_calendar import Periods
from nightwatt.plant.fan import Fan
from nightwatt.plant.prices import fuel_surcharge
from nightwatt.plant.settings import Fuel, Plant, Storage
from nightwatt.plant.values import Value
from nightwatt.scenarios.sampling import tree_of_paths
from nightwatt.studies.lcoe.settings import Metering
from nightwatt.studies.night import Night
from nightwatt.studies.plant_night import on_tree, plant_tonight


@dataclass(frozen=True, eq=False)
class SiteYear:
    """A case's `site`, and the columns that are not drawn, by period."""

    site: Metering
    columns: dict[str, Floats] = field(default_factory=dict)
    notes: tuple[str, ...] = ()


def load_and_gas(plant: Plant, fuel: str | None) -> dict[str, Value]:
    """By quantity: those that it states. One that names a series is drawn from that series' model."""
    load = {"power_load": plant.grid.load} if plant.grid.load else {}
    return load | ({"gas_price": plant.fuel[fuel].price} if fuel else {})


def site_year(
    plant: Plant, fuel: str | None, free_dispatch: bool, night: Night, periods: Periods
) -> SiteYear:
    """`fuel` is what the microturbine burns. A fee that is the same all year stays a number."""
    typed = {name for name, value in load_and_gas(plant, fuel).items() if not isinstance(value, str)}
    tonight = plant_tonight(plant, night)
    gas = tonight.fuel[fuel] if fuel else Fuel(price=0.0)
    only_what_counts = {
        "unit": (),
        "storage": Storage(),
        "fuel": {"gas": gas if "gas_price" in typed else gas.model_copy(update={"price": 0.0})},
        "grid": tonight.grid if "power_load" in typed else tonight.grid.model_copy(update={"load": 0.0}),
    }
    year = tree_of_paths([1], [len(periods)], periods, {})
    resolved = on_tree(tonight.model_copy(update=only_what_counts), night, year)
    fan, grid, gas = Fan.of(resolved.tree), resolved.plant.grid, resolved.plant.fuel["gas"]
    fees = {
        "import_fee": fan.values(grid.import_fee)[0],
        "export_fee": fan.values(grid.export_fee)[0],
        "gas_fee": fuel_surcharge(gas, fan)[0],
    }
    numbers = {key: float(fee[0]) for key, fee in fees.items() if fee.min() == fee.max() >= 0}
    columns = {key: fee for key, fee in fees.items() if key not in numbers}
    keys = {"export_share": grid.export_share, "free_dispatch": free_dispatch}
    site = Metering.model_validate(keys | numbers | {key: key for key in columns})
    stated = {
        name: fan.values(value)[0]
        for name, value in load_and_gas(resolved.plant, "gas").items()
        if name in typed
    }
    return SiteYear(site, columns | stated, resolved.notes)
