"""The portfolio on a plant. It has no reference case, so these are its laws."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from nightwatt.errors import InputError, NoPlanError
from nightwatt.plant.fan import Fan
from nightwatt.studies.portfolio.one_polygon import one_polygon
from nightwatt.studies.portfolio.planner import problems, solve
from nightwatt.studies.portfolio.sample import Sample
from tests.plant.random_plants import Draw
from tests.studies.portfolio.utilities import FIXED, PLANT, case, fork, node, random_tables, random_tree
from tests.trees import tree_of

METHODS = "fast", "extensive"
both_methods = pytest.mark.parametrize("method", METHODS)
FEBRUARY = "2025-02-01", "2025-03-01"
HOURS = 672
BOILER = {"name": "boiler", "kind": "boiler", "heat_max_mw": 10, "efficiency": 1, "fuel_price": 30}
PUMP = {"name": "pump", "kind": "power_to_heat", "heat_max_mw": 12, "efficiency": 3}
# PLANT's region and costs: a MWh of power takes 2.5 MWh of fuel, and one of heat 0.375.
TURBINE = {
    "name": "turbine",
    "kind": "extraction",
    "power_min_mw": 0,
    "power_max_mw": 12,
    "heat_max_mw": 10,
    "power_to_heat_ratio": 0.4,
    "fuel_per_power": 2.5,
    "fuel_per_heat": 0.375,
    "fuel_price": 16,
    "om_cost": 5,
}
DUMP = {"heat_dump": True}


def on_plant(*units, method="fast", **tables):
    return case(**{"unit": units} | tables | {"chp": None, "solver": {"method": method}})


def random_utility(seed):
    """Its tables, and a tree with the plant's columns."""
    draw, tree = Draw(seed), random_tree(seed, end=date(2025, 3 + seed % 2, 1))
    plant = draw.plant(candidates=True)
    # The periods last about a day, so a store must be larger to matter.
    levels = {key: 20 * mwh for key, mwh in plant["storage"].items() if key.endswith("_mwh") and mwh}
    plant["storage"] |= levels | {"loss_per_hour": plant["storage"]["loss_per_hour"] / 20}
    return random_tables(seed) | plant, draw.filled(tree)


def plan_or_none(tables, tree, method="fast"):
    try:
        return solve(on_plant(method=method, **tables), tree)
    except NoPlanError as error:
        assert "in the period from" in str(error)
        return None


def utilities_with_a_plan(seeds):
    drawn = [(tables, tree, plan_or_none(tables, tree)) for tables, tree in map(random_utility, seeds)]
    feasible = [each for each in drawn if each[2]]
    assert len(feasible) > len(seeds) / 2
    return feasible


@pytest.mark.parametrize(
    "seed", [*range(16), *(pytest.param(k, marks=pytest.mark.long) for k in range(16, 80))]
)
def test_both_methods_agree_and_the_books_confirm_it(seed):
    tables, tree = random_utility(seed)
    fast, plain = (plan_or_none(tables, tree, method) for method in METHODS)
    assert (fast is None) == (plain is None)
    if fast:
        assert fast.objective == pytest.approx(plain.objective, rel=1e-7, abs=1e-3)
        assert max(fast.gap, plain.gap) < 1e-6
        assert fast.decisions.schedule.balances_heat and plain.decisions.schedule.balances_heat


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("spare", [[], [BOILER | {"heat_max_mw": 0}]], ids=["closed forms", "any plant"])
def test_a_plant_equal_to_a_chp_region_gives_that_answer(seed, spare):
    tree, tables = random_tree(seed), random_tables(seed) | {"chp": PLANT}
    utility = on_plant(TURBINE, *spare, storage=DUMP, **tables)
    assert (one_polygon(utility.plant, Fan.of_rows(tree)) is None) == bool(spare)
    assert solve(utility, tree).objective == pytest.approx(solve(case(**tables), tree).objective, rel=1e-7)


