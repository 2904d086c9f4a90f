"""CVaR in Rockafellar and Uryasev's linear form, for arrays and for Pyomo:

CVaR = min over VaR of  VaR + E[max(cost - VaR, 0)] / (1 - level)
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from nightwatt.arrays import Floats, Ints
from nightwatt.solver.affine import Builder, Vector


def cvar_of_vector(
    builder: Builder, cost: Vector, chance: Floats, level: float, outcome: Ints | None = None
) -> Vector:
    """One expression. Each outcome has a `chance`, and is one cost or the highest of those that name it."""
    outcome = np.arange(len(cost)) if outcome is None else outcome
    var, excess = builder.variables(1, -np.inf), builder.variables(len(chance))
    builder.require(cost - excess[outcome] - var[np.zeros_like(outcome)], most=0)
    return var + (excess * (chance / (1 - level))).summed(np.zeros(len(chance), dtype=np.int64), 1)


def cvar_in_model(model: Any, outcomes: Sequence[tuple[float, Sequence[Any]]], level: float) -> Any:
    """An outcome is its probability, and the costs of which it is the highest."""
    import pyomo.environ as pyo  # slow to import

    if not hasattr(model, "tail"):
        model.var_eur = pyo.VarList()
        model.excess_eur = pyo.VarList(within=pyo.NonNegativeReals)
        model.tail = pyo.ConstraintList()
    var, excesses = model.var_eur.add(), []
    for chance, costs in outcomes:
        excesses.append(chance * (excess := model.excess_eur.add()))
        for cost in costs:
            model.tail.add(excess >= cost - var)
    return var + pyo.quicksum(excesses) / (1 - level)
