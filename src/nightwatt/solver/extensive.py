"""From a plain Pyomo model to a mean-risk program."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
import pyomo.environ as pyo
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat
from scipy import sparse

from nightwatt.arrays import Floats
from nightwatt.solver.cvar import cvar_in_model
from nightwatt.solver.highs import Linear, Optimum, Program
from nightwatt.solver.mean_risk import Goal, MeanRiskProgram
from nightwatt.solver.settings import Deadline

# Pyomo has no types for what its operators return.
Expression: TypeAlias = Any
Relation: TypeAlias = Any


def minimise_mean_and_cvar(
    model: pyo.ConcreteModel, cost: Sequence[Expression], probability: Floats, level: float
) -> None:
    """Gives the model its two objectives."""
    scenarios = list(zip(probability.tolist(), cost, strict=True))
    model.expected_cost = pyo.Objective(expr=sum(chance * own for chance, own in scenarios))
    model.risk = pyo.Objective(expr=cvar_in_model(model, [(p, [own]) for p, own in scenarios], level))


def times(matrix: sparse.csr_array, terms: Sequence[Expression]) -> list[Expression]:
    """`matrix @ terms`."""
    entries = list(zip(matrix.data.tolist(), matrix.indices.tolist(), strict=True))
    return [
        pyo.quicksum(weight * terms[column] for weight, column in entries[first:end] if weight)
        for first, end in pairwise(matrix.indptr.tolist())
    ]


def scenario_costs(
    model: pyo.ConcreteModel, node_cost: Sequence[Expression], lineage: sparse.csr_array
) -> list[Expression]:
    """A node's cost is a variable, so that a scenario is a sum of a few nodes, not of their periods."""
    model.nodes = pyo.RangeSet(0, len(node_cost) - 1)
    model.node_cost_eur = pyo.Var(model.nodes)
    model.node_cost = pyo.Constraint(model.nodes, rule=lambda m, n: m.node_cost_eur[n] == node_cost[n])
    return times(lineage, list(model.node_cost_eur.values()))


class CompiledModel(MeanRiskProgram):
    """A model whose objectives are `expected_cost` and `risk`, in that order."""

    def __init__(self, model: pyo.ConcreteModel) -> None:
        form = LinearStandardFormCompiler().write(model, format=StandardFormFormat.MIXED_STANDARD_FORM)
        self._column = {id(variable): column for column, variable in enumerate(form.columns)}
        program = Program(
            lower=np.array([-np.inf if variable.lb is None else variable.lb for variable in form.columns]),
            upper=np.array([np.inf if variable.ub is None else variable.ub for variable in form.columns]),
            integer=np.array([variable.is_integer() for variable in form.columns]),
        )
        sense = np.array([row.bound_type for row in form.rows])  # -1 is >=, 0 is ==, 1 is <=
        program.add_rows(
            form.A, np.where(sense <= 0, form.rhs, -np.inf), np.where(sense >= 0, form.rhs, np.inf)
        )
        mean, risk = map(Linear, form.c.toarray(), form.c_offset)
        super().__init__(program, mean, risk)

    def values(self, variables: pyo.Var, x: Floats) -> Floats:
        """A variable that no row or objective mentions rests at its lower bound, or at 0."""
        columns = self._column
        return np.array([x[columns[id(v)]] if id(v) in columns else v.lb or 0 for v in variables.values()])


class ExtensiveForm:
    """A whole model, whose solution is cut down to the given decision variables."""

    def __init__(self, model: pyo.ConcreteModel, *decisions: pyo.Var) -> None:
        self._compiled, self._decisions = CompiledModel(model), decisions

    def minimise(self, goal: Goal, deadline: Deadline) -> Optimum:
        best = self._compiled.minimise(goal, deadline)
        return replace(
            best, x=np.concatenate([self._compiled.values(each, best.x) for each in self._decisions])
        )
