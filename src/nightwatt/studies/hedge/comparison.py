"""A hedge beside its frontier and its alternatives, as the warehouse's tables and in words."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import polars as pl

from nightwatt.market.orders import Ticket, orders, positions_table
from nightwatt.market_calendar import MarketCalendar
from nightwatt.risk import Outcomes, Risk
from nightwatt.studies.figures import (
    cost_distribution,
    out_of_sample_alerts,
    out_of_sample_figures,
    risk_figures,
)
from nightwatt.studies.night import Decision
from nightwatt.studies.plan import TreePlan

_WORDS = {
    "plan": "With this plan",
    "held_only": "With only what is held",
    "no_futures": "With no futures",
    "no_unit": "With no unit",
}


@dataclass(frozen=True, eq=False)
class Alternative:
    name: str  # as in the table `comparisons`
    plan: TreePlan
    on_fresh_paths: Outcomes | None
    energy: Mapping[str, float | None] = field(default_factory=dict)


def compared(
    alternatives: Sequence[Alternative],
    risk: Risk,
    tickets: Sequence[Ticket],
    calendar: MarketCalendar,
    remarks: Sequence[str] = (),
    may_sell: bool = False,
) -> Decision:
    """The decision is the alternative "plan" at this risk weight, and `tickets` are its positions."""
    chosen = {each.name: each for each in alternatives if each.plan.risk == risk}
    plan, untraded = chosen["plan"].plan, "held_only" if "held_only" in chosen else "no_futures"
    rows = pl.DataFrame([_figures(each, risk) for each in alternatives], infer_schema_length=None)
    frontier = rows.filter(alternative="plan").sort("risk_weight").drop("alternative", *chosen["plan"].energy)
    tables = {
        "positions": positions_table(tickets),
        "risk_metrics": frontier.with_columns(confidence_level=risk.level),
        "comparisons": rows.sort("risk_weight", maintain_order=True),
        "cost_distributions": pl.concat(
            cost_distribution(name, each.plan.outcomes, plan.tree) for name, each in chosen.items()
        ),
    }
    delivery = calendar.describe(plan.tree.start.min(), plan.tree.end.max())
    summary = [
        f"Hedge for {delivery}, at risk weight {risk.weight:g}, on {len(plan.tree.leaves):,} scenarios.",
        *orders(tickets, calendar, "Trade" if may_sell else "Buy"),
        *plan.describe_status(),
        *(chosen[name].plan.describe_risk(words) for name, words in _WORDS.items() if name in chosen),
        *remarks,
    ]
    fresh_cvar = dict(rows.filter("chosen")["alternative", "out_of_sample_cvar_eur"].rows())
    if fresh_cvar["plan"] is not None:
        summary.append(
            f"On fresh paths, with no later trades: CVaR {fresh_cvar['plan']:,.0f} EUR, "
            f"against {fresh_cvar[untraded]:,.0f} EUR {_WORDS[untraded].lower()}."
        )
    alerts = out_of_sample_alerts(tables["positions"], fresh_cvar["plan"], fresh_cvar[untraded])
    return Decision(plan.status, plan.objective, plan.gap, summary, tables, alerts=alerts)


def _figures(alternative: Alternative, chosen: Risk) -> dict[str, object]:
    plan = alternative.plan
    return {
        "alternative": alternative.name,
        "chosen": plan.risk == chosen,
        **risk_figures(plan.outcomes, plan.risk),
        "gap": plan.gap,
        **alternative.energy,
        **out_of_sample_figures(alternative.on_fresh_paths, plan.risk),
    }
