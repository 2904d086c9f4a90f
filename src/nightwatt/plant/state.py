"""The plant at a moment: which units run and since when, and what the store holds."""

from datetime import date

import numpy as np
from pydantic import Field

from nightwatt.plant.fan import Fan
from nightwatt.plant.region import region_of
from nightwatt.plant.schedule import Schedule
from nightwatt.plant.settings import Plant
from nightwatt.settings.base import Flag, Name, NonNegative, Settings

# Of what the loads and the units allow, so that minimum times and outputs leave a plan.
_WITHIN_REACH = 0.75


class UnitState(Settings):
    on: Flag
    hours: NonNegative | None = None  # None is long enough


class State(Settings):
    """What it leaves out is not known."""

    unit: dict[Name, UnitState] = Field(default_factory=dict)
    storage_mwh: NonNegative | None = None

    def after(self, hours: float) -> "State":
        """If nothing was switched in the meantime."""
        units = {
            name: UnitState(on=unit.on, hours=None if unit.hours is None else unit.hours + hours)
            for name, unit in self.unit.items()
        }
        return State(unit=units, storage_mwh=self.storage_mwh)

    def updated(self, newer: "State") -> "State":
        level = self.storage_mwh if newer.storage_mwh is None else newer.storage_mwh
        return State(unit=self.unit | newer.unit, storage_mwh=level)


class GivenState(State):
    day: date  # at whose start it holds


def starting_from(plant: Plant, state: State | None) -> Plant:
    """Units are matched by name and the level is kept within the store, since the plant may have changed."""
    if state is None:
        return plant
    units = tuple(
        unit.model_copy(update={"initially_on": own.on, "hours_in_state": own.hours})
        if (own := state.unit.get(unit.name))
        else unit
        for unit in plant.unit
    )
    storage = plant.storage
    if state.storage_mwh is not None:
        level = min(max(state.storage_mwh, storage.minimum_mwh), storage.capacity_mwh)
        storage = storage.model_copy(update={"initial_mwh": level})
    return plant.model_copy(update={"unit": units, "storage": storage})


def closing_within_reach(plant: Plant, fan: Fan) -> float:
    """The store's final level, or the nearest that every scenario can reach with something to spare."""
    storage, load_mw = plant.storage, fan.heat_load_mw
    fastest_in, fastest_out = (
        np.inf if mw is None else mw for mw in (storage.charge_max_mw, storage.discharge_max_mw)
    )
    spare_mw = sum(region_of(unit, fan).most_heat_mw for unit in plant.unit) - load_mw
    gain_mwh = float((np.minimum(spare_mw, fastest_in) @ fan.hours).min())
    fall_mwh = float((np.minimum(load_mw + (1e9 if storage.heat_dump else 0), fastest_out) @ fan.hours).min())
    kept_mwh = storage.initial_mwh * (1 - storage.loss_per_hour) ** fan.hours.sum()
    highest = max(kept_mwh + min(gain_mwh, _WITHIN_REACH * gain_mwh), storage.minimum_mwh)
    return float(min(max(storage.closing_mwh, storage.initial_mwh - _WITHIN_REACH * fall_mwh), highest))


def end_state(schedule: Schedule) -> State:
    """Of a schedule with one scenario."""
    plant, period_hours = schedule.plant, schedule.fan.hours
    units = {}
    for unit, [on] in zip(plant.unit, schedule.on > 0, strict=True):
        switches = np.flatnonzero(np.diff(on, prepend=unit.initially_on))
        if len(switches):
            hours: float | None = float(period_hours[switches[-1] :].sum())
        else:
            hours = None if unit.hours_in_state is None else unit.hours_in_state + float(period_hours.sum())
        units[unit.name] = UnitState(on=bool(on[-1]), hours=hours)
    has_store = plant.storage.capacity_mwh > 0
    return State(unit=units, storage_mwh=max(float(schedule.stored_mwh[0, -1]), 0.0) if has_store else None)
