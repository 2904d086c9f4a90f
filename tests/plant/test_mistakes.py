"""A plant that cannot be is refused, and one that is probably mistyped runs with an alert."""

import json

import pytest
import tomli_w

from tests.studies.bid.plants import BOILER, ELECTRODE, ENGINE, fan
from tests.trees import scenario_csv

SHEET = {key: ENGINE[key] for key in ("name", "kind", "power_min_mw", "power_max_mw", "fuel_price")}


@pytest.fixture
def solved(nightwatt, tmp_path):
    def solve(study="bid", **tables):
        (tmp_path / "day.csv").write_text(scenario_csv(fan([50, 60])))
        case = {"study": study, "scenarios": "day.csv", "unit": [BOILER]} | tables
        (tmp_path / "case.toml").write_text(tomli_w.dumps(case))
        return nightwatt("solve", tmp_path / "case.toml", "--json")

    return solve


@pytest.mark.parametrize(
    ("unit", "words"),
    [
        (ENGINE | {"fuel_per_power": 0.42}, "gives 4.76 MWh for each MWh that it takes"),
        (ENGINE | {"power_to_heat_ratio": 0.4}, "gives 1.4 MWh for each MWh that it takes"),
        (SHEET | {"electrical_efficiency": 0.42, "heat_efficiency": 0.9}, "for the heat alone"),
        (ELECTRODE | {"efficiency": 320}, "a ratio, not a percentage"),
        (ENGINE | {"fuel_price": 0}, "burns fuel that costs nothing"),
        (ENGINE | {"power_min_mw": 0.02, "power_max_mw": 0.05}, "less than the auction's lot"),
    ],
)
def test_a_likely_typo_runs_with_an_alert(solved, unit, words):
    answer = json.loads(solved(unit=[unit, BOILER]).out)
    assert answer["status"] == "optimal"
    assert words in answer["alerts"][0]["message"]


def test_a_loss_typed_as_a_percentage_runs_with_an_alert(solved):
    [alert] = json.loads(solved(storage={"capacity_mwh": 5, "loss_per_hour": 0.5}).out)["alerts"]
    assert "For 0.5%, write 0.005" in alert["message"]


def test_an_ordinary_plant_raises_no_alert(solved):
    condensing = BOILER | {"efficiency": 1.08}
    assert "alerts" not in json.loads(solved(unit=[ENGINE, ELECTRODE | {"efficiency": 4.5}, condensing]).out)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"unit": [BOILER | {"fuel": "gas"}], "fuel": {"gas": {"price": 1}}}, "keep fuel or fuel_price"),
        ({"unit": [BOILER | {"efficiency": 90}]}, "write 0.9 for 90%"),
        ({"unit": [BOILER | {"availability": 95}]}, "unit[1].availability: should be from 0 to 1"),
        ({"unit": [BOILER | {"fuel_price": "20,5"}]}, "unit[1].fuel_price: should be a number"),
        ({"unit": [BOILER | {"fuel_price": "straw"}]}, "straw"),
        ({"unit": [SHEET | {"electrical_efficiency": 0.4}]}, "heat_efficiency is missing"),
        ({"unit": [SHEET | {"electrical_efficiency": 42, "heat_efficiency": 45}]}, "write 0.42 for 42%"),
        ({"unit": [SHEET]}, "needs electrical_efficiency and heat_efficiency, or else"),
        ({"plant": {"works": {}}}, "a case has the plant's tables at its top level"),
        ({"study": "hedge", "unit": [{"name": "chp"}], "grid": {}}, "unit[1].kind: is missing"),
        ({"unit": [ENGINE | {"electrical_efficiency": 0.4}]}, "give one or the other"),
        ({"unit": [BOILER | {"capex": 5}]}, "give those that stand built = true"),
        ({"grid": {"import_fee": 5, "export_fee": -6}}, "buying and selling at once would pay"),
        ({"grid": {"import_max": 5}}, "import_max_mw"),
        ({"storage": {"capacity_mwh": 5, "final_mwh": 6}}, "final_mwh (6) is above capacity_mwh (5)"),
        ({"currency": "DKK", "exchange_rate": 7.45}, "currency is for a project's plant"),
        ({"study": "hedge", "site": {"import_fee": 5}}, "site: is for units without a kind"),
        ({"study": "hedge", "unit": [BOILER, {"name": "chp"}]}, "unit[2].kind: is missing"),
        ({"study": "hedge", "storage": {"capacity_mwh": 5, "final_mwh": 1}}, "in every node"),
        ({"study": "invest", "storage": {"capacity_mwh": 5, "final_mwh": 1}}, "in every node"),
    ],
)
def test_a_plant_that_cannot_be_is_refused(solved, tables, words):
    done = solved(**tables)
    assert done.status == 2
    assert words in done.err
