"""Tonight's investment in a plant: the plan, its frontier, and what each candidate would return."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass

import numpy as np
import polars as pl

from nightwatt.risk import Outcomes
from nightwatt.solver.master import OutOfReachError
from nightwatt.studies.figures import cost_distribution, risk_figures
from nightwatt.studies.invest.on_plant.case import PlantInvestCase
from nightwatt.studies.invest.on_plant.investor import PlantInvestor
from nightwatt.studies.invest.on_plant.plan import in_words
from nightwatt.studies.invest.on_plant.returns import Return, returns
from nightwatt.studies.night import Assignment, Decision
from nightwatt.studies.plan import describe_risk

_NO_BASELINE = "As it stands, the plant cannot meet its heat load, so no candidate has a return of its own."


@dataclass(frozen=True, eq=False)
class PlantInvestAssignment(Assignment):
    case: PlantInvestCase
    frontier: Sequence[float]
    basis: Sequence[str]  # what the figures rest on

    def decide(self) -> Decision:
        case, tree, investor = self.case, self.tree, PlantInvestor(self.case, self.tree)
        # The chosen weight goes first, so that it is solved exactly as its exported case will be.
        plan, *others = map(investor.optimum, dict.fromkeys([case.risk.weight, *sorted(self.frontier)]))
        nothing = _with_nothing_built(investor)
        each_alone = list(returns(investor, nothing)) if nothing else []
        alternatives = {"plan": plan.outcomes} | ({"nothing": nothing} if nothing else {})
        frontier = [
            risk_figures(each.outcomes, each.risk) | {"chosen": each is plan, "gap": each.gap}
            for each in sorted([plan, *others], key=lambda each: each.risk.weight)
        ]
        tables = {
            "investments": pl.DataFrame(
                plan.investments, schema_overrides={"capacity_mwh": pl.Float64}
            ).with_columns(seeds_built_share=pl.col("built").cast(pl.Float64)),
            "investment_returns": pl.DataFrame(list(map(asdict, each_alone))),
            "risk_metrics": pl.DataFrame(frontier).with_columns(confidence_level=case.risk.level),
            "cost_distributions": pl.concat(
                cost_distribution(name, own, tree) for name, own in alternatives.items()
            ),
            "unit_totals": plan.operation.unit_totals(),
        }
        span = case.calendar.describe(tree.start.min(), tree.end.max())
        summary = [
            f"For {span}, at risk weight {case.risk.weight:g}, on {len(tree.leaves):,} scenarios:",
            *plan.describe(),
            describe_risk("With nothing built", nothing, case.risk.level) if nothing else _NO_BASELINE,
            *map(self._describe, each_alone),
            *self.basis,
        ]
        return Decision(plan.status, plan.objective, plan.gap, summary, tables)

    def _describe(self, own: Return) -> str:
        payback = (
            f"pays back in {own.payback_years:.1f} years"
            if own.payback_years is not None
            else "never pays back"
        )
        return (
            f"Alone, {in_words(own.unit, self.case.plant.candidates()[own.unit])} saves "
            f"{own.yearly_saving_eur:z,.0f} EUR a year and {payback}: NPV {own.npv_eur:z,.0f} EUR, and "
            f"{own.tail_npv_eur:z,.0f} EUR in its worst {100 * (1 - self.case.risk.level):.3g}% (CVaR)."
        )


def _with_nothing_built(investor: PlantInvestor) -> Outcomes | None:
    try:
        return investor.outcomes(np.zeros(len(investor.ownership.capital_eur)))
    except OutOfReachError:
        return None
