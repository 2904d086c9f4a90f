"""How fast one commodity's futures move, from the history of their quotes.

A contract's log price changes each day with the variance

    variance * (days to the middle of its delivery / 30) ** (-2 * fading)

where `variance` goes from that of the last weeks back to that of the last years. A month's spot price then
differs from its last quote by a surprise of its own, which is mostly the weather, whatever the quotes do.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Self

import numpy as np
import polars as pl

from nightwatt.arrays import Floats
from nightwatt.market.quotes import CONTRACT
from nightwatt.market.shape import size_of
from nightwatt.market_calendar import Days, months_later
from nightwatt.models.history import History

HISTORY_DAYS = 4 * 364

# These were chosen on German power and Dutch gas before 2021.
_RECENT_HALF_LIFE_DAYS, _USUAL_HALF_LIFE_DAYS, _CALMING_DAYS = 20, 365, 120
_USUAL_FADING = 0.25
# A surprise is as large as the moves of so many days.
_USUAL_SURPRISE_DAYS = {"power_price": 60.0, "gas_price": 20.0, "carbon_price": 0.0}
# What those count for, beside what is seen.
_PRIOR_DAYS, _PRIOR_MONTHS = 10, 6
_SURPRISE_HALF_LIFE_DAYS = 730

_LEAST_VARIANCE = 0.05**2 / 365
_NEAR_CONTRACTS = 3
_MONTH_DAYS = 30
_LONGEST_PAUSE_DAYS = 35


@dataclass(frozen=True, eq=False)
class Volatility:
    recent: float  # a day's variance
    usual: float
    fading: float
    surprise_variance: float
    moves: Floats  # of the near contracts on each day of the history, as if a month from delivery
    surprises: Mapping[date, float]  # of past months, by their first day, in their expected deviations

    @classmethod
    def of(cls, quotes: pl.DataFrame, spot: History) -> Self:
        """`quotes` are of one product, in a case's units. Without any, the spot price's months stand in."""
        past = Days(spot.as_of - timedelta(HISTORY_DAYS), spot.as_of)
        months, usual_days = _monthly_means(spot, past), _USUAL_SURPRISE_DAYS[spot.kind]
        changes = _changes(quotes, past)
        fading = 0.0 if spot.kind == "carbon_price" else _fading(changes)
        near = (
            changes.filter(pl.col("lead").rank("ordinal").over("day") <= _NEAR_CONTRACTS)
            .with_columns(move=pl.col("change") * pl.col("lead") ** fading)
            .group_by("day")
            .agg(pl.col("move", "pause").mean(), square=pl.col("move").pow(2).mean())
        )
        moves, pauses, squares = np.zeros((3, len(past)))
        for values, column in ((moves, "move"), (pauses, "pause"), (squares, "square")):
            values[near["day"].to_numpy()] = near[column].to_numpy()

        prior = _variance_of_months(months, usual_days)
        usual = _smoothed(squares, pauses, _USUAL_HALF_LIFE_DAYS, np.full(len(past), prior), _PRIOR_DAYS)
        recent = _smoothed(squares, pauses, _RECENT_HALF_LIFE_DAYS, usual, 1)
        misses = _misses(quotes, months)
        miss, day = (
            np.array([*misses.values()]),
            np.array([(first - past.first).days for first in misses], int),
        )
        # What the quotes' own motion adds while a month is delivered.
        within = _MONTH_DAYS / 3 * 4**fading * _calming(recent, usual, _MONTH_DAYS / 2)[day]
        weights = np.r_[0.5 ** ((len(past) - day) / _SURPRISE_HALF_LIFE_DAYS), _PRIOR_MONTHS]
        surprise = max(float(np.average(np.r_[miss**2 - within, usual_days * usual[-1]], weights=weights)), 0)
        standardised = dict(zip(misses, (miss / np.sqrt(within + surprise)).tolist(), strict=True))
        return cls(recent[-1], usual[-1], fading, surprise, moves, standardised)

    def deviations(self, months: Floats, days: Floats) -> Floats:
        """Months by days: of the change in the month's expected mean. Both are in days from today, and
        `months` has a row for each one's start and end."""
        start, end = months.T[:, :, None]
        lead = np.maximum((start + end) / 2 - days, _MONTH_DAYS / 2) / _MONTH_DAYS
        to_come = np.clip((end - days) / (end - start), 0, 1)
        deviations: Floats = np.sqrt(_calming(self.recent, self.usual, days)) * lead**-self.fading * to_come
        return deviations

    def surprise(self, months: Floats) -> Floats:
        """Its deviation in each month."""
        start, end = months.T
        deviations: Floats = np.sqrt(self.surprise_variance * np.clip(end / (end - start), 0, 1))
        return deviations


