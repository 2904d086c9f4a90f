"""A hedge case in mpi-sppy: progressive hedging in one process, with HiGHS.

    python -m benchmarks.speed_peer CASE SECONDS

Each branch of the root is one bundle, with the extensive form of its subtree, so the bundles agree on only
today's purchases and the VaR. After SECONDS, the plan is their consensus and the bound is Lagrangian.
"""

import json
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
from mpisppy.opt.ph import PH
from mpisppy.utils.sputils import attach_root_node

from nightwatt.market.payoffs import Affine
from nightwatt.risk import Risk
from nightwatt.scenarios.tree import ROOT, Tree
from nightwatt.solver.extensive import minimise_mean_and_cvar
from nightwatt.studies.case_file import load_case
from nightwatt.studies.hedge.hedger import site_problem
from nightwatt.studies.procurement.model import trade_and_operate
from nightwatt.studies.procurement.problem import SiteProblem

RHO = 15000.0  # EUR per MW squared: the best of 300, 3,000 and this on the reference case hedge-chp
VAR_UNIT_EUR = 1e4  # so that the VaR moves about as far as the positions do
MOST = 10.0  # in MW, or in that unit. The proximal term is linearised, which needs limits


def branch_of(problem: SiteProblem, child: int) -> SiteProblem:
    tree, market = problem.tree, problem.market
    nodes = np.unique(tree.lineage[tree.lineage[:, [child]].toarray().ravel() > 0].indices)
    rows = np.flatnonzero(np.isin(tree.node, nodes))
    subtree = Tree(
        names=tuple(tree.names[node] for node in nodes),
        parent=np.where(tree.parent[nodes] == ROOT, ROOT, np.searchsorted(nodes, tree.parent[nodes])),
        probability=tree.probability[nodes] / tree.probability[child],
        node=np.searchsorted(nodes, tree.node[rows]),
        start=tree.start[rows],
        hours=tree.hours[rows],
        quantities={name: values[rows] for name, values in tree.quantities.items()},
    )
    parts = {"power_mw": rows, "gas_mw": rows, "payment_eur": nodes}
    amounts = {name: (getattr(market, name), which) for name, which in parts.items()}
    own = {
        name: Affine(amount.per_mw[which], amount.held[which]) for name, (amount, which) in amounts.items()
    }
    return SiteProblem(problem.site, subtree, replace(market, **own))


def bundle(name: str, whole: SiteProblem, risk: Risk) -> pyo.ConcreteModel:
    model, child = pyo.ConcreteModel(name), int(name.removeprefix("branch"))
    problem = branch_of(whole, child)
    tree = problem.tree
    minimise_mean_and_cvar(
        model, trade_and_operate(model, problem), tree.probability[tree.leaves], risk.level
    )
    model.cost = pyo.Objective(expr=model.expected_cost.expr + risk.weight * model.risk.expr)
    model.expected_cost.deactivate()
    model.risk.deactivate()
    model.scaled_var = pyo.Var()
    model.scaling = pyo.Constraint(expr=model.var_eur[1] == VAR_UNIT_EUR * model.scaled_var)
    today = [model.position_mw[k] for k, each in enumerate(problem.market.purchases) if each.node == ROOT]
    for shared in (*today, model.scaled_var):
        shared.bounds = 0, MOST
    attach_root_node(model, 0, [*today, model.scaled_var])
    model._mpisppy_probability = whole.tree.probability[child]
    return model


def main(case: Path, seconds: float) -> None:
    loaded = load_case(case / "case.toml")
    options = {
        "solver_name": "appsi_highs",
        "PHIterLimit": 1000,
        "time_limit": seconds,
        "defaultPHrho": RHO,
        "convthresh": 1e-5,
        "linearize_proximal_terms": True,
        "proximal_linearization_tolerance": 1e-4,
        "smoothed": False,
        "verbose": False,
        "display_progress": False,
        "iter0_solver_options": {},
        "iterk_solver_options": {},
    }
    names = [f"branch{child}" for child in np.flatnonzero(loaded.tree.parent == ROOT)]
    hedging = PH(
        options,
        names,
        bundle,
        scenario_creator_kwargs={"whole": site_problem(loaded.case, loaded.tree), "risk": loaded.case.risk},
    )
    _, _, first_bound = hedging.ph_main(finalize=False)
    bound = max(first_bound, hedging.post_solve_bound())
    for model in hedging.local_scenarios.values():
        for index, variable in model._mpisppy_data.nonant_indices.items():
            variable.bounds = (pyo.value(model._mpisppy_model.xbars[index]),) * 2
    hedging.disable_W_and_prox()
    hedging.solve_loop()
    objective = hedging.Eobjective()
    print(json.dumps({"objective": objective, "gap": 1 - bound / objective, "rounds": hedging._PHIter}))


if __name__ == "__main__":
    main(Path(sys.argv[1]), float(sys.argv[2]))
