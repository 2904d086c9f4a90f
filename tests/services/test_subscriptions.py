"""Each client against a server that behaves as its service does."""

import gzip
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

import polars as pl
import pytest

from nightwatt.errors import InputError
from nightwatt.market_calendar import Days
from nightwatt.project.settings import load_project
from nightwatt.project.subscription import Subscription
from nightwatt.series import convert, read_source
from nightwatt.services import SERVICES
from nightwatt.settings.series import SeriesSettings
from tests.services.stand_ins import KEY, QUARTERS, Services, midnight, price, temperature
from tests.shared_files import ROOT
from tests.sites import answer, site_that

TODAY = date(2025, 11, 5)
SINCE = date(2025, 9, 22)  # before the change to quarter hours, and that of the clocks
PLACE = {"service": "open_meteo", "latitude": 55.7, "longitude": 9.1}


class Client:
    def __init__(self, home, address, asked, services):
        self.home, self.address, self.asked, self.services, self.told = home, address, asked, services, []

    def subscribe(self, kind, forecast=False, as_of=None, **source):
        source = {"address": self.address, "since": SINCE, "download": {"retry_wait_seconds": 0}} | source
        self.settings = SeriesSettings(kind=kind, forecast=forecast, source=[source])
        today = self.services.today
        self.own = Subscription.of(self.settings.source[0], self.settings, self.home, as_of or today, today)
        return self.own

    def fetch(self, *what, **source):
        """Gives the newest value of each period, in the series' unit."""
        self.subscribe(*what, **source).update(self.told.append)
        source, settings = self.own.source, self.settings
        parts = [
            read_source(self.home / path, source, settings, "UTC").values for path in self.own.kept.paths()
        ]
        values = pl.concat(parts).unique("start", keep="last").sort("start")
        return convert(values, source, settings, None).with_columns(pl.col("start").dt.epoch("s"))

    def due(self, *what, **source):
        return [page.days for page in self.subscribe(*what, **source).pages_due()]

    def all_kept(self):
        return b"".join(path.read_bytes() for path in self.home.rglob("*") if path.is_file())


@pytest.fixture
def client(tmp_path, monkeypatch):
    for name, value in {"no_proxy": "127.0.0.1", "ENTSOE_API_KEY": KEY, "EIA_API_KEY": KEY}.items():
        monkeypatch.setenv(name, value)
    monkeypatch.delenv("OPEN_METEO_API_KEY", raising=False)
    services = Services(TODAY)
    with site_that(then=services) as (address, asked):
        yield Client(tmp_path, address, asked, services)


def assert_whole(values, first, end, truth=price, factor=1):
    ends = values["start"] + values["hours"] * 3600
    assert [*values["start"], end] == [first, *ends]
    assert values["value"].to_list() == pytest.approx([truth(t) * factor for t in values["start"]])


@pytest.mark.parametrize(
    ("kind", "source", "factor"),
    [
        ("power_price", {"service": "energinet", "zone": "DK1"}, 1),
        ("power_price", {"service": "entsoe", "zone": "DE-LU"}, 1),
        ("power_price", {"service": "smard", "zone": "DE-LU"}, 1),
        ("power_load", {"service": "entsoe", "zone": "DK2"}, 1),
        ("power_load", {"service": "smard", "zone": "DE"}, 1),
        ("generation", {"service": "smard", "zone": "DE", "series": "solar", "forecast": True}, 1),
        (
            "generation",
            {"service": "entsoe", "zone": "DK1", "series": "onshore", "plus": "offshore", "forecast": True},
            5,
        ),
    ],
)
def test_every_period_comes_once_across_both_changes(client, kind, source, factor):
    values = client.fetch(kind, **source)
    assert_whole(values, midnight(SINCE), midnight(TODAY + timedelta(1)), factor=factor)
    assert (values["hours"][0], *values.filter(pl.col("start") >= QUARTERS)["hours"].unique()) == (1, 0.25)
    assert f"({len(client.asked)} of {len(client.asked)})" in client.told[-1]


def test_imbalance_prices_come_from_two_sets_and_gas_by_its_own_day(client):
    imbalances = client.fetch(
        "imbalance_price", service="energinet", zone="DK2", since=date(2025, 3, 1), as_of=date(2025, 3, 6)
    )
    assert imbalances["hours"].sum() == 6 * 24 - 12.25
    gas = client.fetch("gas_price", service="energinet")
    assert gas["start"][0] == midnight(SINCE) + 6 * 3600
    assert gas.filter(hours=25)["start"].to_list() == [midnight(date(2025, 10, 25)) + 6 * 3600]
    assert gas["value"].is_between(30 * 1.11, 33 * 1.11).all()


