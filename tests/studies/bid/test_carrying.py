"""From a reading to midnight, with 10 MW of heat load and an engine that makes as much heat as power."""

from datetime import date

import numpy as np
import pytest

from nightwatt.plant.meters import MeterReading
from nightwatt.plant.state import State
from nightwatt.studies.bid.carrying import SoldDay, carried_on
from nightwatt.studies.bid.terms import RealDay
from tests.nights import CALENDAR
from tests.studies.bid.plants import ENGINE, day, plant

TODAY, TOMORROW = date(2026, 1, 5), date(2026, 1, 6)


def reading(hour, **state):
    return MeterReading("meter", CALENDAR.midnight(TODAY) + hour * 3600, State(**state))


def sold(mw):
    works = plant(ENGINE | {"power_max_mw": 20}, storage={"capacity_mwh": 100, "initial_mwh": 50})
    return {TODAY: SoldDay(RealDay(works, day([60] * 48), 24), np.array(mw, dtype=float), midnight_mwh=50)}


def test_the_level_moves_by_what_is_sold_after_the_reading():
    sales = sold([0] * 10 + [12] * 12 + [0] * 2)
    state = carried_on([reading(10, storage_mwh=30)], sales, TOMORROW, CALENDAR)
    assert state.storage_mwh == pytest.approx(30 + 12 * 2 - 2 * 10)
    assert dict(state.unit["engine"]) == {"on": False, "hours": 2}


def test_a_later_reading_of_another_meter_takes_over_only_what_it_measures():
    readings = [reading(6, storage_mwh=30), reading(11, unit={"engine": {"on": True, "hours": 1}})]
    state = carried_on(readings, sold([11] * 24), TOMORROW, CALENDAR)
    assert (state.storage_mwh, state.unit["engine"].hours) == pytest.approx((30 + 18, 1 + 13))


def test_with_no_known_sale_nothing_is_switched():
    readings = [reading(6, storage_mwh=30, unit={"engine": {"on": True, "hours": 1}})]
    assert carried_on(readings, {}, TOMORROW, CALENDAR) == State(
        storage_mwh=30, unit={"engine": {"on": True, "hours": 19}}
    )
