"""invest on a plant as one Pyomo model: the extensive form.

    minimise  E[cost] + B * CVaR(cost)
    cost      = sum(size_i * (capital charge_i + fixed O&M_i)) + the plant's discounted cost in the scenario

The plant's equations are in `plant/model.py`, where a candidate's `u` is at most its size.
"""

import pyomo.environ as pyo

from nightwatt.plant.fan import Fan
from nightwatt.plant.model import operate, relax, trade
from nightwatt.plant.relaxed import alike_nodes
from nightwatt.solver.extensive import ExtensiveForm, minimise_mean_and_cvar, scenario_costs, times
from nightwatt.studies.invest.on_plant.ownership import Ownership


def extensive_form(ownership: Ownership) -> ExtensiveForm:
    model, plant, tree = pyo.ConcreteModel("invest"), ownership.case.plant, ownership.tree
    candidates, groups = plant.candidates(), list(alike_nodes(tree))
    model.size = pyo.Var(
        list(candidates), within=lambda _, name: pyo.UnitInterval if candidates[name].scalable else pyo.Binary
    )
    sizes, owning = dict(model.size.items()), ownership.cost_eur
    scaling = times(owning.per_mw, list(sizes.values()))
    node_cost = [new + standing for new, standing in zip(scaling, owning.held.tolist(), strict=True)]

    model.operation = pyo.Block(range(len(groups)))
    for nodes, block in zip(groups, model.operation.values(), strict=True):
        fan, discount = Fan.of(tree, nodes), ownership.discount[tree.rows_of(nodes)].tolist()
        relax(block, plant, fan, sizes)
        operate(block, plant, fan, sizes)
        trade(block, plant, fan)
        for s, node in enumerate(nodes):
            node_cost[node] += pyo.quicksum(
                factor * block.cost_eur[s, t] for t, factor in enumerate(discount[s])
            )

    cost = scenario_costs(model, node_cost, tree.lineage)
    minimise_mean_and_cvar(model, cost, tree.probability[tree.leaves], ownership.case.risk.level)
    return ExtensiveForm(model, model.size)