def test_later_runs_ask_for_the_last_week_the_outage_and_the_holes(client):
    source = {"service": "energinet", "zone": "DK1"}
    client.services.lacking = {hole := TODAY - timedelta(12)}
    client.fetch("power_price", **source)
    assert client.due("power_price", **source) == [Days(hole, TODAY + timedelta(2))]

    client.services.lacking = set()
    client.fetch("power_price", **source)
    client.services.today = later = TODAY + timedelta(14)
    assert client.due("power_price", **source) == [Days(TODAY - timedelta(6), later + timedelta(2))]
    assert_whole(client.fetch("power_price", **source), midnight(SINCE), midnight(later + timedelta(1)))
    assert client.due("power_price", **source, since=SINCE - timedelta(3))[1:] == [
        Days(SINCE - timedelta(3), SINCE)
    ]


def test_a_fetch_that_stops_goes_on_where_it_was(client):
    source = {"service": "smard", "zone": "DK1"}
    with site_that(client.services, client.services, then=answer(status=503)) as (address, _):
        client.subscribe("power_price", **source, address=address)
        with pytest.raises(
            InputError, match=r"\.json: cannot be downloaded from SMARD: the server answered 503"
        ):
            client.own.update(print)
    assert len(client.own.kept.paths()) == 2
    assert_whole(client.fetch("power_price", **source), midnight(SINCE), midnight(TODAY + timedelta(1)))
    assert len(client.due("power_price", **source)) == 2


def test_smard_may_lack_next_week_but_not_a_past_one(client):
    client.services.today = date(2025, 9, 28)
    assert len(client.fetch("power_price", service="smard", zone="DK1")) == 168
    with site_that(then=answer(status=404)) as (address, _), pytest.raises(InputError, match="404"):
        client.fetch("power_price", service="smard", zone="DK2", address=address)


@pytest.mark.parametrize("status", [200, 400])
def test_no_data_is_no_failure_and_is_asked_for_again(client, status):
    client.services.lacking, client.services.no_data_status = {TODAY}, status
    own = client.subscribe("power_price", service="entsoe", zone="DK1", since=TODAY)
    own.update(print)
    assert (own.kept.paths(), len(own.kept.answers()), len(own.pages_due())) == ([], 1, 1)


def test_an_answer_that_the_service_cuts_is_asked_for_in_halves(client):
    client.services.copies, client.services.eia_rows = 4, 10
    prices = client.fetch("power_price", service="entsoe", zone="DK1")
    assert_whole(prices, midnight(SINCE), midnight(TODAY + timedelta(1)))
    client.services.lacking = {date(2025, 10, 3)}
    gas = client.fetch("gas_price", service="eia", exchange_rate=1.0)
    assert (len(gas), gas["start"][0]) == (25, midnight(SINCE, UTC))
    assert b"quite-private" not in client.all_kept()


def test_a_busy_server_and_cut_off_gzip_are_outlasted_and_a_web_page_is_not_kept(client, monkeypatch):
    monkeypatch.setattr("nightwatt.project.download.sleep", (waits := []).append)
    source = {"service": "energinet", "zone": "DK1", "since": TODAY}
    busy = answer(b'{"statusCode": 429}', 429, **{"Retry-After": 205})
    cut = answer(gzip.compress(b'{"records": []}')[:-4], **{"Content-Encoding": "gzip"})
    with site_that(answer(b"<html>Maintenance</html>"), busy, cut, client.services) as (address, _):
        with pytest.raises(InputError, match="no JSON"):
            client.fetch("power_price", **source, address=address)
        assert client.all_kept() == b""
        assert len(client.fetch("power_price", **source, address=address)) == 96
    assert waits == [205, 0]


@pytest.mark.parametrize(
    ("kind", "source", "variable"),
    [
        ("power_price", {"service": "entsoe", "zone": "DK1"}, "ENTSOE_API_KEY"),
        ("gas_price", {"service": "eia", "exchange_rate": 1.1}, "EIA_API_KEY"),
    ],
)
def test_a_wrong_or_missing_key_is_named_and_not_shown(client, monkeypatch, kind, source, variable):
    for key, message in (("wr0ng", f"check the key in {variable}"), ("", f"{variable} is not set")):
        monkeypatch.setenv(variable, key)
        with pytest.raises(InputError, match=message) as failure:
            client.fetch(kind, **source)
        assert "wr0ng" not in str(failure.value)
    assert len(client.asked) == 1