@pytest.mark.parametrize("seed", range(6))
def test_the_closed_forms_agree_with_pyomo_where_values_vary(seed):
    draw = Draw(seed)
    tree = draw.filled(random_tree(seed, end=date(2025, 3, 1)))
    tree = replace(tree, quantities={**tree.quantities, "heat_load": tree["heat_load"] * tree["share"] * 0.9})
    keys = {"fuel_price": "gas_price", "om_cost": "fee", "availability": "share"}
    unit = TURBINE | keys | {"kind": draw.pick("extraction", "gas_turbine"), "ramp_mw_per_hour": 0}
    fast, plain = (on_plant(unit, storage=DUMP, method=method, **random_tables(seed)) for method in METHODS)
    assert one_polygon(fast.plant, Fan.of_rows(tree))
    assert solve(fast, tree).objective == pytest.approx(solve(plain, tree).objective, rel=1e-7)


def test_a_store_of_size_0_changes_nothing():
    for tables, tree in map(random_utility, range(8)):
        tables |= {"heat": {"unmet_cost": 300}, "grid": {}}
        rest = {key: tables["storage"][key] for key in ("loss_per_hour", "charge_max_mw", "heat_dump")}
        none, empty = (
            solve(on_plant(**tables | {"storage": storage}), tree).objective
            for storage in ({"heat_dump": rest["heat_dump"]}, rest | {"capacity_mwh": 0})
        )
        assert empty == pytest.approx(none, rel=1e-7)


def test_a_larger_store_never_costs_more():
    savings = []
    for tables, tree, plan in utilities_with_a_plan(range(12)):
        storage = tables["storage"] | {"capacity_mwh": tables["storage"]["capacity_mwh"] + 200}
        savings.append(plan.objective - plan_or_none(tables | {"storage": storage}, tree).objective)
    assert min(savings) > -0.01
    assert max(savings) > 100


@both_methods
def test_the_level_passes_to_the_children_and_is_final_in_each_leaf(method):
    """The trunk's power is free, so it fills the store, and each branch draws it down to 20 MWh."""
    branches = [
        node(name, "trunk", 0.5, "2025-02-10", FEBRUARY[1], power_price=price, power_load=0, heat_load=3)
        for name, price in (("low", 30), ("high", 60))
    ]
    tree = tree_of(node("trunk", None, 1, FEBRUARY[0], "2025-02-10", power_price=0, power_load=0), *branches)
    storage = {"capacity_mwh": 500, "initial_mwh": 50, "final_mwh": 20}
    plan = solve(on_plant(PUMP, storage=storage, method=method), tree)
    pumped_mwh = 3 * 19 * 24 - (500 - 20)
    assert plan.cash.terminal.cost == pytest.approx([60 * pumped_mwh / 3, 30 * pumped_mwh / 3])
    assert plan.decisions.schedule.stored_mwh[:, -1] == pytest.approx([20, 20])


@both_methods
@pytest.mark.parametrize(
    ("grid", "eur_h"),
    [
        ({}, 50 * 12),
        ({"import_fee": 9}, 50 * 12 + 9 * 2),
        ({"import_fee": 9, "load": 1}, 50 * 13 + 9 * 3),
        ({"import_fee": 9, "load": "power_load"}, 50 * 12 + 9 * 12),
        ({"import_max_mw": 1}, 50 * 11 + 30 * 3),
    ],
    ids=str,
)
def test_the_grid_s_keys_are_those_of_the_plant_s_own_meter(grid, eur_h, method):
    """Customers take 10 MW of power, and the pump 2 MW for their heat."""
    tree = tree_of(node("only", None, 1, *FEBRUARY, heat_load=6))
    assert solve(on_plant(PUMP, BOILER, grid=grid, method=method), tree).objective == pytest.approx(
        eur_h * HOURS
    )


@both_methods
def test_power_that_leaves_the_plant_pays_its_fee_and_loses_its_share(method):
    grid = {"export_fee": 1, "export_share": 0.9, "export_max_mw": 8}
    tree = tree_of(node("only", None, 1, *FEBRUARY, power_price=100))
    plan = solve(on_plant(TURBINE, grid=grid, method=method), tree)
    assert plan.objective == pytest.approx((8 * (45 + 1 + 10) + 2 * 100) * HOURS)


