import subprocess
import sys
from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nightwatt.studies.portfolio.ledger import month_end_cash
from nightwatt.studies.portfolio.planner import solve
from tests.studies.portfolio.utilities import (
    FIXED,
    FLEXIBLE,
    case,
    fork,
    held,
    node,
    random_tables,
    random_tree,
)
from tests.trees import tree_of

FEBRUARY_HOURS = 672
SAFEST = {"weight": "inf", "level": 0.5}
seeds = st.integers(0, 10_000)
both_methods = pytest.mark.parametrize("solver", [{"method": "fast"}, {"method": "extensive"}], ids=str)


@settings(max_examples=30)
@given(seeds)
def test_both_methods_reach_the_same_optimum_and_the_books_confirm_it(seed):
    tree, tables = random_tree(seed), random_tables(seed)
    if seed % 3 == 0:
        tables |= {"contract": None, "offers": {"fixed": FIXED, "flexible": FLEXIBLE}, "peak_days": "all"}
    if seed % 4 == 0:
        tables["chp"] |= {"heat_cost": -2.0}
    if seed % 5 == 0 and tables["futures"]:
        targets = [{"product": "base", "month": "2025-03", "position_mw": 3.0}]
        tables["futures"] |= {"decided": {"none": targets, "flexible": targets}}
    fast, plain = (solve(case(**tables, solver={"method": method}), tree) for method in ("fast", "extensive"))
    assert fast.objective == pytest.approx(plain.objective, rel=1e-7, abs=1e-3)
    assert max(fast.gap, plain.gap) < 1e-6
    if tables["risk"]["weight"] == "inf":
        assert fast.cash.terminal.mean == pytest.approx(plain.cash.terminal.mean, rel=1e-4)
    sourcing = fast.decisions.sourcing
    assert (sourcing.spot_mw + sourcing.power_mw + sourcing.contract_mw > tree["power_load"] - 1e-6).all()


@settings(max_examples=10)
@given(seeds)
def test_with_the_decisions_fixed_a_branch_s_future_moves_nothing_before_it(seed):
    tree = random_tree(seed)
    plan = solve(case(**random_tables(seed) | {"futures": None}), tree)
    problem, timeline = plan.problem, plan.problem.timeline
    changed = (tree.node == tree.leaves[-1]) & (timeline.month == 1)
    other = replace(tree, quantities={**tree.quantities, "power_price": tree["power_price"] + 99 * changed})
    futures = replace(problem.futures, timeline=replace(timeline, tree=other))
    moved = month_end_cash(replace(problem, futures=futures), plan.decisions).cost != plan.cash.cost
    assert np.argwhere(moved).tolist() == [[len(tree.leaves) - 1, 1]]


@settings(max_examples=10)
@given(seeds)
def test_scenarios_that_look_alike_at_a_gate_fix_the_same_volumes(seed):
    tree = random_tree(seed)
    plan = solve(case(**random_tables(seed)), tree)
    timeline, sourcing = plan.problem.timeline, plan.decisions.sourcing
    paths = np.array([np.flatnonzero(passes[tree.node]) for passes in tree.lineage.toarray()])
    for period, day in enumerate(timeline.day[paths[0]]):
        gate = timeline.noon(date.fromordinal(timeline.days.first.toordinal() + day - 1))
        known = tree.node[paths[:, tree.start[paths[0]] <= gate]]
        alike = (known[:, None] == known[None]).all(axis=2)
        for mw in (sourcing.spot_mw[paths[:, period]], sourcing.contract_mw[paths[:, period]]):
            assert np.abs(mw[:, None] - mw)[alike].max() < 1e-9


@both_methods
@pytest.mark.parametrize(("at", "blind_hours"), [("12:00", 12), ("16:00", 8 + 24)])
def test_spot_covers_the_higher_load_until_a_gate_has_seen_the_branch(at, blind_hours, solver):
    plan = solve(case(solver=solver), fork(f"2025-02-10 {at}", "power_load", 10, 12, hours=4))
    high, low = plan.cash.terminal.cost
    assert low == pytest.approx(50 * (10 * FEBRUARY_HOURS + 2 * blind_hours))
    assert high > low


@both_methods
def test_a_month_s_declaration_cannot_use_what_its_first_day_tells(solver):
    contract = {"share": 0.5, "monthly_band": 0.2, "daily_band": 0.1, "peak_rate": 50.0, "offpeak_rate": 50.0}
    tree = fork("2025-02-01 08:00", "power_price", 40, 70)
    volumes = solve(case(contract=contract, solver=solver), tree).decisions.sourcing.contract_mw
    last = [volumes[tree.node == leaf][-1] for leaf in tree.leaves]
    assert last == pytest.approx([5 * 1.2 * 1.1, 5 * 1.2 * 0.9])


