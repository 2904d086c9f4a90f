"""Prices over years: a two-factor lattice of mean prices, with correlated random walks inside each node.

Each node has four children, in which log power and log gas each move by plus or minus
`volatility * sqrt(years per node)`: together with probability `(1 + correlation) / 4`, and apart with
`(1 - correlation) / 4`. Arrays hold power, then gas, in their last axis.
"""

from dataclasses import dataclass

import numpy as np

from nightwatt.arrays import Floats, Ints
from nightwatt.scenarios.tree import ROOT

_MOVES = np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]])
_MOVE_NAMES = ("uu", "ud", "du", "dd")


@dataclass(frozen=True)
class Volatilities:
    """Volatilities of the log prices over a year."""

    power: float
    gas: float
    correlation: float

    @property
    def volatility(self) -> Floats:
        return np.array([self.power, self.gas])


@dataclass(frozen=True)
class PriceProcess:
    today: tuple[float, float]
    growth: tuple[float, float]  # of the mean prices, a year
    lattice: Volatilities
    paths: Volatilities
    keep_mean: bool = True  # or else the lattice has no drift in logarithms, as in the paper


@dataclass(frozen=True, eq=False)
class Lattice:
    names: tuple[str, ...]
    parent: Ints
    stage: Ints
    probability: Floats
    prices: Floats


def count_nodes(stages: int) -> int:
    return int(4**stages - 1) // 3


def grow_lattice(process: PriceProcess, stages: int, years_per_stage: float) -> Lattice:
    step = process.lattice.volatility * np.sqrt(years_per_stage)
    factors = np.exp(_MOVES * step) * (1 + np.array(process.growth)) ** years_per_stage
    if process.keep_mean:
        factors /= np.cosh(step)
    chances = (1 + _MOVES.prod(axis=1) * process.lattice.correlation) / 4

    # Node n's children are 4n + 1 to 4n + 4.
    names, stage, probability, prices = ["n"], [0], [1.0], [np.array(process.today)]
    for child in range(1, count_nodes(stages)):
        parent, move = divmod(child - 1, 4)
        names.append(f"{names[parent]}.{_MOVE_NAMES[move]}")
        stage.append(stage[parent] + 1)
        probability.append(probability[parent] * chances[move])
        prices.append(prices[parent] * factors[move])
    parents = np.r_[ROOT, np.arange(len(names) - 1) // 4]
    return Lattice(tuple(names), parents, np.array(stage), np.array(probability), np.array(prices))


def walks(process: PriceProcess, paths: int, nodes: int, quarters: int, rng: np.random.Generator) -> Floats:
    """Paths by nodes by quarters: factors on each node's prices, with an expectation of 1."""
    volatilities = process.paths
    own, other = rng.standard_normal((2, paths, nodes, quarters))
    gas = volatilities.correlation * own + np.sqrt(1 - volatilities.correlation**2) * other
    step = volatilities.volatility / 2  # over a quarter of a year
    factors: Floats = np.exp(np.cumsum(np.stack([own, gas], axis=-1) * step - step**2 / 2, axis=2))
    # Sampling error in a node's mean would pass for a move of the lattice.
    return factors / factors.mean(axis=0) if process.keep_mean else factors
