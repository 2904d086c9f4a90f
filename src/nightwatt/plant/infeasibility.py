"""Why a plant has no plan: the first period in which a limit must be missed, and what binds there."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from nightwatt.arrays import Bools, Floats
from nightwatt.errors import NoPlanError
from nightwatt.market_calendar import MarketCalendar
from nightwatt.plant.region import grid_limits_mw, region_of
from nightwatt.plant.schedule import Schedule
from nightwatt.scenarios.tree import Tree
from nightwatt.units import kilo_hint

BARELY_MISSED = "no plan meets the heat load, though it is missed by less than 0.001 MW"
_HAIR = 1e-4


def require_heat_capacity(tree: Tree, calendar: MarketCalendar, capacity_mw: float, advice: str) -> None:
    """For a plant with no store and no minimum, which can fail in no other way."""
    load = tree["heat_load"]
    if len(short := np.flatnonzero(load > capacity_mw + 1e-8)):
        row = short[tree.start[short].argmin()]
        start, node = calendar.local(tree.start[row]).isoformat(), tree.names[tree.node[row]]
        raise NoPlanError(
            f"the heat load of {load[row]:g} MW in the period from {start} (node '{node}') is "
            f"{load[row] - capacity_mw:.4g} MW above the capacity of {capacity_mw:g} MW: {advice}"
            + kilo_hint(load.max(), capacity_mw)
        )


class Miss(NamedTuple):
    what: str
    why: str

    def __str__(self) -> str:
        return f"{self.what}. {self.why}"


def first_miss(closest: Schedule, calendar: MarketCalendar, noun: str = "scenario") -> Miss | None:
    """Of the schedule that misses the plant's limits by the least. `noun` names its scenarios."""
    for is_missed, amounts, words in _misses(closest):
        for t, s in np.argwhere(is_missed.T)[:1]:
            place, count = _place(closest, s, t, calendar, noun), is_missed[s].sum()
            more = f" (the first of {count} such periods)" if count > 1 else ""
            if words is not None:
                return Miss(
                    f"{words} {place}: it is passed by {amounts[s, t]:.4g} MW{more}", "Check that limit"
                )
            return _heat_missed(closest, s, t, place, more)
    closing_mwh = closest.plant.storage.closing_mwh
    missing_mwh = closing_mwh - closest.stored_mwh[:, -1]
    for s in np.flatnonzero(np.abs(missing_mwh) > _HAIR)[:1]:
        again = "back " * (closing_mwh == closest.plant.storage.initial_mwh)
        return Miss(
            f"the heat store cannot be {again}at {closing_mwh:g} MWh "
            f"{_place(closest, s, -1, calendar, noun)}: {_miss(missing_mwh[s])} MWh",
            _binding(closest, s, -1, missing_mwh[s] > 0),
        )
    return None


def first_shortfall(schedule: Schedule, calendar: MarketCalendar) -> str:
    """Of a schedule that leaves some heat unmet, and pays for that."""
    t, s = np.argwhere(schedule.unmet_heat_mw.T > 0)[0]
    what = _heat_missed(schedule, s, t, _place(schedule, s, t, calendar, "scenario"), "").what
    return f"{what}. What binds: {_limits(schedule, s, t, is_short=True)}"


def _place(schedule: Schedule, s: int, t: int, calendar: MarketCalendar, noun: str) -> str:
    start = calendar.local(schedule.fan.start[t]).isoformat(timespec="minutes")
    return f"in the period from {start} in {noun} '{schedule.fan.names[s]}'"


def _misses(closest: Schedule) -> Iterator[tuple[Bools, Floats, str | None]]:
    """Where each limit is missed, by how many MW, and in which words. The heat balance has its own."""
    plant, storage, output = closest.plant, closest.plant.storage, closest.output_mw
    least, most = grid_limits_mw(plant)
    excesses = [
        (least - output, f"the site's load cannot be met within grid.import_max_mw ({-least:g})"),
        (output - most, f"the units that must run cannot keep within grid.export_max_mw ({most:g})"),
    ]
    if storage.charge_max_mw is not None:
        words = (
            f"the store's losses cannot be made up within storage.charge_max_mw ({storage.charge_max_mw:g})"
        )
        excesses.append((closest.charge_mw - storage.charge_max_mw, words))
    for unit, on, power, made in zip(
        plant.unit, closest.on, closest.power_mw, closest.main_output_mw, strict=True
    ):
        if closest.is_committed and unit.must_run_mw:
            short = region_of(unit, closest.fan).must_run_mw - np.abs(power)
            excesses.append((short, f"unit '{unit.name}' cannot keep to its reserve or its must_run_mw"))
        if closest.is_committed and (ramp := unit.ramp_mw_per_hour) is not None:
            change = (np.abs(np.diff(made)) - ramp * closest.fan.hours[1:]) * on[:, 1:] * on[:, :-1]
            words = f"unit '{unit.name}' cannot keep within its ramp_mw_per_hour ({ramp:g})"
            excesses.append((np.insert(change, 0, 0, axis=1), words))
    for excess, words in excesses:
        yield excess > _HAIR, excess, words
    unmet = closest.unmet_heat_mw
    yield (unmet != 0) if plant.heat.unmet_cost is None else (unmet < 0), unmet, None


