"""The state of the data."""

import polars as pl

from nightwatt.report.blocks import TableBlock
from nightwatt.report.formats import NOTHING, minute, number, words

_FRESHNESS = {True: "up to date", False: "stale", None: "not checked"}


def refused_files(refusals: pl.DataFrame) -> TableBlock | None:
    cells = refusals.select("series", "path", "message").rows()
    return TableBlock("Refused files", ["series", "file", "why"], cells, text_columns=3) if cells else None


def failed_checks(checks: pl.DataFrame) -> TableBlock | None:
    cells = [
        [
            row["series"],
            row["path"] or NOTHING,
            f"{words(row['check_name'])} ({row['severity']})",
            row["detail"] or NOTHING,
            number(row["unexpected_rows"] or None),
        ]
        for row in checks.sort("severity", maintain_order=True).iter_rows(named=True)
    ]
    heads = ["series", "file", "check", "finding", "values"]
    return TableBlock("Checks that failed in this run", heads, cells, text_columns=4) if cells else None


def coverage(series: pl.DataFrame, is_clean: bool) -> TableBlock | None:
    rows = series.sort("is_fresh", nulls_last=True, maintain_order=True).to_dicts()
    cells = [
        [
            row["series"],
            "typical year" if row["is_typical_year"] and row["periods"] else _FRESHNESS[row["is_fresh"]],
            words(row["kind"]),
            row["unit"] or NOTHING,
            *(minute(None if row["is_typical_year"] else row[edge]) for edge in ("first", "last")),
            number(row["periods"]),
            _covered(row["covered_share"]),
            number(row["quarantined"]),
        ]
        for row in rows
    ]
    heads = ["series", "state", "kind", "unit", "first period", "last period", "periods", "time covered"]
    note = "No check failed in this run. " * is_clean + "Series are shown as far as this run may see them."
    note += " One with trading days alone covers about 70% of the time."
    stale = [index for index, row in enumerate(rows) if row["is_fresh"] is False]
    return TableBlock("", [*heads, "in quarantine"], cells, 6, stale, note) if cells else None


def _covered(share: float | None) -> str:
    """A series with a gap is never rounded up to whole."""
    if share is None:
        return NOTHING
    return "100%" if share > 1 - 1e-9 else f"{min(share, 0.999):.1%}"
