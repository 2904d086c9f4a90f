"""Sources that are URLs, against a local server that is slow, fails and cuts off."""

import gzip
import logging
import shutil
import time
from contextlib import suppress
from datetime import date, timedelta
from email.utils import formatdate
from urllib.parse import quote

import pytest
from prefect.client.orchestration import get_client
from prefect.client.schemas.filters import FlowRunFilter, LogFilter, TaskRunFilter
from prefect.logging.handlers import APILogWorker
from pydantic import ValidationError

from nightwatt.errors import InputError
from nightwatt.flows.upkeep import ingest
from nightwatt.market_calendar import MarketCalendar
from nightwatt.project.download import PassingError, download, download_patiently, with_dates
from nightwatt.settings.download import Download
from nightwatt.settings.series import Source
from tests.projects import AS_OF, POWER
from tests.sites import answer, certificate, site_that
from tests.waiting import until

SECRET = "s3cret/key+quite-private"


def cut_off(body):
    return answer(body[: len(body) // 2], **{"Content-Length": len(body)})


def silent(request):
    request.rfile.read(1)  # until the client gives up


def dripping(opening):
    def respond(request):
        with suppress(OSError):
            request.wfile.write(opening)
            while True:
                request.wfile.write(b"x")
                time.sleep(0.02)

    return respond


def get(url, **settings):
    return download(url, Download(**settings), AS_OF, MarketCalendar())


@pytest.fixture(autouse=True)
def secret(monkeypatch):
    monkeypatch.setenv("FEED_KEY", SECRET)
    monkeypatch.setenv("no_proxy", "127.0.0.1")


@pytest.mark.parametrize(
    ("field", "filled"),
    [
        ("{date}", "2026-03-11"),
        ("{date-11}", "2026-02-28"),
        ("{date + 1:%d.%m.%Y}", "12.03.2026"),
        ("{date:%Y-%m-%dT%H:%M%z}", "2026-03-11T00:00%2B0100"),
        ("{date:%s}000", "1773183600000"),
    ],
)
def test_dates_are_filled_in_on_the_market_s_clock(field, filled):
    assert with_dates(f"/prices?from={field}", AS_OF, MarketCalendar()) == f"/prices?from={filled}"


@pytest.mark.parametrize(
    ("response", "message", "may_pass"),
    [
        (silent, "longer than", True),
        (dripping(b"HTTP/1.0 200 OK\r\n\r\n"), "longer than", True),
        (dripping(b"HTTP/1.0 200 OK\r\nSlow: "), "longer than", True),
        (cut_off(b"0123456789"), "cut off", True),
        (lambda request: None, "cut off", True),
        (answer(status=503), "503 Service Unavailable", True),
        (answer(status=429), "429", True),
        (answer(status=404), "404 Not Found", False),
        (answer(b"x" * 2000), "larger than 0.001 MB", False),
    ],
)
def test_a_failure_is_named_and_only_one_that_may_pass_is_worth_a_retry(response, message, may_pass):
    patience = 0.3 if message == "longer than" else 60
    with site_that(response) as (address, _), pytest.raises(InputError, match=message) as failure:
        get(address + "?token=${FEED_KEY}", timeout_seconds=patience, max_mb=0.001)
    assert isinstance(failure.value, PassingError) == may_pass
    assert failure.value.__context__ is None


def test_a_secret_follows_no_redirect_to_another_server_and_is_not_taken_back():
    with (
        site_that(answer(f"you sent {SECRET}".encode())) as (other, asked_there),
        site_that(answer(status=302, Location="/moved"), answer(status=302, Location=other)) as (
            first,
            asked,
        ),
    ):
        assert get(first, headers={"X-Api-Key": "${FEED_KEY}"}) == b"you sent ***"
    assert [request.headers["X-Api-Key"] for request in asked + asked_there] == [SECRET, SECRET, None]


def test_a_missing_secret_is_named_before_anything_is_asked():
    with site_that() as (address, asked), pytest.raises(InputError, match="UNSET_KEY is not set"):
        get(address + "/${UNSET_KEY}")
    assert asked == []


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ({"url": "https://feed.example/?securityToken=abc"}, "is a secret"),
        ({"url": "https://me:abc@feed.example/"}, "is a secret"),
        ({"url": "https://feed.example/", "download": {"headers": {"Authorization": "abc"}}}, "is a secret"),
        ({"url": "https://feed.example/{day}"}, "is not known"),
        ({"url": "file:///prices.csv"}, "should begin with"),
        ({}, "`files` is missing"),
    ],
)
def test_bad_sources_are_refused(source, message):
    with pytest.raises(ValidationError, match=message):
        Source(**source)


WHOLE = gzip.compress(b"0123456789" * 50)


@pytest.mark.parametrize("lost_bytes", [1, 8, 12, len(WHOLE)])
def test_gzip_that_is_cut_off_is_noticed_though_its_length_is_right(lost_bytes):
    cut = answer(WHOLE[:-lost_bytes], **{"Content-Encoding": "gzip"})
    with site_that(cut) as (address, _), pytest.raises(PassingError, match="cut off"):
        get(address)


def test_gzip_is_unpacked_whole_and_only_up_to_the_limit():
    packed = [answer(body, **{"Content-Encoding": "gzip"}) for body in (WHOLE * 2, WHOLE * 9)]
    with site_that(*packed) as (address, _):
        assert get(address, max_mb=0.002) == b"0123456789" * 100
        with pytest.raises(InputError, match="larger than"):
            get(address, max_mb=0.002)