@settings(max_examples=10)
@given(seeds)
def test_futures_earn_nothing_on_average_whatever_is_held(seed):
    plan = solve(case(futures={}), random_tree(seed))
    wild = np.random.default_rng(seed).normal(0, 50, plan.decisions.position_mw.shape)
    cash = month_end_cash(plan.problem, replace(plan.decisions, position_mw=wild))
    assert cash.probability @ cash.cost == pytest.approx(cash.probability @ plan.cash.cost, abs=1e-2)


@settings(max_examples=10)
@given(seeds)
def test_a_flexible_contract_is_never_worse_than_the_fixed_one_and_the_best_is_chosen(seed):
    tree, tables = random_tree(seed), random_tables(seed)
    none, fixed, flexible = (
        solve(case(**tables | {"contract": contract}), tree).objective for contract in (None, FIXED, FLEXIBLE)
    )
    assert flexible <= fixed + 1e-7 * abs(fixed)
    offered = case(**tables | {"contract": None, "offers": {"fixed": FIXED, "flexible": FLEXIBLE}})
    assert solve(offered, tree).objective == pytest.approx(min(none, flexible))


@both_methods
@pytest.mark.parametrize(
    ("first", "end", "base", "peak"),
    [("2025-03-01", "2025-04-01", 743, 252), ("2025-10-01", "2025-11-01", 745, 276)],
)
def test_a_month_with_a_clock_change_has_the_right_hours(first, end, base, peak, solver):
    plan = solve(case(futures={}, solver=solver), tree_of(node("only", None, 1, first, end, 4)))
    assert plan.problem.futures.hours.tolist() == [base, peak]
    assert plan.objective == pytest.approx(50 * 10 * base)


def test_the_day_of_a_clock_change_has_23_spot_volumes():
    plan = solve(case(), tree_of(node("only", None, 1, "2025-03-01", "2025-04-01", 1)))
    assert plan.volumes(date(2025, 3, 30))["spot_mw"].to_list() == [10] * 23


@both_methods
def test_the_safest_plan_buys_its_load_less_what_it_holds(solver):
    tree = tree_of(*(node(f"n{p}", None, 0.5, "2025-02-01", "2025-03-01", power_price=p) for p in (40, 60)))
    plan = solve(case(risk=SAFEST, futures={"fee": 0.1, "held": [held()]}, solver=solver), tree)
    assert sum(each.volume_mwh for each in plan.positions) == pytest.approx(6 * FEBRUARY_HOURS, rel=1e-5)
    assert plan.cash.terminal.cost == pytest.approx((4 * 45 + 6 * 50.1) * FEBRUARY_HOURS)


def test_a_held_week_settles_against_its_own_days():
    week = held(first="2025-02-17", last="2025-02-23")
    tree = fork("2025-02-10 08:00", "power_price", 40, 60)
    with_it, without = (solve(case(futures={"fee": 1.0, "held": book}), tree) for book in ([week], []))
    assert without.cash.terminal.cost - with_it.cash.terminal.cost == pytest.approx(
        [4 * 168 * 15, 4 * 168 * -5]
    )


@both_methods
def test_month_end_cash_counts_margin_outgoings_and_the_demand_rate(solver):
    tree = tree_of(node("only", None, 1, "2025-01-01", "2025-03-01", power_price=0))
    plan = solve(
        case(
            cash={"monthly_outgoings": 1000.0},
            futures={"fee": 9.0, "initial_margin": 2.0, "held": [held(mw=-4.0, price=0.0)]},
            contract={"share": 0.5, "peak_rate": 0.0, "offpeak_rate": 0.0, "demand_rate": 60.0},
            solver=solver,
        ),
        tree,
    )
    assert plan.cash.cost[0] == pytest.approx([1000 + 2 * 4 * FEBRUARY_HOURS + 5 * 30, 2000 + 5 * 60])


@both_methods
@pytest.mark.parametrize(("price", "surplus_eur_mwh"), [(-20, 20), (0.5, 0), (20, -19)])
def test_surplus_is_sold_above_the_fee_and_costs_a_negative_price(price, surplus_eur_mwh, solver):
    tree = tree_of(node("only", None, 1, "2025-02-01", "2025-03-01", power_price=price))
    contract = {"share": 1.5, "peak_rate": 0.0, "offpeak_rate": 0.0}
    plan = solve(case(contract=contract, spot={"fee": 1.0}, solver=solver), tree)
    assert plan.objective == pytest.approx(5 * FEBRUARY_HOURS * surplus_eur_mwh)


def test_the_fast_method_does_not_import_pyomo():
    code = "import sys, nightwatt.studies.portfolio; sys.exit('pyomo' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
