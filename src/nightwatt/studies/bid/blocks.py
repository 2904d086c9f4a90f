"""Block orders: a run of periods at one price, which the exchange takes whole or not at all."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from nightwatt.arrays import Floats
from nightwatt.market_calendar import Periods, as_timestamps

UPPER_BOUND = "Each block in the money counts as taken. That is an upper bound: the exchange may reject one."
_COLUMNS = {
    "block": pl.String,
    "exclusive_group": pl.String,
    "price_eur_mwh": pl.Float64,
    "period": pl.Int64,
    "volume_mw": pl.Float64,
}


@dataclass(frozen=True, eq=False)
class Block:
    name: str
    price_eur_mwh: float
    volume_mw: Floats  # by period of the day, and 0 outside its run; a sale is negative
    group: str | None = None  # of the blocks in one group, at most one is taken

    def gain(self, prices: Floats) -> Floats:
        """On its own price, for each row of prices. It is in the money if that is above 0.

        A day's periods are equally long, so this is EUR for each hour of a period's length.
        """
        gain: Floats = (self.price_eur_mwh - prices) @ self.volume_mw
        return gain


def taken(blocks: Sequence[Block], prices: Floats) -> list[Block]:
    """Of a group, the one that gains most."""
    in_the_money = sorted(
        (each for each in blocks if each.gain(prices) > 0), key=lambda each: float(each.gain(prices))
    )
    return list({each.group or each: each for each in in_the_money}.values())


def sold_in_blocks(blocks: Sequence[Block], prices: Floats) -> Floats:
    return sum((-block.volume_mw for block in taken(blocks, prices)), np.zeros(len(prices)))


def block_rows(blocks: Sequence[Block], periods: Periods) -> pl.DataFrame:
    """The warehouse's `bid_blocks`."""
    rows = pl.DataFrame(
        [
            (block.name, block.group, block.price_eur_mwh, period, block.volume_mw[period])
            for block in blocks
            for period in np.flatnonzero(block.volume_mw).tolist()
        ],
        _COLUMNS,
        orient="row",
    )
    period = rows["period"].to_numpy()
    return rows.drop("period").with_columns(
        start=as_timestamps(periods.start[period]), hours=periods.hours[period]
    )


def blocks_in(rows: pl.DataFrame, periods: Periods) -> tuple[Block, ...]:
    def block(own: pl.DataFrame) -> Block:
        volume_mw, first = np.zeros(len(periods)), own.row(0, named=True)
        volume_mw[np.searchsorted(periods.start, own["start"].dt.epoch("s"))] = own["volume_mw"]
        return Block(first["block"], first["price_eur_mwh"], volume_mw, first["exclusive_group"])

    return tuple(map(block, rows.partition_by("block")))
