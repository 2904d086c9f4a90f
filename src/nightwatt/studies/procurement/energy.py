"""What a plan means in energy and CO2."""

from dataclasses import dataclass

import numpy as np

from nightwatt.arrays import Floats
from nightwatt.plant.papers import Site
from nightwatt.scenarios.tree import Tree
from nightwatt.studies.procurement.dispatch import Dispatch


@dataclass(frozen=True)
class EnergyBalance:
    """Expected values over the horizon. A share of nothing is None."""

    power_hedged_share: float | None
    gas_hedged_share: float | None
    own_power_share: float | None
    efficiency_share: float | None
    co2_t: float


def energy_balance(
    site: Site, tree: Tree, dispatch: Dispatch, power_mw: Floats, gas_mw: Floats
) -> EnergyBalance:
    """`power_mw` and `gas_mw` are the futures positions in each row, however they settle."""

    def mwh(mw: Floats) -> float:
        return float(tree.expected_hours @ mw)

    def share(part: float, whole: float) -> float | None:
        return part / whole if whole > 0 else None

    load, made, gas = mwh(tree["power_load"]), mwh(dispatch.power_made_mw), mwh(dispatch.gas_burnt_mw)
    imported = mwh(np.maximum(tree["power_load"] - dispatch.power_made_mw, 0))
    useful = made + imported + mwh(tree["heat_load"])
    return EnergyBalance(
        power_hedged_share=share(mwh(power_mw), load),
        gas_hedged_share=share(mwh(gas_mw), gas),
        own_power_share=share(made, load),
        efficiency_share=share(useful, gas + imported / site.site.grid_efficiency),
        co2_t=gas * site.site.gas_emissions + imported * site.site.grid_emissions,
    )
