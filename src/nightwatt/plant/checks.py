"""The plant on its scenarios, before any solve: what cannot be, and what is probably mistyped."""

from collections.abc import Iterator

import numpy as np

from nightwatt.alerts import Alert
from nightwatt.arrays import Bools, Floats
from nightwatt.errors import InputError
from nightwatt.market_calendar import MarketCalendar
from nightwatt.plant.fan import Fan
from nightwatt.plant.prices import fuel_price
from nightwatt.plant.region import region_of
from nightwatt.plant.settings import ROUND_TRIP, Plant, Unit
from nightwatt.scenarios.tree import Tree

LOT_MW = 0.1  # the least that the day-ahead auction trades
# On the lower heating value, condensing passes 1: by an eighth with gas, and a fifth with wet wood.
_MOST_OUT_PER_FUEL = {"generator": 1.12, "boiler": 1.2, "power_to_heat": 10.0}
_MOST_LOSS_PER_HOUR = 0.03  # half of it in a day


def require_sound_values(plant: Plant, tree: Tree, calendar: MarketCalendar) -> None:
    """The settings have checked their own numbers, but could not see the columns."""
    fan = Fan.of_rows(tree)

    def refuse(key: str, is_wrong: Bools, values: Floats, fault: str) -> None:
        for row in np.flatnonzero(is_wrong)[:1]:
            start = calendar.local(tree.start[row]).isoformat(timespec="minutes")
            raise InputError(
                f"{key}: it is {values[0, row]:g} in the period from {start} "
                f"in node '{tree.label(tree.node[row])}'; {fault}"
            )

    for unit in plant.unit:
        share, efficiency = fan.values(unit.availability), fan.values(unit.efficiency or 1.0)
        refuse(
            f"the availability of '{unit.name}'", (share < 0) | (share > 1), share, "it must be from 0 to 1"
        )
        refuse(f"the efficiency of '{unit.name}'", efficiency <= 0, efficiency, "it must be greater than 0")
    fees = fan.values(plant.grid.import_fee) + fan.values(plant.grid.export_fee)
    refuse("the sum of the grid's fees", fees < 0, fees, ROUND_TRIP)


def likely_mistakes(plant: Plant, tree: Tree) -> tuple[Alert, ...]:
    fan = Fan.of_rows(tree)
    alerts = [alert for unit in plant.unit for alert in _of_unit(plant, unit, fan)]
    if (loss := plant.storage.loss_per_hour) > _MOST_LOSS_PER_HOUR:
        message = f"The store loses {loss:.0%} of its heat every hour. For {loss:g}%, write {loss / 100:g}."
        alerts.append(Alert("plant-store-leaks", message))
    return tuple(alerts)


def _of_unit(plant: Plant, unit: Unit, fan: Fan) -> Iterator[Alert]:
    name, kind = f"Unit '{unit.name}'", "generator" if unit.generates else unit.kind
    whole = region_of(unit.model_copy(update={"availability": 1.0}), fan)
    heat_mw = whole.heat_mw.most
    power_mw = (unit.power_to_heat_ratio or 0.0) * heat_mw
    fuel_mw = whole.fuel_mw(np.ones(1), power_mw, heat_mw)
    out_per_fuel = float(((power_mw + heat_mw) / np.where(fuel_mw > 0, fuel_mw, np.inf)).max())
    if (out_per_fuel := max(out_per_fuel, 1 / (unit.fuel_per_power or np.inf))) > _MOST_OUT_PER_FUEL[kind]:
        yield Alert(
            "plant-makes-energy",
            f"{name} gives {out_per_fuel:.3g} MWh for each MWh that it takes. {_advice(unit)}.",
        )
    if kind != "power_to_heat" and not fuel_price(plant, unit, fan).any():
        yield Alert(
            "plant-free-fuel", f"{name} burns fuel that costs nothing. Give it a fuel or a fuel_price."
        )
    size_mw = float(np.abs(whole.power_mw).max()) if kind == "power_to_heat" else unit.main_max_mw
    if kind != "boiler" and 0 < size_mw < LOT_MW - 1e-9:
        yield Alert(
            "plant-below-one-lot",
            f"{name} has {size_mw:.3g} MW of power, less than the auction's lot of {LOT_MW:g} MW, so no "
            "order can follow it. Check that its size is in MW.",
        )


def _advice(unit: Unit) -> str:
    if not unit.generates:
        return "Check its efficiency, which is a ratio, not a percentage"
    if unit.heat_efficiency:
        return "Check its heat_efficiency, which is for the heat alone, and not the total"
    return "Check its fuel_per_power, the MWh of fuel for a MWh of power: an efficiency of 42% is 2.38"