def _heat_missed(closest: Schedule, s: int, t: int, place: str, more: str) -> Miss:
    mw, load_mw = closest.unmet_heat_mw[s, t], closest.fan.heat_load_mw[s, t]
    return Miss(
        f"the heat load of {load_mw:g} MW {place} cannot be met: {_miss(mw)} MW{more}"
        + kilo_hint(load_mw, round(load_mw - mw, 4)),
        _binding(closest, s, t, mw > 0),
    )


def _miss(unmet: float) -> str:
    return f"a {'shortfall' if unmet > 0 else 'surplus'} of {round(abs(unmet), 4):g}"


def _binding(closest: Schedule, s: int, t: int, is_short: bool) -> str:
    remedy = "price the rest with heat.unmet_cost" if is_short else "allow storage.heat_dump"
    return f"What binds: {_limits(closest, s, t, is_short)}. Change one of these, or {remedy}"


def _limits(closest: Schedule, s: int, t: int, is_short: bool) -> str:
    limits = [*_of_units(closest, s, t, is_short), *_of_store_and_grid(closest, s, t, is_short)]
    return "; ".join(limits) or "the units' cost"


def _of_units(closest: Schedule, s: int, t: int, is_short: bool) -> Iterator[str]:
    for k, unit in enumerate(closest.plant.unit):
        region, heat_mw = region_of(unit, closest.fan), closest.heat_mw[k, s, t]
        share, name = closest.fan.values(unit.availability)[s, t], f"'{unit.name}'"
        is_held = closest.is_committed and int(t) % len(closest.fan.start) < closest.fan.count_within(
            unit.held_hours
        )
        if not is_short:
            if heat_mw > _HAIR:
                yield f"{name} makes {heat_mw:.4g} MW" + " and is held on by its min_up_hours" * is_held
        elif region.is_out[s, t]:
            yield f"{name} has an outage"
        elif region.is_empty[s, t]:
            yield f"no output of {name} meets both its power and its heat limits"
        elif heat_mw > region.most_heat_mw[s, t] - _HAIR:
            yield f"{name} is at its maximum of {heat_mw:.4g} MW" + f" (availability {share:.3g})" * bool(
                share < 1
            )
        elif is_held and not unit.initially_on:
            yield f"{name} is held off by its min_down_hours"
        elif closest.is_committed and not closest.on[k, s, t] and region.has_minimum:
            yield f"{name} is off, with a minimum of {region.heat_mw.least[s, t]:.4g} MW"


def _of_store_and_grid(closest: Schedule, s: int, t: int, is_short: bool) -> Iterator[str]:
    storage, (least, most) = closest.plant.storage, grid_limits_mw(closest.plant)
    level, charge, output = closest.stored_mwh[s, t], closest.charge_mw[s, t], closest.output_mw[s, t]
    if storage.standing_mwh and is_short and level < storage.minimum_mwh + _HAIR:
        yield f"the store is down to {storage.minimum_mwh:g} MWh"
    if storage.standing_mwh and not is_short and level > storage.standing_mwh - _HAIR:
        yield f"the store is full, at {storage.standing_mwh:g} MWh"
    for key, limit, mw in (
        ("storage.discharge_max_mw", storage.discharge_max_mw, -charge),
        ("storage.charge_max_mw", storage.charge_max_mw, charge),
        ("grid.import_max_mw", -least, -output),
        ("grid.export_max_mw", most, output),
    ):
        if limit is not None and mw > limit - _HAIR:
            yield f"{key} ({limit:g}) is reached"