def _calming(recent: Floats | float, usual: Floats | float, days: Floats | float) -> Floats:
    variance: Floats = usual + (recent - usual) * np.exp(-np.maximum(days, 0) / _CALMING_DAYS)
    return variance


def _changes(quotes: pl.DataFrame, past: Days) -> pl.DataFrame:
    """Of each month or longer, before its delivery: the `change` in its log price, the `pause` in days since
    its quote before, the `day` in `past`, and its `lead` in months."""
    start, day = pl.col("delivery_start"), pl.col("trade_date")
    length = (pl.col("delivery_end") - start).dt.total_days()
    return (
        quotes.filter(length >= 28, day < start, pl.col("price_eur_mwh") > 0)
        .filter(day.is_between(past.first, past.end, closed="left"))
        .sort(day)
        .select(
            day=(day - past.first).dt.total_days(),
            lead=((start - day).dt.total_days() + length / 2) / _MONTH_DAYS,
            change=pl.col("price_eur_mwh").log().diff().over(CONTRACT),
            pause=day.diff().over(CONTRACT).dt.total_days(),
        )
        .filter(pl.col("pause") <= _LONGEST_PAUSE_DAYS)
    )


def _fading(changes: pl.DataFrame) -> float:
    """The slope of the changes' size in their lead, in logarithms, over the last year and up to two ahead."""
    sizes = (
        changes.filter(pl.col("day") >= HISTORY_DAYS - 364, pl.col("lead") <= 24)
        .group_by(pl.col("lead").round().alias("month"))
        .agg(pl.col("lead").mean(), size=pl.col("change").abs().mean(), count=pl.len())
        .filter(pl.col("size") > 0)
    )
    lead, size, count = (
        np.log(sizes["lead"].to_numpy()),
        np.log(sizes["size"].to_numpy()),
        sizes["count"].to_numpy(),
    )
    weighted = count * (lead - count @ lead / max(count.sum(), 1))
    slope = (_PRIOR_DAYS * _USUAL_FADING - weighted @ size) / (_PRIOR_DAYS + weighted @ lead)
    return float(np.clip(slope, 0, 0.7))


def _smoothed(squares: Floats, days: Floats, half_life: float, prior: Floats, prior_days: float) -> Floats:
    """On each day, the variance a day of what has been seen until then."""
    weights = 2 ** (np.arange(len(squares)) / half_life)
    total, span = (np.cumsum(weights * each) / weights for each in (squares, days))
    return np.maximum((total + prior_days * prior) / (span + prior_days), _LEAST_VARIANCE)


def _monthly_means(spot: History, past: Days) -> dict[date, float]:
    """Of the months that are wholly known."""
    months = Days(months_later(past.first, 1), months_later(past.end, 0))
    firsts = [*(month.first for month in months.months()), months.end]
    edges = np.array([*map(spot.calendar.midnight, firsts)])
    means = zip(firsts, size_of(spot.means(edges[:-1], edges[1:])), strict=False)
    return {first: float(mean) for first, mean in means if np.isfinite(mean)}


def _variance_of_months(means: Mapping[date, float], surprise_days: float) -> float:
    """A day's variance, such that the last year's months would differ from each other as they did."""
    changes = np.diff(np.log(list(means.values())[-13:]))
    # One change of a fifth is taken as seen.
    return float((changes @ changes + 0.2**2) / (len(changes) + 1) / (_MONTH_DAYS + 2 * surprise_days))


def _misses(quotes: pl.DataFrame, means: Mapping[date, float]) -> dict[date, float]:
    """The log of each month's spot price over its quote from the week before it began."""
    start = pl.col("delivery_start")
    last = quotes.filter(
        pl.col("delivery_end") == start.dt.offset_by("1mo"),
        pl.col("trade_date").is_between(start.dt.offset_by("-7d"), start, closed="left"),
    ).sort("trade_date")
    quoted = dict(last["delivery_start", "price_eur_mwh"].rows())
    return {
        first: float(np.log(mean / size_of(quoted[first])))
        for first, mean in means.items()
        if first in quoted
    }
