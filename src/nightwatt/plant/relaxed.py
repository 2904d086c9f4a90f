"""The relaxed plant on a tree: each node operated alone and with foresight, at any sizes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy import sparse

from nightwatt.arrays import Floats, Ints
from nightwatt.errors import NoPlanError
from nightwatt.market_calendar import MarketCalendar
from nightwatt.plant.fan import Fan
from nightwatt.plant.infeasibility import BARELY_MISSED, first_miss
from nightwatt.plant.program import PlantProgram
from nightwatt.plant.schedule import Schedule, summed_totals
from nightwatt.plant.settings import Plant
from nightwatt.scenarios.tree import Tree
from nightwatt.solver.affine import Builder, Term
from nightwatt.solver.highs import Linear
from nightwatt.solver.master import OutOfReachError, Tangents
from nightwatt.solver.settings import Deadline, Status

# Short nodes share a program, up to this many periods: fewer cost more in overhead, and more in pivots.
_PERIODS_PER_PROGRAM = 1500
_ROUNDING_MWH = 1e-5


@dataclass(frozen=True, eq=False)
class Operation:
    """Of a whole tree."""

    cost_eur: Floats  # of each node
    schedules: list[Schedule]

    def unit_totals(self) -> pl.DataFrame:
        return summed_totals(self.schedules)

    def mean_by_period(self, tree: Tree, amount: Callable[[Schedule], Floats]) -> Floats:
        """For each of `tree.periods`. `amount` gives an array of scenarios by periods."""
        means = np.zeros(len(tree.periods))
        for schedule in self.schedules:
            periods = np.searchsorted(tree.periods.start, schedule.fan.start)
            means[periods] += schedule.fan.probability @ amount(schedule)
        return means


def alike_nodes(tree: Tree) -> Iterator[Ints]:
    """Groups of nodes that have the same periods."""
    edges = np.searchsorted(tree.node, np.arange(len(tree.names) + 1))
    spans, group = np.unique(np.c_[tree.start[edges[:-1]], np.diff(edges)], axis=0, return_inverse=True)
    for k, (_, periods) in enumerate(spans):
        nodes = np.flatnonzero(group.ravel() == k)
        yield from np.array_split(nodes, -(-len(nodes) // max(_PERIODS_PER_PROGRAM // periods, 1)))


def operate_tree(plant: Plant, tree: Tree, calendar: MarketCalendar, deadline: Deadline) -> Operation:
    """Once, for a plant without candidates. Each program is dropped as soon as it is solved."""
    cost, schedules = np.empty(len(tree.names)), []
    for nodes in alike_nodes(tree):
        program = _Nodes(plant, tree, nodes, np.ones(tree.rows), elastic=False)
        try:
            x = program.cheapest(deadline)
        except NoPlanError as error:
            if error.status != Status.INFEASIBLE:
                raise
            raise _Nodes(plant, tree, nodes, np.ones(tree.rows), elastic=True).why_not(
                calendar, deadline
            ) from None
        cost[nodes] = program.cost.at(x)
        schedules.append(program.plant.schedule(x))
    return Operation(cost, schedules)


def operate_closely(plant: Plant, tree: Tree, time_limit_seconds: float) -> Iterator[tuple[Schedule, int]]:
    """As `operate_tree`, but a node that has no plan misses the plant's limits by the least.

    Each schedule comes with the number of such nodes in it. The time limit is that of each.
    """
    for nodes in alike_nodes(tree):
        deadline, missed = Deadline(time_limit_seconds), 0
        program = _Nodes(plant, tree, nodes, np.ones(tree.rows), elastic=False)
        try:
            x = program.cheapest(deadline)
        except NoPlanError as error:
            if error.status != Status.INFEASIBLE:
                raise
            program = _Nodes(plant, tree, nodes, np.ones(tree.rows), elastic=True)
            x, missed = program.cheapest_of_the_closest(deadline)
        yield program.plant.schedule(x), missed


class SizedPlant:
    """Each node keeps its program, which starts from its last basis as the sizes change.

    Sizes are in the order of `plant.candidates()`. `discount` is each row's factor on its cost.
    """

    def __init__(self, plant: Plant, tree: Tree, discount: Floats, time_limit_seconds: float) -> None:
        self._programs = [_Nodes(plant, tree, nodes, discount, elastic=True) for nodes in alike_nodes(tree)]
        self._shape = len(tree.names), len(plant.candidates())
        self._seconds = time_limit_seconds  # for one set of sizes
        self._last: tuple[Floats, list[tuple[Floats, Floats]]] | None = None

    def require_a_plan(self, sizes: Floats, calendar: MarketCalendar) -> None:
        try:
            self._solved(sizes)
        except OutOfReachError:
            short = next(each for each in self._programs if each.is_short)
            raise short.why_not(calendar, Deadline(self._seconds)) from None

    def tangents_at(self, sizes: Floats) -> Tangents:
        """The reduced costs of the sizes are the slopes."""
        cost, slope = np.empty(self._shape[0]), np.empty(self._shape)
        for program, (x, slopes) in zip(self._programs, self._solved(sizes), strict=True):
            cost[program.nodes], slope[program.nodes] = program.cost.at(x), slopes
        return Tangents(cost - slope @ sizes, sparse.csr_array(slope))

    def operation(self, sizes: Floats) -> Operation:
        solved = zip(self._programs, self._solved(sizes), strict=True)
        schedules = [program.plant.schedule(x) for program, (x, _) in solved]
        return Operation(self.tangents_at(sizes).at(sizes), schedules)

    def _solved(self, sizes: Floats) -> list[tuple[Floats, Floats]]:
        if self._last is None or not np.array_equal(self._last[0], sizes):
            deadline = Deadline(self._seconds)
            self._last = sizes.copy(), [each.at_sizes(sizes, deadline) for each in self._programs]
        return self._last[1]


class _Nodes:
    """Nodes with the same periods, in one program. An elastic one uses no leeway until it must."""

    def __init__(self, plant: Plant, tree: Tree, nodes: Ints, discount: Floats, elastic: bool) -> None:
        builder, fan, names = Builder(), Fan.of(tree, nodes), plant.candidates()
        self.nodes, self.is_short = nodes, False
        self._sizes = builder.columns((len(nodes), len(names)), 1, 1)
        sizes = {name: self._sizes[:, [k]] for k, name in enumerate(names)}
        self.plant = PlantProgram(builder, plant, fan, sizes=sizes, elastic=elastic)
        self.plant.trade()
        factors = discount[tree.rows_of(nodes)]
        self.cost = builder.sums(
            [(factors * own, columns) for own, columns in self.plant.costs], (len(nodes),)
        )
        misses: list[Term] = self.plant.misses or [(0.0, self.plant.level)]
        self._missed = builder.sums(misses, (len(nodes),))
        self._leeway = np.unique(self._missed.matrix.indices).astype(np.int64)
        builder.upper[self._leeway] = 0
        self._least_cost, self._least_missed = (
            builder.total(own, np.ones(len(nodes))) for own in (self.cost, self._missed)
        )
        self._program = builder.program()

    def cheapest(self, deadline: Deadline) -> Floats:
        return self._minimise(self._least_cost, deadline)

    def at_sizes(self, sizes: Floats, deadline: Deadline) -> tuple[Floats, Floats]:
        """The cheapest operation, and each node's slopes."""
        everywhere, self.is_short = np.tile(sizes, len(self.nodes)), False
        self._program.bound_columns(self._sizes.ravel(), everywhere, everywhere)
        self._program.bound_columns(self._leeway, 0, 0)
        try:
            x = self.cheapest(deadline)
        except NoPlanError as error:
            if error.status != Status.INFEASIBLE:
                raise
            x = self._on_the_edge(sizes, deadline)
        return x, self._program.reduced_costs()[self._sizes]

    def _on_the_edge(self, sizes: Floats, deadline: Deadline) -> Floats:
        """What a node misses is convex in the sizes, so its tangent cuts off sizes without a plan."""
        x = self._closest(deadline)
        missed, slopes = self._missed.at(x), self._program.reduced_costs()[self._sizes]
        if (short := missed > _ROUNDING_MWH).any():
            self.is_short = True
            raise OutOfReachError(-slopes[short], (missed - slopes @ sizes)[short])
        self._program.bound_columns(self._leeway, 0, np.maximum(x[self._leeway], 0) * 1.01 + 1e-9)
        return self.cheapest(deadline)

    def cheapest_of_the_closest(self, deadline: Deadline) -> tuple[Floats, int]:
        """With the number of nodes that miss a limit."""
        x = self._closest(deadline)
        self._program.bound_columns(self._leeway, 0, np.maximum(x[self._leeway], 0) + 1e-7)
        return self.cheapest(deadline), int(np.count_nonzero(self._missed.at(x) > _ROUNDING_MWH))

    def why_not(self, calendar: MarketCalendar, deadline: Deadline) -> NoPlanError:
        miss = first_miss(self.plant.schedule(self._closest(deadline)), calendar, "node")
        return NoPlanError(str(miss or BARELY_MISSED))

    def _closest(self, deadline: Deadline) -> Floats:
        self._program.bound_columns(self._leeway, 0, np.inf)
        return self._minimise(self._least_missed, deadline)

    def _minimise(self, objective: Linear, deadline: Deadline) -> Floats:
        return self._program.minimise(objective, 0.0, deadline).x
