"""An investment plan."""

from collections.abc import Mapping
from dataclasses import dataclass

from nightwatt.market.orders import Position
from nightwatt.scenarios.tree import ROOT
from nightwatt.studies.invest.case import InvestCase
from nightwatt.studies.procurement.plan import SitePlan


@dataclass(frozen=True, eq=False)
class InvestPlan(SitePlan):
    case: InvestCase
    to_build: tuple[str, ...]
    build_eur: Mapping[str, float]  # of every candidate

    @property
    def new_capacity_mw(self) -> float:
        return sum(unit.capacity_mw for unit in self.case.plant.unit if unit.name in self.to_build)

    @property
    def positions(self) -> list[tuple[str, Position]]:
        """Those of the first stage, with the name of the node on entering which each is bought."""
        tree = self.tree
        return [
            (
                tree.names[own.node],
                Position.bought(
                    self.market, k, self.purchased_mw[k], tree, tree.original[tree.node] == own.node
                ),
            )
            for k, own in enumerate(self.market.purchases)
            if tree.parent[own.node] == ROOT
        ]

    @property
    def investments(self) -> list[dict[str, object]]:
        return [
            {
                "unit": unit.name,
                "built": unit.built or unit.name in self.to_build,
                "already_built": unit.built,
                "capacity_mw": unit.capacity_mw,
                "cost_eur": self.build_eur.get(unit.name, 0.0),
            }
            for unit in self.case.plant.unit
        ]

    def as_json(self) -> dict[str, object]:
        positions = [{"node": node} | each.as_json(self.case.calendar) for node, each in self.positions]
        return self.figures() | {"investments": self.investments, "positions": positions}

    def describe_building(self) -> str:
        if not self.to_build:
            return "Build nothing."
        capex = sum(unit.capex or 0 for unit in self.case.plant.unit if unit.name in self.to_build)
        units = " and ".join(self.to_build)
        return f"Build {units}: {self.new_capacity_mw:g} MW, for a capex of {capex:,.0f} EUR."

    def describe(self) -> list[str]:
        wanted = [(node, each) for node, each in self.positions if each.position_mw > 0]
        orders = [each.as_order(self.case.calendar, f"in node {node}") for node, each in wanted]
        return [self.describe_building(), *orders, *self.describe_status(), self.describe_risk()]
