"""Which blocks to offer for the slow units, at what price, and in which exclusive groups.

Each scenario's prices have a best schedule, and each unbroken run of the slow units in one is a block. Its
price is what the run adds to the plant's costs, start included, for each MWh. Of the blocks in a group, the
exchange takes the one that gains most, and so chooses the schedule as the plant would with the prices known.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from math import ceil
from typing import NamedTuple

import numpy as np

from nightwatt.arrays import Bools, Floats
from nightwatt.errors import NoPlanError
from nightwatt.plant.fan import Fan
from nightwatt.plant.region import region_of
from nightwatt.plant.schedule import Schedule
from nightwatt.plant.settings import Plant
from nightwatt.studies.bid.auction import LOTS_PER_MW, TICKS_PER_EUR, PriceLimits
from nightwatt.studies.bid.blocks import Block
from nightwatt.studies.bid.break_even import Basis
from nightwatt.studies.bid.settlement import Pinned, cheapest_dispatch, deliver

# EUR/MWh. Days so much dearer and cheaper than expected give blocks for prices that no scenario has.
_SURPRISE = 300.0
_OWN_LOAD = "own load beside the blocks"


class _Run(NamedTuple):
    on: Bools  # the slow units by periods
    sale_mw: Floats  # by period, in whole lots


@dataclass(frozen=True, eq=False)
class BlockOffers:
    plant: Plant
    fan: Fan  # through the look-ahead
    on_the_mean: Schedule
    offered: int  # of the periods

    def blocks(self, most_in_group: int, limits: PriceLimits) -> tuple[Block, ...]:
        if self._least is None:
            return ()
        runs = {run.sale_mw.tobytes(): run for each in self._schedules for run in self._runs(each)}
        priced = list(filter(None, (self._priced(run, limits) for run in runs.values())))
        groups = [self._best(group, most_in_group) for group in self._grouped(priced)]
        return tuple(
            replace(block, name=f"run_{g}_{k}", group=f"group_{g}" if len(group) > 1 else None)
            for g, group in enumerate(filter(None, groups), start=1)
            for k, block in enumerate(group, start=1)
        )

    def rest_of(self, basis: Basis) -> Basis:
        """For the curves: the other units, beside the heat that these are expected to make, and the power
        that they must."""
        if self._least is None:
            return basis
        plant, fan, blocked = basis.plant, basis.fan, self._is_blocked
        columns = {
            "heat_load": fan.heat_load_mw - self.on_the_mean.heat_mw[blocked, :, : self.offered].sum(axis=0),
            _OWN_LOAD: fan.values(plant.grid.load) - self._power_mw(self._least),
        }
        rest = {
            "unit": tuple(unit for unit, own in zip(plant.unit, blocked, strict=True) if not own),
            "grid": plant.grid.model_copy(update={"load": _OWN_LOAD}),
        }
        return replace(
            basis, plant=plant.model_copy(update=rest), fan=fan.with_columns(**columns), on=basis.on[~blocked]
        )

    @cached_property
    def _mean(self) -> Fan:
        return self.fan.mean()

    @cached_property
    def _expected(self) -> list[Schedule]:
        return [self.on_the_mean, *map(self._best_at, self.fan.price[:, : self.offered])]

    @cached_property
    def _schedules(self) -> list[Schedule]:
        price = self._mean.price[0, : self.offered]
        return [*self._expected, *(self._best_at(price + way * _SURPRISE) for way in (1, -1))]

    def _best_at(self, day_price: Floats) -> Schedule:
        """With the mean heat load, since a block cannot follow that."""
        price = np.r_[day_price, self._mean.price[0, self.offered :]]
        return cheapest_dispatch(self.plant, self._mean.with_columns(power_price=price))

    @cached_property
    def _is_blocked(self) -> Bools:
        """One that runs all day at every scenario's prices stays in the curves, which follow each period."""
        hours = self.fan.hours[0]
        is_slow = np.array([unit.has_power and unit.is_slow(hours) for unit in self.plant.unit])
        if not is_slow.any():
            return is_slow
        is_blocked: Bools = is_slow & ~np.all(
            [each.on[:, 0, : self.offered] for each in self._expected], axis=(0, 2)
        )
        return is_blocked

    @cached_property
    def _duty(self) -> Bools:
        """When those units must be on, whatever the auction says."""
        day, duties = self._mean.during(slice(self.offered)), []
        for unit, on in zip(self.plant.unit, self.on_the_mean.on[:, 0, : self.offered], strict=True):
            is_held = np.arange(self.offered) < day.count_within(unit.held_hours)
            duties.append((on > 0) & (is_held | (region_of(unit, day).must_run_mw > 0).ravel()))
        duty: Bools = np.array(duties)[self._is_blocked]
        return duty

    @cached_property
    def _least(self) -> Schedule | None:
        """The plant when no block is taken. None if it has none, or cannot meet its heat without them."""
        return self._holding(self._duty, np.zeros(self.offered)) if self._is_blocked.any() else None

    def _holding(self, on: Bools, power_mw: Floats) -> Schedule | None:
        names = [unit.name for unit, own in zip(self.plant.unit, self._is_blocked, strict=True) if own]
        held = dict(zip(names, on, strict=True))
        try:
            schedule = deliver(self.plant, self._mean, np.empty(0), held=held, pinned=Pinned(names, power_mw))
        except NoPlanError:
            return None
        return schedule if schedule.balances_heat else None

    def _power_mw(self, schedule: Schedule) -> Floats:
        power: Floats = schedule.power_mw[self._is_blocked, 0, : self.offered].sum(axis=0)
        return power

    def _runs(self, schedule: Schedule) -> Iterator[_Run]:
        """Volumes are cut down to whole lots, unless that takes the units below their minimum."""
        assert self._least is not None
        day, on = self._mean.during(slice(self.offered)), schedule.on[self._is_blocked, 0, : self.offered] > 0
        units = (unit for unit, own in zip(self.plant.unit, self._is_blocked, strict=True) if own)
        ranges = np.array([np.broadcast_arrays(*region_of(unit, day).power_mw) for unit in units])[:, :, 0]
        least, most, made = (
            (mw - self._power_mw(self._least)) * LOTS_PER_MW
            for mw in (*(ranges * on[:, None]).sum(axis=0), self._power_mw(schedule))
        )
        first, last = np.ceil(least.round(6)), np.floor(most.round(6))
        lots = np.trunc(made.round(6)).clip(np.minimum(first, last), last)
        for way, periods in groupby(range(self.offered), lambda t: np.sign(lots[t])):
            if way:
                within = np.isin(np.arange(self.offered), list(periods))
                yield _Run(self._duty | (on & within), within * lots / LOTS_PER_MW)

    def _priced(self, run: _Run, limits: PriceLimits) -> Block | None:
        assert self._least is not None
        if (schedule := self._holding(run.on, self._power_mw(self._least) + run.sale_mw)) is None:
            return None
        sale_mwh = run.sale_mw * self.fan.hours[: self.offered]
        added_eur = (
            _cost_eur(schedule) - _cost_eur(self._least) + sale_mwh @ self._mean.price[0, : self.offered]
        )
        way = np.sign(sale_mwh.sum())
        price = way * ceil(round(added_eur / abs(sale_mwh.sum()) * TICKS_PER_EUR, 4)) / TICKS_PER_EUR
        if way * price >= (limits.cap if way > 0 else -limits.floor):
            return None
        return Block("", float(np.clip(price, limits.floor, limits.cap)), 0.0 - run.sale_mw)

    def _gain(self, group: Sequence[Block]) -> float:
        """Expected, when the exchange takes the best of them."""
        prices = self.fan.price[:, : self.offered]
        return float(
            self.fan.probability @ np.max([0 * prices[:, 0], *(each.gain(prices) for each in group)], axis=0)
        )

    def _grouped(self, blocks: list[Block]) -> list[list[Block]]:
        """One group, or one before a pause and one after it, such as a morning's and an evening's, if that
        gains more. Blocks that reach into the pause are then left out."""
        pause_hours = max(unit.min_down_hours for unit in self.plant.unit if unit.has_power)
        pause = max(self.fan.count_within(pause_hours), 1)
        choices = [[blocks]] + [
            [
                [each for each in blocks if not each.volume_mw[begin:].any()],
                [each for each in blocks if not each.volume_mw[: begin + pause].any()],
            ]
            for begin in range(1, self.offered - pause)
        ]
        return max(choices, key=lambda groups: round(sum(map(self._gain, groups)), 6))

    def _best(self, group: list[Block], count: int) -> list[Block]:
        """Each is the one that adds most to those before it, or else the largest."""
        chosen: list[Block] = []
        while len(chosen) < min(count, len(group)):
            rest = (each for each in group if each not in chosen)
            chosen.append(
                max(rest, key=lambda each: (round(self._gain([*chosen, each]), 6), abs(each.volume_mw.sum())))
            )
        return chosen


def _cost_eur(schedule: Schedule) -> float:
    return float(schedule.net_cost_eur.sum() + schedule.handover_eur.sum())
