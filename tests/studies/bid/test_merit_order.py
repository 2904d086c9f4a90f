"""Curves from running costs, on one scenario and on many."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st

from nightwatt.errors import NoPlanError
from nightwatt.plant.fan import Fan
from nightwatt.studies.bid.auction import Auction
from nightwatt.studies.bid.balancing import Balancing
from nightwatt.studies.bid.bidder import solve
from nightwatt.studies.bid.curves import clear
from nightwatt.studies.bid.merit_order import merit_order_curves
from nightwatt.studies.bid.settlement import cheapest_dispatch, settle
from tests.studies.bid.plants import (
    BOILER,
    ELECTRODE,
    ENGINE,
    LIMITS,
    bidding,
    case,
    day,
    fan,
    plant,
    random_case,
    sales,
)

EXCHANGE = Auction(shape="merit_order")
FIRM = ENGINE | {"firm": True}


def curves_of(plan, imbalance_cost=10.0):
    return merit_order_curves(plan, EXCHANGE, LIMITS, imbalance_cost)


def test_the_merit_order_steps_at_each_unit_s_running_cost_less_the_heat_that_it_saves():
    plan = cheapest_dispatch(plant(ENGINE, BOILER, ELECTRODE), day([25]))
    [curve] = curves_of(plan)
    assert [clear([curve], [price]).item() for price in (-500, 19.8, 20.2, 29.8, 30.2)] == [-5, -5, 0, 0, 10]


def test_the_merit_order_leaves_a_costly_start_to_the_plan():
    plan = cheapest_dispatch(plant(ENGINE | {"start_cost": 1}, BOILER), day([20, 60]))
    curves = curves_of(plan)
    assert [clear(curves, [price] * 2).tolist() for price in (0, 99)] == [[0, 4], [0, 10]]


@pytest.mark.parametrize("kind", ["backpressure", "gas_turbine", "extraction"])
def test_the_merit_order_sells_what_is_cheapest_at_any_price_and_load(kind):
    units = plant(ENGINE | {"kind": kind, "fuel_per_heat": 0.5}, BOILER, ELECTRODE)
    price, heat = (each.ravel() for each in np.meshgrid([-7.7, 22.3, 33.7, 43.3, 53.7, 71.3], [0, 3, 7, 28]))
    curves = curves_of(cheapest_dispatch(units, day(0 * price, heat)))
    best = cheapest_dispatch(units, day(price, heat))
    assert clear(curves, price) == pytest.approx(best.output_mw[0], abs=0.0501)


def test_a_sale_that_half_the_loads_cannot_take_waits_for_a_price_that_pays_the_imbalance():
    """The 6th to 8th MW earn `price - 30` with a load of 8, and lose 10 with a load of 5."""
    [curve] = curves_of(solve(case(FIRM, BOILER), fan([[60], [70]], [[5], [8]])).schedule)
    assert sales(curve, -500, 29.8, 30.2, 39.8, 40.2, 4000) == [4, 4, 5, 5, 8, 8]


def test_an_unlikely_load_needs_a_higher_price():
    plan = solve(case(FIRM, BOILER), fan([[60], [70]], [[5], [8]])).schedule
    [curve] = curves_of(replace(plan, fan=replace(plan.fan, probability=np.array([0.8, 0.2]))))
    assert sales(curve, 69.8, 70.2) == [5, 8]


def test_a_slow_unit_starts_where_the_plan_starts_it_and_a_spike_beyond_the_scenarios_is_answered():
    turbine = ENGINE | {"name": "turbine", "kind": "gas_turbine", "fuel_price": 100}
    plan = solve(case(ENGINE | {"start_cost": 1}, turbine, BOILER), fan([[20], [60]])).schedule
    assert sales(*curves_of(plan), 39.8, 40.2, 249.8, 250.2) == [0, 10, 10, 20]


def test_steps_at_one_price_stay_at_that_price():
    [curve] = curves_of(solve(case(FIRM, BOILER), fan([[60], [70], [80]], [[5], [7], [9]])).schedule, 0.0)
    assert sales(curve, -500, 29.8, 30.2, 4000) == [4, 4, 9, 9]


@pytest.mark.parametrize("kind", ["backpressure", "extraction"])
@pytest.mark.parametrize("price", [11.1, 33.3, 55.5])
def test_no_other_sale_settles_better_on_the_scenarios_loads(kind, price):
    bid, loads = case(FIRM | {"kind": kind, "fuel_per_heat": 0.5}, BOILER), [5, 6, 9]
    plan = solve(bid, fan([[100], [110], [120]], np.c_[loads])).schedule

    def profit(mw):
        return sum(
            settle(bid.plant, day([price], load), np.array([mw]), Balancing(10.0)).profit_eur[0]
            for load in loads
        )

    [offer] = sales(*curves_of(plan), price)
    assert profit(offer) >= max(map(profit, range(5, 11))) - 0.1 * len(loads) * 25  # less a lot


def test_what_is_reported_is_what_the_curves_sell():
    own = bidding(case(FIRM, BOILER), fan([[60], [70]], [[5], [8]]), shape="merit_order")
    best, sent = own.best, own.sent
    assert sent.schedule.offer_mw.tolist() == [[8], [8]]
    assert sent.outcomes.cost == pytest.approx(best.outcomes.cost + np.array([3 * 10, 0]))


@settings(max_examples=25)
@given(st.integers(0, 10_000))
def test_any_plant_gets_rising_curves_and_meets_its_heat(seed):
    bid, tree = random_case(seed)
    try:
        order = (own := bidding(bid, tree, shape="merit_order")).order
    except NoPlanError:
        reject()
    for curve in order.curves:
        assert curve.price_eur_mwh[[0, -1]].tolist() == [LIMITS.floor, LIMITS.cap]
        assert (np.diff(curve.price_eur_mwh) > 0).all()
        assert (np.diff(curve.volume_mw) <= 0).all()
    assert own.sent.schedule.balances_heat
    assert own.sent.schedule.offer_mw == pytest.approx(
        np.array([clear(order.curves, price) for price in Fan.of(tree).price])
    )
