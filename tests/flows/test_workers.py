"""The same night in the flow's process, in local processes and on Dask, with real workers that get killed."""

import socket
from functools import partial

import psutil
import pytest
from distributed import Client, LocalCluster

from tests.flows.staged_jobs import StagedJob, processes
from tests.projects import SERIES, Project, hedge

STUDIES = "".join(hedge(f"site {fee}", more=f"site.gas_fee = {fee}") for fee in range(3)) + hedge(
    "cold", more="boiler = { capacity_mw = 0.01 }"
)
TABLES = ("positions", "risk_metrics", "comparisons", "cost_distributions")
DOOMED = "decide site 1 (hedge)"


def results(site):
    newest = "run_id = (SELECT max(run_id) FROM runs)"
    outcomes = site.rows(f"SELECT * EXCLUDE (run_id, solve_seconds) FROM study_runs WHERE {newest}")
    return outcomes, [site.rows(f"SELECT * EXCLUDE (run_id) FROM {table} WHERE {newest}") for table in TABLES]


@pytest.fixture(scope="module")
def site(tmp_path_factory, prefect_server):
    return Project.write(tmp_path_factory.mktemp("sites"), SERIES + STUDIES)


@pytest.fixture(scope="module")
def alone(site):
    assert site.run(workers=1).without_plan == ["cold"]
    return results(site)


@pytest.fixture
def stage(monkeypatch, tmp_path_factory):
    """Stages the jobs of the nights that follow, and gives the folder at which they sign in."""

    def jobs(doomed=None):
        folder = tmp_path_factory.mktemp("jobs")
        monkeypatch.setattr("nightwatt.tasks.workers.Job", partial(StagedJob, folder, doomed))
        return folder

    return jobs


def test_local_processes_give_the_same_results_though_one_is_killed(site, alone, stage):
    begun = stage(DOOMED)
    site.run(workers=2)
    assert results(site) == alone
    assert len(processes(begun, DOOMED)) == 2
    assert not any(map(psutil.pid_exists, processes(begun)))


def test_dask_gives_the_same_results_also_when_a_worker_is_killed(site, alone, stage):
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        workers = {nanny.pid for nanny in cluster.workers.values()}
        site.configure(f'compute.dask = "{cluster.scheduler_address}"' + SERIES + STUDIES)
        begun = stage()
        site.run()
        assert results(site) == alone
        assert processes(begun) == workers

        begun = stage(DOOMED)
        site.run()
        assert results(site) == alone
        assert len(processes(begun, DOOMED)) == 2
        client.wait_for_workers(2, timeout=180)  # or the cluster would close while one is starting


def test_a_cluster_that_is_down_raises_an_alert_and_costs_no_result(site, alone):
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        compute = f'compute = {{ dask = "tcp://127.0.0.1:{silent.getsockname()[1]}", dask_wait_seconds = 1 }}'
        site.configure(compute + SERIES + STUDIES)
        site.run()
    assert results(site) == alone
    assert "done on this machine" in site.value(
        "SELECT message FROM alerts WHERE alert = 'cluster-unreachable'"
    )