def test_retry_after_is_waited_for_up_to_a_limit(monkeypatch):
    waits = []
    monkeypatch.setattr("nightwatt.project.download.sleep", waits.append)
    soon = formatdate(time.time() + 300, usegmt=True)
    busy = [answer(status=429, **{"Retry-After": after}) for after in ("205", soon, "soon", "3600")]
    with site_that(*busy) as (address, _), pytest.raises(InputError, match="asks to wait 3600 s"):
        download_patiently(address, Download(retries=9), AS_OF, MarketCalendar(), print)
    assert waits == [205, pytest.approx(300, abs=60), 40]


def test_a_secret_follows_a_redirect_to_https_on_its_host_and_not_back(tmp_path, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", str(pem := certificate(tmp_path)))
    with (
        site_that(answer()) as (plain, asked_last),
        site_that(answer(status=302, Location=plain), certificate=pem) as (secure, asked),
        site_that(answer(status=301, Location=secure)) as (first, _),
    ):
        assert get(first, headers={"X-Api-Key": "${FEED_KEY}"}) == b"fine"
    assert [request.headers["X-Api-Key"] for request in asked + asked_last] == [SECRET, None]


def kept_by_prefect(flow_run_id):
    """A night's logs, tasks and artifacts, once its download has been recorded as ended."""
    own = {"any_": [flow_run_id]}
    night = FlowRunFilter(id=own)
    with get_client(sync_client=True) as client:
        ended = TaskRunFilter(name={"like_": "download"}, state={"type": {"any_": ["COMPLETED", "FAILED"]}})
        until(lambda: client.read_task_runs(flow_run_filter=night, task_run_filter=ended))
        return [
            client.read_logs(LogFilter(flow_run_id=own)),
            client.read_task_runs(flow_run_filter=night),
            client.read_artifacts(flow_run_filter=night),
        ]


def test_nights_retry_build_up_history_outlast_an_outage_and_keep_no_secret(project, caplog):
    caplog.set_level(logging.DEBUG, "httpx")
    site = project("")
    header, *rows = (site.inbox / POWER).read_text().splitlines(keepends=True)

    def days(first, last):
        return (header + "".join(row for row in rows if first <= row[:10] <= last)).encode()

    week, next_week = days("2026-03-04", "2026-03-11"), days("2026-03-05", "2026-03-12")
    script = answer(status=503), cut_off(week), answer(week), answer(next_week), *[answer(status=500)] * 3
    with site_that(*script) as (address, asked):
        site.configure(f"""
            [[series.power.source]]
            url = "{address}/prices?from={{date-7}}&token=${{FEED_KEY}}"
            download.retries = 2
            download.retry_wait_seconds = 0
            download.headers.Authorization = "Bearer ${{FEED_KEY}}"
            [series.power]
            kind = "power_price"
        """)
        reviews = [site.run(AS_OF + timedelta(later)) for later in range(3)]

    assert [review.status for review in reviews] == ["succeeded", "succeeded", "partial"]
    assert len(asked) == len(script)
    assert asked[0].path == f"/prices?from=2026-03-04&token={quote(SECRET, safe='')}"
    assert asked[0].headers["Authorization"] == f"Bearer {SECRET}"
    assert site.rows("SELECT min(start)::DATE, max(start)::DATE, count(*) FROM observations") == [
        (date(2026, 3, 4), date(2026, 3, 12), 9 * 24)
    ]
    refusal = site.value("SELECT message FROM alerts WHERE alert = 'file-refused'")
    assert "from=2026-03-06&token=${FEED_KEY}: cannot be downloaded: the server answered 500" in refusal

    APILogWorker.drain_all(timeout=60, at_exit=False)
    in_prefect = str([kept_by_prefect(run) for (run,) in site.rows("SELECT flow_run_id FROM runs")])
    assert "the server answered 500" in in_prefect
    in_tables = str([site.rows(f"FROM {table}") for (table,) in site.rows("SHOW TABLES")])
    in_files = b"".join(path.read_bytes() for path in site.home.rglob("*") if path.is_file())
    assert "quite-private" not in caplog.text + in_prefect + in_tables + in_files.decode("latin-1")


@pytest.mark.parametrize("answers_are_kept", [True, pytest.param(False, marks=pytest.mark.long)])
def test_new_settings_keep_the_history_of_a_moving_window(project, answers_are_kept):
    site = project("")
    header, *rows = (site.inbox / POWER).read_text().splitlines(keepends=True)
    weeks = [("2026-02-25", "2026-03-05"), ("2026-03-03", "2026-03-11")]
    script = [answer((header + "".join(r for r in rows if a <= r[:10] <= b)).encode()) for a, b in weeks]

    def hours_after_a_run(address, setting=""):
        site.configure(f'[series.power]\nkind = "power_price"\nsource = [{{ url = "{address}" }}]\n{setting}')
        ingest(site.home / "nightwatt.toml", AS_OF)
        return site.value("SELECT count(*) FROM observations")

    with site_that(script[0], *[script[1]] * 4) as (address, _):
        assert [hours_after_a_run(address), hours_after_a_run(address)] == [216, 360]
        if not answers_are_kept:  # as in a home of an earlier release
            [folder] = (site.home / ".downloads").iterdir()
            max(folder.iterdir()).rename(folder.with_suffix(""))
            shutil.rmtree(folder)
        above = site.value("SELECT count(*) FROM observations WHERE value > 110")
        assert 0 < above < 180
        assert hours_after_a_run(address, "maximum = 110") == 360 - above
        assert hours_after_a_run(address, "maximum = 4000") == 360
        assert hours_after_a_run(address + "/other", "maximum = 4000") == 216
    told = site.rows(
        "SELECT unexpected_rows FROM validation_results WHERE check_name = 'history' ORDER BY run_id"
    )
    assert told == [(above,), (144,)]
