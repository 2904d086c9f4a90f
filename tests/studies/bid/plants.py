"""Small plants and days, whose best plans can be worked out in the head."""

from datetime import date

import numpy as np

from nightwatt.plant.fan import Fan
from nightwatt.studies.bid.auction import Auction
from nightwatt.studies.bid.balancing import Balancing
from nightwatt.studies.bid.case import BidCase
from nightwatt.studies.bid.curves import clear
from nightwatt.studies.bid.order import Bidding
from tests.trees import node, tree_of

# A MWh of power with its MWh of heat costs 50 EUR. The boiler's heat costs 20, so the engine pays from 30.
ENGINE = {
    "name": "engine",
    "kind": "backpressure",
    "power_min_mw": 4,
    "power_max_mw": 10,
    "power_to_heat_ratio": 1,
    "fuel_per_power": 2.5,
    "fuel_price": 20,
}
BOILER = {"name": "boiler", "kind": "boiler", "heat_max_mw": 20, "efficiency": 1, "fuel_price": 20}
ELECTRODE = {"name": "electrode", "kind": "power_to_heat", "heat_max_mw": 5, "efficiency": 1}


def case(*units, method="fast", **tables):
    return BidCase(unit=units or (ENGINE, BOILER), solver={"method": method, "gap": 1e-8}, **tables)


def plant(*units, **tables):
    return case(*units, **tables).plant


def fan(prices, heat=10.0, hours=1.0):
    """Equally likely scenarios, from a row of prices for each."""
    prices, heat = np.broadcast_arrays(np.atleast_2d(prices), heat)
    return tree_of(
        *(
            node(f"s{k:02}", None, 1 / len(prices), 0, len(price), hours, power_price=price, heat_load=load)
            for k, (price, load) in enumerate(zip(prices, heat, strict=True))
        )
    )


def day(prices, heat=10.0, hours=1.0):
    return Fan.of(fan(prices, heat, hours))


LIMITS = Auction().limits_on(date(2026, 1, 5))


def bidding(bid, tree, imbalance_cost=10.0, spreads=None, **exchange):
    return Bidding(bid.plant, bid, tree, Auction(**exchange), LIMITS, Balancing(imbalance_cost), spreads)


def sales(curve, *prices):
    return clear([curve] * len(prices), prices).tolist()


def random_case(seed, **tables):
    """Any kinds of unit and any options, with tied and negative prices. Some have no plan."""
    rng = np.random.default_rng(seed)

    def pick(*options):
        return options[rng.integers(len(options))]

    def unit(number):
        kind = pick("backpressure", "gas_turbine", "extraction", "boiler", "power_to_heat")
        common = {
            "name": f"u{number}",
            "kind": kind,
            "fuel_price": pick(0, 10, 20),
            "start_cost": (start_cost := pick(0, 0, 40, 300)),
            "midnight_value": start_cost * pick(0, 0.5, 1),
            "firm": pick(False, False, False, True),
            "min_up_hours": pick(0, 0, 0.6, 2, 30),
            "min_down_hours": pick(0, 0, 0.5, 2.5, 30),
            "initially_on": pick(True, False),
            "hours_in_state": pick(None, None, 0, 1.2),
            "heat_min_mw": pick(0, 0, 2),
        }
        if kind in ("boiler", "power_to_heat"):
            return common | {"heat_max_mw": pick(3, 12), "efficiency": pick(0.9, 3)}
        return common | {
            "power_min_mw": pick(0, 2, 5),
            "power_max_mw": pick(5, 12),
            "heat_max_mw": pick(None, 4, 9),
            "power_to_heat_ratio": pick(0.5, 1.1),
            "fuel_per_power": 2.4,
            "fuel_per_heat": pick(0, 0.4),
            "fuel_when_on_mw": pick(0, 3),
        }

    capacity, shape = pick(0, 3, 15), (rng.integers(1, 5), rng.integers(1, 8))
    drawn = {
        "storage": {
            "capacity_mwh": capacity,
            "initial_mwh": capacity * pick(0, 0.5, 1),
            "heat_dump": pick(True, False),
        },
        "market": {"imbalance_penalty": pick(None, None, 0, 4), "price_levels": pick(None, None, 2)},
        "risk": {"weight": pick(0, 0, 1.5, np.inf), "level": 0.6},
    }
    units = [*map(unit, range(rng.integers(1, 4))), BOILER | {"heat_max_mw": pick(5, 20), "fuel_price": 30}]
    tree = fan(10.0 * rng.integers(-2, 9, shape), rng.integers(0, 12, shape), pick(0.25, 1.0))
    return case(*units, **drawn | tables), tree
