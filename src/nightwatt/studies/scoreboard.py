"""What a backtest's rounds add up to: each policy's mean and worst cost, and whether its VaR held."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy.special import chdtrc, rel_entr

from nightwatt.arrays import Floats

OWN_POLICY = "nightwatt"
# A perfect hedge costs its VaR, but for rounding.
_CENT = 0.01


@dataclass(frozen=True)
class Standing:
    """A row of the table `backtest_summary`."""

    policy: str
    rounds: int
    mean_cost_eur: float
    extra_cost_eur: float | None
    extra_cost_error_eur: float | None
    worst_cost_eur: float
    worst_overrun_eur: float | None
    confidence_level: float | None
    var_breaches: int | None
    kupiec_p_value: float | None
    overrun_spread_eur: float | None
    largest_margin_call_eur: float | None
    turnover_mwh: float | None


def standings(scores: pl.DataFrame) -> list[Standing]:
    """From rows of `backtest_scores`, in which every policy has the same rounds in order."""
    own_cost = _net_cost(scores.filter(policy=OWN_POLICY))
    return [_standing(rows, own_cost) for rows in scores.partition_by("policy")]


def _net_cost(scores: pl.DataFrame) -> Floats:
    """Filling a store is no loss. The worst round and the VaR are of cash, and leave this out."""
    return (scores["cost_eur"] - scores["stock_eur"].fill_null(0)).to_numpy()


def _standing(scores: pl.DataFrame, own_cost: Floats) -> Standing:
    policy, cost = scores["policy"][0], scores["cost_eur"]
    extra = _net_cost(scores) - own_cost if len(own_cost) and policy != OWN_POLICY else None
    overruns = (cost - scores["expected_cost_eur"]).drop_nulls()
    breached = (cost > scores["var_eur"] + _CENT).drop_nulls()
    level = next(iter(scores["confidence_level"].drop_nulls()), None)
    breaches = int(breached.sum()) if len(breached) else None
    calls, turnover = (
        scores.get_column(name, default=pl.Series()).drop_nulls()
        for name in ("margin_call_eur", "turnover_mwh")
    )
    return Standing(
        policy=policy,
        rounds=len(cost),
        mean_cost_eur=float(_net_cost(scores).mean()),
        extra_cost_eur=None if extra is None else float(extra.mean()),
        extra_cost_error_eur=None if extra is None else standard_error(extra),
        worst_cost_eur=max(cost),
        worst_overrun_eur=max(overruns, default=None),
        confidence_level=level,
        var_breaches=breaches,
        kupiec_p_value=None
        if breaches is None or level is None
        else kupiec_p_value(breaches, len(breached), level),
        overrun_spread_eur=float(overruns.to_numpy().std(ddof=1)) if len(overruns) > 1 else None,
        largest_margin_call_eur=max(calls, default=None),
        turnover_mwh=float(turnover.to_numpy().mean()) if len(turnover) else None,
    )


def kupiec_p_value(breaches: int, rounds: int, level: float) -> float:
    """Kupiec's (1995) likelihood ratio test of whether a VaR is breached in `1 - level` of the rounds."""
    ratio = 2 * rel_entr([breaches, rounds - breaches], [rounds * (1 - level), rounds * level]).sum()
    return float(chdtrc(1, max(ratio, 0)))


def standard_error(values: Floats) -> float | None:
    """Of their mean, after Newey and West (1987): a cold week makes several rounds alike."""
    count, deviations = len(values), values - values.mean()
    if count < 2:
        return None
    lags = np.arange(1, min(int(4 * (count / 100) ** (2 / 9)), count // 4) + 1)
    shared = sum(2 * (1 - lag / (len(lags) + 1)) * deviations[lag:] @ deviations[:-lag] for lag in lags)
    return float(np.sqrt(max(deviations @ deviations + shared, 0) / (count * (count - 1))))


def distance_closed(table: list[Standing]) -> float | None:
    """Of the way from planning on the mean scenario to knowing the future, the share that nightwatt goes.

    None if the way is so short that chance blurs where on it nightwatt stands.
    """
    cost = {standing.policy: standing.mean_cost_eur for standing in table}
    if not {OWN_POLICY, "mean_scenario", "perfect_foresight"} <= cost.keys():
        return None
    distance = cost["mean_scenario"] - cost["perfect_foresight"]
    [blur] = [each.extra_cost_error_eur or 0 for each in table if each.policy == "mean_scenario"]
    return (cost["mean_scenario"] - cost[OWN_POLICY]) / distance if distance > max(blur, _CENT) else None
