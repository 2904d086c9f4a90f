"""Nodes of the relaxed plant as a linear program, which can also say how far they are from having a plan."""

import numpy as np

from nightwatt.arrays import Floats, Ints
from nightwatt.errors import NoPlanError
from nightwatt.market_calendar import MarketCalendar
from nightwatt.plant.fan import Fan
from nightwatt.plant.infeasibility import BARELY_MISSED, first_miss
from nightwatt.plant.program import PlantProgram
from nightwatt.plant.settings import Plant
from nightwatt.scenarios.tree import Tree
from nightwatt.solver.affine import Builder, Term
from nightwatt.solver.highs import Linear
from nightwatt.solver.master import OutOfReachError
from nightwatt.solver.settings import Deadline, Status

_ROUNDING_MWH = 1e-5


class NodeProgram:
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
