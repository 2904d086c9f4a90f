"""Writing models and trees, and reading a study's earlier results."""

import hashlib
from collections.abc import Mapping, Sequence
from datetime import date

import polars as pl

from nightwatt.warehouse.store import Store, identifier


def record_model(store: Store, diagnostics: Mapping[str, float], **model: object) -> int:
    """`model` has the other columns of `models`."""
    model_id = store.add_numbered("models", "model_id", **model)
    figures = pl.DataFrame({"statistic": list(diagnostics), "value": list(diagnostics.values())})
    store.append("model_diagnostics", figures, model_id=model_id)
    return model_id


def record_tree(store: Store, rows: pl.DataFrame, further: Sequence[str] = ()) -> str:
    """The `further` columns go to `tree_values`."""
    tree_id = hashlib.sha256(rows.write_csv().encode()).hexdigest()[:16]
    if not store.value("has_tree", tree_id=tree_id):
        store.append("trees", rows.drop(further), tree_id=tree_id)
        place = [column for column in ("node", "path", "start") if column in rows.columns]
        for quantity in further:
            store.append(
                "tree_values", rows.select(*place, value=quantity), tree_id=tree_id, quantity=quantity
            )
    return tree_id


def stored_tree(store: Store, tree_id: str) -> pl.DataFrame:
    """As it was recorded, with its further columns. Empty once it has expired."""
    rows = store.frame("tree", tree_id=tree_id)
    if "tree_values" not in store.frame("columns")["table_name"]:  # an older format, which is only read
        return rows
    further = store.frame("tree_values", tree_id=tree_id).partition_by("quantity", as_dict=True)
    return rows.with_columns(own["value"].alias(quantity) for (quantity,), own in further.items())


def recall(store: Store, table: str, name: str, as_of: date) -> pl.DataFrame:
    runs = store.frame("recent_results", name=name, as_of=as_of)
    query = f"FROM {identifier(table)} WHERE name = ? AND list_contains(?::BIGINT[], run_id) ORDER BY rowid"
    rows: pl.DataFrame = store.connection.sql(query, params=[name, runs["run_id"].to_list()]).pl()
    return rows.join(runs, on="run_id", maintain_order="left")
