"""Tonight's investment: the plan, its frontier, the paper's eight cases, and whether other seeds agree."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from itertools import product

import polars as pl

from nightwatt.market.contracts import HeatingValue
from nightwatt.market.orders import Ticket, orders, positions_table
from nightwatt.scenarios.tree import Tree
from nightwatt.studies.figures import cost_distribution, risk_figures
from nightwatt.studies.invest.case import InvestCase, NodePremia
from nightwatt.studies.invest.investor import Investor, solve
from nightwatt.studies.invest.plan import InvestPlan
from nightwatt.studies.invest.scenarios import LongTermOutlook
from nightwatt.studies.night import Assignment, Decision
from nightwatt.studies.procurement.dispatch import can_meet_heat


@dataclass(frozen=True)
class Allowed:
    """Which hedges a plan may use."""

    heat_recovery: bool = True
    investment: bool = True
    power_futures: bool = True
    gas_futures: bool = True

    def restrict(self, case: InvestCase, tree: Tree) -> InvestCase:
        """Units that stand already are left as they are."""
        units = tuple(
            unit if unit.built or self.heat_recovery else unit.model_copy(update={"heat_ratio": 0.0})
            for unit in case.plant.unit
            if unit.built or self.investment
        )
        premia = case.futures.node
        node = NodePremia(
            base=premia.base if self.power_futures else None, gas=premia.gas if self.gas_futures else None
        )
        site = case.plant.model_copy(update={"unit": units})
        site = site if can_meet_heat(site, tree) else site.with_enough_boiler()
        return case.model_copy(
            update={"plant": site, "futures": case.futures.model_copy(update={"node": node})}
        )


_ALL = Allowed()
_NOTHING = Allowed(investment=False, power_futures=False, gas_futures=False)


@dataclass(frozen=True, eq=False)
class InvestAssignment(Assignment):
    case: InvestCase
    tree: Tree
    notes: tuple[str, ...]
    years: LongTermOutlook
    frontier: Sequence[float]
    seeds: int
    gas_basis: HeatingValue

    def decide(self) -> Decision:
        plans = list(self._plans())
        chosen = {allowed: plan for allowed, plan in plans if plan.risk == self.case.risk}
        plan, nothing = chosen[_ALL], chosen[_NOTHING]
        choices = [
            plan.to_build,
            *(solve(self.case, self.years.tree(draw)).to_build for draw in range(1, self.seeds)),
        ]
        tickets = [Ticket(position, self.gas_basis) for _, position in plan.positions]
        frontier = sorted(
            (each for allowed, each in plans if allowed == _ALL), key=lambda each: each.risk.weight
        )
        tables = {
            "investments": pl.DataFrame(
                row
                | {"seeds_built_share": sum(unit.built or unit.name in each for each in choices) / self.seeds}
                for unit, row in zip(self.case.plant.unit, plan.investments, strict=True)
            ),
            "positions": positions_table(tickets),
            "risk_metrics": pl.DataFrame(map(self._figures, frontier)).with_columns(
                confidence_level=self.case.risk.level
            ),
            "investment_cases": pl.DataFrame(
                [asdict(allowed) | self._against(each, nothing) for allowed, each in plans],
                infer_schema_length=None,
            ),
            "investment_prices": self._prices(),
            "cost_distributions": pl.concat(
                cost_distribution(name, each.outcomes, self.tree)
                for name, each in (("plan", plan), ("nothing", nothing))
            ),
        }
        span = self.case.calendar.describe(self.tree.start.min(), self.tree.end.max())
        trades_later = self.case.futures.node != NodePremia()
        summary = [
            f"For {span}, at risk weight {plan.risk.weight:g}, on {len(self.tree.leaves):,} scenarios:",
            plan.describe_building(),
            *_agreement(choices),
            *orders(tickets, self.case.calendar),
            *plan.describe_status(),
            plan.describe_risk(),
            nothing.describe_risk("With nothing built or bought"),
            *["The plan's figures count on futures that it may buy later."] * trades_later,
        ]
        return Decision(plan.status, plan.objective, plan.gap, summary, tables)

    def _plans(self) -> Iterator[tuple[Allowed, InvestPlan]]:
        # The chosen weight goes first, so that it is solved exactly as its exported case will be.
        investor = Investor(self.case, self.tree)
        solved = {self.case: investor.optimum(self.case.risk.weight)}
        for weight in sorted({*self.frontier} - {self.case.risk.weight}):
            yield _ALL, investor.optimum(weight)
        for allowed in (Allowed(*switches) for switches in product((True, False), repeat=4)):
            case = allowed.restrict(self.case, self.tree)
            if case not in solved:
                solved[case] = solve(case, self.tree)
            yield allowed, solved[case]

    def _figures(self, plan: InvestPlan) -> dict[str, object]:
        return {
            "chosen": plan.risk == self.case.risk,
            **risk_figures(plan.outcomes, plan.risk),
            "gap": plan.gap,
        }

    def _against(self, plan: InvestPlan, nothing: InvestPlan) -> dict[str, object]:
        return self._figures(plan) | {
            "units": ", ".join(plan.to_build),
            "capacity_mw": float(plan.new_capacity_mw),
            "saving_eur": nothing.outcomes.mean - plan.outcomes.mean,
            "cvar_saving_eur": nothing.cvar - plan.cvar,
            **asdict(plan.energy),
        }

    def _prices(self) -> pl.DataFrame:
        process = self.years.process
        return pl.DataFrame(
            {
                "commodity": ["power", "gas"],
                "price_eur_mwh": process.today,
                "growth_rate": process.growth,
                "lattice_volatility": process.lattice.volatility,
                "lattice_correlation": process.lattice.correlation,
                "path_volatility": process.paths.volatility,
                "path_correlation": process.paths.correlation,
            }
        )


def _agreement(choices: list[tuple[str, ...]]) -> list[str]:
    """The first of `choices` is the plan's."""
    counts = Counter(choices)
    others = [
        f"{count} build {' and '.join(units) or 'nothing'}"
        for units, count in counts.items()
        if units != choices[0]
    ]
    if not others:
        return [f"All {len(choices)} seeds choose the same."] if len(choices) > 1 else []
    return [f"Only {counts[choices[0]]} of {len(choices)} seeds choose this; {', and '.join(others)}."]
