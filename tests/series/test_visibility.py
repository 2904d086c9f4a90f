from datetime import date

import pytest

from nightwatt.series import visible
from tests.series.frames import BERLIN, frame, settings, utc

HOURS = frame(range(24 * 6), "2024-10-24")


@pytest.mark.parametrize(
    ("series", "last_start"),
    [
        (settings("power_price"), "2024-10-26 21:00"),
        (settings("imbalance_price"), "2024-10-25 21:00"),
        (settings("heat_load"), "2024-10-25 21:00"),
        (settings("temperature", forecast=True), "2024-10-27 22:00"),  # a day of 25 hours
        (settings("heat_load", typical_year=True), "2024-10-29 23:00"),
    ],
)
def test_what_a_run_sees(series, last_start):
    assert visible(HOURS, series, date(2024, 10, 26), BERLIN)["start"].max() == utc(last_start)


@pytest.mark.parametrize("timezone", [BERLIN, "America/Chicago"])
@pytest.mark.parametrize("first", ["2024-01-01 00:00", "2024-01-01 05:00"], ids=["trading date", "gas day"])
def test_a_daily_value_is_seen_on_the_next_morning(first, timezone):
    days = frame([1, 2, 3, 4], first, 24)
    assert visible(days, settings("gas_price"), date(2024, 1, 3), timezone)["value"].to_list() == [1, 2]


def test_a_month_is_seen_once_it_has_ended():
    january = frame([1], "2023-12-31 23:00", 31 * 24)
    assert visible(january, settings("gas_price"), date(2024, 1, 31), BERLIN).is_empty()
    assert visible(january, settings("gas_price"), date(2024, 2, 1), BERLIN).height == 1


@pytest.mark.parametrize(
    ("timezone", "last_price", "last_load"),
    [
        ("Europe/Helsinki", "2024-10-26 21:00", "2024-10-25 20:00"),
        ("Europe/London", "2024-10-26 21:00", "2024-10-25 22:00"),
        ("UTC", "2024-10-26 21:00", "2024-10-25 23:00"),
        ("America/Chicago", "2024-10-27 04:00", "2024-10-26 04:00"),
    ],
)
def test_prices_are_seen_to_the_end_of_the_auction_s_day_and_loads_to_the_project_s_midnight(
    timezone, last_price, last_load
):
    for kind, last in (("power_price", last_price), ("cleared_volume", last_price), ("heat_load", last_load)):
        assert visible(HOURS, settings(kind), date(2024, 10, 26), timezone)["start"].max() == utc(last)
