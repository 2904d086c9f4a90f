import subprocess
import sys
from itertools import groupby, pairwise

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from nightwatt.errors import NoPlanError
from nightwatt.plant.region import net_outputs
from nightwatt.studies.bid.bidder import solve
from nightwatt.studies.bid.offers import price_levels
from nightwatt.studies.bid.worth import mean_scenario_bid, perfect_foresight, with_other_stores
from tests.studies.bid.plants import BOILER, ELECTRODE, ENGINE, bidding, case, day, fan, random_case

seeds = st.integers(0, 10**6)
both_methods = pytest.mark.parametrize("method", ["fast", "extensive"])


def plan_or_none(bid, tree, method="fast"):
    try:
        return solve(
            bid.model_copy(update={"solver": bid.solver.model_copy(update={"method": method})}), tree
        )
    except NoPlanError:
        return None


@both_methods
def test_the_cheapest_heat_is_chosen_at_each_price(method):
    plan = solve(case(ENGINE, BOILER, ELECTRODE, method=method), fan([[-10], [25], [60]]))
    assert plan.schedule.offer_mw.ravel().tolist() == [-5, 0, 10]
    assert plan.outcomes.cost == pytest.approx([5 * 20 - 5 * 10, 10 * 20, 10 * 50 - 10 * 60])


@both_methods
@pytest.mark.parametrize(
    ("kind", "least_mw", "most_mw"),
    [("backpressure", 6, 6), ("gas_turbine", 6, 10), ("extraction", 6, 10 - 0.2 * 6)],
)
def test_each_kind_keeps_to_its_region(method, kind, least_mw, most_mw):
    unit = ENGINE | {"kind": kind, "fuel_per_heat": 0.5}
    plan = solve(case(unit, method=method), fan([[0], [500]], heat=6))
    assert plan.schedule.output_mw.ravel() == pytest.approx([least_mw, most_mw])


@both_methods
def test_an_offer_does_not_fall_though_the_dearer_scenario_needs_less_heat(method):
    tree = fan([[40], [50]], heat=[[10], [5]])
    assert solve(case(method=method), tree).schedule.output_mw.ravel().tolist() == [5, 5]
    plan = solve(case(method=method, market={"imbalance_penalty": 1}), tree)
    assert plan.schedule.output_mw.ravel().tolist() == [10, 5]
    assert np.abs(plan.schedule.imbalance_mw).sum() == pytest.approx(5)


@both_methods
def test_scenarios_of_one_price_level_share_an_offer(method):
    plan = solve(case(method=method, market={"price_levels": 2}), fan([[10], [35], [40], [60]]))
    assert plan.schedule.offer_mw.ravel().tolist() == [0, 0, 10, 10]


@both_methods
def test_risk_aversion_gives_up_profit_in_one_scenario_to_spare_another(method):
    # One price level: the engine gains 30 EUR/MWh in one scenario and loses 10 in the other.
    offers = [
        solve(
            case(method=method, market={"price_levels": 1}, risk={"weight": weight, "level": 0.5}),
            fan([[20], [60]]),
        ).schedule.offer_mw.max()
        for weight in (0, 0.9, 1.1, np.inf)
    ]
    assert offers == pytest.approx([10, 10, 0, 0], abs=1e-5)


@both_methods
@pytest.mark.parametrize(
    ("unit", "prices", "expected"),
    [
        ({"min_up_hours": 4}, [0] * 21 + [200, 0, 0], [0] * 21 + [1, 1, 1]),
        ({"min_down_hours": 4, "initially_on": True}, [90] * 21 + [0, 90, 90], [1] * 24),
        ({"min_down_hours": 4, "initially_on": True}, [90] * 21 + [-900, 90, 90], [1] * 21 + [0, 0, 0]),
    ],
)
def test_no_blip_near_the_day_s_end_breaks_a_minimum_time(method, unit, prices, expected):
    plan = solve(case(ENGINE | unit, BOILER, method=method), fan(prices))
    assert plan.schedule.on[0, 0].tolist() == expected


@both_methods
def test_the_initial_state_lasts_for_the_rest_of_its_minimum_rounded_up(method):
    engine = ENGINE | {"min_up_hours": 2, "initially_on": True, "hours_in_state": 0.9}
    plan = solve(case(engine, BOILER, method=method), fan([0] * 8, hours=0.25))
    assert plan.schedule.on[0, 0].tolist() == [1] * 5 + [0] * 3


@both_methods
def test_with_no_load_a_full_store_and_no_dump_a_backpressure_unit_makes_nothing(method):
    tree, full = fan([[-500] * 24, [50] * 24, [4000] * 24], heat=0), {"capacity_mwh": 50, "initial_mwh": 50}
    assert not solve(case(method=method, storage=full), tree).schedule.power_mw.any()
    dumping = solve(case(method=method, storage=full | {"heat_dump": True}), tree)
    assert dumping.schedule.output_mw[2].tolist() == [10] * 24


@both_methods
def test_a_firm_unit_runs_in_every_scenario_or_in_none_and_its_output_follows_the_price(method):
    def offers(*prices):
        plan = solve(case(ENGINE | {"firm": True}, BOILER, method=method), fan([[p] for p in prices]))
        return plan.schedule.offer_mw.ravel().tolist()

    # At 20 its minimum loses 40 EUR. At 35 its full load gains 50, and at 33 only 30.
    assert (offers(20, 35), offers(20, 33)) == ([4, 10], [0, 0])


