"""The arrays, with all their cuts and shortcuts, against the plain Pyomo model, on random plants."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nightwatt.errors import NoPlanError
from nightwatt.plant.infeasibility import BARELY_MISSED
from nightwatt.studies import study_named
from tests.plant.random_plants import Draw
from tests.trees import random_tree

seeds = st.integers(0, 10**6)


def by_both_methods(kind, tables, tree):
    """None if both find that there is no plan, and can say why."""
    study, plans, refusals = study_named(kind, on_plant=True), [], []
    for method in ("fast", "extensive"):
        try:
            plans.append(study.solve(study.case(**tables, solver={"method": method, "gap": 1e-9}), tree))
        except NoPlanError as error:
            refusals.append(str(error))
    if refusals:
        assert len(refusals) == 2
        assert BARELY_MISSED not in refusals
        return None
    fast, extensive = plans
    assert fast.objective == pytest.approx(extensive.objective, rel=1e-6, abs=2e-3)
    assert max(fast.gap, extensive.gap) < 1e-3  # so each plan costs what its program says
    return plans


def risk(draw):
    return {"weight": draw.pick(0, 0, 1.5, np.inf), "level": 0.6}


def check_bid(seed):
    draw = Draw(seed)
    market = {"imbalance_penalty": draw.pick(None, None, 4), "price_levels": draw.pick(None, None, 2)}
    tables = draw.plant() | {"risk": risk(draw), "market": market | {"bid_days": draw.pick(None, 0, 1, 1)}}
    tree = draw.fan(draw.rng.integers(1, 4), draw.rng.integers(1, 9))
    # From 22:00, so that some periods are those of a second day.
    for plan in by_both_methods("bid", tables, replace(tree, start=tree.start + 22 * 3600)) or []:
        assert plan.schedule.balances_heat


def check_hedge(seed):
    draw = Draw(seed)
    contracts = [
        {"product": product, "first_day": "2026-01-05", "last_day": last, "bid": price, "ask": price + 2}
        | {"buy_max_mw": 9, "sell_max_mw": draw.pick(0, 9), "lot_mw": draw.pick(None, 2)}
        for product, last, price in (
            ("base", "2026-01-06", 34),
            ("peak", "2026-01-05", 36),
            ("gas", "2026-01-06", 16),
        )
    ]
    tables = draw.plant(free_end=False) | {"risk": risk(draw), "futures": {"contract": contracts}}
    by_both_methods("hedge", tables, draw.filled(random_tree(seed, periods=12, hours=4.0)))


def check_invest(seed):
    draw = Draw(seed)
    tables = draw.plant(candidates=True, free_end=False) | {
        "risk": risk(draw),
        "finance": {"discount_rate": 0.5},
    }
    by_both_methods("invest", tables, draw.filled(random_tree(seed, periods=6, hours=2.0)))


@settings(max_examples=120)
@given(seeds)
def test_a_bid_has_one_optimum(seed):
    check_bid(seed)


@settings(max_examples=20)
@given(seeds)
def test_a_hedge_has_one_optimum(seed):
    check_hedge(seed)


@settings(max_examples=40)
@given(seeds)
def test_an_investment_has_one_optimum(seed):
    check_invest(seed)
