"""An order's life: placed early, withdrawn or replaced before its gate, and standing after it."""

import json
import shutil
from datetime import datetime, time
from zoneinfo import ZoneInfo

import pytest

from nightwatt.flows import deciding
from nightwatt.flows.backfill import backfill
from nightwatt.market_calendar import MarketCalendar
from tests.flows.test_bid import BOILER, DAYS, ENGINE, POWER, bid, observed
from tests.projects import ODD_NAME, SERIES, Project, hedge
from tests.studies.bid.exchange_rules import sold_at

MEMBER = {"portfolio": "P", "area": "DK1", "product": "NOR_QH_DA_1"}
EXCHANGE = {"period_minutes": 60, "nord_pool": MEMBER}
CLEARED = """
[series.cleared]
kind = "cleared_volume"
source = [{ files = "cleared*.csv", timezone = "Europe/Berlin" }]
"""
ROLES = {"power_price": "power", "heat_load": "heat", "cleared_volume": "cleared"}
FILES = [f"plant-{DAYS[1]}.csv", f"plant-{DAYS[1]}.curves.json"]
WITHDRAWN = [f"{name}.withdrawn" for name in FILES]
CURRENT = "SELECT name, run_id FROM latest_study_runs WHERE is_current"
DEAR = [ENGINE | {"fuel_price": 900}, BOILER]
COLD = {"unit": [BOILER | {"heat_max_mw": 0.01}], "settlement": {"unmet_heat_cost": float("inf")}}


class KilledError(BaseException):
    """No handler of the night's sees it."""


def settings(name="plant", **more):
    return SERIES + CLEARED + bid(name, **{"exchange": EXCHANGE, "series": ROLES} | more)


@pytest.fixture(scope="module")
def first_night(tmp_path_factory, prefect_server):
    site = Project.write(tmp_path_factory.mktemp("orders"), settings())
    assert site.run(DAYS[0]).status == "succeeded"
    return site


@pytest.fixture
def site(first_night, tmp_path):
    return Project(shutil.copytree(first_night.home, tmp_path / "home"))


@pytest.fixture
def clock(monkeypatch):
    """Sets the real clock to a time on the first night's day, in Central Europe."""

    def set_to(hour, minute):
        now = datetime.combine(DAYS[0], time(hour, minute), ZoneInfo("Europe/Berlin"))
        monkeypatch.setattr(MarketCalendar, "now", lambda own: now.astimezone(ZoneInfo(own.timezone)))

    return set_to


def files(site):
    return {file.name: file.read_text() for file in sorted((site.home / "orders").iterdir())}


def report(site):
    return (site.home / "report.html").read_text()


def give_cleared(site, volumes_mw):
    rows = [
        f"{DAYS[1]:%d.%m.%Y} {hour:02}:00;{mw}".replace("-0.", "-0,") for hour, mw in enumerate(volumes_mw)
    ]
    (site.inbox / "cleared.csv").write_text("\n".join(["start;volume [MW]", *rows]))


def sold(site):
    return site.value("SELECT list(sold_mw ORDER BY start) FROM latest_settled_periods")


def test_the_json_holds_the_curves_of_the_csv(first_night):
    curves = json.loads(files(first_night)[FILES[1]])["curves"]
    assert [
        [(point["price"], point["volume"]) for point in curve["curvePoints"]] for curve in curves[::4]
    ] == [
        [(float(price), float(mw)) for price, mw in points]
        for points in first_night.orders("plant", DAYS[1]).values()
    ]


def test_after_its_gate_an_order_stands_and_the_day_is_settled_on_it(site, clock):
    clock(12, 0)
    before = files(site)
    for run_id, study in enumerate([settings(unit=DEAR), settings(**COLD), settings("renamed")], start=2):
        site.configure(study)
        review = site.run(DAYS[0])
        assert site.rows(f"SELECT is_what_if FROM study_runs WHERE run_id = {run_id}") == [(True,)]
        assert "as a what-if" in "\n".join(review.as_lines())
        [action] = review.actions["action"]
        assert action.startswith("This bid is a what-if")
        assert files(site) == before
        assert site.rows(CURRENT) == [("plant", 1)] * (run_id < 4)
    assert site.value("SELECT count(*) FROM bids WHERE run_id = 2 AND volume_mw = 0") > 0

    site.configure(settings())
    site.run(DAYS[1])
    sales = list(map(sold_at, site.orders("plant", DAYS[1]).values(), observed(site, POWER, 1, DAYS[1])))
    assert sum(sales) > 0
    assert sold(site) == pytest.approx(sales)


