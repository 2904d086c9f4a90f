"""A sparse program, written a family of columns or rows at a time.

Rows are vectors of expressions that add and index as arrays do. Where the columns themselves are an array, as
with scenarios by periods, a vector can also be given as a list of terms.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import prod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from nightwatt.arrays import Bools, Floats, Ints
from nightwatt.solver.diving import DivingProgram, Separator
from nightwatt.solver.highs import Linear, Program

# Coefficients and the columns that they multiply. The two broadcast against each other.
Term = tuple[NDArray[Any] | float, Ints]


@dataclass(frozen=True, eq=False)
class Vector:
    """`matrix @ x + constant`. The matrix is as wide as the program was when the vector was made."""

    matrix: sparse.csr_array
    constant: Floats

    @classmethod
    def of(cls, constant: Floats) -> "Vector":
        return cls(sparse.csr_array((len(constant), 0)), constant)

    def __len__(self) -> int:
        return len(self.constant)

    def __getitem__(self, which: Ints | Bools) -> "Vector":
        return Vector(self.matrix[which], self.constant[which])

    def __add__(self, other: "Vector | Floats | float") -> "Vector":
        if not isinstance(other, Vector):
            return Vector(self.matrix, self.constant + other)
        width = max(self.matrix.shape[1], other.matrix.shape[1])
        return Vector(self.widened(width) + other.widened(width), self.constant + other.constant)

    def __sub__(self, other: "Vector | Floats | float") -> "Vector":
        return self + other * -1.0

    def __mul__(self, factors: Floats | Bools | float) -> "Vector":
        return self.mapped(sparse.diags_array(np.full(len(self), factors, dtype=float), format="csr"))

    def mapped(self, by: sparse.csr_array) -> "Vector":
        return Vector(by @ self.matrix, by @ self.constant)

    def summed(self, groups: Ints, count: int) -> "Vector":
        """The total of each of `count` groups, given each element's group."""
        places = groups, np.arange(len(self))
        return self.mapped(sparse.csr_array((np.ones(len(self)), places), (count, len(self))))

    def widened(self, width: int) -> sparse.csr_array:
        own = self.matrix
        return sparse.csr_array((own.data, own.indices, own.indptr), (len(self), width))

    def at(self, x: Floats) -> Floats:
        values: Floats = self.widened(len(x)) @ x + self.constant
        return values


class Builder:
    def __init__(self) -> None:
        self.lower: Floats = np.empty(0)
        self.upper: Floats = np.empty(0)
        self.is_integer: Bools = np.empty(0, dtype=bool)
        self.separators: list[Separator] = []  # of rows that are too many to write out
        self._rows: list[tuple[Vector, Floats, Floats]] = []

    def columns(
        self, shape: tuple[int, ...], lower: ArrayLike = 0.0, upper: ArrayLike = np.inf, integer: bool = False
    ) -> Ints:
        first = len(self.lower)
        self.lower = np.append(self.lower, np.broadcast_to(lower, shape))
        self.upper = np.append(self.upper, np.broadcast_to(upper, shape))
        self.is_integer = np.append(self.is_integer, np.full(shape, integer))
        return np.arange(first, len(self.lower)).reshape(shape)

    def variables(self, count: int, lower: Floats | float = 0.0, upper: Floats | float = np.inf) -> Vector:
        """One whose bounds meet is a constant, and takes no column."""
        least, most = np.full(count, lower, dtype=float), np.full(count, upper, dtype=float)
        free = np.flatnonzero(least < most)
        places = free, self.columns(free.shape, least[free], most[free])
        matrix = sparse.csr_array((np.ones(len(free)), places), (count, len(self.lower)))
        return Vector(matrix, np.where(least < most, 0.0, least))

    def slack(self, shape: tuple[int, ...], price: Floats | float, account: list[Term]) -> list[Term]:
        """Room to miss a row either way, charged to `account`."""
        under, over = self.columns(shape), self.columns(shape)
        account += [(price, under), (price, over)]
        return [(1, under), (-1, over)]

    def sums(self, terms: Sequence[Term], shape: tuple[int, ...]) -> Vector:
        """One for each element of `shape`. A term with more axes is summed over the last ones."""
        parts = []
        for coefficients, columns in terms:
            rows = np.arange(prod(shape)).reshape(shape + (1,) * (columns.ndim - len(shape)))
            parts.append([each.ravel() for each in np.broadcast_arrays(coefficients, rows, columns)])
        values, *places = map(np.concatenate, zip(*parts, strict=True))
        matrix = sparse.csr_array((values.astype(float), tuple(places)), (prod(shape), len(self.lower)))
        matrix.eliminate_zeros()
        return Vector(matrix, np.zeros(prod(shape)))

    def require(
        self, rows: Vector | Sequence[Term], least: ArrayLike = -np.inf, most: ArrayLike = np.inf
    ) -> None:
        """Terms make a row for each element of the first term's columns."""
        shape = (len(rows),) if isinstance(rows, Vector) else rows[0][1].shape
        vector = rows if isinstance(rows, Vector) else self.sums(rows, shape)
        lower, upper = (np.broadcast_to(limit, shape).ravel() - vector.constant for limit in (least, most))
        self._rows.append((vector, lower, upper))

    def total(self, vector: Vector, weights: Floats) -> Linear:
        """Over all columns, so it is to be asked for once the last variable is made."""
        return Linear(weights @ vector.widened(len(self.lower)), float(weights @ vector.constant))

    def program(self, neighbourhoods: Sequence[Ints] = ()) -> Program:
        columns = self.lower, self.upper, self.is_integer
        is_yes_or_no = ((self.lower >= 0) & (self.upper <= 1))[self.is_integer].all()
        program = (
            DivingProgram(*columns, self.separators, neighbourhoods) if is_yes_or_no else Program(*columns)
        )
        for rows, least, most in self._rows:
            program.add_rows(rows.widened(len(self.lower)), least, most)
        return program
