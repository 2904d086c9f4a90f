import numpy as np
import pytest

from nightwatt.plant.state import State, end_state, starting_from
from nightwatt.studies.bid.balancing import Balancing
from nightwatt.studies.bid.bidder import solve
from nightwatt.studies.bid.case import BidCase
from nightwatt.studies.bid.settlement import settle
from tests.studies.bid.plants import BOILER, ENGINE, day, fan, plant


def test_a_sale_that_can_be_delivered_is_though_it_loses_money():
    settled = settle(plant(), day([60, -400]), np.array([10.0, 6.0]), Balancing(5))
    assert not settled.schedule.imbalance_mw.any()
    assert settled.profit_eur == pytest.approx([10 * (60 - 50), 6 * (-400 - 50) - 4 * 20])


def test_power_that_finds_no_heat_load_is_bought_back_at_the_imbalance_price_or_the_stated_cost():
    actual, sold_mw = day([60, 60], heat=7), np.array([10.0, 10.0])
    settled = settle(plant(), actual, sold_mw, Balancing(5), imbalance_price=np.array([200, np.nan]))
    assert settled.schedule.imbalance_mw.tolist() == [[-3, -3]]
    assert settled.imbalance_eur == pytest.approx([-3 * 200, -3 * 65])
    assert settled.profit_eur == pytest.approx([600 - 350 - 600, 600 - 350 - 195])


@pytest.mark.parametrize("price", [-9000.0, 9000.0])
def test_no_imbalance_price_tempts_the_plant_out_of_balance(price):
    settled = settle(plant(), day([40]), np.array([6.0]), Balancing(0), imbalance_price=np.array([price]))
    assert settled.schedule.output_mw.tolist() == [[6]]


def test_a_sale_that_breaks_a_minimum_time_leaves_the_least_imbalance():
    own = plant(ENGINE | {"min_up_hours": 3}, BOILER)
    settled = settle(own, day([40] * 4), np.array([10.0, 0, 10, 0]), Balancing(5))
    assert settled.schedule.imbalance_mw.tolist() == [[0, 4, 0, 0]]
    assert settled.imbalance_eur.sum() == pytest.approx(4 * 35)


def test_heat_beyond_the_plant_empties_the_store_and_is_then_recorded():
    own = plant(BOILER, storage={"capacity_mwh": 5, "initial_mwh": 5})
    schedule = settle(own, day([0, 0], heat=[20, 28]), np.zeros(2), Balancing(5)).schedule
    assert schedule.unmet_heat_mw.tolist() == [[0, 3]]
    assert end_state(schedule).storage_mwh == 0


@pytest.mark.parametrize("hours", [1.0, 0.25])
def test_a_unit_started_at_23_with_a_four_hour_minimum_is_still_on_at_2(hours):
    own, per_hour = plant(ENGINE | {"min_up_hours": 4}, BOILER), round(1 / hours)
    today = settle(
        own, day([50] * 24 * per_hour, hours=hours), np.repeat([0.0] * 23 + [10.0], per_hour), Balancing(5)
    )
    tomorrow = solve(
        BidCase(plant=starting_from(own, end_state(today.schedule))), fan([-50] * 24 * per_hour, hours=hours)
    )
    assert tomorrow.schedule.on[0, 0].tolist() == np.repeat([True] * 3 + [False] * 21, per_hour).tolist()


def test_time_in_a_state_adds_up_over_a_day_without_a_switch():
    own = plant(ENGINE | {"hours_in_state": 5}, BOILER)
    state = end_state(settle(own, day([0] * 24), np.zeros(24), Balancing(5)).schedule)
    assert (state.unit["engine"].on, state.after(24).unit["engine"].hours) == (False, 53)


def test_a_state_outlasts_a_change_of_the_plant():
    state = State(unit={"gone": {"on": True}, "engine": {"on": True, "hours": 2}}, storage_mwh=9)
    own = starting_from(plant(storage={"capacity_mwh": 4}), state)
    assert [(unit.initially_on, unit.hours_in_state) for unit in own.unit] == [(True, 2), (False, None)]
    assert own.storage.initial_mwh == 4
