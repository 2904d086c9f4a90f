"""The five measures of `measures.py` in a linear program."""

from functools import reduce
from operator import add

import numpy as np

from nightwatt.arrays import Floats, Ints
from nightwatt.solver.affine import Builder, Vector
from nightwatt.solver.cvar import cvar_of_vector
from nightwatt.solver.mean_risk import MeanRiskProgram
from nightwatt.studies.portfolio.measures import MultiperiodRisk


def mean_risk_program(
    lp: Builder, cash: Vector, ends: Ints, probability: Floats, risk: MultiperiodRisk
) -> MeanRiskProgram:
    """`ends` are scenarios by months: the place in `cash` of each month's end, which scenarios may share."""
    scenarios, months = ends.shape
    scenario = np.repeat(np.arange(scenarios), months)

    def cvar(costs: Vector, chance: Floats, outcome: Ints | None = None) -> Vector:
        return cvar_of_vector(lp, costs, chance, risk.level, outcome)

    def at_random(closing: Ints) -> Vector:
        """Of one of each scenario's `closing`. A month's end that scenarios share is one outcome."""
        distinct, which = np.unique(closing.ravel(), return_inverse=True)
        each = closing.shape[1]
        chance = np.bincount(which, np.repeat(probability / each, each)).astype(float)
        return cvar(cash[distinct], chance)

    match risk.measure:
        case "terminal":
            measured = cvar(cash[ends[:, -1]], probability)
        case "average":
            measured = reduce(add, map(at_random, np.hsplit(ends, months))) * (1 / months)
        case "level":
            measured = at_random(ends)
        case "path_mean":
            measured = cvar(cash[ends.ravel()].summed(scenario, scenarios) * (1 / months), probability)
        case "worst":
            measured = cvar(cash[ends.ravel()], probability, scenario)
    return MeanRiskProgram(
        lp.program(), lp.total(cash[ends[:, -1]], probability), lp.total(measured, np.ones(1))
    )
