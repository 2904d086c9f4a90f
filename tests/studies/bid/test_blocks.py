"""Block orders for an engine whose power costs 30 EUR/MWh, and 100 EUR for each start."""

import numpy as np
import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st

from nightwatt.errors import NoPlanError
from nightwatt.plant.region import net_range
from nightwatt.studies.bid.balancing import Balancing
from nightwatt.studies.bid.blocks import Block, block_rows, blocks_in, sold_in_blocks
from nightwatt.studies.bid.settlement import settle
from tests.studies.bid.plants import (
    BOILER,
    ELECTRODE,
    ENGINE,
    LIMITS,
    bidding,
    case,
    day,
    fan,
    random_case,
    sales,
)

SLOW = ENGINE | {"start_cost": 100, "min_up_hours": 2}


def blocks_of(own):
    return {tuple(-each.volume_mw + 0.0): (each.price_eur_mwh, each.group) for each in own.order.blocks}


def test_a_block_is_in_the_money_by_its_volume_weighted_price():
    sale, purchase = Block("sale", 50, np.array([-1.0, -3, 0])), Block("purchase", 20, np.array([0, 0, 2.0]))
    assert sold_in_blocks([sale, purchase], np.array([10, 64, 19])).tolist() == [1, 3, -2]
    assert sold_in_blocks([sale, purchase], np.array([64, 44, 21])).tolist() == [0, 0, 0]


def test_of_a_group_only_the_block_that_gains_most_is_taken():
    group = [Block("short", 40, np.array([-5.0, 0]), "g"), Block("long", 35, np.array([-5.0, -5]), "g")]
    assert sold_in_blocks(group, np.array([60, 20])).tolist() == [5, 0]
    assert sold_in_blocks(group, np.array([60, 40])).tolist() == [5, 5]


def test_a_run_is_priced_at_its_running_cost_and_its_start():
    own = bidding(
        case(SLOW, ELECTRODE, BOILER), fan([[25, 60, 60, 25, 25], [25, 25, 60, 60, 25]]), blocks=True
    )
    offered = blocks_of(own)
    assert offered[0, 10, 10, 0, 0] == offered[0, 0, 10, 10, 0] == (30 + 100 / 20, "group_1")
    assert offered[10, 10, 10, 10, 10] == (30 + 100 / 50, "group_1")
    assert all(sales(curve, 4000) == [0] for curve in own.order.curves)
    assert own.sent.outcomes.cost == pytest.approx([5 * 200 - 20 * 30 + 100] * 2)


def test_blocks_keep_a_minimum_time_that_curves_break():
    bid, tree, real = case(SLOW, BOILER), fan([[20, 60, 60, 20], [20, 20, 20, 20]]), [20, 80, 25, 20]
    imbalances = [
        settle(bid.plant, day(real), own.order.sold_mw(np.array(real)), Balancing(10)).totals()[
            "imbalance_mwh"
        ]
        for own in (bidding(bid, tree), bidding(bid, tree, blocks=True))
    ]
    assert imbalances == [4, 0]


def test_a_morning_and_an_evening_get_a_group_each_so_that_both_can_be_taken():
    prices = [[60, 60, 0, 0, 0, 0, 60, 60], [0, 60, 60, 0, 0, 60, 60, 0]]
    own = bidding(case(SLOW, BOILER), fan(prices), blocks=True)
    assert {group for _, group in blocks_of(own).values()} == {"group_1", "group_2"}
    assert own.order.sold_mw(np.array([60, 60, 0, 0, 0, 60, 60, 0])).tolist() == [10, 10, 0, 0, 0, 10, 10, 0]


def test_a_group_keeps_to_the_exchange_s_number_of_blocks():
    prices = [[60, 60, 0, 0], [0, 90, 90, 0], [0, 0, 60, 60]]
    own = bidding(case(SLOW | {"min_down_hours": 2}, BOILER), fan(prices), blocks=True, max_blocks_in_group=1)
    assert blocks_of(own) == {(0, 10, 10, 0): (35, None)}


def test_a_slow_heat_pump_buys_in_blocks():
    own = bidding(
        case(ELECTRODE | {"start_cost": 10, "heat_min_mw": 1}, BOILER), fan([[5, 5, 90]]), blocks=True
    )
    assert blocks_of(own)[-5, -5, 0][0] == 20 - 10 / 10


def test_a_unit_that_runs_all_day_in_every_scenario_stays_in_the_curves():
    own = bidding(case(SLOW, BOILER), fan([[60, 60], [70, 70]]), blocks=True)
    assert (own.order.blocks, sales(own.order.curves[0], 60)) == ((), [10])


def test_a_duty_is_sold_in_the_curves_and_the_rest_in_blocks():
    held = SLOW | {"initially_on": True, "hours_in_state": 1}
    own = bidding(case(held, BOILER), fan([[60, 60, 0, 0]]), blocks=True)
    assert own.order.sold_mw(np.array([0, 0, 0, 0])).tolist() == [4, 0, 0, 0]
    assert own.order.sold_mw(np.array([60, 60, 0, 0])).tolist() == [10, 10, 0, 0]


@settings(max_examples=25)
@given(st.integers(0, 10_000))
def test_any_plant_s_blocks_are_unbroken_runs_of_whole_lots_that_survive_the_warehouse(seed):
    own = bidding(*random_case(seed), blocks=True)
    try:
        assert own.best
    except NoPlanError:
        reject()
    blocks, periods, (least, most) = own.order.blocks, own.day.periods, net_range(own.plant, own.day)
    for block, stored in zip(blocks, blocks_in(block_rows(blocks, periods), periods), strict=True):
        assert set(np.diff(np.flatnonzero(block.volume_mw))) <= {1}
        assert len(set(np.sign(block.volume_mw)) - {0}) == 1
        assert block.volume_mw * 10 == pytest.approx(np.rint(block.volume_mw * 10))
        assert LIMITS.floor <= block.price_eur_mwh <= LIMITS.cap
        assert vars(stored) | {"volume_mw": list(stored.volume_mw)} == vars(block) | {
            "volume_mw": list(block.volume_mw)
        }
    for price in (*own.day.price, 0 * least + LIMITS.floor, 0 * least + LIMITS.cap):
        sold_mw = own.order.sold_mw(price)
        assert ((least - 0.1 <= sold_mw) & (sold_mw <= most + 0.1)).all()
