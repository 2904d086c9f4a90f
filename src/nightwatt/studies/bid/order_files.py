"""The files of a day's order: CSV for a desk, and Nord Pool's JSON if the settings name a portfolio."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import polars as pl

from nightwatt.errors import InputError
from nightwatt.market_calendar import MarketCalendar
from nightwatt.studies.bid.auction import Auction
from nightwatt.studies.bid.blocks import Block
from nightwatt.studies.bid.nord_pool import Bodies
from nightwatt.text import as_spreadsheet_text


def order_files(
    delivery: date, bids: pl.DataFrame, blocks: Sequence[Block], exchange: Auction, calendar: MarketCalendar
) -> dict[str, str]:
    """Their texts, by what follows the day in their names. `calendar` is the auction's."""
    files = {"csv": order_file(bids, calendar)}
    if blocks:
        files["blocks.csv"] = _blocks_file(blocks, _periods(bids, calendar))
    if exchange.nord_pool:
        if not calendar.is_central_european:
            raise InputError(
                f"exchange.nord_pool: its contracts are of Central European days, and a project in "
                f"{calendar.timezone} bids for its own; remove the table, or correct `timezone`"
            )
        contracts = round(exchange.period_hours(delivery) / exchange.contract_hours(delivery))
        bodies = Bodies(exchange.nord_pool, delivery, contracts)
        files["curves.json"] = bodies.of_curves(bids)
        if blocks:
            files["blocks.json"] = bodies.of_blocks(blocks)
    return files


def order_file(bids: pl.DataFrame, calendar: MarketCalendar) -> str:
    """CSV with a row for each point of `bids`."""
    return bids.select(*_times(calendar), "price_eur_mwh", "volume_mw").write_csv(float_precision=1)


def _times(calendar: MarketCalendar) -> list[pl.Expr]:
    """Offsets tell apart the hours that autumn repeats."""

    def local(instant: pl.Expr) -> pl.Expr:
        return instant.dt.convert_time_zone(calendar.timezone).dt.strftime("%Y-%m-%dT%H:%M:%S%:z")

    start = pl.col("start")
    end = start + pl.duration(minutes=(60 * pl.col("hours")).cast(pl.Int64))
    return [start.rank("dense").alias("period"), local(start), local(end).alias("end")]


def _periods(bids: pl.DataFrame, calendar: MarketCalendar) -> pl.DataFrame:
    return bids.unique("start").sort("start").select(_times(calendar))


def _blocks_file(blocks: Sequence[Block], periods: pl.DataFrame) -> str:
    return pl.concat(
        periods.select(
            pl.lit(as_spreadsheet_text(block.name)).alias("block"),
            pl.lit(block.group and as_spreadsheet_text(block.group), pl.String).alias("group"),
            pl.all(),
            price_eur_mwh=round(float(block.price_eur_mwh), 2),
            volume_mw=np.round(block.volume_mw.astype(float), 1),
        ).filter(block.volume_mw != 0)
        for block in blocks
    ).write_csv()
