import json
import subprocess
import sys

import pytest
import tomli_w

from nightwatt.errors import NoPlanError
from nightwatt.studies.bid.bidder import solve
from tests.studies.bid.plants import BOILER, ENGINE, case, fan
from tests.trees import node, scenario_csv, tree_of


@pytest.fixture
def case_file(tmp_path):
    def write(tree, unit=(ENGINE, BOILER), **tables):
        (tmp_path / "fan.csv").write_text(scenario_csv(tree))
        (tmp_path / "case.toml").write_text(
            tomli_w.dumps({"study": "bid", "scenarios": "fan.csv", "unit": unit} | tables)
        )
        return tmp_path / "case.toml"

    return write


@pytest.mark.parametrize("method", ["fast", "extensive"])
def test_unmet_heat_is_named_with_its_period_and_shortfall(case_file, nightwatt, method):
    tree = fan([[40] * 3, [50] * 3], heat=[[10, 10, 10], [10, 47, 10]])
    path = case_file(tree, storage={"capacity_mwh": 10, "initial_mwh": 5})
    done = nightwatt("solve", path, "--json", "--method", method)
    assert (done.status, json.loads(done.out)["status"]) == (3, "infeasible")
    assert "from 2026-01-05T01:00+01:00 in scenario 's01' cannot be met: a shortfall of 7 MW" in done.err
    assert "kW" not in done.err


def test_a_load_far_beyond_the_plant_casts_doubt_on_its_unit():
    with pytest.raises(NoPlanError, match="is the load in kW"):
        solve(case(BOILER), fan([0, 0], 20_000))


@pytest.mark.parametrize(
    ("bid", "tree", "message"),
    [
        (
            case(ENGINE | {"initially_on": True, "min_up_hours": 2, "hours_in_state": 0}),
            fan([0, 0], [5, 1]),
            "01:00.*surplus of 3 MW",
        ),
        (
            case(BOILER | {"min_down_hours": 2, "hours_in_state": 1}),
            fan([0, 0], 6),
            "00:00.*shortfall of 6 MW",
        ),
        (
            case(BOILER, storage={"capacity_mwh": 9, "initial_mwh": 9}),
            fan([0, 0], 22),
            "back at 9 MWh.*shortfall of 4 MWh",
        ),
        (case(ENGINE), fan([[10], [20]], [[8], [5]]), "of 3 MW, if output is to rise.*imbalance_penalty"),
        (
            case(ENGINE | {"heat_max_mw": 1, "initially_on": True, "min_up_hours": 2, "hours_in_state": 0}),
            fan([0]),
            "'engine' must be on",
        ),
    ],
)
def test_each_cause_of_infeasibility_is_told_apart(bid, tree, message):
    with pytest.raises(NoPlanError, match=message):
        solve(bid, tree)


def test_a_tree_that_is_no_fan_is_refused(case_file, nightwatt):
    done = nightwatt("solve", case_file(tree_of(node("a"), node("b", "a", first=1))))
    assert done.status == 2
    assert "node 'b' has the parent 'a'; a bid needs a fan" in done.err


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (
            {"unit": [ENGINE | {"min_up_hour": 1}]},
            "unit[1].min_up_hour: unknown key; the nearest known one is 'min_up_hours'",
        ),
        ({"unit": [ENGINE, BOILER | {"kind": "extraction"}]}, "unit[2]: power_min_mw is missing"),
        ({"unit": [BOILER | {"power_max_mw": 1}]}, "power_max_mw means nothing for a unit of kind 'boiler'"),
        ({"unit": [ENGINE | {"power_min_mw": 11}]}, "power_min_mw (11) is above power_max_mw (10)"),
        ({"unit": [BOILER | {"efficiency": 90}]}, "not a percentage"),
        ({"unit": [BOILER, BOILER]}, "two units are named 'boiler'"),
        (
            {"storage": {"capacity_mwh": 1, "initial_mwh": 2}},
            "storage: initial_mwh (2) is above capacity_mwh (1)",
        ),
        ({"market": {"imbalance_penalty": -1}}, "market.imbalance_penalty"),
    ],
)
def test_bad_settings_are_refused_with_file_key_and_cause(case_file, nightwatt, tables, message):
    done = nightwatt("solve", case_file(fan([0]), **tables))
    assert done.status == 2
    assert "case.toml: " in done.err
    assert message in done.err


def test_the_fast_method_imports_no_pyomo(case_file):
    check = "import sys, nightwatt; nightwatt.solve(sys.argv[1]); sys.exit('pyomo' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check, case_file(fan([0]))]).returncode == 0
