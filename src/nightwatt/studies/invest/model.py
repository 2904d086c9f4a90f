"""The invest study as one Pyomo model: the extensive form.

    minimise  E[cost] + B * CVaR(cost)
    cost      = sum(built_i * build cost_i) + discounted futures payments and site costs along the scenario
    p_i      <= built_i * capacity_i

The site's equations are in `procurement/model.py`.
"""

import pyomo.environ as pyo

from nightwatt.solver.extensive import ExtensiveForm, minimise_mean_and_cvar
from nightwatt.studies.procurement.model import trade_and_operate
from nightwatt.studies.procurement.problem import SiteProblem


def extensive_form(problem: SiteProblem, level: float) -> ExtensiveForm:
    model, tree = pyo.ConcreteModel("invest"), problem.tree
    model.built = pyo.Var(list(problem.build_eur), within=pyo.Binary)
    running_eur = trade_and_operate(model, problem, sizes=dict(model.built.items()))
    building_eur = sum(eur * model.built[name] for name, eur in problem.build_eur.items())
    cost_eur = [building_eur + running for running in running_eur]
    minimise_mean_and_cvar(model, cost_eur, tree.probability[tree.leaves], level)
    return ExtensiveForm(model, model.position_mw, model.built)
