"""Writing files, their values and the series made from them."""

import polars as pl

from nightwatt.warehouse.store import Store


def record_file(store: Store, run_id: int, path: str, sha256: str, size_bytes: int) -> int:
    known: int | None = store.value("file_id", path=path, sha256=sha256)
    return known or store.add_numbered(
        "files", "file_id", run_id=run_id, path=path, sha256=sha256, size_bytes=size_bytes
    )


def record_batch(store: Store, accepted: int, quarantined: int, **batch: object) -> int:
    """`batch` has the other columns of `batches`."""
    return store.add_numbered(
        "batches",
        "batch_id",
        status="loaded" if accepted else "refused",
        accepted_rows=accepted,
        quarantined_rows=quarantined,
        **batch,
    )


def record_quarantine(store: Store, rows: pl.DataFrame, series: str, batch_id: int) -> None:
    if not rows.is_empty():
        rows = rows.select("start", "hours", "value", "unit", "line", "reason")
        store.append("quarantine", rows, batch_id=batch_id, series=series)


def revise_series(store: Store, series: str, accepted: pl.DataFrame, **batches: object) -> None:
    """`batches` are the new `batch_id`, and the `earlier` ones of the file's older versions."""
    store.execute("supersede", {"accepted": accepted}, **batches)
    store.execute("add_revisions", {"accepted": accepted}, series=series, **batches)


def record_checks(
    store: Store, checks: pl.DataFrame, run_id: int, series: str, batch_id: int | None = None
) -> None:
    rows = checks.rename({"check": "check_name"}, strict=False)
    store.append("validation_results", rows, run_id=run_id, series=series, batch_id=batch_id)


def record_series(
    store: Store, series: str, observations: pl.DataFrame, disagreements: pl.DataFrame, **about: object
) -> None:
    """`about` has the other columns of `series`."""
    store.replace_series("series", series, pl.DataFrame([about]))
    store.replace_series("observations", series, observations)
    store.replace_series("disagreements", series, disagreements)
