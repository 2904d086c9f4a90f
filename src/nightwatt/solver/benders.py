"""Benders decomposition over the nodes of a tree.

Each node's cost is a convex function of the decisions. Tangents to it are added to a master program until
the master's estimates are exact at its optimum. That optimum is the bound, and its decisions are the plan.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from nightwatt.arrays import Floats
from nightwatt.errors import NoPlanError
from nightwatt.risk import Outcomes
from nightwatt.solver.highs import Optimum
from nightwatt.solver.master import Master, OutOfReachError, Tangents, TreeProblem
from nightwatt.solver.mean_risk import Goal, relative_gap
from nightwatt.solver.settings import Deadline, Status


class Decomposition:
    """Tangents hold for every goal, so each point of a frontier starts from those of the ones before."""

    def __init__(self, problem: TreeProblem) -> None:
        self._problem, self._at_the_start = problem, problem.tangents_at(problem.start)
        self._master = Master(problem, self._at_the_start)

    def require(self, weights: Floats, at_least: float) -> None:
        """`weights @ decisions >= at_least`."""
        self._master.require(weights, at_least)

    def at_the_start(self, goal: Goal) -> Optimum:
        return self._judge(self._problem.start, self._at_the_start, goal, bound=-np.inf)

    def minimise(
        self,
        goal: Goal,
        deadline: Deadline,
        fixed: Mapping[int, float] | None = None,
        enough: Callable[[Floats, float, float], bool] = lambda decisions, bound, error: False,
    ) -> Optimum:
        """With some decisions `fixed`. It stops early at decisions that are `enough`, which is also told
        the bound and the relative error of the master's estimates."""
        master, best, previous = self._master, self.at_the_start(goal), None
        master.fix(fixed or {})
        if fixed is not None:
            best = replace(best, objective=np.inf)
        while True:
            try:
                solved = master.minimise(goal, deadline)
            except NoPlanError as error:
                if error.status != Status.TIME_LIMIT or np.isinf(best.objective - best.bound):
                    raise
                return replace(best, status=Status.TIME_LIMIT)
            decisions = master.decisions(solved)
            try:
                tangents = self._problem.tangents_at(decisions)
            except OutOfReachError as limits:
                master.keep_within(limits)
                continue
            trial = self._judge(decisions, tangents, goal, solved.bound)
            best = trial if trial.objective <= best.objective else replace(best, bound=solved.bound)
            if np.isfinite(best.objective) and relative_gap(best.objective, best.bound) <= goal.gap:
                return best
            shortfall = master.shortfall(solved, goal, tangents)
            if not len(shortfall.estimates) or (previous and np.array_equal(solved.x, previous.x)):
                # Exact to the solver's precision, so what is left over the risk cap is rounding.
                return self._judge(decisions, tangents, replace(goal, risk_cap=np.inf), solved.bound)
            if enough(decisions, solved.bound, shortfall.share):
                return trial
            # Only while the bound rises, or the same cuts could come and go for ever.
            if not previous or relative_gap(solved.bound, previous.bound) > 1e-9:
                master.drop_idle_cuts()
            master.cut(tangents, shortfall.estimates)
            previous = solved

    def _judge(self, decisions: Floats, tangents: Tangents, goal: Goal, bound: float) -> Optimum:
        problem = self._problem
        outcomes = Outcomes(problem.lineage @ tangents.at(decisions), problem.probability)
        risk = outcomes.cvar(problem.level)
        objective = goal.mean_weight * outcomes.mean + goal.risk_weight * risk
        return Optimum(decisions, objective if risk <= goal.risk_cap else np.inf, bound, Status.OPTIMAL)