def test_the_ecb_s_whole_history_is_fetched_once(client):
    for _ in range(2):
        rates = client.fetch("exchange_rate", service="ecb", currency="USD", since=date(2025, 1, 1))
    assert [request.path.rpartition("ref-")[2] for request in client.asked] == ["hist.xml", "hist-90d.xml"]
    assert set(rates["unit"]) == {"USD/EUR"}


def test_past_weather_holds_no_forecast(client):
    values = client.fetch("temperature", **PLACE, since=date(2025, 8, 1))
    assert_whole(values, midnight(date(2025, 8, 1), UTC), midnight(TODAY, UTC), temperature)
    assert [
        page.host for page in replace(client.own, kept=replace(client.own.kept, file="new")).pages_due()
    ] == [
        "https://api.open-meteo.com",
        "https://historical-forecast-api.open-meteo.com",
    ]


def test_a_day_keeps_the_forecast_of_the_day_before_with_its_time(client, monkeypatch):
    monkeypatch.setenv("OPEN_METEO_API_KEY", KEY)
    began = datetime.now(UTC).replace(microsecond=0)
    client.fetch("temperature", True, **PLACE, since=None)
    client.services.today, client.services.correction = TODAY + timedelta(1), 10
    values = client.fetch("temperature", True, **PLACE, since=None)
    raised = [round(value - temperature(start)) for start, value in values["start", "value"].rows()]
    assert raised == [0] * 48 + [10] * 48
    assert all(began <= kept.fetched_at <= datetime.now(UTC) for kept in client.own.kept.answers())
    assert "apikey=k3y" in client.asked[0].path
    assert client.own.pages_due()[0].host == "https://customer-api.open-meteo.com"


def test_a_past_run_asks_for_what_was_forecast_then_and_for_nothing_later(client):
    as_of = TODAY - timedelta(20)
    [page] = client.subscribe("temperature", True, as_of, **PLACE, since=None).pages_due()
    assert (page.days, page.host) == (Days.of(as_of, 3), "https://previous-runs-api.open-meteo.com")
    assert len(client.fetch("temperature", True, as_of, **PLACE, since=None)) == 72
    prices = {"service": "energinet", "zone": "DK1"}
    assert client.due("power_price", as_of=as_of, **prices)[0].end == as_of + timedelta(2)
    assert client.due("power_price", as_of=date(2030, 1, 1), **prices)[0].end == TODAY + timedelta(2)
    assert client.due("power_price", as_of=date(2020, 1, 1), **prices) == []


@pytest.mark.parametrize(
    ("kind", "source", "message"),
    [
        ("power_price", 'service = "energynet"', "the nearest known one is 'energinet'"),
        ("power_price", 'service = "energinet"', "`zone` is missing; use one of: DK1"),
        ("imbalance_price", 'service = "energinet", zone = "DE-LU"', "cannot be 'DE-LU'"),
        ("heat_load", 'service = "smard"', "smard has no heat_load"),
        ("exchange_rate", 'service = "ecb", zone = "DK1"', "takes no `zone`"),
        ("temperature", 'service = "open_meteo"', "needs the place"),
        ("gas_price", 'service = "eia"', "set `exchange_rate`"),
        ("power_price", 'files = "a", zone = "DK1"', "goes with a `service`"),
        ("power_price", 'service = "smard", unit = "kW"', "`unit` is for files"),
        (
            "power_price",
            'service = "smard", address = "https://me:word@mirror.example"',
            "a scheme and a host",
        ),
    ],
)
def test_a_source_that_cannot_work_is_refused_with_its_place(tmp_path, kind, source, message):
    (tmp_path / "p.toml").write_text(f'[series.x]\nkind = "{kind}"\nsource = [{{ {source} }}]')
    with pytest.raises(InputError, match=rf"p.toml: series.x.source\[1\].*{message}"):
        load_project(tmp_path / "p.toml")


def test_the_manual_s_example_loads(tmp_path):
    page = (ROOT / "docs/services.md").read_text(encoding="utf-8")
    (tmp_path / "p.toml").write_text(page.partition("```toml")[2].partition("```")[0])
    assert load_project(tmp_path / "p.toml").series
    assert [name for name in SERVICES if f"| `{name}` |" not in page] == []
