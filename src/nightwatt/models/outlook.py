"""Several fitted models together: the joint future of a study's series."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property
from graphlib import TopologicalSorter
from zlib import crc32

import numpy as np
from scipy import sparse

from nightwatt.arrays import Floats
from nightwatt.errors import InputError
from nightwatt.market_calendar import Days, MarketCalendar, Periods
from nightwatt.models.correlation import shock_mixing
from nightwatt.models.history import History
from nightwatt.models.model import Model
from nightwatt.scenarios.matching import match_moments
from nightwatt.scenarios.reduction import Reduced, forward_tree
from nightwatt.scenarios.sampling import branching_shocks, tree_of_paths
from nightwatt.scenarios.tree import Tree

# Finer than any meter or market, and it keeps stored trees small.
_DECIMALS = 4
# Paths are simulated in blocks of about this many days, so that memory does not grow with their number.
_BLOCK_DAYS = 50_000


@dataclass(frozen=True, eq=False)
class Fitted:
    model: Model
    history: History


@dataclass(frozen=True, eq=False)
class Outlook:
    """Draws for different purposes are independent, and those for one purpose are always the same."""

    fitted: Mapping[str, Fitted]  # by the kind of series; a model's companions have no entry
    calendar: MarketCalendar
    seed: int
    with_weather: bool = False  # whether a heat load comes with the `temperature` that drove it

    def tree(
        self,
        stages: Sequence[Days],
        branching: Sequence[int],
        period_hours: float | Periods,
        purpose: str = "tree",
    ) -> Tree:
        """By conditional sampling. The first stage also carries all that happens before it begins."""
        periods, ends = self._cut(stages, period_hours)
        return tree_of_paths(branching, ends, periods, self._sample(stages, branching, periods, purpose))

    def fan(self, days: Days, count: int, period_hours: float | Periods, purpose: str = "fan") -> Tree:
        return self.tree([days], [count], period_hours, purpose)

    def paths(self, days: Days, count: int, periods: Periods, purpose: str = "paths") -> dict[str, Floats]:
        """Paths by `periods`, which lie within `days`; one row for a series that is not random."""
        return self._sample([days], [count], periods, purpose)

    def reduced_tree(
        self,
        stages: Sequence[Days],
        nodes: Sequence[int],
        period_hours: float | Periods,
        count: int,
        purpose: str = "tree",
    ) -> Reduced:
        """By forward selection from `count` paths, with up to `nodes[k]` nodes in stage `k`."""
        periods, ends = self._cut(stages, period_hours)
        paths = self.paths(Days(stages[0].first, stages[-1].end), count, periods, purpose)
        reduced = forward_tree(paths, periods, ends, nodes)
        return replace(reduced, tree=match_moments(reduced.tree, paths, periods))

    def rng(self, purpose: str) -> np.random.Generator:
        return self.generator(purpose)

    def generator(self, purpose: str) -> np.random.Generator:
        return np.random.default_rng([self.seed, crc32(purpose.encode())])

    def _cut(self, stages: Sequence[Days], cut: float | Periods) -> tuple[Periods, list[int]]:
        days = Days(stages[0].first, stages[-1].end)
        periods = cut if isinstance(cut, Periods) else self.calendar.periods(days, cut)
        return periods, np.searchsorted(
            periods.edges, [self.calendar.midnight(s.end) for s in stages]
        ).tolist()

    def _sample(
        self, stages: Sequence[Days], branching: Sequence[int], periods: Periods, purpose: str
    ) -> dict[str, Floats]:
        # Each model has whole days on its own history's clock, which together must cover the periods.
        clocks = {fitted.history.calendar for fitted in self.fitted.values()}
        firsts = [clock.local(periods.edges[0]).date() for clock in clocks]
        ends = [clock.local(periods.edges[-1] - 1).date() + timedelta(1) for clock in clocks]
        days = Days(min([stages[0].first, *firsts, *self._first_unknown_days]), max([stages[-1].end, *ends]))
        lengths = np.diff([0, *((stage.end - days.first).days for stage in stages[:-1]), len(days)]).tolist()
        widths = {kind: fitted.model.shocks_per_day for kind, fitted in self.fitted.items()}
        shocks = branching_shocks(branching, lengths, widths, self.rng(purpose))
        kinds, mixing = self._mixing
        if kinds:
            mixed = np.tensordot(mixing, [shocks[kind][:, :, 0] for kind in kinds], axes=1)
            for kind, first_shocks in zip(kinds, mixed, strict=True):
                shocks[kind][:, :, 0] = first_shocks

        count = int(np.prod(branching))
        blocks = [
            self._simulate(days, periods, {kind: own[rows] for kind, own in shocks.items()})
            for rows in np.array_split(
                np.arange(count), min(1 + count * len(days) // _BLOCK_DAYS, (count + 1) // 2)
            )
        ]
        return {
            kind: first if len(first) == 1 else np.concatenate([block[kind] for block in blocks])
            for kind, first in blocks[0].items()
        }

    @cached_property
    def _first_unknown_days(self) -> list[date]:
        random = [fitted for fitted in self.fitted.values() if fitted.model.shocks_per_day]
        companions = [each.history.drivers[kind] for each in random for kind in each.model.companions]
        return [history.known.end for history in (*(each.history for each in random), *companions)]

    @cached_property
    def _mixing(self) -> tuple[list[str], Floats]:
        return shock_mixing(
            {kind: (f.history.known.end, f.model.surprises(f.history)) for kind, f in self.fitted.items()}
        )

    def _simulate(self, days: Days, periods: Periods, shocks: Mapping[str, Floats]) -> dict[str, Floats]:
        paths: dict[str, Floats] = {}
        clocks = {
            own: fitted.history.calendar
            for kind, fitted in self.fitted.items()
            for own in (kind, *fitted.model.companions)
        }
        needs = {kind: set(f.model.drivers) - set(f.model.companions) for kind, f in self.fitted.items()}
        needs |= {other: {kind} for kind, f in self.fitted.items() for other in f.model.companions}
        for kind in TopologicalSorter(needs).static_order():
            if fitted := self.fitted.get(kind):
                paths |= fitted.model.simulate(fitted.history, days, shocks[kind], paths)
        drawn, on_periods = list(needs), {}
        if self.with_weather and (heat := self.fitted.get("heat_load")):
            weather = heat.model.temperatures(heat.history, days, shocks["heat_load"])
            if weather is not None:
                paths["temperature"], drawn = weather, [*drawn, "temperature"]
                clocks["temperature"] = heat.history.calendar
        for kind in drawn:
            count, _, slots = paths[kind].shape
            means = paths[kind].reshape(count, -1) @ _averaging(clocks[kind], days, slots, periods)
            if not np.isfinite(means).all():
                raise InputError(f"the model of the {kind} gives values that are not finite")
            on_periods[kind] = np.round(means, _DECIMALS)
        return on_periods


def _averaging(calendar: MarketCalendar, days: Days, slots: int, periods: Periods) -> sparse.csr_array:
    """Slots by periods: the share of each period that falls in each slot."""
    quarters = np.arange(periods.edges[0], periods.edges[-1], 900)
    period = np.searchsorted(periods.edges, quarters, side="right") - 1
    places = calendar.slots(quarters, days.first, slots), period
    return sparse.csr_array((0.25 / periods.hours[period], places), (len(days) * slots, len(periods)))
