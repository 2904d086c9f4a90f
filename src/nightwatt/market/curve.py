"""Moving a tree's mean prices to where the market has them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from nightwatt.arrays import Bools
from nightwatt.market.contracts import Product, delivers, spot_of
from nightwatt.market_calendar import Days, MarketCalendar
from nightwatt.scenarios.tree import Tree


def pinned(tree: Tree, means: Mapping[tuple[Product, Days], float], calendar: MarketCalendar) -> Tree:
    """With this mean spot price over each delivery."""
    is_peak = calendar.is_peak(tree.start)
    targets: dict[str, list[tuple[Bools, float]]] = {quantity: [] for quantity in tree.quantities}
    for (product, days), mean in means.items():
        within = (tree.start >= calendar.midnight(days.first)) & (tree.start < calendar.midnight(days.end))
        if (rows := within & delivers(product, is_peak)).any() and spot_of(product) in targets:
            targets[spot_of(product)].append((rows, mean))
    for quantity, own in targets.items():
        tree = pin_means(tree, quantity, own)
    return tree


def pin_means(tree: Tree, quantity: str, targets: Sequence[tuple[Bools, float]]) -> Tree:
    """The smallest change that gives each set of rows its target mean, or the closest if they conflict.

    Power is shifted, since it may be near or below zero. Gas is scaled, and so stays positive.
    """
    if not targets:
        return tree
    values = tree[quantity]
    is_gas = quantity == "gas_price"
    member = np.array([rows for rows, _ in targets], dtype=float)
    averaging = member * tree.expected_hours / (member @ tree.expected_hours)[:, None]
    moves = member * (values if is_gas else 1.0)
    missing = np.array([mean for _, mean in targets]) - averaging @ values
    pinned = values + np.linalg.lstsq(averaging @ moves.T, missing, rcond=1e-9)[0] @ moves
    return replace(
        tree, quantities={**tree.quantities, quantity: np.maximum(pinned, 0) if is_gas else pinned}
    )
