"""Solving a bid case by either method, or saying why it has no plan."""

import numpy as np

from nightwatt.arrays import Floats
from nightwatt.errors import InputError, NoPlanError
from nightwatt.plant.checks import require_sound_values
from nightwatt.plant.fan import Fan
from nightwatt.plant.infeasibility import BARELY_MISSED, Miss, first_miss
from nightwatt.plant.region import region_of
from nightwatt.scenarios.tree import ROOT, Tree
from nightwatt.solver.mean_risk import MeanRiskProgram, minimise_mean_risk
from nightwatt.solver.settings import Deadline, Status
from nightwatt.studies.bid.case import BidCase
from nightwatt.studies.bid.plan import BidPlan
from nightwatt.studies.bid.program import BidProgram
from nightwatt.studies.bid.settings import OfferRules


def solve(case: BidCase, tree: Tree) -> BidPlan:
    for node in np.flatnonzero(tree.parent != ROOT)[:1]:
        raise InputError(
            f"scenarios: node '{tree.names[node]}' has the parent '{tree.names[tree.parent[node]]}'; "
            "a bid needs a fan, in which every node covers all the periods and has no parent"
        )
    require_sound_values(case.plant, tree, case.calendar)
    fan = Fan.of(tree)
    try:
        return best_plan(case, fan)
    except NoPlanError as error:
        if error.status != Status.INFEASIBLE:
            raise
        raise NoPlanError(_why_not(case, fan)) from None


def best_plan(case: BidCase, fan: Fan) -> BidPlan:
    problem: MeanRiskProgram
    if case.solver.method == "fast":
        program = BidProgram(case.plant, fan, case.market, case.offered(fan))
        problem, schedule = program.mean_risk(case.risk, _first_guess(case, fan)), program.schedule
    else:
        from nightwatt.studies.bid.model import BidModel  # Pyomo is slow to import

        problem = model = BidModel(case, fan)
        schedule = model.schedule
    best = minimise_mean_risk(problem, case.risk.weight, case.solver)
    return BidPlan(case, schedule(best.x), best.status, best.bound)


def _first_guess(case: BidCase, fan: Fan) -> Floats | None:
    """The commitment for mean prices and the highest loads. On a large fan, it gives a plan long before the
    relaxation is solved, so that there is one at the time limit."""
    if len(fan.names) == 1:
        return None
    coldest = fan.mean().with_columns(heat_load=fan.heat_load_mw.max(axis=0))
    program = BidProgram(case.plant, coldest, OfferRules(), offered=0)
    deadline = Deadline(case.solver.time_limit_seconds / 4)
    try:
        best = program.builder.program().minimise(program.expected(program.costs), 1e-2, deadline)
    except NoPlanError:
        return None
    on: Floats = program.schedule(best.x).on[:, 0]
    return on


def _why_not(case: BidCase, fan: Fan) -> str:
    for unit in case.plant.unit:
        region = region_of(unit, fan)
        if unit.initially_on and unit.held_hours and (region.is_empty & ~region.is_out)[:, 0].any():
            start = case.calendar.local(fan.start[0]).isoformat(timespec="minutes")
            return (
                f"unit '{unit.name}' must be on in the period from {start}, "
                "but no output meets both its power and its heat limits; check them"
            )
    deadline = Deadline(case.solver.time_limit_seconds)

    def miss(part: Fan) -> Miss | None:
        program = BidProgram(case.plant, part, case.market, case.offered(fan), elastic=True)
        least = program.builder.program().minimise(program.expected(program.plant.misses), 1e-6, deadline)
        return first_miss(program.schedule(least.x), case.calendar)

    try:
        if alone := next(filter(None, map(miss, fan.each())), None):
            return str(alone)
        if together := miss(fan):
            remedy = "allow imbalances with market.imbalance_penalty"
            if any(unit.firm for unit in case.plant.unit):
                remedy += ", or take `firm` off a unit"
            return f"{together.what}, if output is to rise with the price; {remedy}"
    except NoPlanError as error:
        if error.status == Status.TIME_LIMIT:
            return "no plan meets the heat load, and the time limit was too short to find the period"
        return "a firm unit must be on in all scenarios, and has an outage in some; take `firm` off it"
    return BARELY_MISSED