@both_methods
def test_each_unit_s_totals_are_means_over_the_scenarios(method):
    """From the 15th the heat load is 4 or 8 MW."""
    boiler = BOILER | {"fuel_price": None, "fuel": "gas", "efficiency": 0.8, "om_cost": 2}
    utility = on_plant(boiler, fuel={"gas": {"price": 30, "emissions": 0.2}}, method=method)
    [totals] = solve(utility, fork("2025-02-15", "heat_load", 4, 8)).as_json()["units"]
    heat_mwh = 6 * HOURS / 2
    assert [totals[key] for key in ("running_hours", "fuel_mwh", "cost_eur", "co2_t")] == pytest.approx(
        [HOURS / 2, heat_mwh / 0.8, heat_mwh * (30 / 0.8 + 2), heat_mwh / 0.8 * 0.2]
    )


@both_methods
@pytest.mark.parametrize(("unit", "storage"), [(BOILER, {}), (TURBINE, DUMP)], ids=["boiler", "one polygon"])
def test_heat_beyond_the_plant_is_named_with_its_period_and_limit(unit, storage, method):
    words = r"11 MW in the period from 2025-02-10T08:00.* 'high' cannot be met.* is at its maximum of 10 MW"
    with pytest.raises(NoPlanError, match=words):
        solve(on_plant(unit, storage=storage, method=method), fork("2025-02-10 08:00", "heat_load", 10, 11))


def test_a_shortfall_in_every_branch_is_not_blamed_on_their_parent():
    branches = [node(name, "trunk", 0.5, "2025-02-28", FEBRUARY[1], heat_load=12) for name in "ab"]
    tree = tree_of(node("trunk", None, 1, FEBRUARY[0], "2025-02-28", heat_load=10), *branches)
    with pytest.raises(NoPlanError, match="12 MW in the period from 2025-02-28"):
        solve(on_plant(BOILER, storage={"capacity_mwh": 100}), tree)


def test_a_wrong_value_in_a_column_is_named():
    with pytest.raises(
        InputError, match=r"the availability of 'boiler': it is 50 in the period from 2025-02-01"
    ):
        solve(on_plant(BOILER | {"availability": "power_price"}), tree_of(node("only", None, 1, *FEBRUARY)))


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"chp": None}, "chp is missing; add it, or a plant"),
        ({"storage": DUMP}, "storage belongs to a plant, which runs in place of chp"),
        ({"chp": None, "unit": [BOILER | {"kind": "polygon"}]}, r"unit\[1\].kind: should be 'backpressure'"),
    ],
)
def test_equipment_is_given_in_one_form(tables, message):
    with pytest.raises(InputError, match=message):
        case(**tables)


def test_years_that_are_the_tree_s_own_cost_the_same_with_a_store():
    prices = np.random.default_rng(0).normal([[30], [60]], 30, (2, 84))
    prices[:, :3] = -50  # the first day is ordered at the root, and a simulated year foresees it
    tree = tree_of(
        *(node(f"n{k}", None, 0.5, *FEBRUARY, power_price=p, heat_load=5) for k, p in enumerate(prices))
    )
    tables = {"storage": {"capacity_mwh": 400, "final_mwh": 30}, "grid": {"import_fee": 4, "load": 1}}
    utility = on_plant(PUMP, BOILER, TURBINE, contract=FIXED, **tables)
    plan = solve(utility, tree)
    sample = Sample(utility, plan.problem.timeline, plan.problem.timeline.scenarios.columns)
    assert sample.tried(plan)[0].cost == pytest.approx(plan.cash.cost, rel=1e-6)
    assert sample.alerts("fresh") == ()


def test_a_simulated_year_that_the_plant_cannot_meet_is_run_closely_and_told():
    utility, tree = on_plant(BOILER), tree_of(node("only", None, 1, *FEBRUARY))
    [problem] = problems(utility, tree).values()
    heat_mw = np.repeat([[4.0], [12.0], [6.0]], tree.rows, axis=1)
    paths = {"power_price": 0 * heat_mw, "power_load": 0 * heat_mw, "heat_load": heat_mw}
    sample = Sample(utility, problem.timeline, paths)
    cost_eur = sample.books(problem, np.zeros(tree.rows)).untraded_eur[:, 0]
    assert cost_eur == pytest.approx(30 * HOURS * np.array([4, 10, 6]))
    assert "in 1 of the 3 fresh years" in sample.alerts("fresh")[0].message
