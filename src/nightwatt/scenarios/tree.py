"""The scenario tree that every study takes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl
from scipy import sparse

from nightwatt.arrays import Floats, Ints
from nightwatt.market_calendar import HOUR, Periods, as_timestamps
from nightwatt.risk import Outcomes

ROOT = -1

# The quantities that have a column in the warehouse's `trees`. Any others are rows of `tree_values`.
COLUMNS_WITH_UNITS = {
    "power_price": "power_price_eur_mwh",
    "gas_price": "gas_price_eur_mwh",
    "power_load": "power_load_mw",
    "heat_load": "heat_load_mw",
    "wind_speed": "wind_speed_m_s",
}


@dataclass(frozen=True, eq=False)
class Tree:
    """Nodes come after their parents. A row is one period of one node; rows run by node, then by time.

    Where nodes hold several equally likely paths, the tree is one copy for each path, side by side. A node
    here is then one path of one node of the file, with its share of the probability.
    """

    names: tuple[str, ...]
    parent: Ints  # of each node, or ROOT
    probability: Floats  # of reaching each node
    node: Ints  # of each row
    start: Ints  # of each row, in epoch seconds
    hours: Floats  # of each row
    quantities: Mapping[str, Floats]  # of each row
    paths: tuple[str, ...] = ()  # of each node, if there are copies

    def __getitem__(self, quantity: str) -> Floats:
        return self.quantities[quantity]

    def label(self, node: int) -> str:
        return f"{self.names[node]}, path {self.paths[node]}" if self.paths else self.names[node]

    def rows_of(self, nodes: Ints) -> Ints:
        """Nodes by periods, for nodes that have equally many."""
        first, end = np.searchsorted(self.node, [nodes[0], nodes[0] + 1])
        return np.add.outer(np.searchsorted(self.node, nodes), np.arange(end - first))

    @cached_property
    def periods(self) -> Periods:
        """Those of every scenario."""
        return Periods(np.append(np.unique(self.start), self.end.max()))

    @property
    def rows(self) -> int:
        return len(self.node)

    @cached_property
    def end(self) -> Ints:
        return self.start + np.rint(self.hours * HOUR).astype(np.int64)

    @cached_property
    def expected_hours(self) -> Floats:
        """Each row's hours times its probability: MW times these add up to expected MWh."""
        return self.probability[self.node] * self.hours

    @cached_property
    def leaves(self) -> Ints:
        """The last node of each scenario."""
        return np.setdiff1d(np.arange(len(self.names)), self.parent)

    @property
    def copies(self) -> int:
        return len(set(self.paths)) or 1

    @cached_property
    def original(self) -> Ints:
        """For each node, its twin in the first copy."""
        return np.arange(len(self.names)) % (len(self.names) // self.copies)

    @cached_property
    def lineage(self) -> sparse.csr_array:
        """Scenarios by nodes: 1 where the scenario passes through the node."""
        scenario, node = np.arange(len(self.leaves)), self.leaves
        steps = []
        while len(node):
            steps.append((scenario, node))
            above = self.parent[node]
            scenario, node = scenario[above != ROOT], above[above != ROOT]
        places = np.concatenate(steps, axis=1)
        return sparse.csr_array(
            (np.ones(places.shape[1]), tuple(places)), (len(self.leaves), len(self.names))
        )

    @cached_property
    def node_hours(self) -> sparse.csr_array:
        """Nodes by rows: turns a rate per hour in each row into each node's total."""
        return sparse.csr_array((self.hours, (self.node, np.arange(self.rows))), (len(self.names), self.rows))

    def outcomes(self, node_cost: Floats) -> Outcomes:
        return Outcomes(self.lineage @ node_cost, self.probability[self.leaves])

    def frame(self) -> pl.DataFrame:
        """The rows of a scenario file."""
        names = pl.Series(self.names, dtype=pl.String)
        parents = pl.Series(
            [None if above == ROOT else self.names[above] for above in self.parent], dtype=pl.String
        )
        return pl.DataFrame(
            {
                "node": names.gather(self.node),
                "parent": parents.gather(self.node),
                "probability": self.probability[self.node] * self.copies,
                **({"path": pl.Series(self.paths).gather(self.node)} if self.paths else {}),
                "start": as_timestamps(self.start),
                "hours": self.hours,
                **self.quantities,
            }
        )


def with_paths(outline: Tree, labels: Sequence[str], quantities: Mapping[str, Floats]) -> Tree:
    """A copy of `outline` for each label. `quantities` are paths by the outline's rows."""
    count, nodes = len(labels), len(outline.names)
    offset = nodes * np.arange(count)[:, None]
    return Tree(
        names=outline.names * count,
        parent=np.where(outline.parent == ROOT, ROOT, outline.parent + offset).ravel(),
        probability=np.tile(outline.probability / count, count),
        node=(outline.node + offset).ravel(),
        start=np.tile(outline.start, count),
        hours=np.tile(outline.hours, count),
        quantities={
            name: np.broadcast_to(own, (count, outline.rows)).ravel() for name, own in quantities.items()
        },
        paths=tuple(label for label in labels for _ in range(nodes)),
    )
