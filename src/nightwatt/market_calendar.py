"""The market's clock: days, weeks, peak hours and delivery periods. Instants are epoch seconds."""

from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from functools import cache
from importlib.resources import files
from typing import Literal
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl

from nightwatt.arrays import Bools, Floats, Ints

HOUR = 3600
DAY = 24 * HOUR
YEAR_HOURS = 8760  # for rates and lifetimes; leap days are not counted
PEAK_FROM, PEAK_UNTIL = 8 * HOUR, 20 * HOUR
GAS_DAY_START = time(6)  # in Central Europe
GATE = time(12)  # of the day-ahead auction, on its own clock
CENTRAL_EUROPE = "Europe/Berlin"
# From the Azores to Turkey. A project farther away is taken to trade in an auction on its own clock.
_NEAR_CENTRAL_EUROPE = 2 * HOUR

PeakDays = Literal["weekdays", "all"]


@dataclass(frozen=True)
class Days:
    """Consecutive calendar days; `end` is the day after the last."""

    first: date
    end: date

    @classmethod
    def of(cls, first: date, count: int = 1) -> "Days":
        return cls(first, first + timedelta(days=count))

    def __len__(self) -> int:
        return (self.end - self.first).days

    def __str__(self) -> str:
        return str(self.first) if len(self) == 1 else f"{self.first} to {self.last}"

    @property
    def last(self) -> date:
        return self.end - timedelta(days=1)

    def overlaps(self, other: "Days") -> bool:
        return self.first < other.end and other.first < self.end

    def dates(self) -> list[date]:
        return [self.first + timedelta(days=offset) for offset in range(len(self))]

    def weeks(self) -> list["Days"]:
        """Cut before each Monday, as the exchange's weeks are."""
        return self._cut([day for day in self.dates() if day == self.first or day.weekday() == 0])

    def months(self) -> list["Days"]:
        return self._cut([day for day in self.dates() if day == self.first or day.day == 1])

    def _cut(self, firsts: list[date]) -> list["Days"]:
        return [Days(first, end) for first, end in zip(firsts, [*firsts[1:], self.end], strict=True)]


def months_later(day: date, count: int) -> date:
    """The first of that month."""
    year, month = divmod(12 * day.year + day.month - 1 + count, 12)
    return date(year, month + 1, 1)


def next_months(today: date, count: int) -> Days:
    return Days(months_later(today, 1), months_later(today, 1 + count))


def next_month(today: date) -> Days:
    return next_months(today, 1)


def next_four_weeks(today: date) -> Days:
    monday = today + timedelta(days=7 - today.weekday())
    return Days(monday, monday + timedelta(weeks=4))


@dataclass(frozen=True, eq=False)
class Periods:
    """Consecutive periods, given by their edges."""

    edges: Ints

    def __len__(self) -> int:
        return len(self.edges) - 1

    @property
    def start(self) -> Ints:
        return self.edges[:-1]

    @property
    def end(self) -> Ints:
        return self.edges[1:]

    @property
    def hours(self) -> Floats:
        return np.diff(self.edges) / HOUR


