"""prefect.yaml, with Prefect's own commands and a server that knows nothing of nightwatt."""

import subprocess
import sys

import pytest
from prefect import get_client
from prefect.settings import get_current_settings

from tests.processes import environment
from tests.projects import AS_OF, SERIES, Project, hedge
from tests.shared_files import ROOT


@pytest.mark.long
def test_a_worker_runs_a_deployment_from_prefect_yaml(prefect_server, tmp_path):
    site = Project.write(tmp_path / "home", SERIES + hedge())
    settings = {
        "PREFECT_API_URL": get_current_settings().api.url,
        "PREFECT_HOME": str(tmp_path / "prefect"),
        "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
        "DO_NOT_TRACK": "1",
        "NIGHTWATT_CONFIG": str(site.home / "nightwatt.toml"),
    }

    def prefect(*arguments, cwd=tmp_path):
        line = [sys.executable, "-P", "-m", "prefect", "--no-prompt", *arguments]
        subprocess.run(line, cwd=cwd, env=environment() | settings, check=True, timeout=600)

    prefect("work-pool", "create", "nightwatt", "--type", "process")
    prefect("deploy", "--all", cwd=ROOT)
    with get_client(sync_client=True) as client:
        deployed = {each.name: each for each in client.read_deployments()}
        assert sorted(deployed) == ["backfill", "ingest", "nightly", "refit"]
        assert {each.global_concurrency_limit.limit for each in deployed.values()} == {1}
        [night] = deployed["nightly"].schedules
        assert (night.schedule.cron, night.schedule.timezone) == ("0 5 * * *", "Europe/Berlin")

        run = client.create_flow_run_from_deployment(deployed["nightly"].id, parameters={"as_of": str(AS_OF)})
        prefect("worker", "start", "--pool", "nightwatt", "--run-once")
        assert client.read_flow_run(run.id).state.is_completed()
    assert site.rows("SELECT flow_run_id, status FROM latest_runs") == [(str(run.id), "succeeded")]
