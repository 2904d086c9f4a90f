"""Giving a study's own prices the forward curve's monthly means.

    price = factor * own price + shift

Each month has one factor, so swings grow with the level. Power then has one shift for the month's peak hours
and one for the others.
"""

from typing import NamedTuple

import numpy as np

from nightwatt.arrays import Floats, Ints
from nightwatt.market.forward_curve import ForwardCurve
from nightwatt.market.shape import size_of
from nightwatt.market.today import COMMODITIES, MarketToday
from nightwatt.market_calendar import Days, Periods


class Anchor(NamedTuple):
    factor: Floats
    shift: Floats


def anchor(curve: ForwardCurve, periods: Periods, mean: Floats) -> Anchor:
    """`mean` is the study's own mean price in each period."""
    calendar, wanted = curve.grid.calendar, curve.means(periods)
    month = calendar.wall_clock(periods.start).astype("datetime64[s]").astype("datetime64[M]").astype(int)
    own, level = (group_means(each, periods.hours, month) for each in (mean, wanted))
    if curve.grid.is_gas:
        factor = np.divide(level, own, out=np.zeros(len(own)), where=own > 0)
        return Anchor(factor, np.where(own > 0, 0.0, level))
    factor, block = size_of(level) / size_of(own), 2 * month + calendar.is_peak(periods.start)
    return Anchor(factor, group_means(wanted - factor * mean, periods.hours, block))


def group_means(values: Floats, hours: Floats, group: Ints) -> Floats:
    """Along the last axis, each period's value gives way to the mean of its group."""
    _, place = np.unique(group, return_inverse=True)
    weights = hours[:, None] * (place[:, None] == np.arange(place.max() + 1))
    means: Floats = (values @ (weights / weights.sum(axis=0)))[..., place]
    return means


def describe_anchor(market: MarketToday, kind: str, days: Days) -> str:
    curve = market.curves[kind]
    reach = "."
    if not curve.quotes:
        reach = ". It has no quotes, and keeps the spot price's last level."
    elif curve.quoted_until < days.end:
        reach = f". Its quotes end before {curve.quoted_until}, and it keeps their last level from there."
    return f"The mean {COMMODITIES[kind]} price is the curve of market '{market.name}', month by month{reach}"
