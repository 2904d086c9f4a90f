import json

import pytest

from tests.trees import fan, node, scenario_csv, tree_of

CASE = """
study = "lcoe"
scenarios = "scenarios.csv"
finance = { discount_rate = 0.07, lifetime_years = 20 }
microturbine = { capex = 1000, efficiency_curve = [[0.5, 0.25], [1.0, 0.3]] }
wind = { capex = 1000, power_curve = [[3, 0], [12, 1]] }
"""
SAMPLES = fan("power_price", [50, 100, 150], wind_speed=5)


@pytest.fixture
def solve(nightwatt, tmp_path):
    def run(case=CASE, scenarios=None):
        (tmp_path / "case.toml").write_text(case)
        (tmp_path / "scenarios.csv").write_text(scenarios or scenario_csv(SAMPLES))
        return nightwatt("solve", tmp_path / "case.toml", "--json")

    return run


def assert_refused(result, message):
    assert (result.status, result.out) == (2, "")
    assert f"case.toml: {message}" in result.err


@pytest.mark.parametrize(
    ("good", "bad", "message"),
    [
        ("[1.0, 0.3]", "[0.4, 0.3]", "microturbine.efficiency_curve: point 2 is out of order"),
        ("[1.0, 0.3]", "[1.0, 30]", "microturbine.efficiency_curve: point 2 has the efficiency 30"),
        ("[0.5, 0.25]", "[0.5, 0]", "microturbine.efficiency_curve: point 1 has the efficiency 0"),
        ("[0.5, 0.25]", "[-0.5, 0.25]", "microturbine.efficiency_curve: point 1 is at -0.5 MW"),
        ("[0.5, 0.25]", "[0.5, 0, 25]", "microturbine.efficiency_curve: point 1 is [0.5, 0, 25]"),
        ("[[0.5, 0.25], [1.0, 0.3]]", "0.3", "microturbine.efficiency_curve: should be a list of points"),
        ("[12, 1]", "[3, 1]", "wind.power_curve: point 2 is out of order"),
        ("[12, 1]", "[12, 0]", "wind.power_curve: it needs at least two points"),
        ("[12, 1]", "[12, nan]", "wind.power_curve[2][2]: should be a finite number"),
        ("wind =", "site.gas_fee = -1\nwind =", "site.gas_fee: should be at least 0"),
        (
            "wind =",
            'site.gas_fee = "hours"\nwind =',
            "site.gas_fee: 'hours' is the scenario file's own column",
        ),
        ("0.07", "7", "finance.discount_rate: is 7"),
        ("= 20", "= 0", "finance.lifetime_years: should be greater than 0"),
        ("power_curve", "powercurve", "wind.powercurve: unknown key; the nearest known one is 'power_curve'"),
    ],
)
def test_a_bad_setting_is_named(solve, good, bad, message):
    assert_refused(solve(CASE.replace(good, bad)), message)


@pytest.mark.parametrize(
    ("nodes", "message"),
    [
        ([("a", None, 0.5, 0, 1), ("b", None, 0.5, 0, 0)], "node 'b': its power_load adds up to 0 MWh"),
        ([("a", None, 0.4, 0, 1), ("b", None, 0.6, 0, 1)], "node 'a': its probability is 0.4"),
        ([("a", None, 1, 0, 1), ("b", "a", 1, 1, 1)], "node 'b': it has the parent 'a'; lcoe takes a fan"),
    ],
)
def test_bad_samples_are_named(solve, nodes, message):
    tree = tree_of(*(node(*place, power_load=load, wind_speed=5) for *place, load in nodes))
    assert_refused(solve(scenarios=scenario_csv(tree)), message)


def test_probabilities_may_be_rounded_either_way(solve):
    rounded = scenario_csv(SAMPLES).replace(str(1 / 3), "0.333334", 1).replace(str(1 / 3), "0.333333")
    assert "0.333334" in rounded
    assert json.loads(solve(scenarios=rounded).out) == json.loads(solve().out)


def test_a_case_needs_only_the_columns_that_it_uses(solve):
    scenarios = "node,parent,probability,start,hours,power_price,power_load\na,,1,2026-01-01T00:00Z,1,50,2\n"
    assert json.loads(solve(CASE.split("microturbine")[0], scenarios).out)["lcoe_mean"] == 50
    assert "the column 'gas_price' is missing" in solve(CASE, scenarios).err
