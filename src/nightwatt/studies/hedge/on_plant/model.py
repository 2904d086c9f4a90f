"""The hedge of a plant in Pyomo: each node's operation by `plant/model.py`, and then the positions.

minimise  E[cost] + B * CVaR(cost)

cost = the plant's + sum of hours * (ask * bought - bid * sold - (bought - sold) * spot)
bought - sold = lot * a whole number
"""

from collections.abc import Sequence

import numpy as np
import pyomo.environ as pyo

from nightwatt.market.contracts import Contract
from nightwatt.market.payoffs import Affine
from nightwatt.plant.fan import Fan
from nightwatt.plant.model import operate, relax, schedule_in, trade
from nightwatt.plant.relaxed import Operation, alike_nodes
from nightwatt.plant.settings import Plant
from nightwatt.scenarios.tree import Tree
from nightwatt.solver.extensive import (
    CompiledModel,
    ExtensiveForm,
    Relation,
    minimise_mean_and_cvar,
    scenario_costs,
    times,
)
from nightwatt.solver.mean_risk import Goal
from nightwatt.solver.settings import Deadline


def operate_each_node(plant: Plant, tree: Tree, deadline: Deadline) -> Operation:
    cost_eur, schedules = np.empty(len(tree.names)), []
    for nodes in alike_nodes(tree):
        model, fan = pyo.ConcreteModel("operation"), Fan.of(tree, nodes)
        relax(model, plant, fan)
        operate(model, plant, fan)
        trade(model, plant, fan)
        model.expected_cost = pyo.Objective(expr=pyo.quicksum(model.cost_eur.values()))
        model.risk = pyo.Objective(expr=0)
        compiled = CompiledModel(model)
        schedules.append(
            schedule_in(model, plant, fan, compiled, compiled.minimise(Goal(1, 0, 0), deadline).x)
        )
        cost_eur[nodes] = schedules[-1].net_cost_eur.sum(axis=1)
    return Operation(cost_eur, schedules)


def choose_positions(contracts: Sequence[Contract], cost: Affine, tree: Tree, level: float) -> ExtensiveForm:
    """`cost` is each node's, in the MW bought and then the MW sold."""
    model, listed = pyo.ConcreteModel("hedge"), range(len(contracts))
    model.bought_mw = pyo.Var(listed, bounds=lambda _, k: (0, contracts[k].buy_max_mw))
    model.sold_mw = pyo.Var(listed, bounds=lambda _, k: (0, contracts[k].sell_max_mw))
    model.lots = pyo.Var([k for k in listed if contracts[k].lot_mw], within=pyo.Integers)

    @model.Constraint(model.lots.index_set())
    def whole_lots(m: pyo.ConcreteModel, k: int) -> Relation:
        return m.bought_mw[k] - m.sold_mw[k] == contracts[k].lot_mw * m.lots[k]

    trades = times(cost.per_mw, [*model.bought_mw.values(), *model.sold_mw.values()])
    node_cost = [new + rest for new, rest in zip(trades, cost.held.tolist(), strict=True)]
    minimise_mean_and_cvar(
        model, scenario_costs(model, node_cost, tree.lineage), tree.probability[tree.leaves], level
    )
    return ExtensiveForm(model, model.bought_mw, model.sold_mw)
