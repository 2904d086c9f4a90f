"""Where a series changes its unit, and which side is in the unit that the file claims.

Each day's level is compared with the days before it. A level that leaves them by more than the kind can
really move has changed by a power of ten.

Levels, steps and shifts are in decades: base-10 logarithms. A *shift* is how far a row's unit is off the
first row's.
"""

from collections.abc import Iterator
from math import copysign, inf, log10
from statistics import median
from typing import NamedTuple

import numpy as np
import polars as pl

from nightwatt.arrays import Floats, Ints
from nightwatt.market_calendar import DAY
from nightwatt.quality.norms import GAS_CEILING_BEFORE_CRISIS, GAS_CRISIS, NORMS, USUAL_BY_UNIT, Motion
from nightwatt.quality.ranges import Yardstick, possible_range
from nightwatt.series.periods import bounds
from nightwatt.series.resampling import resample
from nightwatt.settings.series import LOADS, POWER_PRICES, Kind, SeriesSettings

_WEEK, MONTH = 7, 31  # days

_IDLE_MW = 0.001
_OFF_SHARE = 0.02

# kWh per quarter hour taken for kW, or the reverse.
_QUARTER = round(log10(4), 6)

_YEAR = 366
# A change by ten still shows as this much when the series really moves the other way.
_LEAST_STEP = log10(5)
# A file that has used a unit before needs less proof that it is using it again.
_RETURN_FACTOR = 10**0.5

# Less of a file than this is a slip, and casts no doubt on the rest.
_SLIP_SHARE = 0.02
# A level is ruled out when this share of the file would break the user's limits, or the kind's.
_SHARE_BEYOND_LIMITS = 0.25
_SHARE_IMPOSSIBLE = 0.01
# Fewer different values than this may be spikes, or markers such as 9999.
_VALUES_OF_A_LEVEL = 5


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


def _day_levels(values: pl.DataFrame, kind: Kind) -> list[DayLevel]:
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
    week_before = pl.Series(resample(values, starts - _WEEK * DAY, ends - _WEEK * DAY))
    return pl.when(pl.col("hours") == 0.25).then((pl.col("value") / week_before).log10().fill_nan(None))


def _tells_its_unit(kind: Kind, level: pl.Expr) -> pl.Expr:
    value = pl.col("value")
    if kind in POWER_PRICES:
        # Prices that hover about zero can be arbitrarily small.
        return value.median() > 0.2 * level
    if kind in ("heat_load", "generation"):
        # An idle meter flickers in its last digit.
        return (value.max() >= _IDLE_MW) | (value.n_unique() > 5) | (pl.len() == 1)
    return pl.lit(True)


def unit_shifts(values: pl.DataFrame, kind: Kind, seam: int | None = None) -> Floats:
    """Each row's shift; NaN for rows that may lie on either side of a change.

    `seam` is the row at which one file ends and another begins, the likeliest place for a change.
    """
    days = _day_levels(values, kind)
    magnitude = values.select(pl.col("value").abs().replace(0, None).log10()).to_series().to_numpy()
    shifts = np.zeros(values.height)
    settled, current = 0, 0.0
    for index, shift in _changes(days, kind):
        day = days[index]
        earliest = latest = day.first_row
        if day.first_row < day.last_row:
            first = max(min(settled, day.first_row), days[max(index - _WEEK, 0)].first_row)
            stop = days[min(index + 1, len(days) - 1)].last_row + 1
            old = np.nanmedian(magnitude[min(first, days[index - 1].first_row) : day.first_row])
            earliest, latest = first + _splits(magnitude[first:stop], old, shift - current)[[0, -1]]
            if seam is not None and days[index - 1].first_row <= seam <= day.last_row:
                earliest, latest = min(earliest, seam), max(latest, seam)
        shifts[earliest:latest] = np.nan
        shifts[latest:] = shift
        settled, current = latest, shift
    return shifts


def _changes(days: list[DayLevel], kind: Kind) -> Iterator[tuple[int, float]]:
    """The days on which the unit changes, each with the shift that holds from then on."""
    past: list[DayLevel] = []  # in the first day's unit
    shift_on: dict[int, float] = {}
    seen, shift = {0.0}, 0.0
    for index, day in enumerate(days):
        if past:
            ahead = [_lowered(later, shift) for later in days[index : index + _WEEK]]
            step = _decade_step(past, ahead, kind, ways_back={known - shift for known in seen})
            if step := step or _quarter_step(day, shift_on.get(day.number - _WEEK), shift):
                shift = round(shift + step, 6)
                seen.add(shift)
                yield index, shift
            if day.number - past[-1].number > MONTH:
                past.clear()  # the level may really have drifted since
        shift_on[day.number] = shift
        past.append(_lowered(day, shift))


