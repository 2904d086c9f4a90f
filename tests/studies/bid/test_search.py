"""The cuts and dives that come before branch and bound."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from nightwatt.errors import NoPlanError
from nightwatt.solver.settings import Deadline
from nightwatt.studies.bid.bidder import best_plan
from nightwatt.studies.bid.program import BidProgram
from nightwatt.studies.bid.settings import BidSolver, OfferRules
from tests.studies.bid.plants import BOILER, ENGINE, day, plant, random_case

seeds = st.integers(0, 10**6)


def uneven_fan(seed, scenarios, periods):
    rng = np.random.default_rng(seed)
    shape = scenarios, periods
    fan = day(10.0 * rng.integers(-2, 9, shape), rng.integers(2, 10, shape))
    return replace(fan, probability=rng.dirichlet(np.ones(scenarios)))


@settings(max_examples=15)
@given(seeds)
def test_the_optimum_lies_within_the_reported_gap_wherever_the_search_stops(seed):
    bid, fan = random_case(seed)[0], uneven_fan(seed, scenarios=6, periods=3)

    def plan(method, gap):
        return best_plan(bid.model_copy(update={"solver": BidSolver(method=method, gap=gap)}), fan)

    try:
        optimum = plan("extensive", 0.0).objective
    except NoPlanError:
        with pytest.raises(NoPlanError):
            plan("fast", 0.0)
        return
    for gap in (0.0, 0.02, 0.5):
        fast = plan("fast", gap)
        assert fast.bound - 1e-3 <= optimum <= fast.objective + 1e-3
        assert fast.gap <= gap + 1e-5
        assert not fast.schedule.unmet_heat_mw.any()


@settings(max_examples=25)
@given(seeds)
def test_no_cut_removes_a_plan(seed):
    """The cuts are those of arbitrary points, and the plans are the best for arbitrary costs."""
    rng, bid = np.random.default_rng(seed), random_case(seed)[0]
    program = BidProgram(bid.plant, uneven_fan(seed, scenarios=1, periods=6), bid.market, offered=6)
    builder, costs = program.builder, program.expected(program.costs)
    points = np.maximum(builder.lower, 0) + rng.uniform(0, 0.3, (5, len(builder.lower))) ** 2
    cuts = [cut for separate in builder.separators for point in points for cut in separate(point)]
    builder.separators.clear()
    assume(cuts)
    for _ in range(3):
        shaken = costs.coefficients + 300 * rng.normal(size=len(builder.lower)) * np.isfinite(builder.upper)
        try:
            plan = builder.program().minimise(replace(costs, coefficients=shaken), 0.5, Deadline(60))
        except NoPlanError:
            return
        assert all((rows @ plan.x >= least - 1e-5).all() for rows, least in cuts)


def test_a_unit_that_is_partly_on_may_not_meet_all_the_load():
    # Half of the engine would make the 5 MW. For the half that it is off, the boiler must.
    program = BidProgram(plant(ENGINE, BOILER), day([40], heat=5), OfferRules(), offered=1)
    [separate], point = program.builder.separators, np.zeros(len(program.builder.lower))
    point[program.builder.is_integer] = 0.5
    [(rows, least)] = separate(point)
    assert (least - rows @ point).tolist() == [2.5]
