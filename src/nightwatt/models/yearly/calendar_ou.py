"""An hourly price or load, after Diaz, Planas, Andreu and Kortabarria:

    value[t] = mean[t] + deviation[t] * (slow level[t] + remainder[t]),        and at least a floor

The mean and the deviation are a `DayPattern` of 72 hours by day type. The paper's slow level is the
history's own moving average, replayed in every simulated year. Here its seasonal part belongs to the mean,
and the rest is an Ornstein-Uhlenbeck process like the remainder, only slower: each year has its own spells.
An `Echo` brings a day's odd shape back on the next.
"""

from dataclasses import replace
from typing import Self

import numpy as np
from scipy import stats
from scipy.ndimage import uniform_filter1d

from nightwatt.arrays import Floats, Ints
from nightwatt.market_calendar import Days, MarketCalendar
from nightwatt.models.arma import Arma
from nightwatt.models.diagnostics import residual_tests, unit_root_tests
from nightwatt.models.history import History
from nightwatt.models.yearly.day_pattern import DayPattern
from nightwatt.models.yearly.echo import Echo
from nightwatt.models.yearly.past_days import (
    ALL_SEASONS_DAYS,
    day_types,
    distinct_days,
    is_typical_year,
    tested_hours,
)
from nightwatt.models.yearly.recursion import Recursion, RecursiveModel
from nightwatt.models.yearly.reversion import Reversion
from nightwatt.settings.series import LOADS

# Eight of each day of the weekend. A year of heat without its season would be no answer at all.
_LEAST_DAYS = {"power_price": 56, "power_load": 56, "heat_load": ALL_SEASONS_DAYS}
# A load's season has sharp edges, such as a school's holidays; what is sharp in a price is mostly chance.
_LOAD_SEASON_DAYS, _PRICE_SEASON_DAYS = 10, 20
# Normal noise as wide as a crisis, or as a school's day, would fall far below all that was ever seen.
_FLOOR_QUANTILE = 0.001
_MOVING_AVERAGE_HOURS = 25  # the paper's
# Also the longest half-life: four weeks cannot tell a slower spell from a move of the level.
_MATCHED_HOURS = 28 * 24


class CalendarOu(RecursiveModel):
    quantities = ("power_price", "power_load", "heat_load")

    floor: float
    keeps_holidays: bool  # a typical year has its own, on other days than the calendar's
    pattern: DayPattern
    reversion: Reversion  # in hours

    @classmethod
    def fit(cls, history: History, history_days: int) -> Self:
        days, table = distinct_days(history, 24, history_days, _LEAST_DAYS[history.kind])
        is_load, keeps_holidays = history.kind in LOADS, not is_typical_year(history)
        types = _day_types(history.calendar, days, keeps_holidays)
        pattern = DayPattern.fit(days, types, table, _LOAD_SEASON_DAYS if is_load else _PRICE_SEASON_DAYS)
        noise = pattern.standardised(days, types, table).ravel()
        reversion = Reversion.fit_two(noise, _MATCHED_HOURS, _MOVING_AVERAGE_HOURS / 2, _MATCHED_HOURS)
        low = float(np.quantile(table, _FLOOR_QUANTILE))
        return cls(
            history_days=history_days,
            floor=max(low, 0) if is_load else min(low, 0),
            keeps_holidays=keeps_holidays,
            pattern=pattern,
            reversion=reversion,
        )

    @property
    def arma(self) -> Arma:
        return self.reversion.arma

    @property
    def echo(self) -> Echo:
        return self.reversion.echo

    def diagnose(self, history: History) -> dict[str, float]:
        noise = self._noise(history.calendar, *tested_hours(history, self.history_days)).ravel()
        remainder = noise - uniform_filter1d(noise, _MOVING_AVERAGE_HOURS, mode="nearest")
        return {
            "aic": self.reversion.aic,
            **unit_root_tests(remainder),
            **residual_tests(self.echo.around(self.arma).residuals(noise), lags=48),
        }

    def _noise(self, calendar: MarketCalendar, days: Days, table: Floats) -> Floats:
        return self.pattern.standardised(days, _day_types(calendar, days, self.keeps_holidays), table)

    def _around(self, calendar: MarketCalendar, days: Days, ar: Floats, ma: Floats) -> Recursion:
        mean, deviation = self.pattern.on(days, _day_types(calendar, days, self.keeps_holidays))
        centre, scale = _before_the_cut(mean - self.floor, deviation)
        return Recursion(self.floor + centre, scale, ar, ma, "floor", floor=self.floor)


def _day_types(calendar: MarketCalendar, days: Days, keeps_holidays: bool) -> Ints:
    return day_types(calendar if keeps_holidays else replace(calendar, holidays=None), days)


def _before_the_cut(mean: Floats, deviation: Floats) -> tuple[Floats, Floats]:
    """The centre and scale of a normal that has this mean and deviation once it is cut off at zero.

    Cutting alone would add energy to a load that is often off. For a standard normal `Z`,

        E[max(z + Z, 0)] = z * cdf(z) + pdf(z),        E[max(z + Z, 0)**2] = z * E[max(z + Z, 0)] + cdf(z)
    """
    z = np.linspace(-1, 5, 241)  # below, the mean would come from rare and huge peaks; above, nothing is cut
    first = z * stats.norm.cdf(z) + stats.norm.pdf(z)
    ratios = first / np.sqrt(z * first + stats.norm.cdf(z) - first**2)
    ratio = mean / deviation
    is_cut = ratio < ratios[-1]
    scale = np.where(is_cut, np.maximum(mean, 0) / np.interp(ratio, ratios, first), deviation)
    return np.where(is_cut, scale * np.interp(ratio, ratios, z), mean), scale
