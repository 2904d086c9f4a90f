"""From a table of nodes and periods to a tree, refusing one that breaks a rule."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from nightwatt.arrays import Bools, Floats, Ints
from nightwatt.errors import InputError, located
from nightwatt.market_calendar import MarketCalendar
from nightwatt.scenarios.tree import ROOT, Tree, with_paths

_NEVER_NEGATIVE = ("probability", "gas_price", "heat_load", "wind_speed")
_SAME_PERIODS = "every path from the root to a leaf must cover the same periods, without gap or overlap"


def build_tree(rows: pl.DataFrame, quantities: Sequence[str], calendar: MarketCalendar) -> Tree:
    """`rows` has a scenario file's columns, typed, in any order, and `line` if it came from a file."""
    if rows.is_empty():
        raise InputError("it has no rows; a tree needs at least one node with one period")
    if "path" in quantities:
        return _tree_with_paths(rows, [name for name in quantities if name != "path"], calendar)
    _check_numbers(rows, ["probability", "hours", *quantities])
    nodes = _nodes(rows)
    names = tuple(nodes["node"])
    index = {name: position for position, name in enumerate(names)}
    rows = rows.with_columns(pl.col("node").replace_strict(index)).sort("node", "start")
    tree = Tree(
        names=names,
        parent=np.array([index.get(parent, ROOT) for parent in nodes["parent"]]),
        probability=nodes["probability"].to_numpy(),
        node=rows["node"].to_numpy(),
        start=rows["start"].dt.epoch("s").to_numpy(),
        hours=rows["hours"].to_numpy(),
        quantities={quantity: rows[quantity].to_numpy() for quantity in quantities},
    )
    _check_periods(tree, calendar)
    return replace(tree, probability=_exact_probabilities(tree))


def _tree_with_paths(rows: pl.DataFrame, quantities: Sequence[str], calendar: MarketCalendar) -> Tree:
    _check_numbers(rows, ["probability", "hours", *quantities])
    _nodes(rows)
    labels = rows["path"].unique().sort().to_list()
    for node, own in rows.group_by("node", maintain_order=True).agg(pl.col("path").unique()).rows():
        if missing := set(labels) - set(own):
            raise InputError(
                f"node '{node}': it has no path '{min(missing)}'; every node needs the same paths"
            )
    copies = []
    for label in labels:
        with located(f"path '{label}'"):
            copies.append(build_tree(rows.filter(path=label), quantities, calendar))
            periods = [set(zip(tree.node, tree.start, strict=True)) for tree in (copies[0], copies[-1])]
            if differing := periods[0] ^ periods[1]:
                name = copies[0].names[min(differing)[0]]
                raise InputError(
                    f"node '{name}': its periods are not those of path '{labels[0]}'; make them so"
                )
    return with_paths(
        copies[0], labels, {name: np.array([tree[name] for tree in copies]) for name in quantities}
    )


def _check_numbers(rows: pl.DataFrame, columns: list[str]) -> None:
    for column in columns:
        value = pl.col(column)
        rules = [(value.is_finite().fill_null(False), "it must be a finite number")]
        if column in _NEVER_NEGATIVE:
            rules.append((value >= 0, "it may not be negative"))
        if column == "hours":
            rules.append((value.is_between(1 / 3600, 1e6), "a period must last from a second to a century"))
        for holds, rule in rules:
            for row in rows.filter(~holds).head(1).iter_rows(named=True):
                line = f"line {row['line']}, " if "line" in row else ""
                found = "empty" if row[column] is None else f"{row[column]:g}".replace("nan", "NaN")
                raise InputError(f"{line}node '{row['node']}': {column} is {found}; {rule}")


def _nodes(rows: pl.DataFrame) -> pl.DataFrame:
    """One row for each node, parents first. Siblings go by name, so the rows' order changes nothing."""
    nodes = rows.select("node", "parent", "probability").unique().sort("node", "parent", "probability")
    if not (repeated := nodes.filter(pl.col("node").is_duplicated())).is_empty():
        first, second = repeated.head(2).to_dicts()
        column = "parent" if first["parent"] != second["parent"] else "probability"
        raise InputError(
            f"node '{first['node']}': its rows give two values for {column}, "
            f"{first[column]!r} and {second[column]!r}; a node has one"
        )
    names = nodes["node"].to_list()
    children = defaultdict(list)
    for position, parent in enumerate(nodes["parent"]):
        children[parent].append(position)
    if unknown := children.keys() - {None, *names}:
        parent = min(unknown)
        raise InputError(
            f"node '{names[children[parent][0]]}': its parent '{parent}' has no rows; "
            "leave the parent empty for a child of the root"
        )
    order = list(children[None])
    for position in order:
        order.extend(children[names[position]])
    if unreached := set(range(len(names))) - set(order):
        raise InputError(
            f"node '{names[min(unreached)]}': its parents run in a circle, and never reach the root"
        )
    return nodes[order]


def _exact_probabilities(tree: Tree) -> Floats:
    """Probabilities may be rounded to six decimals; they are scaled to add up exactly."""
    own = np.append(tree.probability, 1.0)  # the root comes last, where ROOT finds it
    family = tree.parent % len(own)
    total = np.bincount(family, tree.probability, len(own))
    children = np.bincount(family, minlength=len(own))
    rounding = np.minimum(5.1e-7 * (children + 1), np.minimum(1e-4, 0.01 * own))
    for node in np.flatnonzero((children > 0) & (np.abs(total - own) > rounding))[::-1]:
        some = ", ".join(f"'{tree.names[child]}'" for child in np.flatnonzero(family == node)[:3])
        name = "the root" if node == len(tree.names) else f"node '{tree.names[node]}'"
        raise InputError(
            f"{name}: the probabilities of its children ({some}{', ...' if children[node] > 3 else ''}) "
            f"add up to {total[node]:.9g}, not {own[node]:.9g}; "
            "give the probability of reaching each node, not the one conditional on its parent"
        )
    for node, parent in enumerate(family):
        own[node] *= own[parent] / total[parent] if total[parent] else 0.0
    return own[:-1]


def _check_periods(tree: Tree, calendar: MarketCalendar) -> None:
    def refuse(broken: Bools, fault: str, *instants: Ints) -> None:
        for row in np.flatnonzero(broken)[:1]:
            times = (calendar.local(instant[row]).isoformat() for instant in instants)
            raise InputError(f"node '{tree.names[tree.node[row]]}': {fault.format(*times)}; {_SAME_PERIODS}")

    opens = np.diff(tree.node, prepend=ROOT) != 0
    closes = np.roll(opens, -1)
    node_end = np.r_[tree.end[closes], tree.start.min()]  # the root's comes last, where ROOT finds it
    due = np.where(opens, node_end[tree.parent[tree.node]], np.roll(tree.end, 1))
    refuse(tree.start > due, "there is a gap from {} to {}", due, tree.start)
    refuse(tree.start < due, "the period from {} overlaps the one before, which ends at {}", tree.start, due)

    horizon = np.full(tree.rows, tree.end.max())
    is_last = closes & np.isin(tree.node, tree.leaves)
    refuse(is_last & (tree.end < horizon), "this leaf ends at {}, and another at {}", tree.end, horizon)

    edges = np.r_[np.unique(tree.start), horizon[0]]
    next_edge = edges[np.searchsorted(edges, tree.start, side="right")]
    refuse(tree.end != next_edge, "the period from {} is cut at {} in another node", tree.start, next_edge)
