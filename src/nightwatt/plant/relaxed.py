"""The relaxed plant on a tree: each node operated alone and with foresight, at any sizes.

`compiled` operates the nodes of a large tree. HiGHS has small trees, polygons, and nodes without a plan.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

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
from nightwatt.plant.settings import Plant, PolygonUnit
from nightwatt.scenarios.tree import Tree
from nightwatt.solver.affine import Builder, Term
from nightwatt.solver.highs import Linear
from nightwatt.solver.master import OutOfReachError, Tangents
from nightwatt.solver.settings import Deadline, Status

# Short nodes share a program, up to this many periods: fewer cost more in overhead, and more in pivots.
_PERIODS_PER_PROGRAM = 1500
# And a compiled block, up to as many as stay in the processor's cache.
_PERIODS_PER_BLOCK = 30_000
# Below this, HiGHS is done before numba is loaded.
_LEAST_COMPILED_ROWS = 5_000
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


def alike_nodes(tree: Tree, most_periods: int = _PERIODS_PER_PROGRAM) -> Iterator[Ints]:
    """Groups of nodes that have the same periods."""
    edges = np.searchsorted(tree.node, np.arange(len(tree.names) + 1))
    spans, group = np.unique(np.c_[tree.start[edges[:-1]], np.diff(edges)], axis=0, return_inverse=True)
    for k, (_, periods) in enumerate(spans):
        yield from _split(np.flatnonzero(group.ravel() == k), periods, most_periods)


def _split(nodes: Ints, periods: int, most_periods: int) -> list[Ints]:
    return np.array_split(nodes, -(-len(nodes) // max(most_periods // periods, 1)))


def operate_tree(plant: Plant, tree: Tree, calendar: MarketCalendar, deadline: Deadline) -> Operation:
    """Once, for a plant without candidates. Each program is dropped as soon as it is solved."""
    cost, schedules = np.empty(len(tree.names)), []
    for nodes, operation in _parts(plant, tree, deadline):
        operation = operation or _by_highs(plant, tree, nodes, deadline)
        if operation is None:
            raise _Nodes(plant, tree, nodes, np.ones(tree.rows), elastic=True).why_not(calendar, deadline)
        cost[nodes] = operation.cost_eur
        schedules += operation.schedules
    return Operation(cost, schedules)


def operate_closely(plant: Plant, tree: Tree, time_limit_seconds: float) -> Iterator[tuple[Schedule, int]]:
    """As `operate_tree`, but a node that has no plan misses the plant's limits by the least.

    Each schedule comes with the number of such nodes in it. The time limit is that of each.
    """
    for nodes, operation in _parts(plant, tree, Deadline(time_limit_seconds * len(tree.names))):
        deadline = Deadline(time_limit_seconds)
        if operation := operation or _by_highs(plant, tree, nodes, deadline):
            yield operation.schedules[0], 0
        else:
            program = _Nodes(plant, tree, nodes, np.ones(tree.rows), elastic=True)
            x, missed = program.cheapest_of_the_closest(deadline)
            yield program.plant.schedule(x), missed


class _Part(NamedTuple):
    nodes: Ints
    operation: Operation | None  # of these nodes, in one schedule; None leaves them to HiGHS


def _is_for_compiled(plant: Plant, tree: Tree) -> bool:
    return tree.rows >= _LEAST_COMPILED_ROWS and not any(isinstance(unit, PolygonUnit) for unit in plant.unit)


def _parts(plant: Plant, tree: Tree, deadline: Deadline) -> list[_Part]:
    """Nodes that have the same periods stay in their order."""
    if not _is_for_compiled(plant, tree):
        return [_Part(nodes, None) for nodes in alike_nodes(tree)]
    from nightwatt.plant.compiled import Block, on_threads  # numba is slow to import

    def operate(nodes: Ints) -> list[_Part]:
        fan = Fan.of(tree, nodes)
        run = Block(plant, fan).run()
        if run.has_plan.all():
            return [_Part(nodes, Operation(run.found.cost_eur, [run.schedule()]))]
        if not run.has_plan.any():
            return [_Part(few, None) for few in _split(nodes, fan.shape[1], _PERIODS_PER_PROGRAM)]
        stretches = np.split(nodes, np.flatnonzero(np.diff(run.has_plan)) + 1)
        return [part for stretch in stretches for part in operate(stretch)]

    blocks = on_threads(operate, alike_nodes(tree, _PERIODS_PER_BLOCK), deadline)
    return [part for block in blocks for part in block]


def _by_highs(plant: Plant, tree: Tree, nodes: Ints, deadline: Deadline) -> Operation | None:
    """None if one of the nodes has no plan."""
    program = _Nodes(plant, tree, nodes, np.ones(tree.rows), elastic=False)
    try:
        x = program.cheapest(deadline)
    except NoPlanError as error:
        if error.status != Status.INFEASIBLE:
            raise
        return None
    return Operation(program.cost.at(x), [program.plant.schedule(x)])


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
