"""The year ahead as past years were, hour by hour: prices, weather and heat move together as they did.

A year is 52 weeks, so that its weekdays fall on those of the year ahead.
"""

from dataclasses import dataclass, field
from datetime import timedelta
from functools import cached_property

import numpy as np

from nightwatt.arrays import Bools, Floats
from nightwatt.errors import InputError
from nightwatt.market_calendar import Days
from nightwatt.models.heat_signature import HeatSignature
from nightwatt.models.history import History

YEAR_DAYS = 364
# These move with the weather or the season. Any other series of a plant's stays at its last value.
REPLAYED_KINDS = ("temperature", "power_load", "heat_load", "ratio", "wind_speed", "generation")
_LEAST_KNOWN_SHARE = 0.9
_LEAST_HEAT_DAYS = 56


@dataclass(eq=False)
class PastYears:
    """Tables are years by days by hours, the oldest year first."""

    ahead: Days
    most: int
    price: History
    heat: History
    temperature: History | None
    notes: list[str] = field(default_factory=list)

    @cached_property
    def _past(self) -> Days:
        return Days(self.ahead.first - timedelta(self.most * YEAR_DAYS), self.ahead.first)

    @cached_property
    def _is_used(self) -> Bools:
        """The years with prices, and with the heat load or the weather."""
        has_price = _is_known(self._table(self.price))
        if not has_price.any():
            raise InputError(
                f"series '{self.price.series}' does not cover the 52 weeks before {self.ahead.first}, "
                "and the scenarios replay whole years; add older files"
            )
        has_heat = _is_known(self._table(self.heat))
        has_weather = _is_known(self._table(self.temperature)) if self.temperature else has_heat
        used: Bools = has_price & (has_heat | has_weather)
        if not used.any():
            raise InputError(
                f"series '{self.heat.series}' covers no whole year that has prices; add older files, or "
                "name a series.temperature that does, from which the load is then worked out"
            )
        return used

    @property
    def spans(self) -> list[Days]:
        return [
            Days.of(self._past.first + timedelta(int(k) * YEAR_DAYS), YEAR_DAYS)
            for k in np.flatnonzero(self._is_used)
        ]

    def replayed(self, history: History) -> Floats | None:
        """A year that the series does not cover takes the newest that it does. None if there is none."""
        table = self._table(history)
        if not (is_known := _is_known(table)).any():
            return None
        table[~is_known] = table[is_known][-1]
        return np.array([_filled(year) for year in table[self._is_used]])

    def heat_load_mw(self) -> Floats:
        """As measured, and otherwise as the weather suggests."""
        measured = self._table(self.heat)
        if self.temperature is None or _is_known(measured)[self._is_used].all():
            return np.array([_filled(year) for year in measured[self._is_used]])
        load, weather = measured.reshape(-1, 24), _filled(self._table(self.temperature).reshape(-1, 24), 1)
        if (days := np.isfinite(load).all(axis=1).sum()) < _LEAST_HEAT_DAYS:
            raise InputError(
                f"series '{self.heat.series}' has {days} whole days, and {_LEAST_HEAT_DAYS} are needed to "
                "tell how it follows the weather; add older files"
            )
        signature = HeatSignature.fit(load, weather)
        completed = np.where(np.isnan(load), signature.load_mw(weather), load).reshape(measured.shape)
        unmeasured = np.isnan(measured[self._is_used]).mean()
        self.notes.append(
            f"The heat load is measured on {signature.days} days. For the other {unmeasured:.0%} of the "
            f"hours it is worked out from the history of '{self.temperature.series}', by a fit that misses "
            f"by {signature.error_mw:.2g} MW and has seen no day colder than {signature.coldest_c:.0f} °C."
        )
        used: Floats = completed[self._is_used]
        return used

    def _table(self, history: History) -> Floats:
        return history.table(self._past, 24).reshape(self.most, YEAR_DAYS, 24)


def _is_known(years: Floats) -> Bools:
    is_known: Bools = np.isfinite(years).mean(axis=(1, 2)) >= _LEAST_KNOWN_SHARE
    return is_known


def _filled(days: Floats, cycle_days: int = 7) -> Floats:
    """A missing hour lies on the line between the nearest known ones at the same time of the week, or day."""
    cycles = days.reshape(-1, 24 * cycle_days).copy()
    for column in cycles.T:
        known = np.flatnonzero(np.isfinite(column))
        column[:] = (
            np.interp(np.arange(len(column)), known, column[known]) if len(known) else np.nanmean(days)
        )
    return cycles.reshape(days.shape)
