"""A hedge of a plant."""

from dataclasses import dataclass

from nightwatt.arrays import Floats
from nightwatt.market.contracts import Contract, Held
from nightwatt.market.orders import Position
from nightwatt.plant.relaxed import Operation
from nightwatt.studies.hedge.on_plant.case import PlantHedgeCase
from nightwatt.studies.plan import TreePlan


@dataclass(frozen=True, eq=False)
class PlantHedge(TreePlan):
    case: PlantHedgeCase
    operation: Operation
    position_mw: Floats  # in each contract; negative if sold

    @property
    def trades(self) -> list[Held]:
        return list(map(Contract.held, self.case.futures.contract, self.position_mw.tolist()))

    @property
    def positions(self) -> list[Position]:
        return [Position.traded(trade, self.tree, self.case.calendar) for trade in self.trades]

    def as_json(self) -> dict[str, object]:
        positions = [each.as_json(self.case.calendar) for each in self.positions]
        return self.figures() | {"positions": positions, "units": self.operation.unit_totals().to_dicts()}

    def describe(self) -> list[str]:
        orders = [each.as_order(self.case.calendar) for each in self.positions if each.position_mw]
        return [*(orders or ["Trade no futures today."]), *self.describe_status(), self.describe_risk()]
