"""Where a frame's periods lie in time."""

import numpy as np
import polars as pl

from nightwatt.arrays import Ints
from nightwatt.market_calendar import HOUR
from nightwatt.settings.series import STEPPED, Kind

# The days on which the clocks change.
SHORTEST_DAY_HOURS = 23
LONGEST_DAY_HOURS = 25

IS_DAILY = pl.col("hours").is_between(SHORTEST_DAY_HOURS, LONGEST_DAY_HOURS)


def holds_until_next(kind: Kind) -> pl.Expr:
    """Whether each row is a dated value that stays in force. An hour's fee or ratio is that hour's alone."""
    if kind not in STEPPED:
        return pl.lit(False)
    return pl.lit(True) if kind == "fuel_price" else pl.col("hours") >= SHORTEST_DAY_HOURS


def bounds(values: pl.DataFrame) -> tuple[Ints, Ints]:
    """Each period's start and end, in epoch seconds."""
    starts = values["start"].dt.epoch("s").to_numpy()
    return starts, starts + np.rint(values["hours"].to_numpy() * HOUR).astype(np.int64)


def after_start(hours: pl.Expr) -> pl.Expr:
    """The instant so many hours into each period."""
    return pl.col("start") + pl.duration(seconds=(hours * HOUR).round().cast(pl.Int64))


def local_day(timezone: str) -> pl.Expr:
    """The day of a period's midpoint, which suits trading dates and gas days; of a longer one, its first."""
    return after_start(pl.col("hours").clip(upper_bound=24) / 2).dt.convert_time_zone(timezone).dt.date()


def unroll(first: Ints, stop: Ints) -> tuple[Ints, Ints]:
    """Every pair (i, j) with `first[i] <= j < stop[i]`, in order."""
    counts = np.maximum(stop - first, 0)
    owner = np.repeat(np.arange(len(first)), counts)
    return owner, np.arange(len(owner)) + (first - (np.cumsum(counts) - counts))[owner]