def _lowered(day: DayLevel, shift: float) -> DayLevel:
    if not shift:
        return day
    return day._replace(level=day.level - shift, base=None if day.base is None else day.base - shift)


def _decade_step(past: list[DayLevel], ahead: list[DayLevel], kind: Kind, ways_back: set[float]) -> float:
    """The step that the first of the days `ahead` takes, or zero."""
    motion = NORMS[kind].motion
    if motion is None:
        return 0.0
    recent = past[-motion.memory_days :]
    middle = median(day.level for day in recent)
    if abs(ahead[0].level - middle) < log10(2):
        return 0.0
    sign = copysign(1, ahead[0].level - middle)
    edge = _edge(recent, sign) + log10(_slack(motion, len(recent), ahead[0].number - past[-1].number))
    if kind in LOADS and _switches_off([*recent, *ahead]):
        edge = max(edge, _edge_of_switching(past[-_YEAR:], ahead, sign))
    if sign * ahead[0].level - edge < log10(2):
        return 0.0

    limits = motion.rise if sign > 0 else motion.fall
    for count, factor in limits.items():
        level = median(day.level for day in ahead[:count])
        step = level - middle
        back = min(ways_back, key=lambda way: abs(way - step))
        is_back = back * sign > 0 and abs(back - step) < _LEAST_STEP
        needed = min(factor, _RETURN_FACTOR) if is_back and count == max(limits) else factor
        if len(ahead) < count or sign * level - edge < log10(needed):
            continue
        if is_back:
            return back
        if abs(step) >= _LEAST_STEP and _base_follows(recent, ahead[:count], step):
            return float(round(step))
    return 0.0


