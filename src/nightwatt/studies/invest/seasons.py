"""The periods of the years ahead, with the loads and the price shape of the same quarter in the last year."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from nightwatt.arrays import Floats, Ints
from nightwatt.errors import InputError
from nightwatt.market_calendar import HOUR, Days, MarketCalendar, Periods
from nightwatt.models.history import History

# Less than a month of a quarter is not taken to show it.
_LEAST_SHARE = 0.3


@dataclass(frozen=True, eq=False)
class Seasons:
    """Whole calendar quarters. In blocks, a quarter's peak hours are put first and its other hours after."""

    calendar: MarketCalendar
    as_of: date
    quarters: int
    in_blocks: bool

    @property
    def per_quarter(self) -> int:
        return 1 + self.in_blocks

    def periods(self) -> Periods:
        edges = [self.calendar.midnight(self._first_day(quarter)) for quarter in range(self.quarters + 1)]
        if self.in_blocks:
            hours = np.arange(edges[0], edges[-1], HOUR)
            peak_hours = np.add.reduceat(self.calendar.is_peak(hours), np.searchsorted(hours, edges[:-1]))
            edges += list(edges[:-1] + HOUR * peak_hours)
        return Periods(np.sort(edges))

    def load(self, history: History, notes: list[str]) -> Floats:
        """MW in each period."""
        means = self._last_year(history)
        if np.isnan(means).all():
            raise InputError(
                f"series '{history.series}' holds too little for any quarter's load; add a month or more"
            )
        if np.isnan(means).any():
            notes.append(
                f"Series '{history.series}' does not cover a year; its mean fills the other quarters."
            )
        return self._ahead(np.where(np.isnan(means), np.nanmean(means), means))

    def price_shape(self, observed: Mapping[str, History]) -> Floats:
        """Each period's power price over its quarter's mean."""
        if not self.in_blocks:
            return np.ones(self.quarters)
        means, hours = self._last_year(observed["power_price"]), self.periods().hours.reshape(-1, 2)
        blocks = self._ahead(np.where((means > 0).all(axis=1, keepdims=True), means, 1.0)).reshape(-1, 2)
        shape: Floats = blocks / np.average(blocks, weights=hours, axis=1, keepdims=True)
        return shape.ravel()

    def _first_day(self, quarter: int) -> date:
        """Quarter 0 is the first to begin after the run's day."""
        month = 3 * (self._first_quarter + quarter)
        return date(month // 12, month % 12 + 1, 1)

    @property
    def _first_quarter(self) -> int:
        return 4 * self.as_of.year + (self.as_of.month - 1) // 3 + 1

    def _ahead(self, by_season: Floats) -> Floats:
        return by_season[(self._first_quarter + np.arange(self.quarters)) % 4].ravel()

    def _last_year(self, history: History) -> Floats:
        """Means by quarter of the year and by block."""
        if history.values.is_empty():
            raise InputError(
                f"series '{history.series}' has no values as of {self.as_of}; put a file in the inbox"
            )
        end = min(history.known.end, self.as_of)
        hours = self.calendar.periods(Days(end - timedelta(365), end), 1)
        months: Ints = (
            self.calendar.wall_clock(hours.start).astype("datetime64[s]").astype("datetime64[M]").astype(int)
        )
        cell = months % 12 // 3 * self.per_quarter + self.in_blocks * ~self.calendar.is_peak(hours.start)
        values = history.means(hours.start, hours.end)
        known = np.bincount(cell, np.isfinite(values))
        means = np.bincount(cell, np.nan_to_num(values)) / np.maximum(known, 1)
        return np.where(known >= _LEAST_SHARE * np.bincount(cell), means, np.nan).reshape(4, self.per_quarter)
