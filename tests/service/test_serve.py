"""One real `nightwatt serve`, used as an analyst would. The tests run in order, and the last stops it."""

import os
import re
import signal
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo

import httpx
import psutil
import pytest

from tests.browser import browser  # noqa: F401
from tests.processes import command, ended, environment
from tests.projects import AS_OF, ODD_NAME, SERIES, Project, hedge
from tests.waiting import until

# Six hours from now, so that no schedule starts a run of its own meanwhile.
HOUR = (datetime.now(ZoneInfo("Europe/Berlin")).hour + 6) % 24
COLD = "# _cold_ *site* ![a](b.png) &amp;"
SETTINGS = (
    f'name = "works"\nschedule.nightly = "{HOUR}:30"'
    + SERIES
    + hedge(ODD_NAME, more="cvar_budget_eur = 1000")
    + hedge(COLD, more="boiler = { capacity_mw = 0.01 }")
)


@dataclass
class Service:
    site: Project
    process: subprocess.Popen
    address: str

    def post(self, path, **body):
        answer = httpx.post(f"{self.address}/api/{path}", json=body, timeout=60, trust_env=False)
        return answer.raise_for_status().json()

    def deployment(self, name):
        [found] = self.post("deployments/filter", deployments={"name": {"any_": [name]}})
        return found

    def start(self, deployment, **parameters):
        return self.post(
            f"deployments/{self.deployment(deployment)['id']}/create_flow_run", parameters=parameters
        )["id"]

    def finished(self, run_id):
        final = {"id": {"any_": [run_id]}, "state": {"type": {"any_": ["COMPLETED", "FAILED", "CRASHED"]}}}
        return until(lambda: self.post("flow_runs/filter", flow_runs=final), every=0.5)[0]


@contextmanager
def serving(site):
    line = [sys.executable, "-m", "nightwatt", "serve", "--port", "0"]
    polling = {"PREFECT_RUNNER_POLL_FREQUENCY": "1"}
    with subprocess.Popen(
        line, cwd=site.home, env=environment() | polling, stdout=subprocess.PIPE, text=True
    ) as process:
        try:
            yield Service(site, process, re.search(r"http://\S+", process.stdout.readline())[0])
        finally:
            process.kill()


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with serving(Project.write(tmp_path_factory.mktemp("served"), SETTINGS)) as running:
        yield running


@pytest.fixture(scope="module")
def night(service):
    """A run of the night's deployment, with an automation that pauses refits when the budget is breached."""
    service.post(
        "automations/",
        name="over budget",
        trigger={"type": "event", "posture": "Reactive", "expect": ["nightwatt.cvar-above-budget"]},
        actions=[
            {
                "type": "pause-deployment",
                "source": "selected",
                "deployment_id": service.deployment("refit")["id"],
            }
        ],
    )
    return service.finished(service.start("nightly", as_of=str(AS_OF)))


def test_the_night_is_scheduled_on_the_market_s_clock(service):
    [schedule] = service.deployment("nightly")["schedules"]
    assert (schedule["schedule"]["cron"], schedule["schedule"]["timezone"]) == (
        f"30 {HOUR} * * *",
        "Europe/Berlin",
    )
    assert [service.deployment(name)["schedules"] for name in ("ingest", "refit", "backfill")] == [[], [], []]


def test_it_listens_on_loopback_alone_and_lets_no_other_web_page_in(service):
    family = psutil.Process(service.process.pid).children(recursive=True)
    listening = {
        tuple(each.laddr) for child in family for each in child.net_connections() if each.status == "LISTEN"
    }
    assert listening == {("127.0.0.1", urlsplit(service.address).port)}
    answer = httpx.get(
        f"{service.address}/api/health", headers={"Origin": "http://example.org"}, trust_env=False
    )
    assert "access-control-allow-origin" not in answer.headers


def test_a_home_is_served_once(service):
    again = command("serve", "--port", 0, cwd=service.site.home)
    assert again.returncode == 2
    assert f"already served, at {service.address}" in again.stderr


def test_a_failed_study_shows_as_failed_and_the_other_is_published(service, night):
    assert (night["name"], night["state_type"]) == (f"works: night of {AS_OF}", "FAILED")

    def states():
        tasks = service.post("task_runs/filter", flow_runs={"id": {"any_": [night["id"]]}})
        return {task["name"]: task["state_type"] for task in tasks}

    # The server records each task's states in its own time.
    awaited = ["post artifacts", f"decide {COLD} (hedge)", f"decide {ODD_NAME} (hedge)"]
    until(lambda: set(map(states().get, awaited)) <= {"COMPLETED", "FAILED"}, every=0.5)
    assert states()["post artifacts"] == "COMPLETED"
    assert states()[f"decide {COLD} (hedge)"] == "FAILED"
    assert states()[f"decide {ODD_NAME} (hedge)"] == "COMPLETED"
    assert service.site.rows("SELECT DISTINCT name FROM latest_positions") == [(ODD_NAME,)]


def test_an_automation_acts_on_a_breached_limit(service, night):
    until(lambda: service.deployment("refit")["paused"], every=0.5)

    def raised():
        events = service.post("events/filter", filter={"event": {"prefix": ["nightwatt."]}})["events"]
        return {(event["event"], event["payload"]["subject"]) for event in events}

    until(lambda: len(raised()) >= 2, every=0.5)  # the server acts on events before it stores them
    assert raised() == {
        ("nightwatt.cvar-above-budget", ODD_NAME),
        ("nightwatt.study-failed", COLD),
    }


def test_the_ui_shows_the_run_and_its_artifacts_and_asks_no_other_host(service, night, browser):  # noqa: F811
    # Tall, since the UI draws only the artifacts that are in sight.
    page, elsewhere = browser.new_page(viewport={"width": 1400, "height": 1600}), []
    page.set_default_timeout(120_000)
    page.route(
        lambda url: not url.startswith(service.address),
        lambda route: (elsewhere.append(route.request.url), route.abort()),
    )
    page.goto(f"{service.address}/runs/flow-run/{night['id']}")
    page.get_by_text(night["name"]).first.wait_for()
    page.get_by_role("tablist").get_by_text("Artifacts").click()
    for key in ("data-quality", "model-fit", "changes", "decisions"):
        page.get_by_text(f"works-{key}").first.wait_for()
    page.get_by_text("works-decisions").first.click()
    for name in (ODD_NAME, COLD):
        page.get_by_role("cell").get_by_text(name, exact=True).first.wait_for()
    assert elsewhere == []


def test_it_stops_cleanly(service):
    family = psutil.Process(service.process.pid).children(recursive=True)
    os.kill(service.process.pid, signal.SIGTERM)
    assert service.process.wait(180) == 0
    assert service.process.stdout.read().endswith("Stopped.\n")
    until(lambda: all(map(ended, family)))
