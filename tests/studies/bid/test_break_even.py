"""The default curves: by eye, and their laws from floor to cap on random plants."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st

from nightwatt.errors import NoPlanError
from nightwatt.plant.region import net_range, region_of
from nightwatt.studies.bid.case import BidCase
from nightwatt.studies.bid.curves import clear
from tests.plant.random_plants import Draw
from tests.studies.bid.plants import BOILER, ELECTRODE, ENGINE, LIMITS, bidding, case, fan, sales

PUMP = ELECTRODE | {"name": "pump", "heat_max_mw": 12, "efficiency": 3}
LARGE = {"capacity_mwh": 2000, "initial_mwh": 1000}
LOT = 0.1001


def test_a_pump_is_offered_where_it_breaks_even_against_the_heat_that_the_store_spreads():
    """The pump's dearest hour makes heat at 45 / 3, so that is its value in every hour."""
    own = bidding(case(PUMP, BOILER, storage=LARGE), fan([[30, 45, 90]], heat=6))
    assert own.heat_value == pytest.approx([15, 15, 15])
    for curve in own.order.curves:
        assert sales(curve, -500, 44.8, 45.2, 4000) == [-4, -4, 0, 0]


def test_without_a_store_heat_has_the_cost_of_each_period_s_dearest_source():
    own = bidding(case(PUMP, BOILER), fan([[30, 45, 90]], heat=6))
    assert own.heat_value == pytest.approx([10, 15, 20])
    for curve in own.order.curves:
        assert sales(curve, -500, 59.8, 60.2, 4000) == [-2, -2, 0, 0]


def test_a_small_store_is_filled_only_as_fast_as_lasts_a_day_unless_the_price_is_far_out():
    """With 24 MWh of room, 1 MW goes in at the value of heat, and the rest at 60 EUR/MWh less."""
    electrode = ELECTRODE | {"heat_max_mw": 20}
    own = bidding(case(electrode, BOILER, storage={"capacity_mwh": 24}), fan([[50]], heat=6))
    assert sales(own.order.curves[0], -500, -40.2, -39.8, 19.8, 20.2) == [-20, -20, -7, -7, 0]


def test_the_connection_and_the_store_s_rate_limit_what_is_bought():
    electrode, prices = ELECTRODE | {"heat_max_mw": 20}, fan([[50]], heat=6)
    for tables, mw in (
        ({"grid": {"import_max_mw": 9}, "storage": LARGE}, 9),
        ({"storage": LARGE | {"charge_max_mw": 2}}, 8),
    ):
        assert sales(bidding(case(electrode, BOILER, **tables), prices).order.curves[0], -500, 19) == [
            -mw,
            -mw,
        ]


def test_fees_and_the_export_share_move_the_steps():
    """The engine's power costs 30. It saves the fee of 12 on the own load, and beyond that earns half."""
    grid = {"load": 5, "import_fee": 12, "export_share": 0.5}
    [curve] = bidding(case(ENGINE, BOILER, grid=grid), fan([[40]])).order.curves
    assert sales(curve, 17.8, 18.2, 59.8, 60.2) == [-5, 0, 0, 5]


def test_a_slow_unit_stops_and_starts_beyond_the_scenarios_where_an_hour_pays_for_the_start():
    engine = ENGINE | {"start_cost": 400, "initially_on": True}
    [running] = bidding(case(engine, BOILER), fan([[60], [70]])).order.curves
    assert sales(running, -70.2, -69.8, 29.8, 30.2) == [0, 4, 4, 10]
    [resting] = bidding(case(engine | {"initially_on": False}, BOILER), fan([[10], [20]])).order.curves
    assert sales(resting, 69.8, 70.2) == [0, 10]


def test_whatever_a_start_costs_nothing_is_sold_at_the_floor():
    engine = ENGINE | {"start_cost": 1e6, "initially_on": True}
    assert sales(*bidding(case(engine, BOILER), fan([[60]])).order.curves, -500, -499.9) == [0, 4]


def test_a_unit_that_is_held_on_or_needed_for_the_heat_sells_at_the_floor():
    held = ENGINE | {"min_up_hours": 5, "initially_on": True, "hours_in_state": 0}
    assert sales(*bidding(case(held, BOILER), fan([[60]])).order.curves, -500) == [4]
    assert sales(*bidding(case(ENGINE, BOILER), fan([[60]], heat=27)).order.curves, -500) == [7]


def test_a_duty_to_run_holds_at_every_price():
    [curve] = bidding(case(ELECTRODE | {"must_run_mw": 2}, BOILER), fan([[60]])).order.curves
    assert sales(curve, -500, 60, 4000) == [-5, -2, -2]


def random_bidding(seed, **changes):
    draw = Draw(seed)
    tables, tree = draw.plant(), draw.fan(draw.rng.integers(1, 4), draw.rng.integers(1, 7))
    tables["unit"] = [unit | changes.get("unit", {}) for unit in tables["unit"]]
    tables["unit"][-1] |= changes.get("backup", {})
    # All scenarios have one plant and one site's load, so the laws can be stated for the period.
    periods = len(tree.periods)
    alike = {
        name: np.tile(values[:periods], len(values) // periods)
        for name, values in tree.quantities.items()
        if name not in ("power_price", "heat_load")
    }
    bid = BidCase(**tables | changes.get("tables", {}), solver={"gap": 1e-6})
    own = bidding(bid, replace(tree, quantities={**tree.quantities, **alike}))
    try:
        assert own.best and own.order
    except NoPlanError:
        reject()
    return own


def sold_at(own, price):
    return clear(own.order.curves, np.full(len(own.order.curves), price))


seeds = st.integers(0, 10**6)
FREE = {"hours_in_state": None, "must_run_mw": 0}
# It can meet any load, and fill the store too.
COVERED = {"unit": FREE, "backup": {"heat_max_mw": 200}}


@settings(max_examples=40)
@given(seeds)
def test_curves_rise_from_floor_to_cap_within_the_plant_s_range(seed):
    own = random_bidding(seed)
    for curve, least, most in zip(own.order.curves, *net_range(own.plant, own.day), strict=True):
        assert curve.price_eur_mwh[[0, -1]].tolist() == [LIMITS.floor, LIMITS.cap]
        assert (np.diff(curve.price_eur_mwh) > 0).all()
        assert (np.diff(curve.volume_mw) <= 0).all()
        assert least - 1e-9 <= -curve.volume_mw[0] <= -curve.volume_mw[-1] <= most + 1e-9


@settings(max_examples=40)
@given(seeds)
def test_with_a_boiler_for_the_load_no_unit_buys_at_the_cap_or_sells_at_the_floor(seed):
    own = random_bidding(seed, **COVERED, tables={"grid": {"import_fee": 12, "export_max_mw": 6}})
    assert (sold_at(own, LIMITS.cap) >= 0).all()
    assert (sold_at(own, LIMITS.floor) <= 0).all()


@settings(max_examples=40)
@given(seeds)
def test_power_to_heat_buys_at_the_floor_what_the_load_alone_can_take(seed):
    own = random_bidding(seed, **COVERED, tables={"grid": {}})
    load_mw = own.day.mean().heat_load_mw[0]
    for unit in (unit for unit in own.plant.unit if unit.kind == "power_to_heat"):
        region = region_of(unit, own.day.mean())
        heat_mw = np.minimum(region.most_heat_mw[0], load_mw) * (load_mw >= unit.heat_min_mw)
        assert (sold_at(own, LIMITS.floor) <= heat_mw * region.power_per_heat[0] + LOT).all()
