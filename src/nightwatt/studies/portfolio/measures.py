"""Five measures of the risk in month-end cash `C[scenario, month]`, where more is worse.

terminal    CVaR(C[last month])
average     mean over months of CVaR(C[month])
level       CVaR(C[a month drawn at random])
path_mean   CVaR(mean over months of C)
worst       CVaR(max over months of C)
"""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from nightwatt.arrays import Floats
from nightwatt.risk import Outcomes, Risk

Measure = Literal["terminal", "average", "level", "path_mean", "worst"]
MEASURES: tuple[Measure, ...] = get_args(Measure)


class MultiperiodRisk(Risk):
    measure: Measure = "terminal"


@dataclass(frozen=True, eq=False)
class MonthEnds:
    cost: Floats  # scenarios by months: all that has been paid so far, less all that has been earned
    probability: Floats  # of each scenario

    @property
    def terminal(self) -> Outcomes:
        return Outcomes(self.cost[:, -1], self.probability)

    def risk(self, measure: Measure, level: float) -> float:
        return float(np.mean([outcomes.cvar(level) for outcomes in self._watched(measure)]))

    def objective(self, risk: MultiperiodRisk) -> float:
        measured = self.risk(risk.measure, risk.level)
        return measured if np.isinf(risk.weight) else self.terminal.mean + risk.weight * measured

    def tail_weights(self, measure: Measure, level: float) -> Floats:
        """Scenarios by months: what one more EUR of `cost` there adds to the risk."""
        tails = np.array([_tail_weights(outcomes, level) for outcomes in self._watched(measure)]).T
        months = self.cost.shape[1]
        match measure:
            case "terminal":
                weights: Floats = tails * (np.arange(months) == months - 1)
            case "average" | "path_mean":
                weights = tails * np.full(months, 1 / months)
            case "level":
                weights = tails.reshape(self.cost.shape)
            case "worst":
                weights = tails * (np.arange(months) == self.cost.argmax(axis=1)[:, None])
        return weights

    def contributions(self, risk: MultiperiodRisk) -> Floats:
        """Of each scenario. Their mean is the objective."""
        alone = Risk(weight=np.inf, level=risk.level)
        parts = [
            each.contributions(alone).reshape(len(self.cost), -1) for each in self._watched(risk.measure)
        ]
        measured: Floats = np.hstack(parts).mean(axis=1)
        return measured if np.isinf(risk.weight) else self.cost[:, -1] + risk.weight * measured

    def month_with_the_whole_tail(self, risk: MultiperiodRisk) -> int | None:
        """The only month that `level` or `worst` sees, if there are several and it sees just one."""
        if risk.measure not in ("level", "worst") or self.cost.shape[1] == 1:
            return None
        [outcomes] = self._watched(risk.measure)
        # Just above the level, so that an outcome that only borders on the tail is left out.
        in_tail = self.cost >= outcomes.var(risk.level + 1e-9)
        if risk.measure == "worst":
            in_tail &= self.cost == outcomes.cost[:, None]
        months = np.flatnonzero(self.probability @ in_tail)
        return int(months[0]) if len(months) == 1 else None

    def _watched(self, measure: Measure) -> list[Outcomes]:
        """The distributions whose CVaRs the measure averages."""
        cost, probability, months = self.cost, self.probability, self.cost.shape[1]
        match measure:
            case "terminal":
                return [self.terminal]
            case "average":
                return [Outcomes(month, probability) for month in cost.T]
            case "level":
                return [Outcomes(cost.ravel(), np.repeat(probability / months, months))]
            case "path_mean":
                return [Outcomes(cost.mean(axis=1), probability)]
            case "worst":
                return [Outcomes(cost.max(axis=1), probability)]


def _tail_weights(outcomes: Outcomes, level: float) -> Floats:
    """The outcomes at the VaR share what those above it leave of the tail."""
    var = outcomes.var(level)
    at_var = np.isclose(outcomes.cost, var, rtol=1e-9, atol=1e-6)
    above, at = outcomes.probability * (~at_var & (outcomes.cost > var)), outcomes.probability * at_var
    weights: Floats = (above + at / at.sum() * (1 - level - above.sum())) / (1 - level)
    return weights