def _edge(days: list[DayLevel], sign: float) -> float:
    """The furthest that the days go in one direction, the most extreme eighth of them aside."""
    return sorted(sign * day.level for day in days)[-1 - len(days) // 8]


def _switches_off(days: list[DayLevel]) -> bool:
    return any(day.base is None for day in days)


def _edge_of_switching(year: list[DayLevel], ahead: list[DayLevel], sign: float) -> float:
    """A load that switches off can be at any level that it has had, and some way beyond."""
    if len(year) < _WEEK or max(day.level for day in year) < log10(_IDLE_MW):
        return inf  # it has not shown its working days yet, or its days off
    levels = sorted(sign * day.level for day in year)
    beyond = max(levels[-1] - levels[0] - 0.5, 0)
    stays_out = len(ahead) == _WEEK and all(sign * day.level > levels[-1] for day in ahead)
    if not stays_out and (sign < 0 or (beyond and len(year) < MONTH)):
        return inf  # a few days off, or its first working days
    # Capacity bounds a load above. Below, only a base load does, which shows by being reached often.
    is_bounded = sign > 0 or sum(level > levels[-1] - 0.2 for level in levels) >= 4
    return levels[-1] + (min(beyond, 1) if is_bounded else beyond)


def _slack(motion: Motion, days_known: int, pause_days: int) -> float:
    if pause_days > MONTH:
        return motion.pause_slack
    return motion.early_slack if days_known < min(_WEEK, motion.memory_days) else 1.0


def _base_follows(recent: list[DayLevel], ahead: list[DayLevel], step: float) -> bool:
    """A unit moves the whole day: a holiday leaves the night's load, and a spike the other prices."""
    before, after = ([day.base for day in days if day.base is not None] for days in (recent, ahead))
    return not before or not after or (median(after) - median(before)) / step > 0.5


def _quarter_step(day: DayLevel, shift_a_week_ago: float | None, shift: float) -> float:
    """Four is within what a load can really do, but not with the shape of the day unchanged."""
    if day.weekly_step is None or shift_a_week_ago is None:
        return 0.0
    step = shift_a_week_ago + day.weekly_step - shift
    return copysign(_QUARTER, step) if abs(abs(step) - _QUARTER) < log10(1.2) else 0.0


def _splits(magnitude: Floats, old: float, step: float) -> Ints:
    """The rows at which a step may have begun: where the values jump by it from about `old`."""
    cost_if_old = np.nan_to_num(np.abs(magnitude - old) - np.abs(magnitude - old - step))
    jump = np.diff(magnitude, prepend=np.nan)
    cost = np.cumsum(cost_if_old) - cost_if_old + np.nan_to_num(np.abs(jump - step) - np.abs(jump))
    return np.flatnonzero(cost <= cost.min() + 2 * abs(step))


def right_shift(
    rows: pl.DataFrame, history_shift: float | None, settings: SeriesSettings, yardstick: Yardstick
) -> float | None:
    """The `shift` of the rows that are right, which no row need have; None when nothing settles it.

    The limits speak first, so that the user can overrule a history that is itself wrong.
    """
    known = rows.filter(pl.col("shift").is_finite(), pl.col("value") != 0)
    if known.is_empty():
        return history_shift or 0.0
    shifts = {*known["shift"].unique(), *([] if history_shift is None else [history_shift])}
    # The file as it would be if that shift were right, and all other rows were mended.
    mended = {s: known.with_columns(pl.col("value") * 10 ** (s - pl.col("shift"))) for s in shifts}

    possible = {shift for shift in shifts if not _is_impossible(mended[shift], settings, yardstick)}
    if len(shifts) > 1:
        possible = {shift for shift in possible if not _breaks_limits(mended[shift], yardstick)}
    if history_shift in possible:
        return history_shift
    if len(possible) <= 1:
        return next(iter(possible), None)

    # The ordinary case is a file that starts right. A later level never wins on looks alone.
    early = float(known["shift"][0])
    usual = {shift for shift in possible if _is_usual(mended[shift], settings, yardstick)}
    is_slip = (known["shift"] != early).sum() < _SLIP_SHARE * known.height
    return early if usual == {early} or (early in usual and is_slip) else None


def _is_impossible(rows: pl.DataFrame, settings: SeriesSettings, yardstick: Yardstick) -> bool:
    """Whether the level is too high or too low for the kind, unless the user's limits allow for it."""
    amounts = rows["value"].to_numpy()
    least_rate, most_rate = yardstick.per_euro
    if (
        settings.minimum is None
        and np.quantile(abs(amounts), 0.9) / least_rate < NORMS[settings.kind].least_level
    ):
        return True
    if settings.kind == "gas_price" and settings.maximum is None:
        before_crisis = amounts[(rows["start"] < GAS_CRISIS).to_numpy()] / most_rate
        if _is_a_level(before_crisis) and np.median(before_crisis) > GAS_CEILING_BEFORE_CRISIS:
            return True
    ceiling = max(yardstick.maximum, possible_range(settings.kind, rows["unit"][0])[1])
    too_high = amounts[amounts / most_rate + yardstick.adder > ceiling]
    return too_high.size >= _SHARE_IMPOSSIBLE * amounts.size and _is_a_level(too_high)


def _is_a_level(amounts: Floats) -> bool:
    return np.unique(amounts).size >= _VALUES_OF_A_LEVEL


def _breaks_limits(rows: pl.DataFrame, yardstick: Yardstick) -> bool:
    return bool(yardstick.is_outside(rows["value"].to_numpy()).mean() > _SHARE_BEYOND_LIMITS)


def _is_usual(rows: pl.DataFrame, settings: SeriesSettings, yardstick: Yardstick) -> bool:
    low, high = USUAL_BY_UNIT.get(rows["unit"][0], NORMS[settings.kind].usual)
    return bool(low <= np.median(rows["value"].to_numpy()) / yardstick.middle_rate <= high)


def shift_of_overlap(rows: pl.DataFrame, history: pl.DataFrame, kind: Kind) -> float | None:
    """The shift at which the rows agree with the history of the same periods, if there is one."""
    shifts = rows["shift"].to_numpy()
    with np.errstate(divide="ignore", invalid="ignore"):
        steps = np.log10(resample(history, *bounds(rows)) / rows["value"].to_numpy()) + shifts
    shared = np.isfinite(steps)
    if rows["hours"].filter(shared).sum() < 12:
        return None
    lower, step, upper = np.quantile(steps[shared], [0.25, 0.5, 0.75]).tolist()
    if upper - lower > log10(1.5):
        return None  # a unit is one factor throughout; this is a disagreement, and precedence decides it
    options = [float(round(step)), *np.unique(shifts[shared]).tolist()]
    if kind in LOADS and abs(abs(step) - _QUARTER) < log10(1.2):
        options.append(copysign(_QUARTER, step))
    return min(options, key=lambda option: abs(option - step))
