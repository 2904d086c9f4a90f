"""Tonight's hedge: the plan, its frontier, and what else the site could do, as the warehouse's tables."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass
from itertools import groupby

from nightwatt.market.contracts import HeatingValue, Lots, Numbers
from nightwatt.market.orders import Position, Ticket
from nightwatt.risk import Outcomes
from nightwatt.scenarios.tree import Tree
from nightwatt.studies.hedge.case import HedgeCase
from nightwatt.studies.hedge.comparison import Alternative, compared
from nightwatt.studies.hedge.hedger import Hedger, solve
from nightwatt.studies.hedge.out_of_sample import FreshPaths
from nightwatt.studies.hedge.plan import HedgePlan
from nightwatt.studies.hedge.settings import StageFutures
from nightwatt.studies.night import Assignment, Decision


@dataclass(frozen=True, eq=False)
class HedgeAssignment(Assignment):
    case: HedgeCase
    tree: Tree
    notes: tuple[str, ...]
    frontier: Sequence[float]
    gas_basis: HeatingValue
    fresh_paths: Callable[[], Tree | None]  # drawn when needed, since they outweigh the tree

    def decide(self) -> Decision:
        plans = list(self._plans())
        alternatives = [
            Alternative(name, plan, outcomes, asdict(plan.energy))
            for (name, plan), outcomes in zip(plans, self._out_of_sample(plans), strict=True)
        ]
        tickets, trades_later = (
            list(map(self._ticket, plans[0][1].positions)),
            self.case.futures.stage != Numbers(),
        )
        remarks = ["The plan's figures count on its later weekly trades."] * trades_later
        return compared(alternatives, self.case.risk, tickets, self.case.calendar, remarks)

    def plan(self) -> HedgePlan:
        return solve(self.case, self.tree)

    def fresh(self) -> FreshPaths | None:
        return None if (fan := self.fresh_paths()) is None else FreshPaths(self.case, fan)

    def _plans(self) -> Iterator[tuple[str, HedgePlan]]:
        case, tree = self.case, self.tree
        # The chosen weight goes first, so that it is solved exactly as its exported case will be.
        weights = list(dict.fromkeys([case.risk.weight, *sorted(self.frontier)]))
        hedger = Hedger(case, tree)
        for weight in weights:
            exact = hedger.optimum(weight)
            yield "plan", hedger.in_lots(exact)
            if case.futures.lot_mw != Lots():
                yield "unrounded", exact
        if case.futures.held:
            held_only = StageFutures(settlement=case.futures.settlement, held=case.futures.held)
            yield "held_only", solve(case.model_copy(update={"futures": held_only}), tree)
        yield "no_futures", solve(case.model_copy(update={"futures": StageFutures()}), tree)
        if case.plant.unit:
            no_unit = case.model_copy(
                update={"plant": case.plant.with_enough_boiler().model_copy(update={"unit": ()})}
            )
            hedger = Hedger(no_unit, tree)
            for weight in weights:
                yield "no_unit", hedger.optimum(weight)
            yield "no_unit_no_futures", solve(no_unit.model_copy(update={"futures": StageFutures()}), tree)

    def _out_of_sample(self, plans: list[tuple[str, HedgePlan]]) -> list[Outcomes | None]:
        if (fan := self.fresh_paths()) is None:
            return [None] * len(plans)
        outcomes: list[Outcomes | None] = []
        for _, group in groupby((plan for _, plan in plans), key=lambda plan: plan.case.plant.unit):
            on_one_site = list(group)
            outcomes += map(FreshPaths(on_one_site[0].case, fan).outcomes, on_one_site)
        return outcomes

    def _ticket(self, position: Position) -> Ticket:
        futures = self.case.futures
        held_mw = position.mean_held_mw(futures.held, self.tree, self.case.calendar)
        is_quoted = futures.quotes.of(position.term, position.product) is not None
        return Ticket(position, self.gas_basis, is_quoted, held_mw)
