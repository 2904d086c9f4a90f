"""One whole night of examples/real-2016, on the public files."""

import pytest
from prefect.settings import get_current_settings

from tests.processes import command
from tests.projects import Project
from tests.shared_files import ROOT, data_inbox
from tests.studies.bid.exchange_rules import sold_at

pytestmark = pytest.mark.long


@pytest.fixture(scope="module")
def night(tmp_path_factory, prefect_server):
    home = tmp_path_factory.mktemp("real-2016")
    inbox = data_inbox(home / "inbox")
    config = ROOT / "examples/real-2016/nightwatt.toml"
    options = "--config", config, "--inbox", inbox, "--home", home, "--as-of", "2016-11-14"
    done = command("run", *options, PREFECT_API_URL=get_current_settings().api.url)
    assert (done.returncode, done.stderr) == (0, "")
    return Project(home)


def test_all_five_studies_have_a_plan_and_are_in_the_report(night):
    assert night.value("SELECT status FROM runs") == "succeeded"
    studies = dict(night.rows("SELECT name, study FROM latest_study_runs"))
    assert set(studies.values()) == {"hedge", "invest", "bid", "portfolio", "lcoe"}
    for table in ("positions", "bids", "investments", "monthly_cash", "lcoe_metrics"):
        assert night.value(f"SELECT count(*) FROM latest_{table}") > 0
    report = (night.home / "report.html").read_text(encoding="utf-8")
    assert all(name in report for name in studies)


def test_the_paper_s_plant_sells_what_its_order_file_says(night):
    orders = night.orders("flensburg", "2016-11-15", cap=3000)
    assert len(orders) == 24
    assert all(mw == 0 or -168 <= mw <= -42 for points in orders.values() for _, mw in points)
    by_start = {start.timestamp(): points for (start, _), points in orders.items()}
    reported = night.rows("SELECT epoch(start), price_eur_mwh, sold_mw FROM bid_scenarios")
    assert len(reported) == 50 * 24
    for start, price, mw in reported:
        assert sold_at(by_start[start], price) == pytest.approx(mw, abs=1e-3)
