"""Tonight's portfolio: the choice of contract, the plan and its frontier, as the warehouse's tables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from nightwatt.market.orders import Ticket, positions_table
from nightwatt.market_calendar import as_timestamps
from nightwatt.scenarios.tree import Tree
from nightwatt.studies.figures import (
    cost_distribution,
    out_of_sample_alerts,
    out_of_sample_figures,
    risk_figures,
)
from nightwatt.studies.night import Assignment, Decision
from nightwatt.studies.portfolio.case import PortfolioCase
from nightwatt.studies.portfolio.hedging import with_positions
from nightwatt.studies.portfolio.plan import PortfolioPlan
from nightwatt.studies.portfolio.planner import Planner, best_of, planners, problems
from nightwatt.studies.portfolio.plant_values import PlantValues
from nightwatt.studies.portfolio.sample import Books, Sample
from nightwatt.studies.portfolio.timeline import Timeline
from nightwatt.studies.portfolio.years import YearAhead

# Half of the exchange's tick, in EUR/MWh.
_SAME_PRICE = 0.005


@dataclass(frozen=True, eq=False)
class PortfolioAssignment(Assignment):
    case: PortfolioCase
    tree: Tree
    notes: tuple[str, ...]
    frontier: Sequence[float]
    years: YearAhead
    books: Mapping[str, Books]  # by contract; none if the tree chooses the futures
    plant_values: PlantValues | None  # None for a `chp`

    def decide(self) -> Decision:
        by_contract, frontier = self._plans()
        plan, tomorrow = best_of(by_contract), self.years.tomorrow
        fresh = self._fresh(plan.problem.timeline)
        risk_metrics = pl.DataFrame([self._risk_row(each, fresh) for each in frontier])
        tickets = self._tickets(plan)
        tables = {
            "positions": positions_table(tickets),
            "risk_metrics": risk_metrics,
            "contract_choices": pl.DataFrame([_contract_row(each, each is plan) for each in by_contract]),
            "spot_volumes": plan.volumes(tomorrow),
            "monthly_cash": _monthly_cash(plan),
            "cost_distributions": cost_distribution("plan", plan.cash.terminal, self.tree),
        }
        if (units := plan.unit_totals()) is not None:
            tables["unit_totals"] = units
        summary = [
            f"Portfolio for {self.years.horizon}, at risk weight {plan.risk.weight:g} on the measure "
            f"'{plan.risk.measure}', on {len(self.tree.leaves):,} scenarios.",
            _describe_choice(plan, by_contract),
            *plan.describe_trades(),
            *plan.describe_volumes(tomorrow),
            *plan.describe_risk(),
            *_reality_check(risk_metrics),
            *self._missed_quotes(plan),
            *plan.warnings(),
        ]
        risks = risk_metrics.filter("chosen")["out_of_sample_risk_eur", "out_of_sample_untraded_risk_eur"]
        alerts = out_of_sample_alerts(tables["positions"], *risks.row(0))
        alerts += fresh.alerts("fresh") if fresh else ()
        return Decision(plan.status, plan.objective, plan.gap, summary, tables, alerts=alerts)

    def _fresh(self, timeline: Timeline) -> Sample | None:
        if (paths := self.years.fresh()) is None:
            return None
        return Sample(self.case, timeline, self.plant_values.added_to(paths) if self.plant_values else paths)

    def _plans(self) -> tuple[list[PortfolioPlan], list[PortfolioPlan]]:
        """Each contract's plan at the chosen weight, and the best contract's at every weight."""
        weight = self.case.risk.weight
        by_contract = [planner.plan(weight) for planner in planners(self.case, self.tree)]
        best = best_of(by_contract)
        others = [self._plan_at(other, best.contract) for other in set(self.frontier) - {weight}]
        return by_contract, sorted([best, *others], key=lambda plan: plan.risk.weight)

    def _plan_at(self, weight: float, contract: str) -> PortfolioPlan:
        books = {contract: self.books[contract]} if self.books else {}
        problem = problems(with_positions(self.case, books, weight), self.tree)[contract]
        return Planner(contract, problem).plan(weight)

    def _risk_row(self, plan: PortfolioPlan, fresh: Sample | None) -> dict[str, object]:
        traded, untraded = fresh.tried(plan) if fresh else (None, None)
        measure, level = plan.risk.measure, plan.risk.level
        return {
            "chosen": plan.risk == self.case.risk,
            "confidence_level": plan.risk.level,
            **risk_figures(plan.cash.terminal, plan.risk),
            "gap": plan.gap,
            **out_of_sample_figures(traded.terminal if traded else None, plan.risk),
            "out_of_sample_untraded_cvar_eur": untraded.terminal.cvar(level) if untraded else None,
            "out_of_sample_risk_eur": traded.risk(measure, level) if traded else None,
            "out_of_sample_untraded_risk_eur": untraded.risk(measure, level) if untraded else None,
            "measure": measure,
            **{f"{name}_risk_eur": risk for name, risk in plan.measures.items()},
            "expected_revenue_eur": plan.expected_revenue_eur,
        }

    def _quotes(self, plan: PortfolioPlan) -> list[float]:
        """Of each future; NaN where it has none of its own."""
        months, listed = plan.problem.timeline.months, plan.problem.futures.listed
        market, deliveries = self.years.market, [(product, months[month]) for month, product in listed]
        return [
            self.years.quotes.get(each, np.nan) if market is None or market.is_quoted(*each) else np.nan
            for each in deliveries
        ]

    def _tickets(self, plan: PortfolioPlan) -> list[Ticket]:
        listed = zip(plan.positions, self._quotes(plan), plan.problem.futures.opening_mw, strict=True)
        return [
            Ticket(position, "lower", abs(position.price_eur_mwh - quote) < _SAME_PRICE, float(held_mw))
            for position, quote, held_mw in listed
        ]

    def _missed_quotes(self, plan: PortfolioPlan) -> list[str]:
        local = self.case.calendar.local
        return [
            f"{each.product.capitalize()} for {local(each.delivery_start):%Y-%m} is quoted at {quote:.2f} "
            f"and priced at {each.price_eur_mwh:.2f} EUR/MWh: other quotes or known prices contradict it."
            for each, quote in zip(plan.positions, self._quotes(plan), strict=True)
            if abs(each.price_eur_mwh - quote) >= _SAME_PRICE
        ]


def _contract_row(plan: PortfolioPlan, chosen: bool) -> dict[str, object]:
    return {
        "contract": plan.contract,
        "chosen": chosen,
        "objective_eur": plan.objective,
        "expected_cost_eur": plan.cash.terminal.mean,
        "risk_eur": plan.measures[plan.risk.measure],
        "volume_mwh": float(plan.problem.tree.expected_hours @ plan.decisions.sourcing.contract_mw),
    }


def _monthly_cash(plan: PortfolioPlan) -> pl.DataFrame:
    timeline, tree, (scenarios, months) = plan.problem.timeline, plan.problem.tree, plan.cash.cost.shape
    starts = [timeline.calendar.midnight(month.first) for month in timeline.months]
    return pl.DataFrame(
        {
            "scenario": np.repeat([tree.names[leaf] for leaf in tree.leaves], months),
            "probability": np.repeat(plan.cash.probability, months),
            "month_start": as_timestamps(np.tile(starts, scenarios)),
            "cash_eur": -plan.cash.cost.ravel(),
        }
    )


def _describe_choice(plan: PortfolioPlan, by_contract: list[PortfolioPlan]) -> str:
    others = [
        f"{each.objective - plan.objective:,.0f} EUR higher with {each.contract}"
        for each in by_contract
        if each is not plan
    ]
    return f"Contract: {plan.contract}" + (f"; the objective is {' and '.join(others)}." if others else ".")


def _reality_check(risk_metrics: pl.DataFrame) -> list[str]:
    row = risk_metrics.row(by_predicate=pl.col("chosen"), named=True)
    traded, untraded = row["out_of_sample_risk_eur"], row["out_of_sample_untraded_risk_eur"]
    if traded is None:
        return []
    lines = [
        f"On fresh paths, with no later trades: terminal CVaR {row['out_of_sample_cvar_eur']:,.0f} EUR, "
        f"against {row['out_of_sample_untraded_cvar_eur']:,.0f} EUR without today's."
    ]
    if row["measure"] != "terminal":
        lines.append(f"The measure '{row['measure']}' is {traded:,.0f} EUR there, against {untraded:,.0f}.")
    if traded > untraded + 1:
        lines.append("Today's trades raise the risk there: they fit the scenarios that they were chosen on.")
    return lines
