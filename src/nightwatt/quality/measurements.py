"""What can be measured about each row of a batch. The suites set limits on these columns."""

import numpy as np
import polars as pl

from nightwatt.arrays import Floats
from nightwatt.market_calendar import DAY, HOUR
from nightwatt.quality.flat_runs import run_hours, stuck_hours
from nightwatt.quality.norms import ANY_PER_EURO, NORMS
from nightwatt.quality.ranges import Yardstick
from nightwatt.quality.unit_jumps import MONTH, right_shift, shift_of_overlap, unit_shifts
from nightwatt.series.conversion import in_own_currency
from nightwatt.series.gaps import fillable_hours
from nightwatt.series.periods import after_start, bounds
from nightwatt.settings.series import Kind, SeriesSettings, Source

_SPIKE_DAYS_AT_LEAST = 7

# What a row gets when an earlier fault keeps it from being measured.
_UNREMARKABLE = {
    "series_value": None,
    "is_repeat": False,
    "overlaps": False,
    "open_gap_hours": 0.0,
    "zero_hours": 0.0,
    "stuck_hours": 0.0,
    "unit_factor": 1.0,
    "is_unit_in_doubt": False,
    "spike_factor": 0.0,
}


def measure(
    values: pl.DataFrame,
    source: Source,
    settings: SeriesSettings,
    yardstick: Yardstick,
    history: pl.DataFrame | None,
) -> pl.DataFrame:
    """The batch in its own order, with a column for each thing measured."""
    amount = in_own_currency(values, source, settings.kind)
    is_complete = (
        pl.col("start").is_not_null() & (pl.col("hours") > 0) & (pl.col("hours") * amount).is_finite()
    )
    batch = values.select("start", "hours", "value", "unit", is_complete=is_complete.fill_null(False))
    batch = batch.with_row_index("row")

    rows = batch.with_columns(value=amount).filter("is_complete").sort("start", "hours", "row")
    rows = rows.hstack(_examine_periods(rows, settings.kind))
    rows = rows.with_columns(series_value=yardstick.kindest(rows["value"].to_numpy()))
    sound = rows.filter(~pl.col("is_repeat"), ~pl.col("overlaps"))
    if not sound.is_empty():
        past = _as_amounts(history, yardstick, rows)
        rows = rows.join(_examine_values(sound, past, settings, yardstick), on="row", how="left")

    measured = rows.select("row", *(name for name in _UNREMARKABLE if name in rows.columns))
    blank = batch.with_columns(**{name: pl.lit(default) for name, default in _UNREMARKABLE.items()})
    return blank.cast({"series_value": pl.Float64}).update(measured, on="row").sort("row")


def _as_amounts(history: pl.DataFrame | None, yardstick: Yardstick, like: pl.DataFrame) -> pl.DataFrame:
    amount = (pl.col("value") - yardstick.adder) * yardstick.middle_rate
    if history is None or yardstick.per_euro == ANY_PER_EURO:  # no comparison without a rough rate
        return like.select("start", "hours", "value").clear()
    return history.select("start", "hours", amount).filter(pl.col("value").is_finite()).sort("start")


def _examine_values(
    rows: pl.DataFrame, history: pl.DataFrame, settings: SeriesSettings, yardstick: Yardstick
) -> pl.DataFrame:
    # Rounding undoes what the adder's way there and back did to the last bit.
    track = _beside_history(rows, history).with_columns(pl.col("value").round(10))
    limit = settings.max_flat_hours or NORMS[settings.kind].stuck_hours
    track = track.with_columns(
        zero_hours=run_hours(track) * (track["value"] == 0).to_numpy(),
        stuck_hours=stuck_hours(track, settings.kind, limit) if limit else 0.0,
    )
    # A marker such as -999 is no sign of a unit, and neither is a stuck meter.
    is_marker = (pl.col("value") < 0) & pl.Series(yardstick.is_outside(track["value"].to_numpy()))
    tells = track.filter(~is_marker, pl.col("stuck_hours") == 0)
    flat = track.drop_nulls("row").select("row", "zero_hours", "stuck_hours")
    if tells["row"].count() == 0 or NORMS[settings.kind].motion is None:
        return flat
    return flat.join(_examine_units(tells, history, settings, yardstick), on="row", how="left")


