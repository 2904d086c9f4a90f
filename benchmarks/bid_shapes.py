"""What each `exchange.shape`, and block orders, would have cost five plants on examples/real-2016's files.

    python -m benchmarks.bid_shapes --data DATA

All shapes are drawn from one plan and settled alike. Each day starts from the same state, and none is among
those that docs/backtest-bid.md reports.
"""

import argparse
from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from benchmarks.papers.nights import EXAMPLES, Nights, reseeded
from benchmarks.papers.tables import Table
from nightwatt.market_calendar import Days
from nightwatt.plant.fan import Fan
from nightwatt.plant.settings import Storage, Unit
from nightwatt.scenarios.tree import Tree
from nightwatt.studies.bid.auction import Auction
from nightwatt.studies.bid.balancing import Balancing
from nightwatt.studies.bid.bidder import solve
from nightwatt.studies.bid.case import BidCase
from nightwatt.studies.bid.nightly import Nightly
from nightwatt.studies.bid.order import Bidding
from nightwatt.studies.bid.settings import BidSolver
from nightwatt.studies.bid.settlement import settle
from nightwatt.studies.bid.terms import observed

DAYS = [date(2015, 4, 1) + timedelta(days) for days in range(0, 366, 5)]
SHAPES = {shape: Auction(shape=shape) for shape in ("steps", "ramps", "merit_order", "break_even")}
SHAPES["blocks"] = Auction(blocks=True)
SCENARIOS = 20
ENGINE = Unit(
    name="first",
    kind="backpressure",
    power_min_mw=25,
    power_max_mw=50,
    power_to_heat_ratio=0.85,
    fuel_per_power=2.35,
    fuel_price=28,
)
BOILER = Unit(name="boiler", kind="boiler", heat_max_mw=500, efficiency=0.98, fuel_price=28)


def plants(example: Nightly) -> dict[str, BidCase]:
    def case(units: tuple[Unit, ...], store_mwh: float) -> BidCase:
        storage = Storage(capacity_mwh=store_mwh, initial_mwh=store_mwh / 2)
        return BidCase(unit=units, storage=storage, solver=BidSolver(gap=2e-3))

    free = ENGINE, ENGINE.model_copy(update={"name": "second", "fuel_per_power": 2.45})
    slow = [each.model_copy(update={"start_cost": 500.0, "min_up_hours": 2.0}) for each in free]
    return {
        "the example's firm extraction unit, 60 MWh store": case(example.plant.unit, 60),
        "the same, 1,200 MWh store": case(example.plant.unit, 1200),
        "two engines of 50 MW that start freely, no store": case((*free, BOILER), 0),
        "the same with start costs, 60 MWh store": case((*slow, BOILER), 60),
        "the same with start costs, 1,200 MWh store": case((*slow, BOILER), 1200),
    }


def fans(nights: Nights, study: Nightly) -> Iterator[tuple[date, Tree, Fan]]:
    """Each delivery day with its scenarios, and with what happened."""
    later = DAYS[-1] + timedelta(7)
    actual = {quantity: nights.history(need.series, later) for quantity, need in study.needs().items()}
    for day in DAYS:
        outlook = reseeded(nights.night(study, day - timedelta(1)), day.toordinal()).outlook
        tree = outlook.fan(Days.of(day), SCENARIOS, 1.0)
        real = {each: observed(actual, each, tree.periods) for each in actual}
        yield day, tree, Fan.certain(tree.periods, real)


def costs(case: BidCase, day: date, tree: Tree, real: Fan, balancing: Balancing) -> Iterator[float]:
    """By shape. The state at midnight counts, since no next day follows."""
    best = solve(case, tree)
    for exchange in SHAPES.values():
        bidding = Bidding(case.plant, case, tree, exchange, exchange.limits_on(day), balancing, solved=best)
        account = settle(case.plant, real, bidding.order.sold_mw(real.price[0]), balancing)
        yield float(account.schedule.handover_eur[0] - account.profit_eur.sum())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True)
    nights = Nights(EXAMPLES / "real-2016/nightwatt.toml", parser.parse_args().data)
    study = nights.project.studies["flensburg"]
    assert isinstance(study, Nightly)

    by_plant = defaultdict(list)
    for day, tree, real in fans(nights, study):
        for name, case in plants(study).items():
            by_plant[name].append(list(costs(case, day, tree, real, Balancing(study.imbalance_cost))))
    rows = []
    for name, daily in by_plant.items():
        steps, *others = np.array(daily).T
        savings = (steps - other for other in others)
        rows.append([name, *(f"{s.mean():z,.0f} ± {s.std(ddof=1) / len(s) ** 0.5:,.0f}" for s in savings)])
    print(Table(f"Saved against steps over {len(DAYS)} days, EUR a day", ["plant", *list(SHAPES)[1:]], rows))


if __name__ == "__main__":
    main()