@both_methods
@pytest.mark.parametrize(("value", "on", "cost"), [(0, [1, 0], 100), (30, [1, 0], 130), (50, [1, 1], 140)])
def test_a_unit_runs_on_to_midnight_if_that_loses_less_than_its_midnight_value(method, value, on, cost):
    engine = ENGINE | {"start_cost": 100, "midnight_value": value, "initially_on": True}
    plan = solve(case(engine, BOILER, method=method), fan([60, 20]))
    assert (plan.schedule.on[0, 0].tolist(), plan.objective) == (on, pytest.approx(cost))


@both_methods
def test_the_store_moves_heat_to_the_dear_hour(method):
    plan = solve(case(method=method, storage={"capacity_mwh": 5}), fan([60, 0], heat=5))
    assert plan.schedule.stored_mwh.tolist() == [[5, 0]]
    assert plan.objective == pytest.approx(10 * (50 - 60))


@settings(max_examples=80)
@given(seeds)
def test_both_methods_agree_and_keep_every_rule(seed):
    bid, tree = random_case(seed)
    fast, extensive = (plan_or_none(bid, tree, method) for method in ("fast", "extensive"))
    assert (fast is None) == (extensive is None)
    if fast is None:
        return
    assert fast.objective == pytest.approx(extensive.objective, rel=1e-6, abs=1e-3)
    assert fast.outcomes.mean == pytest.approx(extensive.outcomes.mean, rel=1e-4, abs=1e-2)
    for plan in (fast, extensive):
        schedule, hours = plan.schedule, plan.schedule.fan.hours[0]
        assert plan.gap < 1e-3
        assert not schedule.unmet_heat_mw.any()
        price, offer = schedule.fan.price, schedule.offer_mw
        assert (offer[:, None] <= offer[None] + 1e-5)[price[:, None] <= price[None]].all()
        spans = net_outputs(bid.plant, schedule.fan)[0]
        assert all(any(a - 1e-5 <= mw <= b + 1e-5 for a, b in spans) for mw in schedule.output_mw.ravel())
        for unit, scenarios in zip(bid.plant.unit, schedule.on, strict=True):
            for on in scenarios:
                before = [(unit.initially_on, np.inf if unit.hours_in_state is None else unit.hours_in_state)]
                spells = groupby([*before, *((state, hours) for state in on)], key=lambda spell: spell[0])
                for state, length in [(state, sum(h for _, h in run)) for state, run in spells][:-1]:
                    assert length >= (unit.min_up_hours if state else unit.min_down_hours) - 1e-9


@settings(max_examples=25)
@given(seeds, st.sampled_from([None, 4]))
def test_foresight_beats_the_curves_and_the_curves_beat_the_mean_scenario(seed, penalty):
    bid, tree = random_case(seed, market={"imbalance_penalty": penalty})
    assume(plan := plan_or_none(bid, tree))
    assert perfect_foresight(plan).objective(bid.risk) <= plan.objective + 1e-3
    fixed = mean_scenario_bid(bidding(bid, tree))
    if fixed and (penalty or not fixed.imbalance_mwh):  # or else it is no plan of this case
        assert plan.objective <= fixed.outcomes.objective(bid.risk) + 1e-3


def test_the_values_of_curves_and_of_foresight_on_a_day_of_two_hours():
    engine = ENGINE | {"min_up_hours": 2, "power_min_mw": 10}
    own = bidding(case(engine, BOILER), fan([[40, 40], [45, -5]]))
    plan = own.best
    # Foresight runs in the first scenario only. A curve that sells at 40 would at 45 too, so it waits.
    assert perfect_foresight(plan).cost == pytest.approx([200, 400])
    assert plan.outcomes.cost == pytest.approx([300, 400])
    fixed = mean_scenario_bid(own)
    assert fixed.outcomes.cost == pytest.approx([400, 400])


@settings(max_examples=15)
@given(seeds)
def test_more_storage_never_lowers_profit(seed):
    costs = []
    for capacity in (0, 2, 8, 40):
        plan = plan_or_none(
            *random_case(seed, storage={"capacity_mwh": capacity, "initial_mwh": capacity / 2}, risk={})
        )
        costs.append(plan.objective if plan else np.inf)
    assert all(larger <= smaller + 1e-3 for smaller, larger in pairwise(costs))


def test_a_store_too_small_for_the_load_has_no_value_and_stops_nothing():
    bid = case(BOILER, storage={"capacity_mwh": 10, "initial_mwh": 5})
    stores = with_other_stores(solve(bid, fan([0, 0], heat=[24, 0])), [0, 20], bid.solver)
    assert [(size, plan.status) for size, plan in stores.items()] == [
        (0, "infeasible"),
        (10, "optimal"),
        (20, "optimal"),
    ]


def test_price_levels_hold_about_equal_probability_and_never_split_a_price():
    assert price_levels(day([[1], [2], [3], [4], [5], [6]]), 3).ravel().tolist() == [0, 0, 1, 1, 2, 2]
    assert price_levels(day([[9], [1], [1], [1], [5], [6]]), 2).ravel().tolist() == [1, 0, 0, 0, 1, 1]


def test_solving_a_case_imports_neither_pyomo_nor_the_models():
    slow = "{'pyomo', 'nightwatt.models'}"
    code = f"import sys, nightwatt.studies.bid; sys.exit(bool({slow} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
