"""Where a series changes its unit.

Each day's level is compared with the days before it. A level that leaves them by more than the kind can
really move has changed by a power of ten. Which side is right is for `unit_choice` to say.

Levels, steps and shifts are in decades. A *shift* is how far a row's unit is off the first row's.
"""

from collections.abc import Iterator
from math import copysign, inf, log10
from statistics import median

import numpy as np
import polars as pl

from nightwatt.arrays import Floats, Ints
from nightwatt.quality.day_levels import IDLE_MW, MONTH, WEEK, DayLevel, day_levels
from nightwatt.quality.norms import NORMS, Motion
from nightwatt.settings.series import LOADS, Kind

# kWh per quarter hour taken for kW, or the reverse.
QUARTER = round(log10(4), 6)

_YEAR = 366
# A change by ten still shows as this much when the series really moves the other way.
_LEAST_STEP = log10(5)
# A file that has used a unit before needs less proof that it is using it again.
_RETURN_FACTOR = 10**0.5


def unit_shifts(values: pl.DataFrame, kind: Kind, seam: int | None = None) -> Floats:
    """Each row's shift; NaN for rows that may lie on either side of a change.

    `seam` is the row at which one file ends and another begins, the likeliest place for a change.
    """
    days = day_levels(values, kind)
    magnitude = values.select(pl.col("value").abs().replace(0, None).log10()).to_series().to_numpy()
    shifts = np.zeros(values.height)
    settled, current = 0, 0.0
    for index, shift in _changes(days, kind):
        day = days[index]
        earliest = latest = day.first_row
        if day.first_row < day.last_row:
            first = max(min(settled, day.first_row), days[max(index - WEEK, 0)].first_row)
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
            ahead = [_lowered(later, shift) for later in days[index : index + WEEK]]
            step = _decade_step(past, ahead, kind, ways_back={known - shift for known in seen})
            if step := step or _quarter_step(day, shift_on.get(day.number - WEEK), shift):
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
    if len(year) < WEEK or max(day.level for day in year) < log10(IDLE_MW):
        return inf  # it has not shown its working days yet, or its days off
    levels = sorted(sign * day.level for day in year)
    beyond = max(levels[-1] - levels[0] - 0.5, 0)
    stays_out = len(ahead) == WEEK and all(sign * day.level > levels[-1] for day in ahead)
    if not stays_out and (sign < 0 or (beyond and len(year) < MONTH)):
        return inf  # a few days off, or its first working days
    # Capacity bounds a load above. Below, only a base load does, which shows by being reached often.
    is_bounded = sign > 0 or sum(level > levels[-1] - 0.2 for level in levels) >= 4
    return levels[-1] + (min(beyond, 1) if is_bounded else beyond)


def _slack(motion: Motion, days_known: int, pause_days: int) -> float:
    if pause_days > MONTH:
        return motion.pause_slack
    return motion.early_slack if days_known < min(WEEK, motion.memory_days) else 1.0


def _base_follows(recent: list[DayLevel], ahead: list[DayLevel], step: float) -> bool:
    """A unit moves the whole day: a holiday leaves the night's load, and a spike the other prices."""
    before, after = ([day.base for day in days if day.base is not None] for days in (recent, ahead))
    return not before or not after or (median(after) - median(before)) / step > 0.5


def _quarter_step(day: DayLevel, shift_a_week_ago: float | None, shift: float) -> float:
    """Four is within what a load can really do, but not with the shape of the day unchanged."""
    if day.weekly_step is None or shift_a_week_ago is None:
        return 0.0
    step = shift_a_week_ago + day.weekly_step - shift
    return copysign(QUARTER, step) if abs(abs(step) - QUARTER) < log10(1.2) else 0.0


def _splits(magnitude: Floats, old: float, step: float) -> Ints:
    """The rows at which a step may have begun: where the values jump by it from about `old`."""
    cost_if_old = np.nan_to_num(np.abs(magnitude - old) - np.abs(magnitude - old - step))
    jump = np.diff(magnitude, prepend=np.nan)
    cost = np.cumsum(cost_if_old) - cost_if_old + np.nan_to_num(np.abs(jump - step) - np.abs(jump))
    return np.flatnonzero(cost <= cost.min() + 2 * abs(step))
