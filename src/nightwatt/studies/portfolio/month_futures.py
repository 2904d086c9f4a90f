"""Monthly base and peak futures: their fair prices, when they trade, and what is held of them.

price[node, future] = E[hour-weighted mean spot price of the whole delivery | node]
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property

import numpy as np
from scipy import sparse

from nightwatt.arrays import Bools, Floats, Ints
from nightwatt.errors import InputError
from nightwatt.market.contracts import Product, delivers, held_mw
from nightwatt.scenarios.tree import ROOT
from nightwatt.studies.portfolio.settings import Future, FuturesAccount, Listed, Target
from nightwatt.studies.portfolio.timeline import NONE, Timeline

LISTED: tuple[Listed, ...] = ("base", "peak")
_IN_BASE_AND_PEAK = {"base": (1, 0), "peak": (0, 1), "offpeak": (1, -1)}
_NO_TRADE_MW = 1e-9


@dataclass(frozen=True, eq=False)
class Trades:
    """The occasions on which positions may change. The first is the root's."""

    span: Ints  # in which each falls; NONE for the root's
    before: Ints  # the trade before each, or NONE
    last_by: Ints  # for each span, the last trade by its end; the root's comes last, where NONE finds it

    def __len__(self) -> int:
        return len(self.span)


@dataclass(frozen=True, eq=False)
class MonthFutures:
    """Arrays of nodes have the root's entry last, where ROOT finds it."""

    timeline: Timeline
    account: FuturesAccount | None
    decided: tuple[Target, ...] | None = None
    every_noon: bool = False  # or only the last of each span: the others know no more and cost the same

    @property
    def terms(self) -> FuturesAccount:
        return self.account or FuturesAccount()

    @property
    def limit_mw(self) -> float:
        return np.inf if self.terms.max_position_mw is None else self.terms.max_position_mw

    @cached_property
    def listed(self) -> list[tuple[int, Listed]]:
        """Each future's month and product. A month of whole-day periods has no peak."""
        return [
            (month, product)
            for month in range(len(self.timeline.months) if self.account else 0)
            for product in LISTED
            if self._delivers(month, product).any()
        ]

    @cached_property
    def month(self) -> Ints:
        return np.array([month for month, _ in self.listed], dtype=np.int64)

    @cached_property
    def is_peak(self) -> Bools:
        return np.array([product == "peak" for _, product in self.listed], dtype=bool)

    @cached_property
    def names(self) -> list[tuple[Listed, str]]:
        """Each future's product and month, as a `Target` has them."""
        return [(product, f"{self.timeline.months[month].first:%Y-%m}") for month, product in self.listed]

    @cached_property
    def delivery(self) -> sparse.csr_array:
        """Rows by futures: 1 where it delivers."""
        rows = np.array([self._delivers(*future) for future in self.listed], dtype=bool)
        return sparse.csr_array(rows.reshape(-1, self.timeline.tree.rows).T).astype(float)

    @cached_property
    def hours(self) -> Floats:
        hours: Floats = self.timeline.tree.expected_hours @ self.delivery
        return hours.round(9)

    @cached_property
    def is_closed(self) -> Bools:
        return np.isin(np.arange(len(self.listed)), self._places("closed", self.terms.closed))

    @cached_property
    def half_spread(self) -> Floats:
        """In EUR/MWh."""
        half, spreads = np.zeros(len(self.listed)), self.terms.spreads
        half[self._places("spreads", spreads)] = [each.eur_mwh / 2 for each in spreads]
        return half

    @cached_property
    def charge_eur_mw(self) -> Floats:
        """For each MW that is bought or sold."""
        return (self.terms.fee + self.half_spread) * self.hours

    @cached_property
    def price(self) -> Floats:
        """Nodes by futures, in EUR/MWh."""
        return self._expected_worth_eur(self.delivery) / self.hours

    @cached_property
    def gain_eur_mw(self) -> Floats:
        """Spans by futures: what a MW that is held going into the span gains as its node becomes known."""
        spans = self.timeline.spans
        known_before = np.append(spans.node, ROOT)[spans.before]
        gain: Floats = (self.price[spans.node] - self.price[known_before]) * self.hours
        # Fair prices that should be equal differ by rounding, which an unlimited position would trade on.
        return np.where(np.abs(gain) > 1e-9 * self.hours, gain, 0.0)

    @cached_property
    def trades(self) -> Trades:
        timeline, spans = self.timeline, self.timeline.spans
        noons = [timeline.noon(day) for day in timeline.days.dates() if day.weekday() < 5]
        counts = np.searchsorted(noons, spans.end) - np.searchsorted(noons, spans.start)
        span_of, before, last_by = [NONE], [NONE], np.zeros(len(spans) + 1, dtype=np.int64)
        for span, count in enumerate(counts if self.every_noon else np.minimum(counts, 1)):
            last_by[span] = last_by[spans.before[span]]
            for _ in range(count):
                before.append(last_by[span])
                last_by[span] = len(span_of)
                span_of.append(span)
        return Trades(np.array(span_of), np.array(before), last_by)

    @cached_property
    def is_open(self) -> Bools:
        """Trades by futures: whether its month has not yet ended."""
        is_open: Bools = self.month >= np.append(self.timeline.spans.month, 0)[self.trades.span, None]
        return is_open

    @property
    def today(self) -> int:
        """The trade whose positions to take today: the first span's if that is certain, or the root's."""
        is_certain = np.count_nonzero(self.timeline.tree.parent == ROOT) == 1
        return int(self.trades.last_by[0 if is_certain else NONE])

    @cached_property
    def opening_mw(self) -> Floats:
        """What is held of each future. A quarter or a year counts as its months."""
        opening = np.zeros(len(self.listed))
        for held in self.terms.held:
            for future, (month, product) in enumerate(self.listed):
                days = self.timeline.months[month]
                if held.first_day <= days.first and days.end <= held.last_day + timedelta(days=1):
                    opening[future] += held.position_mw * _IN_BASE_AND_PEAK[held.product][product == "peak"]
        return opening

    @cached_property
    def long_range_mw(self) -> Floats:
        """The least and the most that may be held long of each future after any trade."""
        return np.maximum(self._range_mw, 0)

    @cached_property
    def short_range_mw(self) -> Floats:
        return np.maximum(-self._range_mw[::-1], 0)

    @cached_property
    def _range_mw(self) -> Floats:
        if self.decided is None:
            return np.where(self.is_closed, self.opening_mw, [[-self.limit_mw], [self.limit_mw]])
        position_mw = self.opening_mw.copy()
        for target, future in zip(self.decided, self._places("decided", self.decided), strict=True):
            where, mw = f"futures.decided, {target.product} for {target.month}", target.position_mw
            if abs(mw - position_mw[future]) < _NO_TRADE_MW:
                continue
            if self.is_closed[future]:
                raise InputError(f"{where}: futures.closed has it too; keep one")
            if abs(mw) > self.limit_mw:
                raise InputError(f"{where}: {mw:g} MW is beyond max_position_mw; raise that")
            position_mw[future] = mw
        return np.array([position_mw, position_mw])

    @cached_property
    def held_gain_eur(self) -> Floats:
        """By node: the held positions' gains from their trade to the root's prices, and the further gains
        of their parts that cover no whole month, and so cannot be traded here."""
        tree, calendar = self.timeline.tree, self.timeline.calendar
        kept_mw, paid_eur = -(self.delivery @ self.opening_mw), 0.0
        for held in self.terms.held:
            mw = held_mw(held, tree, calendar)
            kept_mw += mw
            paid_eur += held.price_eur_mwh * float(tree.expected_hours @ mw)
        kept_eur = self._expected_worth_eur(sparse.csr_array(kept_mw[:, None]))[:, 0]
        gain: Floats = kept_eur + self.opening_mw * self.hours @ self.price[ROOT] - paid_eur
        return gain

    def _places(self, key: str, futures: Sequence[Future]) -> list[int]:
        """Among those that are `listed`."""
        named = [(each.product, each.month) for each in futures]
        for product, month in named:
            where = f"futures.{key}, {product} for {month}"
            if (product, month) not in self.names:
                raise InputError(f"{where}: the scenarios have no such delivery; leave it out")
            if named.count((product, month)) > 1:
                raise InputError(f"{where}: it stands twice; keep one")
        return list(map(self.names.index, named))

    def _delivers(self, month: int, product: Product) -> Bools:
        delivered: Bools = (self.timeline.month == month) & delivers(product, self.timeline.is_peak)
        return delivered

    def _expected_worth_eur(self, mw: sparse.csr_array) -> Floats:
        """Nodes by the columns of `mw`: its worth at spot prices over the whole horizon, given the node."""
        tree = self.timeline.tree
        by_scenario = (tree.lineage @ (tree.node_hours @ (mw * tree["power_price"][:, None]))).toarray()
        # A node of no probability has prices too.
        weight = np.maximum(self.timeline.scenario_probability, 1e-30)
        given_node = tree.lineage.T @ (weight[:, None] * by_scenario) / (weight @ tree.lineage)[:, None]
        return np.vstack([given_node, weight @ by_scenario])
