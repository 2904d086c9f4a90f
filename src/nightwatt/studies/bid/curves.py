"""From a plan's offers to curves that the exchange takes, and what it makes of them at a price."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil, floor
from typing import NamedTuple

import numpy as np
import polars as pl

from nightwatt.arrays import Floats, Ints
from nightwatt.market_calendar import Periods, as_timestamps
from nightwatt.plant.region import Span, net_outputs
from nightwatt.studies.bid.auction import LOTS_PER_MW, TICKS_PER_EUR, Auction, PriceLimits
from nightwatt.studies.bid.offers import OfferedSchedule


@dataclass(frozen=True, eq=False)
class BidCurve:
    """One period's order. As on the exchange, a sale is negative."""

    price_eur_mwh: Floats
    volume_mw: Floats


class _Rise(NamedTuple):
    """Between two prices, in ticks, the sale rises to `lots`."""

    begin: int
    end: int
    lots: int


def clear(curves: Sequence[BidCurve], prices: Floats) -> Floats:
    """The net MW sold in each period: the exchange draws a straight line between two points."""
    volumes = [
        np.interp(price, curve.price_eur_mwh, curve.volume_mw)
        for curve, price in zip(curves, prices, strict=True)
    ]
    sold_mw: Floats = 0.0 - np.round(volumes, 9)
    return sold_mw


def draw_curves(schedule: OfferedSchedule, exchange: Auction, limits: PriceLimits) -> list[BidCurve]:
    """Beyond the scenarios' prices a curve is flat, since the plan knows nothing of them."""
    outputs = net_outputs(schedule.plant, schedule.fan)
    return [
        draw_curve(prices, offers, spans, exchange, limits)
        for prices, offers, spans in zip(schedule.fan.price.T, schedule.offer_mw.T, outputs, strict=True)
    ]


def draw_curve(
    prices: Floats, offer_mw: Floats, spans: Sequence[Span], exchange: Auction, limits: PriceLimits
) -> BidCurve:
    """A step lies midway between two scenarios' prices. A ramp joins them, unless it would cross a gap in
    the plant's outputs, where it could clear below a unit's minimum."""
    prices, scenarios = np.unique(prices, return_index=True)
    lots, span = _in_lots(np.maximum.accumulate(offer_mw[scenarios]), spans)
    lowest, highest = (round(limit * TICKS_PER_EUR) for limit in (limits.floor, limits.cap))
    ticks = np.clip(np.round(prices * TICKS_PER_EUR, 6), lowest, highest)

    rises: list[_Rise] = []
    for below in np.flatnonzero(np.diff(lots)):
        low, high = ticks[below : below + 2]
        begin, end = ceil(low), floor(high)
        if exchange.shape != "ramps" or span[below] != span[below + 1] or begin >= end:
            begin = min(floor((low + high) / 2), highest - 1)
            end = begin + 1
        if rises and rises[-1].begin == begin:  # prices within one tick share a step
            rises.pop()
        rises.append(_Rise(begin, end, int(lots[below + 1])))

    while len(points := _points(int(lots[0]), rises, lowest, highest)) > exchange.max_points:
        del rises[np.diff([lots[0], *(rise.lots for rise in rises)]).argmin()]
    return BidCurve(np.array(list(points)) / TICKS_PER_EUR, -np.array(list(points.values())) / LOTS_PER_MW)


def _in_lots(offer_mw: Floats, spans: Sequence[Span]) -> tuple[Ints, Ints]:
    """The nearest whole lots that the plant can make, and the span that each is in."""
    least, most = np.array(spans).T * LOTS_PER_MW
    first, last = np.ceil(least - 1e-6), np.floor(most + 1e-6)
    # A span that holds no whole lot, such as an engine's full load of 4.96 MW, gets the nearest below it.
    candidates = np.clip(np.rint(offer_mw * LOTS_PER_MW)[:, None], np.minimum(first, last), last)
    candidates = np.maximum(candidates, first[0])
    span = np.abs(candidates - offer_mw[:, None] * LOTS_PER_MW).argmin(axis=1)
    return candidates[np.arange(len(span)), span].astype(np.int64), span


def _points(lots: int, rises: Sequence[_Rise], lowest: int, highest: int) -> dict[int, int]:
    points = {lowest: lots}
    for rise in rises:
        points |= {rise.begin: lots, rise.end: rise.lots}
        lots = rise.lots
    return points | {highest: lots}


def as_rows(curves: Sequence[BidCurve], periods: Periods) -> pl.DataFrame:
    """The warehouse's `bids`."""
    counts = [len(curve.volume_mw) for curve in curves]
    return pl.DataFrame(
        {
            "start": as_timestamps(np.repeat(periods.start, counts)),
            "hours": np.repeat(periods.hours, counts),
            "price_eur_mwh": np.concatenate([curve.price_eur_mwh for curve in curves]),
            "volume_mw": np.concatenate([curve.volume_mw for curve in curves]),
        }
    )


def from_rows(bids: pl.DataFrame) -> list[BidCurve]:
    return [
        BidCurve(rows["price_eur_mwh"].to_numpy(), rows["volume_mw"].to_numpy())
        for rows in bids.sort("start", "price_eur_mwh").partition_by("start")
    ]
