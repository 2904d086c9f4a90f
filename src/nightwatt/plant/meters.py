"""What the plant's meters say of its state."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from nightwatt.market_calendar import HOUR
from nightwatt.models.history import History
from nightwatt.plant.settings import Plant, Unit
from nightwatt.plant.state import State, UnitState
from nightwatt.series.periods import bounds

# Of a unit's maximum. Below it, a meter shows only its own noise or the unit's idle draw.
_RUNNING_SHARE = 0.02


@dataclass(frozen=True)
class MeterReading:
    series: str
    at: int  # in epoch seconds
    state: State


def newest_readings(plant: Plant, history_of: Callable[[str], History], until: int) -> list[MeterReading]:
    """Each meter's last one up to that instant, oldest first."""
    meters, readings = plant.measured, []
    if meters.storage:
        readings.append(_level(history_of(meters.storage), until))
    for unit in plant.unit:
        if series := meters.unit.get(unit.name):
            readings.append(_running(unit, history_of(series), until))
    return sorted(filter(None, readings), key=lambda reading: reading.at)


def _level(history: History, until: int) -> MeterReading | None:
    if history.values.is_empty():
        return None
    at = bounds(history.values)[0]
    if (last := int(np.searchsorted(at, until, side="right")) - 1) < 0:
        return None
    return MeterReading(
        history.series, int(at[last]), State(storage_mwh=max(history.values["value"][last], 0.0))
    )


def _running(unit: Unit, history: History, until: int) -> MeterReading | None:
    """It has been as it is since the last reading that says otherwise. If none does, that is long enough."""
    if history.values.is_empty():
        return None
    end = bounds(history.values)[1]
    if not (count := int(np.searchsorted(end, until, side="right"))):
        return None
    is_on = np.abs(history.values["value"].to_numpy()[:count]) > _RUNNING_SHARE * unit.main_max_mw
    otherwise = np.flatnonzero(is_on != is_on[-1])
    hours = float(end[count - 1] - end[otherwise[-1]]) / HOUR if len(otherwise) else None
    state = State(unit={unit.name: UnitState(on=bool(is_on[-1]), hours=hours)})
    return MeterReading(history.series, int(end[count - 1]), state)