def _beside_history(rows: pl.DataFrame, history: pl.DataFrame) -> pl.DataFrame:
    """The *track*: the rows, and two months of history before or else after them, which has no `row`."""
    start, months = pl.col("start"), pl.duration(days=2 * MONTH)
    end = after_start(pl.col("hours"))
    rows = rows.select("start", "hours", "value", "unit", "row")
    before = history.filter(end <= rows["start"][0]).filter(start > start.max() - months)
    if not before.is_empty():
        return pl.concat([before, rows], how="diagonal_relaxed")
    after = history.filter(start >= rows.select(end.max()).item()).filter(start < start.min() + months)
    return pl.concat([rows, after], how="diagonal_relaxed")


def _examine_units(
    track: pl.DataFrame, history: pl.DataFrame, settings: SeriesSettings, yardstick: Yardstick
) -> pl.DataFrame:
    seams = np.flatnonzero(np.diff(track["row"].is_null().to_numpy())) + 1
    seam = int(seams[0]) if seams.size else None
    track = track.with_columns(shift=unit_shifts(track, settings.kind, seam))
    rows = track.drop_nulls("row")
    history_shift = shift_of_overlap(rows, history, settings.kind)
    if history_shift is None and seam is not None:
        history_shift = _shift_of_neighbours(track, seam)

    right = right_shift(rows, history_shift, settings, yardstick)
    factor = 10 ** (pl.col("shift") - (np.nan if right is None else right))
    track = track.with_columns(unit_factor=factor.round_sig_figs(3).fill_nan(None))
    return (
        track.with_columns(
            is_unit_in_doubt=pl.col("unit_factor").is_null(), spike_factor=_spike_factor(track)
        )
        .drop_nulls("row")
        .select("row", "unit_factor", "is_unit_in_doubt", "spike_factor")
    )


def _shift_of_neighbours(track: pl.DataFrame, seam: int) -> float | None:
    """The shift of the history that lies next to the rows, where it says anything."""
    starts, ends = bounds(track)
    shifts = track["shift"].to_numpy()
    if starts[seam] - ends[seam - 1] > MONTH * DAY and shifts[seam] == shifts[seam - 1]:
        return None  # so long a pause can hide a change
    commonest = track.filter(pl.col("row").is_null())["shift"].drop_nans().mode().to_list()
    return min(commonest, default=None)


def _spike_factor(track: pl.DataFrame) -> Floats:
    """Each value, in the right unit, over the level that the busiest day keeps for a quarter of its time."""
    mended = track.select("start", value=pl.col("value") / pl.col("unit_factor"))
    days = mended.group_by(pl.col("start").dt.date()).agg(pl.col("value").quantile(0.75))
    levels = days.filter(pl.col("value") > 0)["value"].to_numpy()
    if levels.size < _SPIKE_DAYS_AT_LEAST:
        return np.zeros(track.height)
    return np.asarray(mended["value"].fill_null(0).to_numpy() / levels.max())


def _examine_periods(rows: pl.DataFrame, kind: Kind) -> pl.DataFrame:
    """For sorted rows: `is_repeat`, `overlaps`, and `open_gap_hours`, an unfilled gap before the row.

    The first of several identical rows is sound. Of rows that overlap otherwise none is, since none is known
    to be the right one.
    """
    is_first = rows.select(pl.struct("start", "hours", "value").is_first_distinct()).to_series().to_numpy()
    distinct = rows.filter(is_first)
    starts, ends = bounds(distinct)
    gap = (starts[1:] - np.maximum.accumulate(ends)[:-1]) / HOUR

    overlaps = np.zeros(rows.height, dtype=bool)
    open_gap_hours = np.zeros(rows.height)
    earlier, later = np.flatnonzero(is_first)[:-1], np.flatnonzero(is_first)[1:]
    overlaps[later] = gap < 0
    overlaps[earlier] |= ends[:-1] > starts[1:]
    open_gap_hours[later] = np.where(gap > fillable_hours(distinct, kind)[:-1], gap, 0)
    return pl.DataFrame({"is_repeat": ~is_first, "overlaps": overlaps, "open_gap_hours": open_gap_hours})
