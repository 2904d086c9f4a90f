"""The papers' site in Pyomo: the relaxed plant of `plant/model.py`, whose power and gas it buys.

In each period, with `f` MW of power and `z` MW of gas delivered by futures, `n` the plant's net purchase and
`g` the gas that it burns:

    cost per hour = the plant's running cost
                  + power_price * max(n - f, 0) - earned * max(f - n, 0)
                  + import_fee * max(n, 0)
                  + gas_price * max(g - z, 0)
"""

from collections.abc import Mapping, Sequence

import pyomo.environ as pyo

from nightwatt.market.payoffs import Affine
from nightwatt.plant.fan import Fan
from nightwatt.plant.model import operate, relax
from nightwatt.plant.prices import earned
from nightwatt.solver.extensive import Expression, Relation, scenario_costs, times
from nightwatt.studies.procurement.problem import SiteProblem


def trade_and_operate(
    model: pyo.ConcreteModel, problem: SiteProblem, sizes: Mapping[str, Expression] | None = None
) -> list[Expression]:
    """Adds `position_mw` and the block `site`, and gives each scenario's cost of them.

    A purchase is one variable for all the scenarios through its node, so it cannot depend on what follows.
    """
    market, tree = problem.market, problem.tree
    model.position_mw = pyo.Var(
        range(len(market.purchases)), bounds=lambda _, k: (0, market.purchases[k].limit_mw)
    )
    positions = list(model.position_mw.values())

    def in_positions(amount: Affine) -> list[Expression]:
        bought = times(amount.per_mw, positions)
        return [new + held for new, held in zip(bought, amount.held.tolist(), strict=True)]

    plant, fan = problem.site.as_plant(float(tree["heat_load"].max())), Fan.of_rows(tree)
    model.site = site = pyo.Block(concrete=True)
    relax(site, plant, fan, sizes)
    operate(site, plant, fan)
    power_mw, gas_mw = map(in_positions, market.delivered)
    trade_power(site, power_mw)
    buy_gas(site, gas_mw)

    hours, power_price, gas_price = (
        tree.hours.tolist(),
        tree["power_price"].tolist(),
        tree["gas_price"].tolist(),
    )
    export = earned(plant.grid.export_share, tree["power_price"]).tolist()
    cost_eur_h = [
        site.running_eur[s, t] / hours[t]
        + power_price[t] * site.bought_mw[s, t]
        - export[t] * site.sold_mw[s, t]
        + plant.grid.import_fee * site.imported_mw[s, t]
        + gas_price[t] * site.spot_gas_mw[s, t]
        for s, t in site.slots
    ]
    nodes = zip(times(problem.cost_hours, cost_eur_h), in_positions(market.payment_eur), strict=True)
    return scenario_costs(model, [spot + futures for spot, futures in nodes], tree.lineage)


def trade_power(block: pyo.Block, futures_mw: Sequence[Expression]) -> None:
    """The spot market settles what units and futures leave. The import fee is due on futures power too."""
    block.bought_mw = pyo.Var(block.slots, within=pyo.NonNegativeReals)
    block.sold_mw = pyo.Var(block.slots, within=pyo.NonNegativeReals)
    block.imported_mw = pyo.Var(block.slots, within=pyo.NonNegativeReals)

    @block.Constraint(block.slots)
    def power_balance(b: pyo.Block, s: int, t: int) -> Relation:
        return b.sold_mw[s, t] - b.bought_mw[s, t] == b.output_mw[s, t] + futures_mw[t]

    @block.Constraint(block.slots)
    def grid_import(b: pyo.Block, s: int, t: int) -> Relation:
        return b.imported_mw[s, t] >= -b.output_mw[s, t]


def buy_gas(block: pyo.Block, futures_mw: Sequence[Expression]) -> None:
    """Spot gas makes up what futures do not deliver; futures gas that is not burnt is lost."""
    block.spot_gas_mw = pyo.Var(block.slots, within=pyo.NonNegativeReals)
    units = list(block.unit.values())

    @block.Constraint(block.slots)
    def gas_balance(b: pyo.Block, s: int, t: int) -> Relation:
        return b.spot_gas_mw[s, t] >= sum(unit.fuel_mw[s, t] for unit in units) - futures_mw[t]
