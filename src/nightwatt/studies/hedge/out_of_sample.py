"""Today's purchases on paths that the optimiser never saw.

A tree flatters its own plan, since a few futures can cancel the risk that a few branches show. Here they
meet fresh paths, with no later trades.
"""

from collections.abc import Sequence
from datetime import timedelta

import numpy as np

from nightwatt.market.contracts import Held, Trading
from nightwatt.market.payoffs import Payoffs, payoffs_of
from nightwatt.risk import Outcomes
from nightwatt.scenarios.tree import Tree
from nightwatt.studies.hedge.case import HedgeCase
from nightwatt.studies.hedge.plan import HedgePlan
from nightwatt.studies.procurement.dispatch import Dispatch, Dispatcher


def purchases(plan: HedgePlan) -> list[Held]:
    """Each future that is on offer today, with 0 MW if none of it is wanted."""
    calendar = plan.case.calendar
    return [
        Held(
            product=position.product,
            first_day=calendar.local(position.delivery_start).date(),
            last_day=calendar.local(position.delivery_end).date() - timedelta(days=1),
            position_mw=position.position_mw,
            price_eur_mwh=position.price_eur_mwh,
        )
        for position in plan.positions
    ]


class FreshPaths:
    """One site on paths over whole days."""

    def __init__(self, case: HedgeCase, fan: Tree) -> None:
        self._case, self._fan, self._dispatcher = case, fan, Dispatcher(case.plant, fan)

    def outcomes(self, plan: HedgePlan) -> Outcomes:
        futures = plan.case.futures
        return self.holding([*futures.held, *purchases(plan)], futures)

    def holding(self, positions: Sequence[Held], trading: Trading) -> Outcomes:
        fan = self._fan
        market = self.market(positions, trading)
        cost = fan.node_hours @ self.dispatch(market).cost_eur_h + market.payment_eur.held
        return fan.outcomes(cost)

    def market(self, positions: Sequence[Held], trading: Trading) -> Payoffs:
        held = [position for position in positions if position.position_mw]
        return payoffs_of([], held, trading, self._fan, self._case.calendar)

    def dispatch(self, market: Payoffs) -> Dispatch:
        power, gas = market.delivered
        capacity_mw = np.array([unit.capacity_mw for unit in self._case.plant.unit])
        return self._dispatcher.dispatch(power.held, gas.held, capacity_mw)
