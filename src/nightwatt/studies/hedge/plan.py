"""A hedge plan."""

from dataclasses import dataclass

import numpy as np

from nightwatt.market.orders import Position
from nightwatt.scenarios.tree import ROOT
from nightwatt.studies.hedge.case import HedgeCase
from nightwatt.studies.procurement.plan import SitePlan


@dataclass(frozen=True, eq=False)
class HedgePlan(SitePlan):
    case: HedgeCase

    @property
    def positions(self) -> list[Position]:
        """Today's."""
        tree = self.tree
        rows = {"horizon": np.ones(tree.rows, dtype=bool), "stage": tree.parent[tree.node] == ROOT}
        return [
            Position.bought(self.market, k, self.purchased_mw[k], tree, rows[purchase.term])
            for k, purchase in enumerate(self.market.purchases)
            if purchase.node == ROOT
        ]

    def as_json(self) -> dict[str, object]:
        return self.figures() | {"positions": [each.as_json(self.case.calendar) for each in self.positions]}

    def describe(self) -> list[str]:
        orders = [each.as_order(self.case.calendar) for each in self.positions if each.position_mw > 0]
        return [*(orders or ["Buy no futures today."]), *self.describe_status(), self.describe_risk()]
