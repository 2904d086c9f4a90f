"""Each day of a series as a few magnitudes, in decades: base-10 logarithms."""

from math import log10
from typing import NamedTuple

import polars as pl

from nightwatt.market_calendar import DAY
from nightwatt.series.periods import bounds
from nightwatt.series.resampling import resample
from nightwatt.settings.series import LOADS, POWER_PRICES, Kind

WEEK, MONTH = 7, 31  # days

IDLE_MW = 0.001
_OFF_SHARE = 0.02


class DayLevel(NamedTuple):
    """24 hours, counted from the series' first row."""

    number: int
    first_row: int
    last_row: int
    # What the highest tenth of the values reach.
    level: float
    # A load's lowest tenth, None where it switches off; a price's median; None for other kinds.
    base: float | None
    # The step from a week before, where a load's quarter hours all took much the same one.
    weekly_step: float | None


def day_levels(values: pl.DataFrame, kind: Kind) -> list[DayLevel]:
    """The days whose level says something about their unit."""
    starts, _ = bounds(values)
    level, step = pl.col("value").abs().quantile(0.9), pl.col("step")
    base = pl.col("value").quantile(0.1 if kind in LOADS else 0.5)
    is_uniform = (step.count() >= 48) & (step.quantile(0.9) - step.quantile(0.1) < log10(1.5))
    days = (
        values.with_columns(number=(starts - starts[0]) // DAY, step=_weekly_steps(values, kind))
        .with_row_index()
        .group_by("number", maintain_order=True)
        .agg(
            first_row=pl.first("index"),
            last_row=pl.last("index"),
            level=level.log10(),
            base=pl.when(base > _OFF_SHARE * level, kind in (*LOADS, *POWER_PRICES)).then(base.log10()),
            weekly_step=pl.when(is_uniform).then(step.median()),
            tells=(level > 0) & _tells_its_unit(kind, level),
        )
        .filter("tells")
    )
    return [DayLevel(*row) for row in days.select(DayLevel._fields).iter_rows()]


def _weekly_steps(values: pl.DataFrame, kind: Kind) -> pl.Expr:
    if kind not in LOADS or not (values["hours"] == 0.25).any():
        return pl.lit(None, pl.Float64)
    starts, ends = bounds(values)
    week_before = pl.Series(resample(values, starts - WEEK * DAY, ends - WEEK * DAY))
    return pl.when(pl.col("hours") == 0.25).then((pl.col("value") / week_before).log10().fill_nan(None))


def _tells_its_unit(kind: Kind, level: pl.Expr) -> pl.Expr:
    value = pl.col("value")
    if kind in POWER_PRICES:
        # Prices that hover about zero can be arbitrarily small.
        return value.median() > 0.2 * level
    if kind in ("heat_load", "generation"):
        # An idle meter flickers in its last digit.
        return (value.max() >= IDLE_MW) | (value.n_unique() > 5) | (pl.len() == 1)
    return pl.lit(True)
