"""What is known when. What is known at an instant is the node that holds it, and before the first, the root.

A decision has one value for each node that can be known when it is taken, so it cannot see further.
"""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

import numpy as np

from nightwatt.arrays import Bools, Floats, Ints
from nightwatt.errors import InputError
from nightwatt.market_calendar import Days, MarketCalendar, Periods
from nightwatt.plant.fan import Fan
from nightwatt.scenarios.tree import ROOT, Tree

NONE = -1  # before the first row, span or trade


@dataclass(frozen=True, eq=False)
class Fixings:
    """One volume for each period and each node that can be known at that period's gate."""

    of_row: Ints
    row: Ints  # the first row that each applies to

    def __len__(self) -> int:
        return len(self.row)


@dataclass(frozen=True, eq=False)
class Spans:
    """The nodes, cut at the ends of months. Within a span nothing is learnt and no cash is counted."""

    of_row: Ints
    node: Ints
    month: Ints
    start: Ints
    end: Ints
    before: Ints  # the span before it, or NONE

    def __len__(self) -> int:
        return len(self.node)


@dataclass(frozen=True, eq=False)
class Timeline:
    tree: Tree
    calendar: MarketCalendar

    @cached_property
    def periods(self) -> Periods:
        return Periods(np.r_[np.unique(self.tree.start), self.tree.end.max()])

    @cached_property
    def days(self) -> Days:
        start, end = self.periods.edges[[0, -1]]
        days = Days(self.calendar.local(start).date(), self.calendar.local(end).date())
        if (start, end) != tuple(
            self.calendar.midnight(day.replace(day=1)) for day in (days.first, days.end)
        ):
            raise InputError(
                f"scenarios: they cover {self.calendar.describe(start, end)} in {self.calendar.timezone}; "
                "a portfolio needs whole calendar months"
            )
        return days

    @cached_property
    def months(self) -> list[Days]:
        calendar, edges, months = self.calendar, self.periods.edges, self.days.months()
        for month in months:
            if calendar.midnight(month.first) not in edges:
                raise InputError(f"scenarios: a period runs across the start of {month.first}; cut it there")
        return months

    @cached_property
    def period(self) -> Ints:
        """Of each row, as are the next four."""
        return np.searchsorted(self.periods.start, self.tree.start)

    @cached_property
    def day(self) -> Ints:
        return self.calendar.slots(self.tree.start, self.days.first, 1)

    @cached_property
    def month(self) -> Ints:
        return np.repeat(np.arange(len(self.months)), [len(month) for month in self.months])[self.day]

    @cached_property
    def is_peak(self) -> Bools:
        return self.calendar.is_peak(self.tree.start)

    @cached_property
    def row_before(self) -> Ints:
        tree = self.tree
        opens = np.diff(tree.node, prepend=ROOT) != 0
        last_row = np.r_[np.flatnonzero(np.roll(opens, -1)), NONE]  # the root's comes last
        return np.where(opens, last_row[tree.parent[tree.node]], np.arange(tree.rows) - 1)

    @cached_property
    def scenario_rows(self) -> Ints:
        """Scenarios by periods."""
        passed = self.tree.lineage @ self.tree.node_hours
        passed.sort_indices()
        rows: Ints = passed.indices.reshape(len(self.tree.leaves), -1)
        return rows

    @cached_property
    def scenarios(self) -> Fan:
        """Each is named after its leaf."""
        tree, periods = self.tree, self.periods
        columns = {name: values[self.scenario_rows] for name, values in tree.quantities.items()}
        names = tuple(map(tree.label, tree.leaves))
        return Fan(periods.start, periods.hours, names, self.scenario_probability, columns)

    @cached_property
    def orders(self) -> Fixings:
        """Spot and contract volumes, fixed at the gate of their day."""
        return self._fixed_at_the_gates(self.days.dates(), self.day)

    @cached_property
    def declarations(self) -> Fixings:
        """The contract's, fixed at the gate of their month's first day."""
        return self._fixed_at_the_gates([month.first for month in self.months], self.month)

    @cached_property
    def spans(self) -> Spans:
        tree = self.tree
        opens = np.diff(tree.node * len(self.months) + self.month, prepend=NONE) != 0
        of_row, first, last = np.cumsum(opens) - 1, np.flatnonzero(opens), np.flatnonzero(np.roll(opens, -1))
        before = np.append(of_row, NONE)[self.row_before[first]]
        return Spans(of_row, tree.node[first], self.month[first], tree.start[first], tree.end[last], before)

    @cached_property
    def month_ends(self) -> Ints:
        """Scenarios by months: the span with which the month ends."""
        spans = self.spans
        closing = np.flatnonzero(np.isin(spans.end, [self.calendar.midnight(m.end) for m in self.months]))
        scenario, which = self.tree.lineage[:, spans.node[closing]].nonzero()
        ends = np.empty((len(self.tree.leaves), len(self.months)), dtype=np.int64)
        ends[scenario, spans.month[closing[which]]] = closing[which]
        return ends

    @property
    def scenario_probability(self) -> Floats:
        return self.tree.probability[self.tree.leaves]

    def noon(self, day: date) -> int:
        return int(self.calendar.local(self.calendar.midnight(day)).replace(hour=12).timestamp())

    def expected(self, values: Floats) -> Floats:
        """From a value in each row to its mean in each period."""
        means: Floats = np.bincount(self.period, self.tree.probability[self.tree.node] * values).astype(float)
        return means

    def _fixed_at_the_gates(self, days: list[date], day_of_row: Ints) -> Fixings:
        gates = np.array([self.noon(day - timedelta(days=1)) for day in days])
        known = self._known_at(gates[day_of_row])
        _, row, of_row = np.unique(
            (known - ROOT) * len(self.periods) + self.period, return_index=True, return_inverse=True
        )
        return Fixings(of_row, row)

    def _known_at(self, instants: Ints) -> Ints:
        """For each row, the node on the way to it that holds its instant."""
        tree = self.tree
        begins = tree.start[np.diff(tree.node, prepend=ROOT) != 0]
        known = tree.node
        while (is_ahead := (known != ROOT) & (begins[known] > instants)).any():
            known = np.where(is_ahead, tree.parent[known], known)
        return known
