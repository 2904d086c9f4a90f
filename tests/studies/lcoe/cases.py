"""Small cases, random hours, and simulated years that need no fit."""

import numpy as np

from nightwatt.models.yearly.echo import Echo
from nightwatt.models.yearly.recursion import TABLE_SCORES, Recursion
from nightwatt.studies.lcoe.case import LcoeCase
from nightwatt.studies.lcoe.years import YearSampler

FINANCE = {"discount_rate": 0.0, "lifetime_years": 10}
# At a gas price of 30, power costs 120 at the minimum and 60 at the maximum.
MICROTURBINE = {"capex": 0.0, "efficiency_curve": [[1.0, 0.25], [2.0, 0.5]]}
# A tenth of the speed.
WIND = {"capex": 0.0, "power_curve": [[0.0, 0.0], [20.0, 2.0]]}


def case(**tables):
    return LcoeCase(**{"finance": FINANCE} | tables)


def random_case(rng, free_dispatch=False):
    """Efficiency rises with output, and the wind turbine draws power below cut-in."""
    outputs = np.sort(rng.choice(np.arange(1, 21) / 10, rng.integers(1, 5), replace=False))
    efficiencies = np.sort(rng.uniform(0.2, 0.45, len(outputs)))
    speeds = np.sort(rng.choice(np.arange(1, 200) / 10, rng.integers(3, 40), replace=False))
    powers = np.r_[-0.05, rng.uniform(0.1, 2, len(speeds) - 1)]
    site = {"export_share": rng.uniform(), "import_fee": rng.uniform(0, 30), "gas_fee": rng.uniform(0, 5)}
    return case(
        site=site | {"free_dispatch": free_dispatch},
        microturbine={
            "capex": 1e5,
            "om_cost": 8.0,
            "efficiency_curve": np.c_[outputs, efficiencies].tolist(),
        },
        wind={"capex": 1e5, "power_curve": np.c_[speeds, powers].tolist()},
    )


def random_hours(rng, shape):
    """Rounded, so that many fall exactly on a point of a curve."""
    return {
        "power_price": rng.normal(90, 90, shape).round(),
        "gas_price": rng.uniform(0, 50, shape).round(),
        "power_load": rng.uniform(0, 3, shape).round(1),
        "wind_speed": rng.uniform(0, 22, shape).round(1),
    }


def years(days=20, **options):
    def recursion(centre, scale, link, slots=24, ar=(1.2, -0.3), ma=(0.3, -0.1, 0.05, 0.02), **others):
        shape = np.linspace(0.8, 1.2, days * slots).reshape(days, slots)
        return Recursion(centre * shape, scale * shape, np.array(ar), np.array(ma), link, **others)

    echo = Echo(strength=0.3, persistence=0.6)
    recursions = {
        "power_price": recursion(80, 10, "floor", floor=-5.0, echo=echo),
        "gas_price": recursion(3.4, 0.05, "exp", slots=1, ar=(0.9,), ma=()),
        "power_load": recursion(1.5, 0.2, "floor"),
        "wind_speed": recursion(0, 0.5, "table", table=6 * np.exp(0.3 * TABLE_SCORES), echo=echo),
    }
    hours = np.r_[1, 0, 2, np.ones(24 * days - 3)]
    return YearSampler(recursions, hours, **{"seed": 0} | options)
