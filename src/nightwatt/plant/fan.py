"""What a plant meets: prices, loads and its own values, as arrays of scenarios by periods."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from nightwatt.arrays import Floats, Ints
from nightwatt.market_calendar import HOUR, Periods
from nightwatt.plant.values import Value
from nightwatt.scenarios.tree import Tree


@dataclass(frozen=True, eq=False)
class Fan:
    start: Ints  # of each period, in epoch seconds
    hours: Floats  # of each period
    names: tuple[str, ...]
    probability: Floats
    columns: Mapping[str, Floats]

    @classmethod
    def of(cls, tree: Tree, nodes: Ints | None = None) -> Self:
        """Nodes that have the same periods, by default all."""
        nodes = np.arange(len(tree.names)) if nodes is None else nodes
        rows, names = tree.rows_of(nodes), tuple(tree.label(node) for node in nodes)
        columns = {name: values[rows] for name, values in tree.quantities.items()}
        return cls(tree.start[rows[0]], tree.hours[rows[0]], names, tree.probability[nodes], columns)

    @classmethod
    def of_rows(cls, tree: Tree) -> Self:
        """All of a tree's rows as the periods of one scenario, where their order in time does not matter."""
        columns = {name: values[None] for name, values in tree.quantities.items()}
        return cls(tree.start, tree.hours, ("all",), np.ones(1), columns)

    @classmethod
    def certain(cls, periods: Periods, columns: Mapping[str, Floats], name: str = "actual") -> Self:
        arrays = {column: np.asarray(values, dtype=float)[None] for column, values in columns.items()}
        return cls(periods.start, periods.hours, (name,), np.ones(1), arrays)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.names), len(self.start)

    @property
    def periods(self) -> Periods:
        return Periods(np.append(self.start, self.start[-1] + round(self.hours[-1] * HOUR)))

    @property
    def price(self) -> Floats:
        return self.columns["power_price"]

    @property
    def heat_load_mw(self) -> Floats:
        return self.columns["heat_load"]

    def values(self, value: Value) -> Floats:
        """Of a case's plant, whose values are numbers or columns."""
        assert isinstance(value, float | int | str)
        return self.columns[value] if isinstance(value, str) else np.broadcast_to(float(value), self.shape)

    def with_columns(self, **columns: Floats) -> Self:
        arrays = {name: np.broadcast_to(values, self.shape) for name, values in columns.items()}
        return replace(self, columns={**self.columns, **arrays})

    def mean(self) -> Self:
        """A column that is the same in every scenario stays so to the last digit, as an outage's 0 must."""
        means = {name: own[0] + self.probability @ (own - own[0]) for name, own in self.columns.items()}
        return self.certain(self.periods, means, "mean")

    def each(self) -> list[Self]:
        """Each scenario as if it were certain."""
        return [
            replace(
                self,
                names=(name,),
                probability=np.ones(1),
                columns={column: values[[k]] for column, values in self.columns.items()},
            )
            for k, name in enumerate(self.names)
        ]

    def during(self, periods: slice) -> Self:
        columns = {name: values[:, periods] for name, values in self.columns.items()}
        return replace(self, start=self.start[periods], hours=self.hours[periods], columns=columns)

    def first_within(self, hours: float) -> Ints:
        """For each period, the first that began less than so many hours before it; itself at the latest."""
        first = np.searchsorted(self.start, self.start - _seconds(hours), side="right")
        return np.minimum(first, np.arange(len(self.start)))

    def count_within(self, hours: float) -> int:
        """Of the periods that begin less than so many hours after the first."""
        return int((self.start < self.start[:1] + _seconds(hours)).sum())


def _seconds(hours: float) -> float:
    # Without the allowance, 4.2 - 1.2 hours would reach into a fourth.
    return hours * HOUR - 1e-5
