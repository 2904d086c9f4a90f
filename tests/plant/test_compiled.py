"""The compiled operation of the relaxed plant, against HiGHS."""

from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nightwatt.errors import NoPlanError
from nightwatt.market_calendar import MarketCalendar
from nightwatt.plant import relaxed
from nightwatt.plant.compiled import Block
from nightwatt.plant.fan import Fan
from nightwatt.plant.region import grid_limits_mw, region_of
from nightwatt.plant.relaxed import SizedPlant, operate_closely, operate_tree
from nightwatt.plant.settings import Plant
from nightwatt.solver.master import OutOfReachError
from nightwatt.solver.settings import Deadline, Status
from tests.plant.random_plants import Draw
from tests.plant.test_methods import check_hedge, check_invest

seeds = st.integers(0, 10**6)
UTC, AMPLE_SECONDS, HAIR = MarketCalendar("UTC"), 600, 1e-5


def compiled(is_chosen=True):
    return patch.object(relaxed, "_LEAST_COMPILED_ROWS", 0 if is_chosen else np.inf)


def drawn(seed, candidates=False):
    """Prices are round, so there are many ties. Fuel may be free, or pay."""
    draw = Draw(seed)
    plant, tree = Plant(**draw.plant(candidates)), draw.fan(3, draw.pick(1, 2, 7, 40))
    columns = tree.quantities
    columns["gas_price"] -= draw.pick(0, 0, 20)
    columns["power_price"] *= draw.pick(1, 1, 1, 0, 1.2345)
    return plant, tree


def small_boiler(loads_mw, periods=2):
    """Of 5 MW, at 10 EUR/MWh, with a node for each load."""
    boiler = {"name": "boiler", "kind": "boiler", "heat_max_mw": 5, "efficiency": 1, "fuel_price": 10}
    tree = Draw(0).fan(len(loads_mw), periods)
    columns = tree.quantities | {"heat_load": np.repeat(loads_mw, periods) * 1.0}
    return Plant(unit=[boiler]), replace(tree, quantities=columns)


def assert_within_limits(schedule):
    plant, storage, fan = schedule.plant, schedule.plant.storage, schedule.fan
    assert schedule.balances_heat
    assert (schedule.unmet_heat_mw <= fan.heat_load_mw + HAIR).all()
    assert storage.heat_dump or not schedule.dumped_mw.any()
    for values, least, most in (
        (schedule.charge_mw, -(storage.discharge_max_mw or np.inf), storage.charge_max_mw or np.inf),
        (schedule.stored_mwh, storage.minimum_mwh, storage.standing_mwh),
        (schedule.output_mw, *grid_limits_mw(plant)),
        (schedule.on, 0, 1),
    ):
        assert least - HAIR <= values.min() <= values.max() <= most + HAIR
    for unit, on, power, heat in zip(
        plant.unit, schedule.on, schedule.power_mw, schedule.heat_mw, strict=True
    ):
        for limit in region_of(unit, fan).limits:
            assert (limit.power * power + limit.heat * heat <= limit.on * on + HAIR).all()


def check_nodes(seed):
    plant, tree = drawn(seed)
    run = Block(plant, Fan.of(tree)).run()
    for node, schedule in enumerate(run.schedule().each()):
        plain = relaxed._by_highs(plant, tree, np.array([node]), Deadline(AMPLE_SECONDS))
        assert run.has_plan[node] == (plain is not None)
        if plain:
            costs = run.found.cost_eur[node], schedule.net_cost_eur.sum()
            assert costs == pytest.approx([plain.cost_eur[0]] * 2, rel=1e-8, abs=1e-4)
            assert_within_limits(schedule)


@settings(max_examples=150, deadline=None)
@given(seeds)
def test_each_node_has_a_plan_and_a_cost_as_by_highs(seed):
    check_nodes(seed)


@pytest.mark.parametrize("capacity_mwh", [10, 1e8])
def test_no_heat_is_kept_only_to_leak_away(capacity_mwh):
    """The store cannot be charged, so its heat is best used at once."""
    plant, tree = small_boiler([4.7], periods=200)
    plant = plant.with_storage(
        capacity_mwh=capacity_mwh,
        initial_mwh=1,
        final_mwh=0,
        loss_per_hour=0.6,
        charge_max_mw=0,
        heat_dump=True,
    )
    assert not Block(plant, Fan.of(tree)).run().schedule().stored_mwh.any()


def tangents(plant, sizes):
    try:
        return plant.tangents_at(sizes)
    except OutOfReachError:
        return None


def check_tangents(seed):
    """At sizes of 0 and 1 the slopes are not unique, so each tangent is held against HiGHS's costs nearby."""
    (plant, tree), rng = drawn(seed, candidates=True), np.random.default_rng(seed)
    discount, count = rng.uniform(0.5, 1, tree.rows), len(plant.candidates())
    own, plain = (SizedPlant(plant, tree, discount, AMPLE_SECONDS) for _ in range(2))
    sizes = rng.choice([0, 0.5, rng.random(), 1], count)
    with compiled():
        tangent = tangents(own, sizes)
    with compiled(False):
        assert (tangent is None) == ((exact := tangents(plain, sizes)) is None)
        if tangent is None:
            return
        assert tangent.at(sizes) == pytest.approx(exact.at(sizes), rel=1e-8, abs=1e-4)
        for step in (*np.eye(count) / 50, *np.eye(count) / -50, rng.uniform(-1, 1, count)):
            if exact := tangents(plain, other := (sizes + step).clip(0, 1)):
                assert (tangent.at(other) <= exact.at(other) + 1e-4).all()


@settings(max_examples=60, deadline=None)
@given(seeds)
def test_a_tangent_touches_the_cost_and_lies_below_it(seed):
    check_tangents(seed)


@settings(max_examples=15, deadline=None)
@given(seeds)
def test_studies_have_the_optimum_of_the_pyomo_model(seed):
    with compiled():
        check_hedge(seed)
        check_invest(seed)


def test_nodes_without_a_plan_keep_their_place_among_the_others():
    with compiled():
        schedules, missed = zip(*operate_closely(*small_boiler([1, 2, 7, 8, 3]), AMPLE_SECONDS), strict=True)
    assert np.concatenate([each.heat_mw[0, :, 0] for each in schedules]) == pytest.approx([1, 2, 5, 5, 3])
    assert missed == (0, 2, 0)


def test_a_node_without_a_plan_is_refused_in_the_same_words():
    messages = set()
    for is_chosen in (True, False):
        with compiled(is_chosen), pytest.raises(NoPlanError, match="s1") as refusal:
            operate_tree(*small_boiler([1, 7, 3]), UTC, Deadline(AMPLE_SECONDS))
        messages.add(str(refusal.value))
    assert len(messages) == 1


def test_it_stops_at_the_deadline():
    with compiled(), pytest.raises(NoPlanError, match="time limit") as refusal:
        operate_tree(*small_boiler([1]), UTC, Deadline(0))
    assert refusal.value.status == Status.TIME_LIMIT