def test_a_flag_replaces_an_order_after_its_gate_and_no_old_block_outlives_it(site, clock):
    clock(12, 0)
    (site.home / f"orders/plant-{DAYS[1]}.blocks.json").write_text("{}")
    site.configure(settings(unit=DEAR))
    backfill(site.home / "nightwatt.toml", DAYS[0], DAYS[0], again=True, replace_orders=True)
    assert list(files(site)) == [f"plant-{DAYS[1]}.blocks.json.withdrawn", *FILES]
    assert site.rows(CURRENT) == site.rows("SELECT name, run_id FROM orders WHERE withdrawn_at ISNULL")
    assert site.rows(CURRENT) == [("plant", 2)]


def test_before_its_gate_a_renamed_study_s_order_is_withdrawn(site, clock):
    clock(11, 59)
    site.configure(settings(ODD_NAME))
    lines = site.run(DAYS[0]).as_lines()
    live = sorted(files(site).keys() - WITHDRAWN)
    assert (len(files(site)), len(live)) == (4, 2)
    assert not set("".join(live)) & set('="<>/')
    assert site.rows(CURRENT) == [(ODD_NAME, 2)]
    assert "plant: The order of run 1" in lines[lines.index("Withdrawn:") + 1]

    site.configure(settings(ODD_NAME, **COLD))
    assert site.run(DAYS[0]).without_plan
    assert all(name.endswith(".withdrawn") for name in files(site))


@pytest.mark.parametrize("fault", ["[study", "\nplant = 1"])
@pytest.mark.parametrize(("hour", "left"), [(11, WITHDRAWN), (12, FILES)])
def test_refused_settings_withdraw_only_an_open_order(site, clock, nightwatt, tmp_path, fault, hour, left):
    clock(hour, 0)
    (tmp_path / "site.toml").write_text("home = 'home'\n" + settings() + fault)
    done = nightwatt("run", "--config", tmp_path / "site.toml")
    assert (done.status, done.err.count("\n"), list(files(site))) == (2, 1, left)
    is_live = left == FILES
    assert (bool(site.rows(CURRENT)), "Send the" in report(site), FILES[0] not in done.err) == (is_live,) * 3


def test_a_killed_night_leaves_no_order_and_its_day_is_settled_only_on_what_cleared(site, clock, monkeypatch):
    def die(*_, **__):
        raise KilledError

    clock(11, 0)
    with monkeypatch.context() as doomed, pytest.raises(KilledError):
        doomed.setattr("nightwatt.flows.nightly.ingest", die)
        site.run(DAYS[0])
    assert (list(files(site)), site.rows(CURRENT)) == (WITHDRAWN, [])
    assert "is withdrawn" in report(site)

    site.run(DAYS[1])
    assert sold(site) is None
    give_cleared(site, [-0.5] * 20)
    site.run(DAYS[1])
    assert sold(site) == [0.5] * 20 + [0] * 4
    assert site.rows("SELECT alert FROM alerts WHERE alert LIKE 'cleared%'") == [("cleared-in-part",)]


def test_cleared_volumes_outrank_the_curves_in_the_account_and_in_the_state(site):
    give_cleared(site, [0] * 21 + [-0.5] * 3)
    site.run(DAYS[1])
    assert sold(site) == [0] * 21 + [0.5] * 3
    assert site.value("SELECT cleared_periods FROM latest_settlements") == 24
    [engine, _] = json.loads(site.value("SELECT terms FROM latest_bid_metrics"))["plant"]["unit"]
    assert (engine["initially_on"], engine["hours_in_state"]) == (True, 3)


def test_a_bid_is_published_before_a_slower_study_begins(site, monkeypatch):
    hand_out, meanwhile = deciding.Deciding._hand_out, {}
    night = "SELECT status, finished_at IS NULL FROM latest_runs"

    def watched(own, name, pool):
        has_file = f"plant-{DAYS[2]}.csv" in files(site)
        meanwhile[name] = has_file, f"{DAYS[2]}.csv" in report(site), site.rows(night), site.rows(CURRENT)
        return hand_out(own, name, pool)

    monkeypatch.setattr(deciding.Deciding, "_hand_out", watched)
    site.configure(SERIES + CLEARED + hedge() + bid(series=ROLES) + bid("cold", **COLD))
    site.run(DAYS[1])
    assert list(meanwhile) == ["plant", "cold", "site"]
    assert meanwhile["site"] == (True, True, [("partial", True)], [("plant", 2)])
    assert site.rows(night) == [("partial", False)]
    assert site.rows("SELECT name, status FROM study_runs WHERE run_id = 2") == [
        ("plant", "optimal"),
        ("cold", "infeasible"),
        ("site", "optimal"),
    ]
    assert site.value("SELECT count(*) FROM alerts WHERE alert = 'study-failed'") == 1
