"""What differs from each study's previous result."""

from collections.abc import Sequence

import polars as pl

from nightwatt.report.blocks import TableBlock
from nightwatt.report.formats import number
from nightwatt.report.results import Age, StandingResult

_MOST_NAMES = 6
_BEFORE, _NOW = pl.col("before").fill_null(0), pl.col("now").fill_null(0)


def largest(changes: pl.DataFrame, most: int) -> pl.DataFrame:
    """By the share of the figure that moved, in their own order. A price that comes or goes has not moved."""
    share = (_NOW - _BEFORE).abs() / pl.max_horizontal(_NOW.abs(), _BEFORE.abs())
    is_unpaired = (pl.col("unit") == "EUR/MWh") & (pl.col("now") - pl.col("before")).is_null()
    return changes.filter(
        pl.when(is_unpaired).then(0).otherwise(share).rank("ordinal", descending=True) <= most
    )


def what_changed(changes: pl.DataFrame) -> TableBlock | None:
    cells: list[list[str]] = []
    for (name, since), own in changes.partition_by("name", "since", as_dict=True).items():
        cells.append([f"{name}, since {since}"])
        cells += [_cells(*row) for row in own.select("what", "before", "now", "unit").rows()]
    note = "Each cost is of its own result's horizon, which moves on daily for a bid and monthly for a hedge."
    return TableBlock("", ["figure", "before", "now", "change"], cells, note=note) if cells else None


def _cells(what: str, before: float | None, now: float | None, unit: str) -> list[str]:
    change = "new" if before is None else "gone" if now is None else number(now - before, unit, signed=True)
    return [f"{what}, {unit}", number(before, unit), number(now, unit), change]


def without_changes(results: Sequence[StandingResult], changes: pl.DataFrame) -> str:
    """Why a study has no row, since that need not mean that it stayed the same."""
    changed = set(changes["name"])
    reasons: dict[str, list[str]] = {}
    for result in results:
        if result.name not in changed:
            reason = "Unchanged" if result.has_predecessor else "First result, with nothing to compare"
            reasons.setdefault(reason if result.age == Age.TODAY else "No result today", []).append(
                result.name
            )
    return " ".join(
        f"{reason}: {', '.join(names) if len(names) <= _MOST_NAMES else f'{len(names):,} studies'}."
        for reason, names in reasons.items()
    )
