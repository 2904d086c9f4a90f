import json

import pytest

import nightwatt
from tests.deadlines import out_of_time
from tests.shared_files import shared

SMALL = ["extraction", "fleet-tied-prices-short-day", "minimum-times-and-dump"]
LARGE = ["quarter-hours-imbalance", "full"]


@pytest.mark.parametrize(
    ("name", "method"),
    [
        *((name, "fast") for name in SMALL + LARGE),
        *((name, "extensive") for name in SMALL),
        *(pytest.param(name, "extensive", marks=pytest.mark.long) for name in LARGE),
    ],
)
def test_the_reference_case_agrees(name, method):
    folder = shared(f"reference/bid-{name}")
    expected = json.loads((folder / "expected.json").read_text())
    result = nightwatt.solve(folder / "case.toml", method=method)
    assert result["status"] == "optimal"
    assert result["gap"] <= 1e-4
    assert result["objective"] == pytest.approx(expected["objective"], rel=2e-4)


def test_a_hard_case_stops_at_the_time_limit_with_a_plan_and_a_true_bound():
    folder = shared("reference/bid-fleet-hard")
    known = json.loads((folder / "bounds.json").read_text())
    with out_of_time(solves_after_first_plan=5):
        result = nightwatt.solve(folder / "case.toml")
    assert result["status"] == "time_limit"
    assert result["objective"] >= known["lower_bound"]
    assert result["objective"] * (1 - result["gap"]) <= known["best_objective"]
