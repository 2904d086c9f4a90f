"""The bid study as one Pyomo model: the extensive form of Dimoulkas and Amelin (2014).

    minimise  E[cost] + B * CVaR(cost)

    cost = the plant's + sum of hours * penalty * |output - offer|
           + midnight_value * (on before the plan - on at its end)

Commitment, dispatch and storage belong to a scenario. Only offers and firm units tie the scenarios together.
The plant's equations are in `plant/model.py`.
"""

from itertools import pairwise

import numpy as np
import pyomo.environ as pyo

from nightwatt.arrays import Floats
from nightwatt.plant.fan import Fan
from nightwatt.plant.model import commit, operate, schedule_in, trade
from nightwatt.plant.region import net_range
from nightwatt.solver.extensive import CompiledModel, Expression, Relation, minimise_mean_and_cvar
from nightwatt.studies.bid.case import BidCase
from nightwatt.studies.bid.offers import OfferedSchedule, price_levels


def build_model(case: BidCase, fan: Fan) -> pyo.ConcreteModel:
    model, plant = pyo.ConcreteModel("bid"), case.plant
    commit(model, plant, fan)
    operate(model, plant, fan)
    trade(model, plant, fan)
    make_offers(model, case, fan)
    share_firm_commitment(model, case)
    (scenarios, periods), penalty = fan.shape, case.market.imbalance_penalty or 0

    def cost(s: int) -> Expression:
        imbalance_mwh = (
            fan.hours[t] * (model.long_mw[s, t] + model.short_mw[s, t]) for t in range(case.offered(fan))
        )
        handover = (
            unit.midnight_value * (int(unit.initially_on) - block.on[s, periods - 1])
            for unit, block in zip(plant.unit, model.unit.values(), strict=True)
        )
        running = pyo.quicksum(model.cost_eur[s, t] for t in range(periods))
        return running + penalty * pyo.quicksum(imbalance_mwh) + sum(handover)

    minimise_mean_and_cvar(model, list(map(cost, range(scenarios))), fan.probability, case.risk.level)
    return model


def make_offers(model: pyo.ConcreteModel, case: BidCase, fan: Fan) -> None:
    """Offers do not fall as the price rises, and prices of one level get equal offers."""
    offered = fan.during(slice(case.offered(fan)))
    least, most = (edge.tolist() for edge in net_range(case.plant, fan))
    most_imbalance = 0 if case.market.imbalance_penalty is None else None
    model.offered = pyo.Set(initialize=list(np.ndindex(offered.shape)), dimen=2)
    model.offer_mw = pyo.Var(model.offered, bounds=lambda _, s, t: (least[t], most[t]))
    model.long_mw = pyo.Var(model.offered, bounds=(0, most_imbalance))
    model.short_mw = pyo.Var(model.offered, bounds=(0, most_imbalance))

    @model.Constraint(model.offered)
    def delivery(m: pyo.ConcreteModel, s: int, t: int) -> Relation:
        return m.output_mw[s, t] - m.offer_mw[s, t] == m.long_mw[s, t] - m.short_mw[s, t]

    model.rising_offers = pyo.ConstraintList()
    for t, level in enumerate(price_levels(offered, case.market.price_levels).T):
        for cheaper, dearer in pairwise(np.argsort(level).tolist()):
            rise = model.offer_mw[dearer, t] - model.offer_mw[cheaper, t]
            model.rising_offers.add(rise == 0 if level[cheaper] == level[dearer] else rise >= 0)


def share_firm_commitment(model: pyo.ConcreteModel, case: BidCase) -> None:
    """A firm unit is committed before the auction, for the periods that are auctioned."""
    firm = [k for k, unit in enumerate(case.plant.unit) if unit.firm]

    @model.Constraint(firm, [(s, t) for s, t in model.offered if s])
    def firm_commitment(m: pyo.ConcreteModel, k: int, s: int, t: int) -> Relation:
        return m.unit[k].on[s, t] == m.unit[k].on[0, t]


class BidModel(CompiledModel):
    def __init__(self, case: BidCase, fan: Fan) -> None:
        self._case, self._fan, self._model = case, fan, build_model(case, fan)
        super().__init__(self._model)

    def schedule(self, x: Floats) -> OfferedSchedule:
        offer_mw = self.values(self._model.offer_mw, x).reshape(
            len(self._fan.names), self._case.offered(self._fan)
        )
        return OfferedSchedule.offering(
            schedule_in(self._model, self._case.plant, self._fan, self, x), offer_mw
        )
