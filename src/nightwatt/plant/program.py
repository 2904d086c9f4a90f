"""The equations of `model.py` as sparse arrays, with fewer columns and tighter rows.

- A unit that loses nothing by being on has no `u`, and power that follows from heat has no column.
- Minimum times are Rajan and Takriti's (2005) inequalities, the convex hull of one unit's commitments.
- Only what is bought has a column, and only where it costs more than a sale earns.

Arrays of columns are scenarios by periods.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from nightwatt.arrays import Bools, Floats, Ints
from nightwatt.plant.fan import Fan
from nightwatt.plant.prices import buying_price, fuel_price, selling_price
from nightwatt.plant.region import Region, grid_limits_mw, region_of
from nightwatt.plant.schedule import Schedule, as_reported
from nightwatt.plant.settings import EXTENSION, Plant, Unit
from nightwatt.solver.affine import Builder, Term

# Beyond this many periods, a minimum time is written as the difference of two running sums.
_LONGEST_WINDOW = 32
# What missing a limit weighs. The store's last level gives way first, then a duty to run, and so on.
_FINAL_LEVEL, _DUTY, _LOAD, _HARDWARE = 1.0, 1.1, 2.0, 50.0


@dataclass(frozen=True, eq=False)
class UnitColumns:
    unit: Unit
    region: Region
    on: Ints | None
    start: Ints | None
    heat: Ints
    power: Term


class PlantProgram:
    """Adds a plant to `builder`.

    `switches` gives a unit's whole `u` columns, which scenarios may share; without it the plant is relaxed.
    `sizes` are the columns of the candidates' sizes. `before` is each period's predecessor, or -1, where the
    periods are those of a tree. If `elastic`, limits may be missed; see `misses`.
    """

    def __init__(
        self,
        builder: Builder,
        plant: Plant,
        fan: Fan,
        switches: Callable[[Unit], Ints] | None = None,
        sizes: Mapping[str, Ints] | None = None,
        before: Ints | None = None,
        elastic: bool = False,
    ) -> None:
        self.builder, self.plant, self.fan = builder, plant, fan
        self._switches, self._sizes, self._elastic = switches, sizes or {}, elastic
        self.costs: list[Term] = []  # in EUR
        self.misses: list[Term] = []  # in weighted MWh

        self.units = [self._add_unit(unit) for unit in plant.unit]
        self._meet_heat_load(np.arange(fan.shape[1]) - 1 if before is None else before)
        load = fan.values(plant.grid.load)
        self.output: list[Term] = [each.power for each in self.units if np.any(each.power[0])]
        if load.any() or not self.output:
            self.output.append((-1.0, builder.columns(fan.shape, load, load)))

    def trade(self) -> None:
        """The spot market takes the output, within the connection."""
        builder, fan = self.builder, self.fan
        selling = selling_price(self.plant, fan)
        self.costs += [(-fan.hours * selling * factor, columns) for factor, columns in self.output]
        if (spread := buying_price(self.plant, fan) - selling).any():
            bought = builder.columns(fan.shape)
            builder.require([(1, bought), *self.output], least=0)
            self.costs.append((fan.hours * spread, bought))
        if np.isfinite(limits := grid_limits_mw(self.plant)).any():
            builder.require([*self.output, *self._leeway(fan.shape, _HARDWARE * fan.hours)], *limits)

    def hold(self, on: Mapping[str, Bools]) -> None:
        """Gives the units that are named this commitment in every scenario, for as many periods as it has."""
        for each in self.units:
            if each.on is not None and (own := on.get(each.unit.name)) is not None:
                columns = each.on[:, : len(own)]
                self.builder.lower[columns] = self.builder.upper[columns] = (
                    own & each.region.can_run[:, : len(own)]
                )
                self.builder.is_integer[columns] = False

    def heat_values(self, reduced_costs: Floats) -> Floats:
        """What a MWh more load would cost, in a linear program with no cuts: as much as a dumped one."""
        values: Floats = reduced_costs[self._dumped] / (self.fan.hours * self.fan.probability[:, None])
        return values

    def schedule(self, x: Floats) -> Schedule:
        shape = len(self.units), *self.fan.shape
        heat = as_reported(np.reshape([x[each.heat] for each in self.units], shape))
        power = as_reported(np.reshape([each.power[0] * x[each.power[1]] for each in self.units], shape))
        is_working = (heat > 0) | (power > 0)
        on = np.reshape([is_working[k] if u.on is None else x[u.on] for k, u in enumerate(self.units)], shape)
        dumped, stored = as_reported(x[self._dumped]), as_reported(x[self.level[:, 1:]])
        return Schedule.of(self.plant, self.fan, on * 1.0, power, heat, dumped, stored, bool(self._switches))

    def _add_unit(self, unit: Unit) -> UnitColumns:
        builder, fan, region = self.builder, self.fan, region_of(unit, self.fan)
        heat = builder.columns(fan.shape, upper=region.most_heat_mw)
        if region.power_per_heat is None:
            factor, power = np.ones(1), builder.columns(fan.shape, upper=region.net_mw.most)
        else:
            factor, power = region.power_per_heat, heat
        on, start = self._commit(unit, region) if self._switches else (self._relax(unit, region), None)
        self._limit_output(region, on, self._sizes.get(unit.name), heat, (factor, power))

        per_fuel_mw, om = fan.hours * fuel_price(self.plant, unit, fan), fan.hours * fan.values(unit.om_cost)
        self.costs += [
            (per_fuel_mw * region.fuel_per_heat + om * (not unit.generates), heat),
            (factor * (per_fuel_mw * region.fuel_per_power + om * unit.generates), power),
            *([] if on is None else [(per_fuel_mw * region.fuel_when_on_mw, on)]),
        ]
        if self._switches and region.must_run_mw.any():
            leeway = self._leeway(fan.shape, _DUTY * fan.hours)
            builder.require([(np.abs(factor), power), *leeway], least=region.must_run_mw)
        if self._switches and on is not None:
            self._limit_ramps(unit, on, (factor, power) if unit.generates else (np.ones(1), heat))
        return UnitColumns(unit, region, on, start, heat, (factor, power))

    def _limit_output(
        self, region: Region, on: Ints | None, size: Ints | None, heat: Ints, power: Term
    ) -> None:
        """A unit without a `u` is at its size, and has no minimum. If it has one limit, that is a bound."""
        builder = self.builder
        if on is not None and size is not None:
            builder.require([(1, on), (-1, size)], most=0)
        scale = size if on is None else on
        for limit in region.limits:
            output: list[Term] = [(limit.heat, heat), (limit.power * power[0], power[1])]
            if on is None and (limit.on < 0).any():
                continue
            if scale is not None:
                builder.require([*output, (-limit.on, scale)], most=0)
            elif limit.power:
                builder.require(output, most=limit.on)

    def _relax(self, unit: Unit, region: Region) -> Ints | None:
        if region.fuel_when_on_mw or (region.has_minimum and region.power_per_heat is None):
            return self.builder.columns(self.fan.shape, upper=region.can_run)
        return None

    def _commit(self, unit: Unit, region: Region) -> tuple[Ints | None, Ints | None]:
        """start[t] >= on[t] - on[t-1]

        sum(starts within min_up_hours, since the last outage) <= on[t]
        sum(starts within min_down_hours) <= 1 - on[the period before those]
        """
        if not loses_by_being_on(unit, region):
            return None, None
        assert self._switches
        builder, fan, on = self.builder, self.fan, self._switches(unit)
        scenarios, periods = fan.shape
        yesterday = builder.columns((scenarios, 1), unit.initially_on, unit.initially_on)
        history = np.hstack([yesterday, on])
        last_outage = np.maximum.accumulate(np.where(region.is_out, np.arange(periods), -1), axis=1)
        is_held = np.broadcast_to(np.arange(periods) < fan.count_within(unit.held_hours), fan.shape)
        builder.upper[on[~region.can_run | (is_held & (not unit.initially_on))]] = 0
        builder.lower[on[is_held & unit.initially_on & (last_outage < 0)]] = 1

        up, down = fan.first_within(unit.min_up_hours), fan.first_within(unit.min_down_hours)
        if not unit.start_cost and (np.minimum(up, down) == np.arange(periods)).all():
            return on, None
        start = builder.columns(fan.shape, upper=1)
        builder.require([(1, start), (-1, on), (1, history[:, :-1])], least=0)
        builder.require([(-1, on), *self._since(start, np.maximum(up, last_outage))], most=0)
        builder.require(
            [(1, history[:, down]), *self._since(start, np.broadcast_to(down, fan.shape))], most=1
        )
        self.costs += [
            (unit.start_cost, start),
            (unit.midnight_value, yesterday),
            (-unit.midnight_value, on[:, -1:]),
        ]
        return on, start

    def _since(self, start: Ints, first: Ints) -> list[Term]:
        """For each period, the starts from its `first` to itself."""
        scenarios, periods = start.shape
        longest = (np.arange(periods) - first).max() + 1
        if longest <= _LONGEST_WINDOW:
            window = np.arange(periods)[:, None] - np.arange(longest)
            return [(window >= first[..., None], start[:, np.maximum(window, 0)])]
        so_far = self.builder.columns((scenarios, periods + 1), upper=np.arange(periods + 1))
        self.builder.require([(1, so_far[:, 1:]), (-1, so_far[:, :-1]), (-1, start)], 0, 0)
        return [(1, so_far[:, 1:]), (-1, np.take_along_axis(so_far, first, axis=1))]

    def _limit_ramps(self, unit: Unit, on: Ints, output: Term) -> None:
        """higher - lower <= ramp * on[lower] + maximum * (1 - on[lower]), whichever period comes first."""
        if unit.ramp_mw_per_hour is None or self.fan.shape[1] == 1:
            return
        factor, columns = np.broadcast_to(output[0], self.fan.shape), output[1]
        freed = np.maximum(unit.main_max_mw - unit.ramp_mw_per_hour * self.fan.hours[1:], 0)
        earlier, later = np.s_[:, :-1], np.s_[:, 1:]
        for higher, lower in ((later, earlier), (earlier, later)):
            change: list[Term] = [(factor[higher], columns[higher]), (-factor[lower], columns[lower])]
            leeway = self._leeway(on[lower].shape, _HARDWARE * self.fan.hours[1:])
            self.builder.require([*change, (freed, on[lower]), *leeway], most=unit.main_max_mw)

    def _meet_heat_load(self, before: Ints) -> None:
        """`level` begins with the initial one, so a period's opening level is `level[:, before + 1]`."""
        builder, fan, storage = self.builder, self.fan, self.plant.storage
        scenarios, periods = fan.shape
        extension = storage.extension if EXTENSION in self._sizes else None
        room = storage.standing_mwh + (extension.capacity_mwh if extension else 0)
        level = self.level = builder.columns((scenarios, periods + 1), storage.minimum_mwh, room)
        builder.lower[level[:, 0]] = builder.upper[level[:, 0]] = storage.initial_mwh
        if extension:
            added = -extension.capacity_mwh, self._sizes[EXTENSION]
            builder.require([(1, level[:, 1:]), added], most=storage.capacity_mwh)

        kept = (1 - storage.loss_per_hour) ** fan.hours
        discharge: list[Term] = [(kept / fan.hours, level[:, before + 1]), (-1 / fan.hours, level[:, 1:])]
        rates = [
            np.inf if rate is None else rate for rate in (storage.charge_max_mw, storage.discharge_max_mw)
        ]
        if np.isfinite(rates).any():
            builder.require(
                [*discharge, *self._leeway(fan.shape, _HARDWARE * fan.hours)], -rates[0], rates[1]
            )

        self._dumped = builder.columns(fan.shape, upper=np.inf if storage.heat_dump else 0.0)
        self.unmet: Ints | None = None
        supply: list[Term] = [(-1, self._dumped), *((1, each.heat) for each in self.units), *discharge]
        if (unmet_cost := self.plant.heat.unmet_cost) is not None:
            self.unmet = builder.columns(fan.shape, upper=fan.heat_load_mw)
            supply.append((1, self.unmet))
            self.costs.append((fan.hours * unmet_cost, self.unmet))
        # The load gives way as late as it can.
        leeway = self._leeway(fan.shape, _LOAD * fan.hours * np.linspace(1.05, 1, periods))
        builder.require([*supply, *leeway], fan.heat_load_mw, fan.heat_load_mw)

        last = level[:, np.setdiff1d(np.arange(periods), before) + 1]
        if self._elastic:
            closing: list[Term] = [(1, last), *self._leeway(last.shape, np.full(1, _FINAL_LEVEL))]
            builder.require(closing, storage.closing_mwh, storage.closing_mwh)
        else:
            builder.lower[last] = builder.upper[last] = storage.closing_mwh

    def _leeway(self, shape: tuple[int, ...], weight: Floats) -> list[Term]:
        return self.builder.slack(shape, weight, self.misses) if self._elastic else []


def loses_by_being_on(unit: Unit, region: Region) -> bool:
    has_ramp, is_tied = unit.ramp_mw_per_hour is not None, unit.firm and not region.can_run.all()
    costs = region.fuel_when_on_mw, unit.start_cost, unit.min_up_hours, unit.min_down_hours
    return region.has_minimum or has_ramp or is_tied or any(costs)
