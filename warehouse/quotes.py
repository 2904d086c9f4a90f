"""Writing a market's quotes and their revisions."""

from collections.abc import Sequence

import polars as pl

from nightwatt.warehouse.store import Store


def revise_quotes(
    store: Store,
    market: str,
    accepted: pl.DataFrame,
    quarantined: pl.DataFrame,
    is_whole: bool,
    **batches: object,
) -> None:
    """`batches` are the new `batch_id`, and the `earlier` ones of the file's older versions."""
    frames = {"accepted": accepted, "quarantined": quarantined}
    store.execute("supersede_quotes", frames, is_whole=is_whole, **batches)
    store.execute("add_quote_revisions", frames, market=market, **batches)


def record_quotes(store: Store, market: str, batch_ids: Sequence[int]) -> None:
    """`batch_ids` are in order of precedence."""
    store.execute("forget_quotes", market=market)
    store.execute("choose_quotes", batch_ids=list(batch_ids))
