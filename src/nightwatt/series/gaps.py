"""Short gaps, filled for modelling and marked as filled."""

import numpy as np
import polars as pl

from nightwatt.arrays import Bools, Floats
from nightwatt.market_calendar import DAY, HOUR, as_timestamps
from nightwatt.series.periods import (
    IS_DAILY,
    LONGEST_DAY_HOURS,
    SHORTEST_DAY_HOURS,
    bounds,
    holds_until_next,
    unroll,
)
from nightwatt.settings.series import NEVER_FILLED, STEPPED, TRADED_BY_DATE, Kind, SeriesSettings

# A straight line across more would cut off a daily peak.
MAX_INTERPOLATED_HOURS = 6.0

# Easter closes a market for four days. The odd hour is for a change of the clocks.
MAX_CARRIED_HOURS = 5 * 24 + 1.0


def fill_gaps(values: pl.DataFrame, settings: SeriesSettings) -> pl.DataFrame:
    """The frame with its short interior gaps closed, and a column `filled` that marks the new rows.

    New rows are as long as the row before them. Of the other columns they have `unit` alone.
    """
    known = values.filter(pl.col("value").is_finite()).with_columns(filled=False)
    starts, ends = bounds(known)
    gap = starts[1:] - ends[:-1]
    step = np.where(_is_daily(known), DAY, ends - starts)[:-1]
    is_short = (gap > 0) & (gap <= fillable_hours(known, settings.kind)[:-1] * HOUR)
    count = np.where(is_short, np.maximum(np.rint(gap / step), 1), 0).astype(np.int64)

    before, position = unroll(np.zeros_like(count), count)
    if not before.size:
        return known
    new_starts = ends[before] + position * step[before]
    new_ends = np.where(position == count[before] - 1, starts[before + 1], new_starts + step[before])
    value = known["value"].to_numpy()
    line = np.interp((new_starts + new_ends) / 2, (starts + ends) / 2, value)
    new = pl.DataFrame(
        {
            "start": as_timestamps(new_starts),
            "hours": (new_ends - new_starts) / HOUR,
            "value": value[before] if settings.kind in (*TRADED_BY_DATE, *STEPPED) else line,
            "filled": True,
        }
    )
    if "unit" in known.columns:
        new = new.with_columns(known["unit"].gather(before))
    return pl.concat([known, new], how="diagonal_relaxed").sort("start")


def fillable_hours(values: pl.DataFrame, kind: Kind) -> Floats:
    """For each row, the longest gap after it that is filled."""
    if kind in NEVER_FILLED:
        return np.zeros(values.height)
    if kind in TRADED_BY_DATE:
        return np.full(values.height, MAX_CARRIED_HOURS)
    is_short = values["hours"].to_numpy() < SHORTEST_DAY_HOURS
    holds = values.with_columns(holds=holds_until_next(kind))["holds"].to_numpy()
    return np.select(
        [holds, is_short, _is_daily(values)], [np.inf, MAX_INTERPOLATED_HOURS, LONGEST_DAY_HOURS], 0.0
    )


def _is_daily(values: pl.DataFrame) -> Bools:
    return values.select(IS_DAILY).to_series().to_numpy()
