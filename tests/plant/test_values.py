"""A project's plant as a case's: tariffs, curves, series, outages and currency."""

from dataclasses import replace
from datetime import date, datetime

import numpy as np
import pytest

from nightwatt.market_calendar import Days, MarketCalendar
from nightwatt.plant.columns import as_columns
from nightwatt.plant.settings import Plant
from nightwatt.studies.bid.case import BidCase
from tests.studies.bid.plants import BOILER, ELECTRODE, ENGINE, bidding, fan, sales

CALENDAR = MarketCalendar(holidays="DE")
PUMP = ELECTRODE | {"heat_max_mw": 12, "efficiency": 3}
FRIDAY = date(2026, 1, 9)
ONE_DAY = Days.of(FRIDAY)


def resolved(key, value, days=ONE_DAY, hours=1, series=None, **tables):
    plant = Plant(unit=[BOILER | {key: value}], **tables)
    plant, columns = as_columns(plant, CALENDAR.periods(days, hours), CALENDAR, (series or {}).__getitem__)
    return columns[getattr(plant.unit[0], key)].tolist()


def test_the_first_rate_that_holds_counts_and_a_night_rate_passes_midnight():
    rates = [
        {"value": 9, "from_hour": 17, "to_hour": 21, "weekdays": ["fri"], "months": [1]},
        {"value": 1, "from_hour": 20, "to_hour": 6},
    ]
    fees = resolved("om_cost", {"rates": rates, "otherwise": 3}, Days.of(FRIDAY, 2))
    assert fees[:24] == [1] * 6 + [3] * 11 + [9] * 4 + [1] * 3
    assert fees[24:] == [1] * 6 + [3] * 14 + [1] * 4


def test_a_long_period_has_the_mean_of_its_rates():
    tariff = {"rates": [{"value": 8, "from_hour": 5, "to_hour": 9}], "otherwise": 0}
    assert resolved("om_cost", tariff, hours=4) == [0, 6, 2, 0, 0, 0]


@pytest.mark.parametrize(("day", "before"), [(date(2026, 3, 29), 5), (date(2026, 10, 25), 7)])
def test_a_tariff_follows_the_clock_when_it_changes(day, before):
    tariff = {"rates": [{"value": 1, "from_hour": 6}], "otherwise": 0}
    assert resolved("om_cost", tariff, Days.of(day)) == [0] * before + [1] * 18


def test_a_public_holiday_can_have_a_rate():
    tariff = {"rates": [{"value": 1, "weekdays": ["holiday"]}], "otherwise": 0}
    assert resolved("om_cost", tariff, Days.of(date(2025, 12, 31), 3)) == [0] * 24 + [1] * 24 + [0] * 24


def test_a_curve_is_linear_between_its_points_and_flat_beyond():
    curve, air = {"of": "air", "points": [[-10, 2], [0, 3], [20, 4]]}, np.array([-30, -10, -5, 0, 10, 40])
    assert resolved("efficiency", curve, hours=4, series={"air": air}) == [2, 2, 2.5, 3, 3.5, 4]


def test_outages_multiply_the_availability_in_each_period_that_they_touch():
    outages = [
        {"unit": "boiler", "start": datetime(2026, 1, 9, 5), "end": datetime(2026, 1, 9, 8)},
        {"unit": "boiler", "start": datetime(2026, 1, 9, 15, 59), "availability": 0.5},
    ]
    assert resolved("availability", 0.8, hours=4, outage=outages) == [0.8, 0, 0.8, 0.4, 0.4, 0.4]


def test_an_outage_s_last_date_counts_in_full_also_after_it_is_stored():
    plant = Plant(unit=[BOILER], outage=[{"unit": "boiler", "start": FRIDAY, "end": FRIDAY}])
    for each in (plant, Plant.model_validate_json(plant.model_dump_json())):
        left = resolved("availability", 1, Days.of(date(2026, 1, 8), 3), outage=each.outage)
        assert left == [1] * 24 + [0] * 24 + [1] * 24


def test_an_outage_that_ends_at_midnight_does_so_also_after_it_is_stored():
    outage = {"unit": "boiler", "start": datetime(2026, 1, 9), "end": datetime(2026, 1, 10)}
    stored = Plant.model_validate_json(Plant(unit=[BOILER], outage=[outage]).model_dump_json())
    assert resolved("availability", 1, Days.of(FRIDAY, 2), outage=stored.outage) == [0] * 24 + [1] * 24


def test_all_money_and_nothing_else_is_converted():
    def plant(money, **currency):
        tariff = {"rates": [{"value": money, "from_hour": 8}], "otherwise": money}
        curve = {"of": "air", "points": [[0, money], [8, money]]}
        bought = {"capex": money, "fixed_om": money, "lifetime_years": 8}
        unit = {"fuel_price": tariff, "om_cost": curve, "start_cost": money, "midnight_value": money}
        return Plant(
            fuel={"gas": {"price": "gas", "fee": money, "emissions": 8, "carbon_price": money}},
            unit=[BOILER | unit | bought],
            storage={"capacity_mwh": 8, "extension": {"capacity_mwh": 8} | bought},
            grid={"load": 8, "import_fee": money, "export_fee": money},
            heat={"unmet_cost": money},
            **currency,
        )

    assert plant(8, currency="PLN", exchange_rate=4).in_eur(4) == plant(2)


@pytest.mark.parametrize(
    ("unit", "reserve", "power_mw"),
    [
        (ENGINE, {"up_mw": 3}, [0, 7]),
        (ENGINE, {"down_mw": 2}, [6, 10]),
        (ENGINE, {"up_mw": 10}, [0, 0]),
        (ENGINE, {"down_mw": 10}, [10, 10]),
        (PUMP, {"up_mw": 1}, [-4, -1]),
        (PUMP, {"down_mw": 1, "up_mw": 0.5}, [-3, -0.5]),
    ],
)
def test_a_reserve_is_held_back_at_every_price_in_its_hours_alone(unit, reserve, power_mw):
    spell = {"unit": unit["name"], "start": datetime(2026, 1, 5, 1), "end": datetime(2026, 1, 5, 2)}
    tree = fan([[50, 50, 50]], heat=15)
    plant = Plant(unit=[unit, BOILER], reserve=[spell | reserve])
    plant, columns = as_columns(plant, tree.periods, CALENDAR, {}.__getitem__)
    curves = bidding(BidCase(plant=plant), replace(tree, quantities=tree.quantities | columns)).order.curves
    whole = [0, 10] if unit is ENGINE else [-4, 0]
    assert [sales(curve, -500, 4000) for curve in curves] == [whole, power_mw, whole]
