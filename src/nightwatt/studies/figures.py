"""The columns of `risk_metrics` and `cost_distributions`, which every study fills the same way."""

import polars as pl

from nightwatt.alerts import Alert
from nightwatt.risk import Outcomes, Risk
from nightwatt.scenarios.tree import Tree


def risk_figures(outcomes: Outcomes, risk: Risk) -> dict[str, float]:
    return {
        "risk_weight": risk.weight,
        "expected_cost_eur": outcomes.mean,
        "var_eur": outcomes.var(risk.level),
        "cvar_eur": outcomes.cvar(risk.level),
    }


def out_of_sample_figures(outcomes: Outcomes | None, risk: Risk) -> dict[str, float | None]:
    return {
        "out_of_sample_cost_eur": outcomes.mean if outcomes else None,
        "out_of_sample_var_eur": outcomes.var(risk.level) if outcomes else None,
        "out_of_sample_cvar_eur": outcomes.cvar(risk.level) if outcomes else None,
    }


def out_of_sample_alerts(
    positions: pl.DataFrame, traded_eur: float | None, untraded_eur: float | None
) -> tuple[Alert, ...]:
    """From the risk on fresh paths with today's trades and without; None where there were no such paths."""
    trades = any(round(mw, 3) for mw in positions.get_column("position_mw", default=pl.Series()))
    if not trades or traded_eur is None or untraded_eur is None or round(traded_eur) <= round(untraded_eur):
        return ()
    rise = f"from {untraded_eur:z,.0f} EUR to {traded_eur:z,.0f} EUR"
    return (Alert("trades-raise-risk", f"On fresh paths these trades raise the risk, {rise}."),)


def cost_distribution(alternative: str, outcomes: Outcomes, tree: Tree) -> pl.DataFrame:
    return pl.DataFrame(
        {
            "alternative": alternative,
            "scenario": [tree.names[leaf] for leaf in tree.leaves],
            "path": [tree.paths[leaf] for leaf in tree.leaves] if tree.paths else None,
            "probability": outcomes.probability,
            "cost_eur": outcomes.cost,
        }
    )