@dataclass(frozen=True)
class MarketCalendar:
    timezone: str = "Europe/Berlin"
    peak_days: PeakDays = "weekdays"
    holidays: str | None = None  # a country, or a country and region, such as DE or DE-BY

    def now(self) -> datetime:
        return datetime.now(ZoneInfo(self.timezone))

    def today(self) -> date:
        return self.now().date()

    @property
    def auction(self) -> "MarketCalendar":
        """The day-ahead auction's clock. All of Europe's coupled markets deliver Central European days."""
        is_near = abs(_ahead_of_central_europe(self.timezone)[0]) <= _NEAR_CENTRAL_EUROPE
        return replace(self, timezone=CENTRAL_EUROPE) if is_near and not self.is_central_european else self

    @property
    def is_central_european(self) -> bool:
        return not any(_ahead_of_central_europe(self.timezone))

    def gate(self, day: date) -> datetime:
        """When the auction that is held on `day` closes."""
        return datetime.combine(day, GATE, ZoneInfo(self.auction.timezone))

    def is_before_gate(self, day: date) -> bool:
        """By the real clock."""
        return self.now() < self.gate(day)

    def midnight(self, day: date) -> int:
        return int(datetime.combine(day, time(), ZoneInfo(self.timezone)).timestamp())

    def local(self, instant: int) -> datetime:
        return datetime.fromtimestamp(int(instant), ZoneInfo(self.timezone))

    def describe(self, start: int, end: int) -> str:
        """A span as its first and last day, or with times if it is not whole days."""
        first, after = self.local(start), self.local(end)
        if first.time() == after.time() == time():
            return str(Days(first.date(), after.date()))
        return f"{first:%Y-%m-%d %H:%M} to {after:%Y-%m-%d %H:%M}"

    def wall_clock(self, instants: Ints) -> Ints:
        """What the clock shows, as seconds since it showed 1970-01-01 00:00."""
        local = as_timestamps(instants).dt.convert_time_zone(self.timezone).dt.replace_time_zone(None)
        return local.dt.epoch("s").to_numpy()

    def is_peak(self, starts: Ints) -> Bools:
        """Public holidays from Monday to Friday are peak, as on EEX."""
        day, second = np.divmod(self.wall_clock(starts), DAY)
        weekday = (day + 3) % 7  # 1970-01-01 was a Thursday
        is_peak_day = weekday < (7 if self.peak_days == "all" else 5)
        is_peak: Bools = (second >= PEAK_FROM) & (second < PEAK_UNTIL) & is_peak_day
        return is_peak

    def is_holiday(self, days: Days) -> Bools:
        years = range(days.first.year, days.end.year + 1)
        public = frozenset().union(*(public_holidays(self.holidays, year) for year in years if self.holidays))
        return np.array([day in public for day in days.dates()], dtype=bool)

    def weekdays(self, days: Days) -> Ints:
        """Monday is 0. A public holiday counts as a Sunday, which is how prices and loads take it."""
        return np.where(self.is_holiday(days), 6, (days.first.weekday() + np.arange(len(days))) % 7)

    def periods(self, days: Days, hours: float) -> Periods:
        """Periods on the wall clock, which never span midnight or an edge of the peak hours.

        Up to an hour, a clock change adds or drops periods; beyond, it stretches or shortens one.
        """
        step = round(hours * HOUR)
        edges = np.arange(self.midnight(days.first), self.midnight(days.end) + 1, min(step, HOUR))
        if step > HOUR:
            wall = self.wall_clock(edges)
            block = wall // DAY * DAY + (wall % DAY - PEAK_FROM) // step
            edges = edges[np.diff(block, prepend=block[0] - 1) != 0]
        return Periods(edges)

    def gas_days(self, days: Days) -> Periods:
        """From 06:00 to 06:00, so the day of 23 or 25 hours is the Saturday's."""
        starts = (
            datetime.combine(day, GAS_DAY_START, ZoneInfo(CENTRAL_EUROPE))
            for day in (*days.dates(), days.end)
        )
        return Periods(np.array([int(start.timestamp()) for start in starts]))

    def slots(self, starts: Ints, first_day: date, slots_per_day: int) -> Ints:
        """Where each instant falls in a table with a row for each day and equal slots of the wall clock."""
        since_first = self.wall_clock(starts) - (first_day - date(1970, 1, 1)).days * DAY
        return since_first // (DAY // slots_per_day)


@cache
def _ahead_of_central_europe(timezone: str) -> tuple[int, ...]:
    """In seconds, in winter and in summer."""
    days, own = (date(2026, 1, 1), date(2026, 7, 1)), MarketCalendar(timezone)
    return tuple(MarketCalendar(CENTRAL_EUROPE).midnight(day) - own.midnight(day) for day in days)


@cache
def public_holidays(region: str, year: int) -> frozenset[date]:
    from holidays import country_holidays  # slow to import

    country, _, part = region.partition("-")
    try:
        return frozenset(country_holidays(country, part or None, year))
    except NotImplementedError:
        raise ValueError(f"'{region}' is not a known country or region; write it as DE or DE-BY") from None


def country_of(timezone: str) -> str | None:
    table = files("tzdata.zoneinfo").joinpath("zone.tab").read_text(encoding="utf-8")
    return next((row[0] for row in map(str.split, table.splitlines()) if row[2:3] == [timezone]), None)


def as_timestamps(instants: Ints) -> pl.Series:
    return pl.Series(instants * 1_000_000).cast(pl.Datetime("us", "UTC"))
