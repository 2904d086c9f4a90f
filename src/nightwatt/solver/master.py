"""The master program of a Benders decomposition over the nodes of a tree.

It holds the decisions, and lower estimates of only what the objective needs: the expected cost of each group
of nodes, and each scenario's excess over the VaR. A scenario gets cuts only while it is in or near the tail,
and a cut that has long been slack is dropped, so the master stays a small part of the tree.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from nightwatt.arrays import Floats, Ints
from nightwatt.risk import Outcomes
from nightwatt.solver.highs import Linear, Optimum, Program, UnboundedError
from nightwatt.solver.mean_risk import Goal, MeanRiskProgram
from nightwatt.solver.settings import Deadline

_LEAST_GROUPS = 300
_NEAR_THE_TAIL = 2.0  # times the tail's probability
_NOT_WORTH_A_CUT = 0.1  # the smallest shortfalls, up to this share of all
_MOST_IDLE_ROUNDS = 8


@dataclass(frozen=True, eq=False)
class Tangents:
    """Each node's cost is at least `intercept + slope @ decisions`."""

    intercept: Floats
    slope: sparse.csr_array

    def at(self, decisions: Floats) -> Floats:
        cost: Floats = self.intercept + self.slope @ decisions
        return cost


class OutOfReachError(Exception):
    """Some node has no plan at these decisions. All have one only where `weights @ decisions >= least`."""

    def __init__(self, weights: Floats, least: Floats) -> None:
        self.weights, self.least = weights, least


@dataclass(frozen=True, eq=False)
class TreeProblem:
    upper: Floats  # no decision is negative
    start: Floats  # decisions that are allowed
    tangents_at: Callable[[Floats], Tangents]  # may raise OutOfReachError
    far_tangents: Tangents | None  # with the slopes that costs take far out, if not those at the start
    family: Ints  # of each node. The nodes of a family depend on the same decisions
    lineage: sparse.csr_array  # 1 where a scenario passes through a node
    probability: Floats  # of each scenario
    level: float


@dataclass(frozen=True, eq=False)
class Shortfall:
    """Where the master's estimates are too low."""

    estimates: Ints  # those that are worth a cut
    share: float  # of the costs that were estimated


