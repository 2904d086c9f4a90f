"""The relaxed plant on a tree: each node operated alone and with foresight, at any sizes.

`compiled` operates the nodes of a large tree. HiGHS has small trees, polygons, and nodes without a plan.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import polars as pl
from scipy import sparse

from nightwatt.arrays import Floats, Ints
from nightwatt.errors import NoPlanError
from nightwatt.market_calendar import MarketCalendar
from nightwatt.plant.fan import Fan
from nightwatt.plant.node_program import NodeProgram
from nightwatt.plant.schedule import Schedule, summed_totals
from nightwatt.plant.settings import Plant, PolygonUnit
from nightwatt.scenarios.tree import Tree
from nightwatt.solver.master import OutOfReachError, Tangents
from nightwatt.solver.settings import Deadline, Status

if TYPE_CHECKING:
    from nightwatt.plant.compiled import Block

# Short nodes share a program, up to this many periods: fewer cost more in overhead, and more in pivots.
_PERIODS_PER_PROGRAM = 1500
# And a compiled block, up to as many as stay in the processor's cache.
_PERIODS_PER_BLOCK = 30_000
# Below this, HiGHS is done before numba is loaded.
_LEAST_COMPILED_ROWS = 5_000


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
            raise NodeProgram(plant, tree, nodes, np.ones(tree.rows), elastic=True).why_not(
                calendar, deadline
            )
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
            program = NodeProgram(plant, tree, nodes, np.ones(tree.rows), elastic=True)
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
    program = NodeProgram(plant, tree, nodes, np.ones(tree.rows), elastic=False)
    try:
        x = program.cheapest(deadline)
    except NoPlanError as error:
        if error.status != Status.INFEASIBLE:
            raise
        return None
    return Operation(program.cost.at(x), [program.plant.schedule(x)])


class _Solved(NamedTuple):
    nodes: Ints
    cost_eur: Floats
    slopes: Floats
    schedule: Callable[[], Schedule]


class SizedPlant:
    """Sizes are in the order of `plant.candidates()`. `discount` is each row's factor on its cost."""

    def __init__(self, plant: Plant, tree: Tree, discount: Floats, time_limit_seconds: float) -> None:
        self._plant, self._tree, self._discount = plant, tree, discount
        self._seconds = time_limit_seconds  # for one set of sizes
        self._programs: dict[int, NodeProgram] = {}  # by their first node; each starts from its last basis
        self._last: tuple[Floats, list[_Solved]] | None = None

    def require_a_plan(self, sizes: Floats, calendar: MarketCalendar) -> None:
        try:
            self._solved(sizes)
        except OutOfReachError:
            short = next(each for each in self._programs.values() if each.is_short)
            raise short.why_not(calendar, Deadline(self._seconds)) from None

    def tangents_at(self, sizes: Floats) -> Tangents:
        """Raises OutOfReachError if a node has no plan."""
        cost, slope = np.empty(len(self._tree.names)), np.empty((len(self._tree.names), len(sizes)))
        for each in self._solved(sizes):
            cost[each.nodes], slope[each.nodes] = each.cost_eur, each.slopes
        return Tangents(cost - slope @ sizes, sparse.csr_array(slope))

    def operation(self, sizes: Floats) -> Operation:
        return Operation(self.tangents_at(sizes).at(sizes), [each.schedule() for each in self._solved(sizes)])

    def _solved(self, sizes: Floats) -> list[_Solved]:
        if self._last is None or not np.array_equal(self._last[0], sizes):
            deadline = Deadline(self._seconds)
            if _is_for_compiled(self._plant, self._tree):
                solved = list(self._compiled(sizes, deadline))
            else:
                solved = [self._by_highs(nodes, sizes, deadline) for nodes in alike_nodes(self._tree)]
            self._last = sizes.copy(), solved
        return self._last[1]

    def _compiled(self, sizes: Floats, deadline: Deadline) -> Iterator[_Solved]:
        from nightwatt.plant.compiled import on_threads

        runs = on_threads(lambda each: each[1].run(sizes), self._blocks, deadline)
        for (nodes, _), run in zip(self._blocks, runs, strict=True):
            if run.has_plan.all():
                yield _Solved(nodes, run.found.cost_eur, run.slopes(), run.schedule)
                continue
            # A node without a plan comes first: unless it barely misses one, its cut spares the others.
            groups = _split(np.arange(len(nodes)), run.block.fan.shape[1], _PERIODS_PER_PROGRAM)
            for k in np.argsort([run.has_plan[few].all() for few in groups], kind="stable"):
                yield self._by_highs(nodes[groups[k]], sizes, deadline)

    @cached_property
    def _blocks(self) -> "list[tuple[Ints, Block]]":
        from nightwatt.plant.compiled import Block

        tree = self._tree
        return [
            (nodes, Block(self._plant, Fan.of(tree, nodes), self._discount[tree.rows_of(nodes)]))
            for nodes in alike_nodes(tree, _PERIODS_PER_BLOCK)
        ]

    def _by_highs(self, nodes: Ints, sizes: Floats, deadline: Deadline) -> _Solved:
        if nodes[0] not in self._programs:
            self._programs[nodes[0]] = NodeProgram(
                self._plant, self._tree, nodes, self._discount, elastic=True
            )
        program = self._programs[nodes[0]]
        x, slopes = program.at_sizes(sizes, deadline)
        return _Solved(nodes, program.cost.at(x), slopes, partial(program.plant.schedule, x))
