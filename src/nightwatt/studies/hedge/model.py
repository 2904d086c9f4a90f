"""The hedge study as one Pyomo model: the extensive form.

    minimise  E[cost] + B * CVaR(cost)

A scenario's cost is the sum, over the nodes on its path, of the futures payments and of the site's cost,
whose equations are in `procurement/model.py`.
"""

import pyomo.environ as pyo

from nightwatt.solver.extensive import ExtensiveForm, minimise_mean_and_cvar
from nightwatt.studies.procurement.model import trade_and_operate
from nightwatt.studies.procurement.problem import SiteProblem


def extensive_form(problem: SiteProblem, level: float) -> ExtensiveForm:
    model, tree = pyo.ConcreteModel("hedge"), problem.tree
    minimise_mean_and_cvar(model, trade_and_operate(model, problem), tree.probability[tree.leaves], level)
    return ExtensiveForm(model, model.position_mw)
