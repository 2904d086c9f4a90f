"""Tonight's hedge: the plan, its frontier, and what else the site could do, as the warehouse's tables."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass
from itertools import groupby

import numpy as np
import polars as pl

from nightwatt.risk import Outcomes
from nightwatt.scenarios.tree import Tree
from nightwatt.studies.figures import (
    cost_distribution,
    out_of_sample_alerts,
    out_of_sample_figures,
    risk_figures,
)
from nightwatt.studies.hedge.case import HedgeCase
from nightwatt.studies.hedge.hedger import Hedger, solve
from nightwatt.studies.hedge.out_of_sample import FreshPaths
from nightwatt.studies.hedge.plan import HedgePlan
from nightwatt.studies.hedge.settings import Futures, Lots, Numbers
from nightwatt.studies.night import Assignment, Decision
from nightwatt.studies.site.market import delivers, held_mw
from nightwatt.studies.site.positions import HeatingValue, Position, Ticket, orders, positions_table

_WORDS = {
    "plan": "With this plan",
    "held_only": "With only what is held",
    "no_futures": "With no futures",
    "no_unit": "With no unit",
}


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
        chosen = {name: plan for name, plan in plans if plan.risk == self.case.risk}
        plan = chosen["plan"]
        comparisons = pl.DataFrame(
            [
                self._figures(name, each) | out_of_sample_figures(outcomes, each.risk)
                for (name, each), outcomes in zip(plans, self._out_of_sample(plans), strict=True)
            ],
            infer_schema_length=None,
        )
        frontier = comparisons.filter(alternative="plan").sort("risk_weight")
        tables = {
            "positions": positions_table(map(self._ticket, plan.positions)),
            "risk_metrics": frontier.drop("alternative", *asdict(plan.energy)).with_columns(
                confidence_level=self.case.risk.level
            ),
            "comparisons": comparisons.sort("risk_weight", maintain_order=True),
            "cost_distributions": pl.concat(
                cost_distribution(name, each.outcomes, self.tree) for name, each in chosen.items()
            ),
        }
        fresh_cvar = dict(comparisons.filter("chosen")["alternative", "out_of_sample_cvar_eur"].rows())
        untraded = "held_only" if "held_only" in fresh_cvar else "no_futures"
        return Decision(
            plan.status,
            plan.objective,
            plan.gap,
            self._summary(chosen) + self._reality_check(fresh_cvar, untraded),
            tables,
            alerts=out_of_sample_alerts(tables["positions"], fresh_cvar["plan"], fresh_cvar[untraded]),
        )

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
            held_only = Futures(settlement=case.futures.settlement, held=case.futures.held)
            yield "held_only", solve(case.model_copy(update={"futures": held_only}), tree)
        yield "no_futures", solve(case.model_copy(update={"futures": Futures()}), tree)
        if case.unit:
            no_unit = case.with_enough_boiler().model_copy(update={"unit": ()})
            hedger = Hedger(no_unit, tree)
            for weight in weights:
                yield "no_unit", hedger.optimum(weight)
            yield "no_unit_no_futures", solve(no_unit.model_copy(update={"futures": Futures()}), tree)

    def _out_of_sample(self, plans: list[tuple[str, HedgePlan]]) -> list[Outcomes | None]:
        if (fan := self.fresh_paths()) is None:
            return [None] * len(plans)
        outcomes: list[Outcomes | None] = []
        for _, group in groupby((plan for _, plan in plans), key=lambda plan: plan.case.unit):
            on_one_site = list(group)
            outcomes += map(FreshPaths(on_one_site[0].case, fan).outcomes, on_one_site)
        return outcomes

    def _reality_check(self, cvar: dict[str, float | None], untraded: str) -> list[str]:
        if cvar["plan"] is None:
            return []
        return [
            f"On fresh paths, with no later trades: CVaR {cvar['plan']:,.0f} EUR, "
            f"against {cvar[untraded]:,.0f} EUR {_WORDS[untraded].lower()}."
        ]

    def _figures(self, alternative: str, plan: HedgePlan) -> dict[str, object]:
        return {
            "alternative": alternative,
            "chosen": plan.risk == self.case.risk,
            **risk_figures(plan.outcomes, plan.risk),
            "gap": plan.gap,
            **asdict(plan.energy),
        }

    def _ticket(self, position: Position) -> Ticket:
        tree, calendar, futures = self.tree, self.case.calendar, self.case.futures
        rows = (tree.end <= position.delivery_end) & delivers(position.product, calendar.is_peak(tree.start))
        alike = [held for held in futures.held if held.product == position.product]
        held = sum(
            np.average(held_mw(each, tree, calendar), weights=tree.expected_hours * rows) for each in alike
        )
        is_quoted = futures.quotes.of(position.term, position.product) is not None
        return Ticket(position, self.gas_basis, is_quoted, float(held))

    def _summary(self, chosen: dict[str, HedgePlan]) -> list[str]:
        plan, tree, calendar = chosen["plan"], self.tree, self.case.calendar
        delivery = calendar.describe(tree.start.min(), tree.end.max())
        trades_later = self.case.futures.stage != Numbers()
        return [
            f"Hedge for {delivery}, at risk weight {plan.risk.weight:g}, on {len(tree.leaves):,} scenarios.",
            *orders(map(self._ticket, plan.positions), calendar),
            *plan.describe_status(),
            *(chosen[name].describe_risk(words) for name, words in _WORDS.items() if name in chosen),
            *["The plan's figures count on its later weekly trades."] * trades_later,
        ]
