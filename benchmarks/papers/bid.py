"""The bid paper's plant on a winter's Wednesdays: the value of the stochastic solution, and of storage."""

from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from benchmarks.papers.nights import PROJECT, Nights
from benchmarks.papers.tables import Figures, Table, below, findings, spread, stacked
from nightwatt.market_calendar import Days
from nightwatt.scenarios.sampling import tree_of_paths
from nightwatt.scenarios.tree import Tree
from nightwatt.studies.bid.balancing import Balancing
from nightwatt.studies.bid.bidder import solve
from nightwatt.studies.bid.case import BidCase
from nightwatt.studies.bid.nightly import Nightly
from nightwatt.studies.bid.order import Bidding
from nightwatt.studies.bid.worth import mean_scenario_bid, with_other_stores
from nightwatt.studies.night import Night

# From December to February of the first winter that the heat file holds whole.
DAYS = [date(2014, 12, 3) + timedelta(weeks=week) for week in range(13)]
PRICES, LOADS = 10, 5  # scenarios of each; every price meets every load
HEAT_MW = 195
STORES_MWH = (0, 25, 50, 100, 150, 200)


def compare(data: Path) -> Iterator[Table]:
    nights = Nights(PROJECT, data)
    study: Nightly = nights.project.studies["bid"]
    runs = stacked(_day(study, nights.night(study, day - timedelta(days=1))) for day in DAYS)
    bid, stores = runs["bid"], runs["stores"]
    yield Table(
        f"A day's figures, over {len(DAYS)} days",
        ["figure", "paper", "ours"],
        [
            ["mean price, EUR/MWh", "", spread(bid["price"], ".1f")],
            ["expected profit of the curves, EUR", "7,353", spread(bid["profit"], ",.0f")],
            ["of the mean scenario's bid, EUR", "6,918", spread(bid["profit"] - bid["vss"], ",.0f")],
            ["value of the stochastic solution, EUR", "435", spread(bid["vss"], ",.0f")],
            ["of that, the cost of imbalances, EUR", "", spread(bid["imbalance"], ",.0f")],
        ],
    )
    gain = {size: stores[str(size)] - stores["0"] for size in STORES_MWH}
    rows = [[str(size), spread(gain[size], ",.0f")] for size in STORES_MWH[1:]]
    yield Table("Expected profit above that with no store", ["store, MWh", "EUR a day"], rows)
    holds = {
        "the curves beat the mean scenario's bid": below(0 * bid["vss"], bid["vss"]),
        "a store of 50 MWh raises profit": below(gain[0], gain[50]),
        "the second 100 MWh add less than the first": below(gain[200] - gain[100], gain[100]),
        "profit levels off: the last 50 MWh add under a quarter of the first": below(
            gain[200] - gain[150], gain[50] / 4
        ),
    }
    yield findings("Days on which it holds", {"days": holds})


def _day(study: Nightly, night: Night) -> dict[str, Figures]:
    case = BidCase(timezone=night.calendar.timezone, plant=study.plant)
    tree = _crossed(night)
    plan = solve(case, tree)
    limits, balancing = study.exchange.limits_on(night.as_of), Balancing(study.imbalance_cost)
    fixed = mean_scenario_bid(Bidding(case.plant, case, tree, study.exchange, limits, balancing))
    stores = with_other_stores(plan, STORES_MWH, case.solver)
    return {
        "bid": {
            "price": np.average(tree["power_price"], weights=tree.expected_hours),
            "profit": -plan.objective,
            "vss": fixed.outcomes.mean - plan.objective,
            "imbalance": fixed.imbalance_mwh * study.imbalance_cost,
        },
        "stores": {str(size): -stores[size].objective for size in STORES_MWH},
    }


def _crossed(night: Night) -> Tree:
    """The paper's tree, in which an offer is made before the load is known."""
    day = Days(night.as_of + timedelta(days=1), night.as_of + timedelta(days=2))
    periods = night.calendar.periods(day, 1)
    prices = night.outlook.paths(day, PRICES, periods, "prices")["power_price"]
    loads = night.outlook.paths(day, LOADS, periods, "loads")["heat_load"]
    paths = {
        "power_price": np.repeat(prices, LOADS, axis=0),
        "heat_load": np.tile(loads * HEAT_MW / loads.mean(), (PRICES, 1)),
    }
    return tree_of_paths([PRICES * LOADS], [len(periods)], periods, paths)
