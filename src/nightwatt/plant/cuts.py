"""Rows that every plan of a committed plant obeys, but not its relaxation, in which a unit that is a third on
meets all the load. They all say that while a unit pauses, the other sources of heat must do.

Heat that may go unmet counts as one more source. Losses, the rates of the store and the connection only take
heat away, so a row that leaves them out stays true. None holds for an elastic program.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from nightwatt.arrays import Bools, Floats, Ints
from nightwatt.plant.fan import Fan
from nightwatt.plant.program import PlantProgram, UnitColumns
from nightwatt.plant.settings import Storage, Unit
from nightwatt.solver.affine import Term
from nightwatt.solver.diving import Cuts

_HAIR = 1e-6
_LEAST_DEPTH_MWH = 1e-2
_MOST_PER_SCENARIO = 4
# Finding covers takes the cube of a stretch's length, and a few in each round cannot tighten a long plan.
_LONGEST_PLAN_HOURS = 25


def tighten(program: PlantProgram) -> None:
    builder, fan = program.builder, program.fan
    for own in program.units:
        if own.on is None:
            continue
        others = [each.heat for each in program.units if each is not own]
        others += [] if program.unmet is None else [program.unmet]
        sources = np.moveaxis(np.array(others, dtype=np.int64).reshape(-1, *fan.shape), 0, -1)
        most_mw = builder.upper[sources]
        needed = own.on[must_run(own.unit, program.plant.storage, fan, most_mw.sum(axis=-1))]
        builder.lower[needed] = np.maximum(builder.lower[needed], builder.upper[needed])
        if fan.hours.sum() > _LONGEST_PLAN_HOURS:
            continue
        levels = builder.lower[program.level[0]], builder.upper[program.level[0]]
        start = own.on if own.start is None else own.start
        builder.separators.append(
            _Pauses(own.on, start, sources, most_mw, program.level, levels, fan).broken_at
        )
        _cover_all_pauses(program, own, sources)


def must_run(unit: Unit, storage: Storage, fan: Fan, others_mw: Floats) -> Bools:
    """A stop lasts for the minimum down time, or until the plan ends. If the other sources at full output
    and a full store can bridge no such pause around a period, the unit runs in it."""
    periods, lack_mw = fan.shape[1], fan.heat_load_mw - others_mw
    if (lack_mw <= 0).all():
        return np.zeros(fan.shape, dtype=bool)
    is_too_fast = lack_mw > (np.inf if storage.discharge_max_mw is None else storage.discharge_max_mw + _HAIR)
    lack_mwh = np.where(is_too_fast, np.inf, fan.hours * lack_mw)
    lack_mwh[:, -1] += storage.closing_mwh - storage.minimum_mwh
    # The end of the shortest pause from each period.
    ends = np.searchsorted(fan.first_within(unit.min_down_hours), np.arange(periods + 1), side="right")
    may_rest = np.zeros(fan.shape, dtype=bool)
    for first in range(periods):
        # Where periods get shorter, a pause can end before the shortest one from the next period does.
        pause = slice(first, max(ends[first], ends[first + 1] - 1))
        usable_mwh = (storage.standing_mwh if first else storage.initial_mwh) - storage.minimum_mwh
        is_bridged = np.logical_and.accumulate(
            np.cumsum(lack_mwh[:, pause], axis=1) <= usable_mwh + _HAIR, axis=1
        )
        # A pause that began yesterday may be a short one today.
        is_short = first == 0 and not unit.initially_on
        may_rest[:, pause] |= (
            is_bridged if is_short else is_bridged & is_bridged[:, [ends[first] - first - 1]]
        )
    return ~may_rest


def _cover_all_pauses(program: PlantProgram, own: UnitColumns, sources: Ints) -> None:
    """A pause draws one store at most, and the last one only down to the final level:

    sum(hours * other sources) + (capacity - minimum) * starts + (capacity - final) * (1 - on[last])
        >= sum(hours * load * (1 - on))
    """
    if own.on is None or own.start is None:
        return
    fan, storage = program.fan, program.plant.storage
    load_mwh, spare_mwh = fan.hours * fan.heat_load_mw, storage.standing_mwh - storage.closing_mwh
    cover: list[Term] = [
        (-spare_mwh, own.on[:, -1]),
        (load_mwh, own.on),
        (storage.standing_mwh - storage.minimum_mwh, own.start),
        (fan.hours[:, None], sources),
    ]
    program.builder.require(cover, least=load_mwh.sum(axis=1) - spare_mwh)


@dataclass(frozen=True, eq=False)
class _Pauses:
    """One unit's flow covers. There are far too many to write out, so they are added where they are broken.

    For a stretch of periods, let `y = 1 - on[first] - sum(later starts)`, which is 1 if the unit is off
    throughout. The stretch's sources are each other one in each period, what the store holds before, and the
    room that it has after. For any choice among them:

        sum(chosen sources) >= y * (load + largest closing level - sum(the most that the others can give))
    """

    on: Ints
    start: Ints  # `on` will do, for a unit whose starts are not counted
    sources: Ints  # scenarios by periods by sources
    most_mw: Floats  # of those
    level: Ints  # of the store, at each period's start and at the plan's end
    level_range_mwh: tuple[Floats, Floats]  # at those times
    fan: Fan

    def broken_at(self, x: Floats) -> list[Cuts]:
        """The covers that `x` breaks most: a few in each scenario, no two from the same period."""
        on, periods = x[self.on], self.on.shape[1]
        in_doubt = (np.abs(on - np.rint(on)) > _HAIR).any(axis=1, keepdims=True)
        depth, length = np.zeros(on.shape), np.zeros(on.shape, dtype=int)
        scenario, first = np.nonzero(in_doubt & (on < 1 - _HAIR))
        count = 1
        while len(first):
            covers = self._covers(x, scenario, first, count)
            deeper = covers.depth > depth[scenario, first]
            places = scenario[deeper], first[deeper]
            depth[places], length[places] = covers.depth[deeper], count
            goes_on = (covers.off > _HAIR) & (first + count < periods)
            scenario, first, count = scenario[goes_on], first[goes_on], count + 1
        is_deep = (depth > _LEAST_DEPTH_MWH) & (np.argsort(np.argsort(-depth)) < _MOST_PER_SCENARIO)
        cuts = []
        for count in np.unique(length[is_deep]).tolist():
            scenario, first = np.nonzero(is_deep & (length == count))
            cuts.append(self._covers(x, scenario, first, count).cuts(len(x)))
        return cuts

    def _covers(self, x: Floats, scenario: Ints, first: Ints, count: int) -> "_Covers":
        """The tightest at `x`, for each stretch of `count` periods."""
        stretch, after = (scenario[:, None], first[:, None] + np.arange(count)), first + count
        (least, most), hours, ones = self.level_range_mwh, self.fan.hours[stretch[1]], np.ones(len(first))
        width = len(first), count * self.sources.shape[-1]
        heat, heat_hours = (
            self.sources[stretch].reshape(width),
            np.repeat(hours, self.sources.shape[-1], axis=1),
        )
        columns = np.column_stack([heat, self.level[scenario, first], self.level[scenario, after]])
        factors = np.column_stack([heat_hours, ones, -ones])
        offsets = np.column_stack([np.zeros(width), -least[first], most[after]])
        heat_limits = heat_hours * self.most_mw[stretch].reshape(width)
        limits = np.column_stack([heat_limits, (most - least)[first], (most - least)[after]])
        switches = np.column_stack([self.on[scenario, first], self.start[stretch][:, 1:]])

        off, given = 1 - x[switches].sum(axis=1), factors * x[columns] + offsets
        is_chosen = given < limits * off[:, None] - _HAIR
        need = (hours * self.fan.heat_load_mw[stretch]).sum(axis=1) + most[after] - least[first]
        need = np.maximum(need - (limits * ~is_chosen).sum(axis=1), 0)
        depth = (need * off - (given * is_chosen).sum(axis=1)) / np.sqrt(1 + is_chosen.sum(axis=1))
        return _Covers(
            columns, factors * is_chosen, switches, need, (offsets * is_chosen).sum(axis=1), off, depth
        )


@dataclass(frozen=True, eq=False)
class _Covers:
    """`factors @ sources + offset >= need * (1 - sum(switches))`, in each row."""

    sources: Ints
    factors: Floats
    switches: Ints
    need: Floats
    offset: Floats
    off: Floats
    depth: Floats

    def cuts(self, width: int) -> Cuts:
        columns = np.hstack([self.sources, self.switches])
        values = np.hstack([self.factors, np.broadcast_to(self.need[:, None], self.switches.shape)])
        places = np.nonzero(values)
        rows = sparse.csr_array((values[places], (places[0], columns[places])), (len(columns), width))
        return Cuts(rows, self.need - self.offset)
