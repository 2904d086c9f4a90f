"""A project on another clock bids for the auction's day, and keeps its own for everything else."""

import json
from datetime import datetime, timedelta

import pytest

from nightwatt.flows.backtest import backtest
from nightwatt.market_calendar import MarketCalendar
from tests.flows.test_bid import BOILER, DAYS, HELD, SERIES, bid, observed
from tests.projects import POWER, Project

STUDY = bid(
    unit=[HELD | {"min_up_hours": 200}, BOILER],
    storage={"capacity_mwh": 2, "initial_mwh": 1, "heat_dump": True},
    outage=[{"unit": "engine", "start": datetime.fromisoformat(f"{DAYS[2]}T12:00")}],
    look_ahead_days=1,
    scenarios={"count": 2},
)
HOURS_AHEAD = {"Europe/Helsinki": 1, "Europe/London": -1}


@pytest.fixture(scope="module", params=HOURS_AHEAD)
def site(request, tmp_path_factory, prefect_server):
    """The first night is as a release ran it that knew only the project's clock."""
    site = Project.write(tmp_path_factory.mktemp("clock"), f'timezone = "{request.param}"' + SERIES + STUDY)
    with pytest.MonkeyPatch.context() as earlier:
        earlier.setattr(MarketCalendar, "auction", property(lambda own: own))
        site.run(DAYS[0])
    for day in DAYS[1:3]:
        assert site.run(day).status == "succeeded"
    return site


def hours_ahead(site):
    return HOURS_AHEAD[site.value("SELECT timezone FROM latest_runs")]


def test_the_order_and_the_look_ahead_are_of_central_european_days(site):
    times = list(site.orders("plant", DAYS[2]))
    assert (len(times), times[0][0].isoformat()) == (24, f"{DAYS[2]}T00:00:00+01:00")
    ahead = "SELECT min(start)::VARCHAR, count(DISTINCT start) FROM bid_look_ahead WHERE run_id = 2"
    assert site.rows(ahead) == [(f"{DAYS[3]} 00:00:00+01", 24)]


def test_an_outage_stays_on_the_project_s_clock(site):
    first_off = (
        "SELECT min(hour(start)) FROM bid_schedules WHERE run_id = 2 AND unit = 'engine' AND NOT is_on"
    )
    assert site.value(first_off) == 12 - hours_ahead(site)


def test_each_day_is_settled_on_its_own_periods_and_hands_on_its_state(site):
    prices = "SELECT list(price_eur_mwh ORDER BY start) FROM latest_settled_periods WHERE delivery_day = '{}'"
    real = [price for day in DAYS[:3] for price in observed(site, POWER, 1, day)]
    assert site.value(prices.format(DAYS[2])) == real[48:]
    assert site.value(prices.format(DAYS[1])) == real[24 - hours_ahead(site) :][:24]
    assert site.rows("SELECT opening FROM bid_metrics WHERE run_id > 1") == [
        (f"the end of the settled plan for {day}",) for day in DAYS[1:3]
    ]


def test_an_exported_case_bids_for_the_same_day(site, nightwatt, tmp_path):
    nightwatt("export", "--home", site.home, "--out", tmp_path)
    stored = site.value("SELECT objective_eur FROM latest_study_runs")
    assert json.loads(nightwatt("solve", tmp_path, "--json").out)["objective"] == pytest.approx(stored, 1e-3)


@pytest.mark.long
def test_a_backtest_delivers_the_auction_s_days(site, tmp_path):
    result = backtest(
        site.home / "nightwatt.toml", "plant", DAYS[1], DAYS[1], site.inbox, tmp_path, workers=1
    )
    midnight = datetime.fromisoformat(f"{DAYS[1]}T00:00+01:00")
    assert result.rounds["delivery_start", "delivery_end", "played"].rows() == [
        (midnight, midnight + timedelta(1), True)
    ]
