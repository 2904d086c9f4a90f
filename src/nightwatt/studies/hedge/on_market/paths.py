"""Scenarios about the forward curve.

    price = curve * the month's factor + its size * a past day's swing

The factors are the market's moves. The swings, the heat load and the weather are those of the same past days,
so a cold spell has its prices. Each scenario takes one past year, moved by some whole weeks.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nightwatt.arrays import Floats, Ints
from nightwatt.market.moves import Weather
from nightwatt.market.shape import size_of, swings
from nightwatt.market.today import MarketToday
from nightwatt.market_calendar import Days, MarketCalendar, Periods
from nightwatt.models.continuation import continued
from nightwatt.studies.night import Night, plant_role
from nightwatt.studies.past_years import REPLAYED_KINDS, YEAR_DAYS, PastYears

_WEEKS_MOVED = np.arange(-4, 5)
_HARMONICS = 3
# Chosen on Flensburg before 2021.
# A month's heat has this over the number of past years more variance than they show.
_UNSEEN_YEARS = 3
_LEAST_GAS_SHARE = 0.05


@dataclass(frozen=True, eq=False)
class Paths:
    """Each is scenarios by periods, under its role in the night."""

    night: Night
    market: MarketToday
    horizon: Days
    period_hours: float
    past_years: int
    plant_series: Sequence[str]

    @cached_property
    def past(self) -> PastYears:
        seen, ahead = self.night.observed, Days.of(self.night.as_of, YEAR_DAYS)
        return PastYears(
            ahead, self.past_years, seen["power_price"], seen["heat_load"], seen.get("temperature")
        )

    @cached_property
    def periods(self) -> Periods:
        return self.night.calendar.periods(self.horizon, self.period_hours)

    def drawn(self, count: int, purpose: str) -> dict[str, Floats]:
        """Their mean price is the curve's in every period. Tomorrow's are nearly the same."""
        rng = self.night.outlook.generator(purpose)
        years = len(self._loads["heat_load"])
        year, moved = np.divmod(
            np.resize(rng.permutation(years * len(_WEEKS_MOVED)), count), len(_WEEKS_MOVED)
        )
        source = year[:, None], (self._day + 7 * _WEEKS_MOVED[moved, None]) % YEAR_DAYS
        paths = {role: self._by_period(self._load(role, *source)) for role in self._loads}
        paths["heat_load"] = self._with_unseen_years(paths["heat_load"], rng)
        weather = self._weather(paths["heat_load"])
        for kind, factors in self.market.moves.factors(self.horizon.months(), count, rng, weather).items():
            paths[kind] = self._price(kind, factors, source)
        return {role: values.round(4) for role, values in paths.items()}

    def at_the_curve(self) -> dict[str, Floats]:
        """One scenario, in the usual weather."""
        usual = {role: self._by_period(self._usual_day(role)[None]) for role in self._loads}
        return usual | {kind: self._curve(kind)[None] for kind in self.market.moves.volatility}

    @cached_property
    def _loads(self) -> dict[str, Floats]:
        """Years by days by hours: the heat load, and those of the plant's series that follow the weather."""
        seen = self.night.observed
        roles = [plant_role(name) for name in self.plant_series if name != seen["heat_load"].series]
        tables = {role: self.past.replayed(seen[role]) for role in roles if seen[role].kind in REPLAYED_KINDS}
        return {"heat_load": self.past.heat_load_mw()} | {r: t for r, t in tables.items() if t is not None}

    @cached_property
    def _seasons(self) -> dict[str, Floats]:
        """Each load's usual mean on each day of the year."""
        spectra = {role: np.fft.rfft(table.mean(axis=(0, 2))) for role, table in self._loads.items()}
        return {role: np.fft.irfft(own[: _HARMONICS + 1], YEAR_DAYS) for role, own in spectra.items()}

    def _load(self, role: str, year: Ints, day: Ints) -> Floats:
        """What was seen on those days, brought to the season of the days ahead, and within all that was."""
        table, season = self._loads[role], self._seasons[role]
        if self.night.observed[role].kind == "temperature":
            moved = table[year, day] + (season[self._day] - season[day])[..., None]
        else:
            size = np.abs(season) + 0.05 * np.abs(season).mean() + 1e-9
            moved = table[year, day] * (size[self._day] / size[day])[..., None]
        within: Floats = moved.clip(table.min(), table.max())
        return within

    def _with_unseen_years(self, heat_mw: Floats, rng: np.random.Generator) -> Floats:
        """A few years show only a part of how far months differ."""
        seen, months = self._loads["heat_load"], self._by_month(heat_mw)
        spread = months.std(axis=0) / np.maximum(months.mean(axis=0), 1e-9)
        factors = np.exp(spread * np.sqrt(_UNSEEN_YEARS / len(seen)) * rng.standard_normal(months.shape))
        within: Floats = np.minimum(heat_mw * (factors / factors.mean(axis=0))[:, self._month], seen.max())
        return within

    def _usual_day(self, role: str) -> Floats:
        years = np.arange(len(self._loads[role]))[:, None, None]
        usual: Floats = self._load(role, years, (self._day + 7 * _WEEKS_MOVED[:, None]) % YEAR_DAYS).mean(
            axis=(0, 1)
        )
        return usual

    def _weather(self, heat_mw: Floats) -> Weather:
        daily, season = self._loads["heat_load"].mean(axis=2), self._seasons["heat_load"]
        past = {}
        for year, span in zip(daily, self.past.spans, strict=True):
            for month in span.months()[1:-1]:
                own = slice((month.first - span.first).days, (month.end - span.first).days)
                past[month.first] = float((year[own] - season[own]).mean())
        cold = self._by_month(heat_mw - heat_mw.mean(axis=0))
        return Weather(past, cold / np.maximum(cold.std(axis=0), 1e-9))

    def _price(self, kind: str, factors: Floats, source: tuple[Ints, Ints]) -> Floats:
        curve, swing = self._curve(kind), np.zeros((len(factors), len(self.periods)))
        if (seen := self._swings.get(kind)) is not None:
            swing = self._by_period(seen[source])
            swing -= swing.mean(axis=0)  # the curve has the usual shape
            swing -= self._by_month(swing)[:, self._month]  # and the factor has the month's mean
        if kind == "power_price":
            price = factors[:, self._month] * (curve + size_of(self._by_month(curve))[self._month] * swing)
            pinned: Floats = price + curve - price.mean(axis=0)
        else:
            price = factors[:, self._month] * np.maximum(1 + swing, _LEAST_GAS_SHARE)
            pinned = price * curve / price.mean(axis=0)
        return pinned

    @cached_property
    def _swings(self) -> dict[str, Floats]:
        """Each year's are made as large as the last one's, since prices swing more as wind and sun grow."""
        tables = {}
        for kind in self.market.curves:
            if (years := self.past.replayed(self.night.observed[kind])) is not None:
                own = np.array([swings(year) for year in years])
                sizes = np.maximum(np.abs(own).mean(axis=(1, 2), keepdims=True), 1e-9)
                tables[kind] = own * sizes[-1] / sizes
        return tables

    def _curve(self, kind: str) -> Floats:
        if curve := self.market.curves.get(kind):
            return curve.means(self.periods)
        return continued(self.night.observed[kind], self.periods).values

    @cached_property
    def _day(self) -> Ints:
        """The place of each of the horizon's days in a past year."""
        return ((self.horizon.first - self.night.as_of).days + np.arange(len(self.horizon))) % YEAR_DAYS

    @cached_property
    def _month(self) -> Ints:
        return month_of_each(self.periods, self.horizon, self.night.calendar)

    def _by_period(self, days_by_hours: Floats) -> Floats:
        calendar = self.night.calendar
        hours = calendar.periods(self.horizon, 1).start
        hourly = days_by_hours.reshape(len(days_by_hours), -1)[
            :, calendar.slots(hours, self.horizon.first, 24)
        ]
        means: Floats = (
            np.add.reduceat(hourly, np.searchsorted(hours, self.periods.start), 1) / self.periods.hours
        )
        return means

    def _by_month(self, by_period: Floats) -> Floats:
        hours = self.periods.hours[:, None] * (self._month[:, None] == np.unique(self._month))
        means: Floats = by_period @ (hours / hours.sum(axis=0))
        return means


def month_of_each(periods: Periods, horizon: Days, calendar: MarketCalendar) -> Ints:
    return np.searchsorted(
        [calendar.midnight(month.end) for month in horizon.months()], periods.start, "right"
    )
