"""Cases on a plant whose answers come from elsewhere. The `*-full` ones are left to benchmarks/speed.py."""

import json

import pytest

import nightwatt
from tests.shared_files import shared

BIDS = ["edges", "look-ahead", "own-load", "ramps-and-shortfall", "schedule-only"]
RELAXED = [
    "hedge-lots-on-a-tree",
    "hedge-months-and-quarter",
    "invest-pump-and-store",
    "invest-whole-store-grid-limit",
]
BOTH = ["fast", "extensive"]


@pytest.mark.parametrize("method", BOTH)
@pytest.mark.parametrize("name", BIDS)
def test_a_bid_agrees(name, method):
    folder = shared(f"reference/plant-bid-{name}")
    result = nightwatt.solve(folder / "case.toml", method=method)
    assert (result["status"], result["gap"] <= 1e-4) == ("optimal", True)
    expected = json.loads((folder / "expected.json").read_text())
    assert result["objective"] == pytest.approx(expected["objective"], rel=2e-4)


@pytest.mark.parametrize("method", ["fast", pytest.param("extensive", marks=pytest.mark.long)])
@pytest.mark.parametrize("name", RELAXED)
def test_a_hedge_or_an_investment_agrees(name, method):
    folder = shared(f"reference/plant-{name}")
    result = nightwatt.solve(folder / "case.toml", method=method)
    assert (result["status"], result["gap"] <= 1e-6) == ("optimal", True)
    for figure, value in json.loads((folder / "expected.json").read_text()).items():
        assert result[figure] == pytest.approx(value, rel=1e-5 if figure == "objective" else 1e-3)


@pytest.mark.parametrize("method", BOTH)
def test_flixopt_s_long_test_system_costs_what_its_authors_found(method):
    case = shared("data/cases/plant-flixopt-three-days") / "case.toml"
    assert nightwatt.solve(case, method=method, gap=1e-9)["objective"] == pytest.approx(343_613.295, abs=1e-3)
