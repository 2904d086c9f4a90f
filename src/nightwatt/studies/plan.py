"""What a plan on a tree comes to, whichever study made it."""

from dataclasses import dataclass

from nightwatt.risk import Outcomes, Risk
from nightwatt.scenarios.tree import Tree
from nightwatt.solver.mean_risk import relative_gap
from nightwatt.solver.settings import Status


@dataclass(frozen=True, eq=False)
class TreePlan:
    status: Status
    risk: Risk
    bound: float  # below the objective of every plan
    outcomes: Outcomes
    tree: Tree

    @property
    def objective(self) -> float:
        return self.outcomes.objective(self.risk)

    @property
    def cvar(self) -> float:
        return self.outcomes.cvar(self.risk.level)

    @property
    def gap(self) -> float:
        return relative_gap(self.objective, self.bound)

    def figures(self) -> dict[str, object]:
        return {
            "status": self.status,
            "objective": self.objective,
            "expected_cost": self.outcomes.mean,
            "risk": self.cvar,
            "var": self.outcomes.var(self.risk.level),
            "gap": self.gap,
        }

    def describe_risk(self, which: str = "With this plan") -> str:
        return describe_risk(which, self.outcomes, self.risk.level)

    def describe_status(self) -> list[str]:
        stopped = f"The time limit was reached; this plan is within {self.gap:.2%} of the best."
        return [stopped] if self.status == Status.TIME_LIMIT else []


def describe_risk(which: str, outcomes: Outcomes, level: float) -> str:
    cvar = outcomes.cvar(level)
    return f"{which}: expected cost {outcomes.mean:,.0f} EUR, {100 * level:g}% CVaR {cvar:,.0f} EUR."
