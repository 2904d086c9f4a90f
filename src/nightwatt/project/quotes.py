"""Quotes between a reader's days and the warehouse's instants."""

from datetime import datetime, time
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl

from nightwatt.market_calendar import CENTRAL_EUROPE, GAS_DAY_START, as_timestamps

_EDGES = ("delivery_start", "delivery_end")


def series_name(market: str) -> str:
    """Under which its files are loaded."""
    return f"market.{market}"


def with_instants(quotes: pl.DataFrame, timezone: str) -> pl.DataFrame:
    """Power is delivered from midnight on the project's clock, and gas from the start of the gas day."""
    return quotes.with_columns(
        pl.when(product="gas")
        .then(_instants(quotes[edge], GAS_DAY_START, CENTRAL_EUROPE))
        .otherwise(_instants(quotes[edge], time(0), timezone))
        .alias(edge)
        for edge in _EDGES
    )


def with_days(quotes: pl.DataFrame, timezone: str) -> pl.DataFrame:
    gas, power = (pl.col(_EDGES).dt.convert_time_zone(zone).dt.date() for zone in (CENTRAL_EUROPE, timezone))
    return quotes.with_columns(pl.when(product="gas").then(gas).otherwise(power))


def as_quarantine(quotes: pl.DataFrame, timezone: str) -> pl.DataFrame:
    """As values of their trading days. The reason names the contract."""
    return quotes.select(
        "line",
        "reason",
        start=_instants(quotes["trade_date"], time(0), timezone),
        hours=24.0,
        value="price_eur_mwh",
        unit=pl.lit("EUR/MWh"),
    )


def _instants(days: pl.Series, at: time, timezone: str) -> pl.Series:
    distinct = days.unique().sort()
    seconds = [datetime.combine(day, at, ZoneInfo(timezone)).timestamp() for day in distinct]
    return as_timestamps(np.array(seconds, dtype=np.int64)).gather(distinct.search_sorted(days))