class Master:
    """Estimates are numbered: first the groups, then the scenarios."""

    def __init__(self, problem: TreeProblem, at_the_start: Tangents) -> None:
        self._problem = problem
        reach = problem.probability @ problem.lineage
        means = _group_means(problem.family, reach)
        groups, scenarios, decisions = means.shape[0], len(problem.probability), len(problem.upper)
        self._groups, self._scenarios = np.arange(groups), groups + np.arange(scenarios)
        self._totals = sparse.vstack([means, problem.lineage], format="csr")  # estimates by nodes

        # Columns: the decisions, the groups' costs, each scenario's excess over the VaR, and the VaR.
        self._program = Program(
            lower=np.r_[np.zeros(decisions), np.full(groups, -np.inf), np.zeros(scenarios), -np.inf],
            upper=np.r_[problem.upper, np.full(groups + scenarios + 1, np.inf)],
        )
        self._program.expect_cuts()
        with_var = np.r_[np.zeros(groups), np.ones(scenarios)][:, None]
        self._estimates = sparse.hstack([sparse.eye_array(groups + scenarios), with_var], format="csr")
        self._mean = np.r_[np.zeros(decisions), (means != 0) @ reach, np.zeros(scenarios + 1)]
        self._risk = np.r_[np.zeros(decisions + groups), problem.probability / (1 - problem.level), 1.0]
        self._mean_risk = MeanRiskProgram(self._program, Linear(self._mean), Linear(self._risk))

        self._fixing_row: dict[int, int] = {}
        self._later_cuts: Ints = np.empty(0, dtype=np.int64)
        self._idle_rounds: Ints = np.empty(0, dtype=np.int64)
        self._unused_far: Tangents | None = problem.far_tangents or at_the_start
        first = np.r_[self._groups, self._near_the_tail(self._totals @ at_the_start.at(problem.start))]
        for tangents in filter(None, (at_the_start, problem.far_tangents)):
            self._add(tangents, first)

    def require(self, weights: Floats, at_least: float) -> int:
        """Adds `weights @ decisions >= at_least`, and gives its row."""
        row = sparse.csr_array([np.r_[weights, np.zeros(len(self._mean) - len(weights))]])
        return self._program.add_rows(row, at_least, np.inf)

    def keep_within(self, limits: OutOfReachError) -> None:
        for weights, least in zip(limits.weights, limits.least.tolist(), strict=True):
            self.require(weights, least)

    def fix(self, fixed: Mapping[int, float]) -> None:
        """These decisions, and no others."""
        for decision in fixed.keys() - self._fixing_row.keys():
            self._fixing_row[decision] = self.require(np.eye(1, decision + 1, decision)[0], -np.inf)
        for decision, row in self._fixing_row.items():
            self._program.bound_row(row, fixed.get(decision, -np.inf), fixed.get(decision, np.inf))

    def minimise(self, goal: Goal, deadline: Deadline) -> Optimum:
        try:
            return self._mean_risk.minimise(goal, deadline)
        except UnboundedError:
            if self._unused_far is None:
                raise
            # What pays without end in the scenarios that have cuts may not in all.
            self._add(self._unused_far, self._scenarios)
            self._unused_far = None
            return self.minimise(goal, deadline)

    def decisions(self, solved: Optimum) -> Floats:
        return np.clip(solved.x[: len(self._problem.upper)], 0.0, self._problem.upper)

    def shortfall(self, solved: Optimum, goal: Goal, tangents: Tangents) -> Shortfall:
        """`tangents` touch at the solution's decisions."""
        first = len(self._problem.upper)
        cost = self._totals @ tangents.at(self.decisions(solved))
        missing = cost - self._estimates @ solved.x[first:]
        risk_weight = goal.risk_weight or float(np.isfinite(goal.risk_cap))
        weights = (goal.mean_weight * self._mean + risk_weight * self._risk)[first:-1]
        counted = np.r_[self._groups, self._near_the_tail(cost)]
        counted = counted[weights[counted] > 0]
        too_low = counted[(missing > 1e-11 * np.abs(cost) + 1e-7)[counted]]
        smallest_first = too_low[np.argsort((weights * missing)[too_low])]
        so_far = np.cumsum((weights * missing)[smallest_first])
        in_all = float(so_far.max(initial=0))
        return Shortfall(
            np.sort(smallest_first[so_far >= _NOT_WORTH_A_CUT * in_all]),
            in_all / max(float(weights[counted] @ np.abs(cost[counted])), 1.0),
        )

    def cut(self, tangents: Tangents, estimates: Ints) -> None:
        first = self._add(tangents, estimates)
        self._later_cuts = np.r_[self._later_cuts, first + np.arange(len(estimates))]
        self._idle_rounds = np.r_[self._idle_rounds, np.zeros_like(estimates)]

    def drop_idle_cuts(self) -> None:
        """Right after a solve."""
        idle = (self._idle_rounds + 1) * np.isin(self._later_cuts, self._program.slack_rows())
        kept = idle < _MOST_IDLE_ROUNDS
        self._program.drop_rows(self._later_cuts[~kept])
        self._later_cuts, self._idle_rounds = self._later_cuts[kept], idle[kept]

    def _add(self, tangents: Tangents, estimates: Ints) -> int:
        totals = self._totals[estimates]
        rows = sparse.hstack([-(totals @ tangents.slope), self._estimates[estimates]], format="csr")
        return self._program.add_rows(rows, totals @ tangents.intercept, np.inf)

    def _near_the_tail(self, totals: Floats) -> Ints:
        problem, cost = self._problem, totals[self._scenarios]
        threshold = Outcomes(cost, problem.probability).var(1 - _NEAR_THE_TAIL * (1 - problem.level))
        near: Ints = self._scenarios[cost >= threshold]
        return near


def _group_means(family: Ints, reach: Floats) -> sparse.csr_array:
    """Groups by nodes. Large families are split, since one tangent to very many nodes says little."""
    nodes = np.flatnonzero(reach)
    nodes = nodes[np.argsort(family[nodes], kind="stable")]
    rank = np.arange(len(nodes)) - np.searchsorted(family[nodes], family[nodes])
    group = np.cumsum(rank % max(len(nodes) // _LEAST_GROUPS, 1) == 0) - 1
    shares = reach[nodes] / np.bincount(group, reach[nodes])[group]
    return sparse.csr_array((shares, (group, nodes)), (group[-1] + 1, len(reach)))
