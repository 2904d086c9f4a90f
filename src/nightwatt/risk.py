"""The one risk convention: minimise `E[cost] + weight * CVaR(cost)`."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import BeforeValidator, Field

from nightwatt.arrays import Floats
from nightwatt.settings.base import Settings

RiskWeight = Annotated[
    float,
    Field(strict=True, ge=0, allow_inf_nan=True),
    BeforeValidator(lambda given: np.inf if given == "inf" else given),
]


class Risk(Settings):
    weight: RiskWeight = 0.0
    level: float = Field(0.95, strict=True, ge=0, lt=1)

    @property
    def lean(self) -> float:
        """The risk's share in the objective, from 0 to 1."""
        return 1.0 if np.isinf(self.weight) else self.weight / (1 + self.weight)


@dataclass(frozen=True, eq=False)
class Outcomes:
    """A plan's cost in each scenario."""

    cost: Floats
    probability: Floats

    @classmethod
    def equally_likely(cls, cost: Floats) -> "Outcomes":
        return cls(cost, np.full(len(cost), 1 / len(cost)))

    @property
    def mean(self) -> float:
        return float(self.probability @ self.cost)

    def var(self, level: float) -> float:
        """The lowest cost that is not exceeded with probability `level`."""
        order = np.argsort(self.cost)
        # Without the allowance, 19 times 0.05 may fall just short of 0.95.
        reached = np.searchsorted(np.cumsum(self.probability[order]), level - 1e-12)
        return float(self.cost[order[min(int(reached), len(order) - 1)]])

    def cvar(self, level: float) -> float:
        """The mean of the worst `1 - level` of the probability, splitting an outcome where needed."""
        var = self.var(level)
        return var + float(self.probability @ np.maximum(self.cost - var, 0)) / (1 - level)

    def tail(self, level: float) -> Floats:
        """Each scenario's term of the CVaR, which is their mean. Their spread gives its sampling error."""
        var = self.var(level)
        return var + np.maximum(self.cost - var, 0) / (1 - level)

    def objective(self, risk: Risk) -> float:
        cvar = self.cvar(risk.level)
        return cvar if np.isinf(risk.weight) else self.mean + risk.weight * cvar

    def contributions(self, risk: Risk) -> Floats:
        """Of each scenario. Their mean is the objective."""
        tail = self.tail(risk.level)
        return tail if np.isinf(risk.weight) else self.cost + risk.weight * tail
