"""Tonight's hedge of a plant: the plan, its frontier, and what it would cost not to trade."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from nightwatt.market.book import Book
from nightwatt.market.orders import Position, Ticket
from nightwatt.studies.hedge.comparison import Alternative, compared
from nightwatt.studies.hedge.on_plant.case import ListedFutures, PlantHedgeCase
from nightwatt.studies.hedge.on_plant.hedger import PlantHedger, solve
from nightwatt.studies.hedge.on_plant.plan import PlantHedge
from nightwatt.studies.night import Assignment, Decision
from nightwatt.studies.plant_night import PlantOnTree


@dataclass(frozen=True, eq=False)
class PlantHedgeAssignment(Assignment):
    case: PlantHedgeCase
    frontier: Sequence[float]
    book: Book
    fresh_paths: Callable[[], PlantOnTree] | None  # drawn when needed

    def decide(self) -> Decision:
        case, hedger, fresh = self.case, PlantHedger(self.case, self.tree), self.fresh()
        units = hedger.operation.unit_totals()
        plans = [
            (name, hedger.offering(futures).optimum(weight)) for name, futures, weight in self._variants()
        ]
        alternatives = [
            Alternative(
                name,
                plan,
                fresh.offering(plan.case.futures).outcomes(plan) if fresh else None,
                {"co2_t": float(units["co2_t"].sum())},
            )
            for name, plan in plans
        ]
        decision = compared(
            alternatives,
            case.risk,
            list(map(self._ticket, plans[0][1].positions)),
            case.calendar,
            may_sell=True,
        )
        return replace(decision, tables={**decision.tables, "unit_totals": units})

    def plan(self) -> PlantHedge:
        return solve(self.case, self.tree)

    def fresh(self) -> PlantHedger | None:
        return PlantHedger(self.case, self.fresh_paths().tree) if self.fresh_paths else None

    def _variants(self) -> Iterator[tuple[str, ListedFutures, float]]:
        futures, chosen = self.case.futures, self.case.risk.weight
        for weight in dict.fromkeys([chosen, *sorted(self.frontier)]):
            yield "plan", futures, weight
        if futures.held:
            yield "held_only", ListedFutures(held=futures.held), chosen
        yield "no_futures", ListedFutures(), chosen

    def _ticket(self, position: Position) -> Ticket:
        book, held_mw = (
            self.book,
            position.mean_held_mw(self.case.futures.held, self.tree, self.case.calendar),
        )
        return Ticket(position, book.gas_basis, (position.product, book.horizon) in book.quotes, held_mw)
