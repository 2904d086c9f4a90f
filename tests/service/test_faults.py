"""Whatever befalls a night, the last warehouse stays whole and the next night succeeds."""

import os
import shutil
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from datetime import timedelta
from multiprocessing import get_context

import duckdb
import psutil
import pytest
from prefect.settings import get_current_settings

from nightwatt.warehouse import FILE_NAME, WarehouseError
from nightwatt.warehouse.publish import sole_writer
from tests.processes import ended, environment
from tests.projects import AS_OF, POWER, SERIES, Project, hedge
from tests.service.doomed import STAGES, night_that_dies
from tests.waiting import until

NEXT_DAY = AS_OF + timedelta(1)
NIGHTS = "SELECT as_of, status FROM runs"
BOTH = [(AS_OF, "succeeded"), (NEXT_DAY, "succeeded")]
PLAN = "SELECT tree_id, objective_eur FROM latest_study_runs"


@pytest.fixture(scope="module")
def yesterday(tmp_path_factory, prefect_server):
    """One night done, and since then a corrected price, so that the next has every stage to go through."""
    site = Project.write(tmp_path_factory.mktemp("faults"), SERIES + hedge())
    site.run()
    site.edit(POWER, lambda row: f"{row[:22]},50" if row.startswith("2026-02-02T12") else row)
    return site


@pytest.fixture(scope="module")
def undisturbed(yesterday, tmp_path_factory):
    site = Project(shutil.copytree(yesterday.home, tmp_path_factory.mktemp("calm") / "home"))
    site.run(NEXT_DAY)
    return site.rows(PLAN)


@pytest.fixture
def site(yesterday, tmp_path):
    return Project(shutil.copytree(yesterday.home, tmp_path / "home"))


def published(site):
    return [(site.home / name).read_bytes() for name in (FILE_NAME, "report.html")]


@pytest.mark.long
def test_a_kill_at_any_stage_loses_nothing(site, undisturbed):
    context, before = get_context("forkserver"), published(site)
    context.set_forkserver_preload(["tests.service.doomed", "great_expectations", "arch.unitroot"])

    def die_at(stage):
        night = context.Process(
            target=night_that_dies, args=(stage, site.home, NEXT_DAY, get_current_settings().api.url)
        )
        night.start()
        night.join(600)
        assert night.exitcode == -signal.SIGKILL, stage

    *before_publishing, after_publishing = STAGES
    for stage in before_publishing:
        die_at(stage)
        assert published(site) == before, stage
    die_at(after_publishing)
    assert (site.rows(NIGHTS), site.rows(PLAN)) == (BOTH, undisturbed)
    assert site.run(NEXT_DAY).status == "succeeded"
    assert site.rows(PLAN) == undisturbed
    assert published(site)[1] != before[1]
    assert list(site.home.rglob("*.duckdb*")) == [site.home / FILE_NAME]


def listening_children(pid):
    with suppress(psutil.NoSuchProcess):  # an import may start a short-lived program
        children = psutil.Process(pid).children()
        return [
            child for child in children if any(each.status == "LISTEN" for each in child.net_connections())
        ]


@pytest.mark.long
def test_a_killed_command_leaves_no_server_behind(site):
    """The night has a download that never comes, and so cannot end before it is killed."""
    line = [sys.executable, "-m", "nightwatt", "run", "--as-of", str(NEXT_DAY)]
    with socket.create_server(("127.0.0.1", 0)) as silent:
        url = f"http://127.0.0.1:{silent.getsockname()[1]}/prices.csv"
        source = f'url = "{url}", download.timeout_seconds = 600'
        site.configure(SERIES.replace('files = "*power*.csv"', source) + hedge())
        with subprocess.Popen(line, cwd=site.home, env=environment() | {"no_proxy": "127.0.0.1"}) as night:
            try:
                [server] = until(lambda: listening_children(night.pid))
            finally:
                night.kill()
    assert night.returncode == -signal.SIGKILL
    until(lambda: ended(server))
    with sole_writer(site.home):
        assert site.rows(NIGHTS) == BOTH[:1]


@contextmanager
def small_disk(folder, size):
    """Gives a function that changes its size."""

    def mount(*options):
        return subprocess.run(["mount", *options, folder], capture_output=True).returncode == 0

    folder.mkdir()
    if not mount("-t", "tmpfs", "-o", f"size={size}", "tmpfs"):
        pytest.skip("only root may mount a small disk")
    try:
        yield lambda size: mount("-o", f"remount,size={size}")
    finally:
        subprocess.run(["umount", "--lazy", folder], check=True)


def test_a_full_disk_loses_nothing(site, undisturbed, tmp_path):
    with small_disk(tmp_path / "disk", "200m") as resize:
        site = Project(shutil.copytree(site.home, tmp_path / "disk" / "home"))
        before, used = published(site), shutil.disk_usage(site.home).used
        copy = (site.home / FILE_NAME).stat().st_size
        # It fills at once, while copying, among the night's writes, and with the report.
        for room in (0, copy // 2, copy + 20_000, copy + 1_000_000):
            assert resize(used + room)
            with pytest.raises(WarehouseError, match=r"nothing was published.*No space left"):
                site.run(NEXT_DAY)
            assert (published(site), shutil.disk_usage(site.home).used) == (before, used)
        assert resize("200m")
        site.run(NEXT_DAY)
        assert (site.rows(NIGHTS), site.rows(PLAN)) == (BOTH, undisturbed)


def test_a_night_waits_for_another_writer_and_not_for_a_reader(site, undisturbed, caplog):
    caplog.set_level("INFO", "nightwatt.progress")
    with duckdb.connect(site.home / FILE_NAME, read_only=True) as reader, ThreadPoolExecutor() as aside:
        with sole_writer(site.home):
            night = aside.submit(site.run, NEXT_DAY)
            until(lambda: f"wait for process {os.getpid()}" in caplog.text)
            assert not night.done()
        assert night.result().status == "succeeded"
        assert reader.execute(NIGHTS).fetchall() == BOTH[:1]
    assert (site.rows(NIGHTS), site.rows(PLAN)) == (BOTH, undisturbed)


def test_a_night_that_may_not_wait_is_told_who_writes(site):
    site.configure("schedule.wait_minutes = 0" + SERIES + hedge())
    with (
        sole_writer(site.home),
        ThreadPoolExecutor() as aside,
        pytest.raises(WarehouseError, match=f"being written by process {os.getpid()}"),
    ):
        aside.submit(site.run, NEXT_DAY).result()
