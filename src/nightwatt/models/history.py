"""What a model may know: a series as it stood on the morning of a run."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cached_property

import numpy as np
import polars as pl

from nightwatt.arrays import Floats, Ints
from nightwatt.errors import InputError
from nightwatt.market_calendar import HOUR, Days, MarketCalendar
from nightwatt.series import resample
from nightwatt.series.periods import IS_DAILY

# A longer gap starts the history anew: a straight line across it would understate the volatility.
_LONGEST_BRIDGE_DAYS = 7


@dataclass(frozen=True, eq=False)
class History:
    series: str
    kind: str
    values: pl.DataFrame  # visible, with short gaps filled
    calendar: MarketCalendar
    as_of: date
    drivers: Mapping[str, "History"] = field(default_factory=dict)  # the study's other series, by kind
    inputs: tuple["History", ...] = ()  # what the user adds to explain it, such as a wind forecast

    def table(self, days: Days, slots: int) -> Floats:
        """Days by slots of the wall clock; NaN where nothing is known.

        The hour that autumn repeats is averaged, and the one that spring skips repeats the hour before.
        """
        periods = self.calendar.periods(days, min(24 / slots, 1))
        slot = self.calendar.slots(periods.start, days.first, slots)
        count = np.bincount(slot, minlength=len(days) * slots)
        total = np.bincount(slot, self.means(periods.start, periods.end), len(count))
        last_existing = np.maximum.accumulate(np.where(count > 0, np.arange(len(count)), 0))
        means: Floats = (total / np.maximum(count, 1))[last_existing]
        return means.reshape(len(days), slots)

    @cached_property
    def known(self) -> Days:
        """From the first whole day to the last."""
        values, local = self._on_local_days, self.calendar.local
        start = values["start"].dt.epoch("s")
        days = Days(local(start[0]).date(), local(start[-1] + round(values["hours"][-1] * HOUR)).date())
        if not len(days) or not len(whole := np.flatnonzero(np.isfinite(self.table(days, 1)))):
            raise InputError(f"series '{self.series}' does not hold one whole day; add a longer file")
        return Days(days.first + timedelta(int(whole[0])), days.first + timedelta(int(whole[-1]) + 1))

    def require_whole(self, days: Days) -> None:
        if len(missing := np.flatnonzero(np.isnan(self.table(days, 1)))):
            raise InputError(
                f"series '{self.series}' does not say what happened on {days.dates()[missing[0]]}; "
                "add a file that does"
            )

    def unknown(self, days: Days) -> Days:
        """The part of `days` after the last whole one that is known."""
        return Days(min(max(self.known.end, days.first), days.end), days.end)

    def after_the_known(self, days: Days, paths: Floats) -> Floats:
        """`paths` over the unknown part of `days`, with the known days put in front of each."""
        known = self.table(days, paths.shape[2])[: len(days) - paths.shape[1]]
        return np.concatenate([np.broadcast_to(known, (len(paths), *known.shape)), paths], axis=1)

    def unbroken(self, slots: int, most_days: int, least_days: int = 1) -> tuple[Days, Floats]:
        """The last unbroken run of days, as a table without NaN: what a fit may use."""
        days, table, whole = self._last(slots, most_days)
        breaks = np.flatnonzero(np.diff(whole) > _LONGEST_BRIDGE_DAYS + 1)
        whole = whole[breaks[-1] + 1 :] if len(breaks) else whole
        if len(whole) < least_days:
            raise InputError(
                f"series '{self.series}' has {len(whole)} whole days without a long gap up to {days.last}, "
                f"and its model needs {least_days}; add older files"
            )
        return _joined(days, table, whole)

    def bridged(self, slots: int, most_days: int) -> tuple[Days, Floats]:
        """The same with a line across every gap, which is good enough for a fitted model's state."""
        return _joined(*self._last(slots, most_days))

    def _last(self, slots: int, most_days: int) -> tuple[Days, Floats, Ints]:
        days = Days(max(self.known.first, self.known.end - timedelta(most_days)), self.known.end)
        table = self.table(days, slots)
        return days, table, np.flatnonzero(np.isfinite(table).all(axis=1))

    def means(self, starts: Ints, ends: Ints) -> Floats:
        """NaN for a period that is not wholly known."""
        if self.values.is_empty():
            return np.full(len(starts), np.nan)
        return resample(self._on_local_days, starts, ends)

    @cached_property
    def _on_local_days(self) -> pl.DataFrame:
        """A trading date or a gas day stands for the calendar day of its middle."""
        start = pl.col("start")
        midnight = (
            (start + pl.duration(hours=12)).dt.convert_time_zone(self.calendar.timezone).dt.truncate("1d")
        )
        day_hours = (midnight.dt.offset_by("1d") - midnight).dt.total_seconds() / HOUR
        return self.values.select(
            start=pl.when(IS_DAILY).then(midnight.dt.convert_time_zone("UTC")).otherwise(start),
            hours=pl.when(IS_DAILY).then(day_hours).otherwise("hours"),
            value="value",
        )


def _joined(days: Days, table: Floats, whole: Ints) -> tuple[Days, Floats]:
    """From the first of the `whole` days on, with straight lines between them."""
    wanted = np.arange(whole[0], len(days))
    lines = np.column_stack([np.interp(wanted, whole, column) for column in table[whole].T])
    return Days(days.first + timedelta(int(whole[0])), days.end), lines
