"""The forward curve: a price for every hour of power or day of gas, that gives back the quotes.

    price = level + size * shape            and the spot price, where that is known

The level is the one that changes least, in squares, from last week's spot price on. So it has no steps. Where
peak or off-peak is quoted, a second such level moves the two apart.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import Self

import numpy as np
import polars as pl

from nightwatt.arrays import Bools, Floats
from nightwatt.errors import InputError
from nightwatt.market.contracts import Product, delivers
from nightwatt.market.quotes import Quote
from nightwatt.market.shape import shape_on, size_of
from nightwatt.market_calendar import Days, MarketCalendar, Periods, as_timestamps
from nightwatt.models.history import History

# The level may begin as far from last week's as it moves in this time.
_LEEWAY_HOURS = 14 * 24


@dataclass(frozen=True, eq=False)
class Grid:
    """The hours of power, or the days of gas."""

    days: Days
    calendar: MarketCalendar
    is_gas: bool

    @cached_property
    def periods(self) -> Periods:
        """As scenarios have them, in which a gas day stands for its calendar day."""
        if self.is_gas:
            return Periods(np.array([*map(self.calendar.midnight, [*self.days.dates(), self.days.end])]))
        return self.calendar.periods(self.days, 1)

    @cached_property
    def delivered(self) -> Periods:
        return self.calendar.gas_days(self.days) if self.is_gas else self.periods

    @cached_property
    def is_peak(self) -> Bools:
        return self.calendar.is_peak(self.periods.start)

    def hours_of(self, product: Product, days: Days) -> Floats:
        """In each period."""
        start, first, end = self.periods.start, *map(self.calendar.midnight, (days.first, days.end))
        return self.delivered.hours * ((start >= first) & (start < end) & delivers(product, self.is_peak))

    def shape(self, spot: History) -> Floats:
        slots = 1 if self.is_gas else 24
        place = self.calendar.slots(self.periods.start, self.days.first, slots)
        return shape_on(self.days, spot, slots).ravel()[place]


@dataclass(frozen=True, eq=False)
class ForwardCurve:
    """In a case's units. Beyond its quotes, the level stays where it is."""

    grid: Grid
    prices: Floats
    known: int  # of the first periods, which have the spot price
    quotes: tuple[Quote, ...]  # those that it gives back
    overruled: tuple[Quote, ...]  # by others that leave them no room

    @classmethod
    def through(cls, quotes: Sequence[Quote], spot: History, days: Days) -> Self:
        """`quotes` are in order of precedence, and deliver within `days`."""
        grid = Grid(days, spot.calendar, spot.kind == "gas_price")
        if spot.values.is_empty():
            raise InputError(f"series '{spot.series}' has no value before {spot.as_of}; add a file that has")
        origin, past = float(spot.bridged(1, 7)[1].mean()), spot.means(grid.periods.start, grid.periods.end)
        # A forecast or a typical year must not outrank the quotes.
        past[grid.periods.start >= spot.calendar.auction.midnight(spot.as_of + timedelta(1))] = np.nan
        known = int(np.flatnonzero(np.r_[True, np.isfinite(past)])[-1])
        past = np.nan_to_num(past[:known], nan=origin)

        kept = _independent(quotes, grid, known)
        rows = np.reshape([grid.hours_of(each.product, each.days) for each in kept], (-1, len(grid.periods)))
        rows /= rows.sum(axis=1, keepdims=True)
        owed = np.array([each.price for each in kept]) - rows[:, :known] @ past
        ahead, hours = rows[:, known:], grid.periods.hours[known:]
        tilts = [np.ones(len(hours))]
        if any(each.product in ("peak", "offpeak") for each in kept):
            tilts.append(grid.is_peak[known:] - grid.is_peak.mean())

        def level_beside(given: Floats) -> Floats:
            return _smoothest(ahead, owed - ahead @ (origin + given), hours, np.array(tilts))

        shaped = size_of(origin + level_beside(np.zeros(len(hours)))[0]) * grid.shape(spot)[known:]
        future = origin + shaped + (level_beside(shaped) * tilts).sum(axis=0)
        overruled = tuple(each for each in quotes if each not in kept)
        return cls(grid, np.r_[past, future], known, tuple(kept), overruled)

    @property
    def quoted_until(self) -> date:
        return max((each.days.end for each in self.quotes), default=self.grid.days.first)

    def price(self, product: Product, days: Days) -> float:
        """NaN if it has no hours, as peak on a Sunday."""
        hours = self.grid.hours_of(product, days)
        return float(hours @ self.prices / hours.sum()) if hours.any() else np.nan

    def means(self, periods: Periods) -> Floats:
        edges = self.grid.periods.edges
        so_far = np.interp(periods.edges, edges, np.r_[0, np.cumsum(self.prices * np.diff(edges))])
        return np.diff(so_far) / np.diff(periods.edges)

    def table(self) -> pl.DataFrame:
        """As far as there are quotes."""
        periods = self.grid.delivered
        rows = pl.DataFrame(
            {
                "commodity": "gas" if self.grid.is_gas else "power",
                "start": as_timestamps(periods.start),
                "hours": periods.hours,
                "price_eur_mwh": self.prices,
                "is_spot": np.arange(len(periods)) < self.known,
            }
        )
        return rows.filter(self.grid.periods.start < self.grid.calendar.midnight(self.quoted_until))


def _independent(quotes: Sequence[Quote], grid: Grid, known: int) -> list[Quote]:
    """Those whose price does not follow from the spot price and the quotes before them.

    An older quote must have half of its hours to itself, or all of the market's move since would fall on few.
    """
    kept: list[Quote] = []
    basis = np.empty((0, len(grid.periods) - known))
    is_taken = np.arange(len(grid.periods)) < known
    for quote in quotes:
        hours = grid.hours_of(quote.product, quote.days)
        own = hours[known:] - basis.T @ (basis @ hours[known:])
        is_newest = all(each.trade_date == quote.trade_date for each in kept if each.product == quote.product)
        has_room = is_newest or hours @ is_taken <= hours.sum() / 2
        if has_room and (length := np.linalg.norm(own)) > 1e-3:
            kept.append(quote)
            basis, is_taken = np.vstack([basis, own / length]), is_taken | (hours > 0)
    return kept


def _smoothest(rows: Floats, wanted: Floats, hours: Floats, tilts: Floats) -> Floats:
    """For each tilt, the likeliest random walk from 0, given that `rows @ sum(tilt * walk) == wanted`."""
    variance = hours + _LEEWAY_HOURS * (np.arange(len(hours)) == 0)
    effects = np.cumsum((tilts[:, None] * rows)[..., ::-1], axis=2)[..., ::-1]  # of each step on each row
    multipliers = np.linalg.solve(sum(own * variance @ own.T for own in effects), wanted)
    return np.cumsum(variance * (multipliers @ effects), axis=1)
