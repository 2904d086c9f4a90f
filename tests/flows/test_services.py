"""Nights that are fed by services."""

import logging
from datetime import date, timedelta

import pytest

from nightwatt.flows.upkeep import ingest
from nightwatt.market_calendar import MarketCalendar
from nightwatt.project.settings import load_project
from tests.projects import AS_OF, Project
from tests.services.stand_ins import HOUR, KEY, Services, midnight, noise, price, stamp, temperature
from tests.sites import site_that


@pytest.fixture
def services(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("ENTSOE_API_KEY", KEY)
    monkeypatch.delenv("OPEN_METEO_API_KEY", raising=False)
    own = Services(AS_OF)
    monkeypatch.setattr(MarketCalendar, "today", lambda _: own.today)
    return own


def test_sources_fall_back_are_corrected_outlast_new_settings_and_keep_no_key(
    tmp_path, prefect_server, services, caplog, nightwatt
):
    caplog.set_level(logging.DEBUG, "httpx")
    site, first = Project(tmp_path), Services(AS_OF, lacking={AS_OF})
    with site_that(then=first) as (address, asked), site_that(then=services) as (other, _):
        settings = f"""
            [series.power]
            kind = "power_price"
            source = [
                {{ service = "energinet", zone = "DK1", since = 2026-02-20, address = "{address}" }},
                {{ service = "entsoe", zone = "DK1", since = 2026-03-01, address = "{other}" }},
            ]
        """
        site.configure(settings)
        ingest(tmp_path / "nightwatt.toml")
        origins = """SELECT path[12:17], count(*) / 96 FROM observations JOIN batches USING (batch_id)
            JOIN files USING (file_id) GROUP BY ALL ORDER BY ALL"""
        assert site.rows(origins) == [("energi", 19), ("entsoe", 1)]
        before = site.value("SELECT sum(value) FROM observations")

        first.lacking, first.correction = set(), 1.0
        site.configure(settings + "maximum = 900")
        ingest(tmp_path / "nightwatt.toml")
    assert "start=2026-03-05T00" in asked[-1].path
    assert site.rows(origins) == [("energi", 20)]
    assert site.value("SELECT sum(value) FROM observations") == pytest.approx(before + 7 * 96)
    assert site.rows("SELECT DISTINCT status FROM runs") == [("succeeded",)]
    assert (
        "DK1 DayAheadPriceEUR" in nightwatt("read", tmp_path / site.value("SELECT min(path) FROM files")).out
    )
    in_tables = str([site.rows(f"FROM {table}") for (table,) in site.rows("SHOW TABLES")])
    in_files = b"".join(path.read_bytes() for path in tmp_path.rglob("*") if path.is_file())
    assert "quite-private" not in caplog.text + in_tables + in_files.decode("latin-1")


@pytest.mark.long
def test_an_answer_is_judged_beside_the_days_before_it(tmp_path, prefect_server, services, monkeypatch):
    site = Project(tmp_path)
    with site_that(then=services) as (address, _):
        source = f'service = "energinet", zone = "DK1", since = 2026-02-10, address = "{address}"'
        site.configure(f'[series.power]\nkind = "power_price"\nsource = [{{ {source} }}]')
        ingest(tmp_path / "nightwatt.toml")
        monkeypatch.setattr("tests.services.stand_ins.price", lambda t: 10 * price(t))
        ingest(tmp_path / "nightwatt.toml")
    assert site.value("SELECT count(*) FROM quarantine") == 7 * 96
    assert site.value("SELECT max(value) FROM observations") < 150


@pytest.mark.parametrize("zone", ["DK1", "DK2", "de-lu"])
def test_init_writes_a_project_in_which_only_the_heat_is_a_file(zone, tmp_path, nightwatt):
    assert nightwatt("init", tmp_path, "--zone", zone).status == 0
    series = load_project(tmp_path / "nightwatt.toml").series
    assert [name for name, own in series.items() if not own.source[0].service] == ["heat"]
    assert series["power"].source[0].zone == zone.upper()


def test_init_names_the_zones_that_it_knows(tmp_path, nightwatt):
    assert "one of DK1, DK2, DE-LU" in nightwatt("init", tmp_path, "--zone", "FR").err


@pytest.mark.long
@pytest.mark.parametrize(("zone", "days_ago"), [("DK1", 0), ("DE-LU", 5)])
def test_from_nothing_to_an_order_and_through_a_second_night(
    zone, days_ago, tmp_path, prefect_server, services, nightwatt
):
    site, config, as_of = Project(tmp_path), tmp_path / "nightwatt.toml", AS_OF - timedelta(days_ago)
    nightwatt("init", tmp_path, "--zone", zone)
    hours = range(midnight(date(2025, 12, 1)), midnight(as_of), HOUR)
    rows = (f"{stamp(t)}Z,{2 - 0.1 * temperature(t) + 0.2 * noise(-t):.3f}\n" for t in hours)
    (site.inbox / "heat.csv").write_text("time,heat (MW)\n" + "".join(rows))
    with site_that(then=services) as (address, asked):
        site.configure(config.read_text().replace("{ service =", f'{{ address = "{address}", service ='))
        for night in range(2):
            services.today, day = AS_OF + timedelta(night), as_of + timedelta(night)
            asked.clear()
            outcome = nightwatt("run", "--config", config, "--as-of", day)
            assert outcome.status == 0, outcome.out + outcome.err
            assert site.orders("my_bid", day + timedelta(1))
    assert len(asked) == len(load_project(config).series) - 1
    assert site.rows("SELECT status FROM runs") == [("succeeded",)] * 2
    assert site.rows("SELECT alert, message FROM alerts") == []
    assert site.value("SELECT count(*) FROM quarantine") == 0
