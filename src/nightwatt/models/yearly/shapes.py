"""The hours of a day, given its mean: the shape of a historical day of the same cluster.

    hours = mean + hypot(mean, floor) * shape

With no floor, a shape is the paper's ratio to the mean, less 1, and a load stays positive. A price has a
floor, as its ratio means nothing on a day whose mean is near or below zero.
"""

from typing import Self

import numpy as np
from pydantic import BaseModel, ConfigDict
from scipy.cluster.vq import kmeans, vq

from nightwatt.arrays import Floats, Ints
from nightwatt.market_calendar import Days, MarketCalendar
from nightwatt.models.yearly.jumps import is_summer
from nightwatt.models.yearly.past_days import DAY_TYPES, day_types, months

_SPIKE_CLUSTERS = 3  # the paper's moderate, middle and large
_RESTARTS = 5


class Shapes(BaseModel):
    """Only the clusters' centres are kept. Their days come from the history, the newest among them."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    floor: float
    centres: tuple[tuple[float, ...], ...]

    @classmethod
    def fit(cls, table: Floats, clusters: int, floor: float) -> Self:
        centres, _ = kmeans(_shapes(table, floor), clusters, iter=_RESTARTS, rng=0)
        return cls(floor=floor, centres=centres.round(4).tolist())

    def hours(self, means: Floats, table: Floats, models: Ints) -> Floats:
        """Days of these means, each shaped like its model, a row of `table`.

        No hour is further below zero than the lowest in `table`.
        """
        hours: Floats = _shapes(table, self.floor)[models]
        hours *= np.hypot(means, self.floor)[..., None]
        hours += means[..., None]
        return hours.clip(min=min(table.min(), 0), out=hours)

    def draw(self, table: Floats, past_cells: Ints, cells: Ints, uniforms: Floats) -> Ints:
        """A row of `table` for each path and day.

        A day takes a cluster as often as the history's days of its month and type did; always taking
        the commonest would not keep the mean shape. It then takes one of the cluster's days of its type from
        at most a month away, since a summer morning's ratio on a winter's mean is a peak never seen.
        """
        cluster, _ = vq(_shapes(table, self.floor), np.array(self.centres))
        rows = np.empty(uniforms.shape, dtype=np.int64)
        for cell in np.unique(cells):
            distance = _distance(past_cells, cell)
            near = np.flatnonzero(distance <= distance.min() + 1)
            chances = np.bincount(cluster[distance == distance.min()], minlength=len(self.centres))
            ladder = np.cumsum(chances[cluster[near]] / np.bincount(cluster[near])[cluster[near]])
            rows[:, cells == cell] = near[np.searchsorted(ladder / ladder[-1], uniforms[:, cells == cell])]
        return rows


def calendar_cells(calendar: MarketCalendar, days: Days) -> Ints:
    """One number for each day's month and type."""
    return DAY_TYPES * months(days) + day_types(calendar, days)


def draw_spikes(past: Days, past_jumps: Floats, days: Days, ranks: Floats, uniforms: Floats) -> Ints:
    """For each path and day, a day of `past` with a jump, in the same half of the year and the same third
    by size as `ranks` says; -1 where there is none."""
    rows = np.full(ranks.shape, -1)
    for summer in (True, False):
        spikes = np.flatnonzero((past_jumps > 0) & (is_summer(past) == summer))
        if count := min(len(spikes), _SPIKE_CLUSTERS):
            now = is_summer(days) == summer
            place = (np.minimum(np.floor(count * ranks[:, now]), count - 1) + uniforms[:, now]) / count
            by_size = spikes[np.argsort(past_jumps[spikes])]
            rows[:, now] = by_size.take((place * len(spikes)).astype(np.int64), mode="clip")
    return rows


def _distance(past_cells: Ints, cell: int) -> Ints:
    """In months; a day of another type is further than any of the same."""
    (past_month, past_type), (month, day_type) = np.divmod(past_cells, DAY_TYPES), divmod(cell, DAY_TYPES)
    distance: Ints = np.abs((past_month - month + 6) % 12 - 6) + 12 * (past_type != day_type)
    return distance


def _shapes(table: Floats, floor: float) -> Floats:
    mean = table.mean(axis=1, keepdims=True)
    size = np.hypot(mean, floor)
    shapes: Floats = (table - mean) / np.where(size > 0, size, 1)
    return shapes
