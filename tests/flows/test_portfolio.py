import json
from datetime import date

import polars as pl
import pytest

from nightwatt import sql
from nightwatt.starter.synthetic import synthetic_files
from tests.projects import AS_OF, SERIES, Project

STUDY = """
[study.town]
kind = "portfolio"
every = "week"
series = { power_price = "power", power_load = "load", heat_load = "heat" }
models.power_price = { name = "varma_jumps", history_days = 400 }
risk = { weight = 2.0, level = 0.8, measure = "average" }
frontier = [0, inf]
scenarios = { months = 3, count = 9, period_hours = 4, paths = 60, fresh_paths = 40 }
tariff = { power = 110.0, heat = 60.0 }
chp = { power_cost = 80.0, heat_cost = 40.0, ramp_mw_per_hour = 0.05, region = [[1, 0.1, 0.8], [0, 1, 4]] }
futures = { fee = 0.02, initial_margin = 2.0, quotes_file = "quotes.csv", held_file = "held.csv" }
offers.fixed = { share = 0.3, peak_rate = 60.0, offpeak_rate = 50.0 }
offers.flexible = { share = 0.3, daily_band = 0.2, peak_rate = 60.0, offpeak_rate = 50.0 }
"""
QUOTES = """product,first_day,last_day,price_eur_mwh
base,2026-03-01,2026-03-31,91.0
peak,2026-04-01,2026-04-30,104.5
gas,2026-04-01,2026-04-30,30.0
"""
HELD = "product,first_day,last_day,price_eur_mwh,position_mw\nbase,2026-04-01,2026-06-30,80.0,0.25\n"


def town_in(home, study=STUDY):
    town = Project.write(home, SERIES + study)
    files = synthetic_files(date(2026, 3, 31)) | {"quotes.csv": QUOTES, "held.csv": HELD}
    for name, text in files.items():
        (town.inbox / name).write_text(text)
    return town


@pytest.fixture(scope="module")
def town(tmp_path_factory, prefect_server):
    town = town_in(tmp_path_factory.mktemp("town"))
    review = town.run()
    assert review.status == "succeeded", review.as_lines()
    return town


def test_the_best_of_three_contracts_is_chosen_and_every_measure_is_stored(town):
    choices = town.rows("SELECT contract, chosen, objective_eur FROM latest_contract_choices ORDER BY 3")
    assert [row[:2] for row in choices] == [("flexible", True), ("fixed", False), ("none", False)]
    objective = "SELECT expected_cost_eur + 2 * average_risk_eur FROM latest_risk_metrics WHERE chosen"
    assert town.value(objective) == pytest.approx(choices[0][2])
    sound = """SELECT risk_weight, cvar_eur = terminal_risk_eur AND cvar_eur >= var_eur
        AND path_mean_risk_eur <= average_risk_eur + 1e-6 AND average_risk_eur <= level_risk_eur + 1e-6
        AND level_risk_eur <= worst_risk_eur + 1e-6 AND out_of_sample_cvar_eur > out_of_sample_cost_eur
        FROM latest_risk_metrics ORDER BY 1"""
    assert town.rows(sound) == [(0, True), (2, True), (float("inf"), True)]


def test_quotes_and_held_positions_count_and_positions_stay_within_the_load(town):
    quoted = (
        "SELECT product, month(delivery_start), price_eur_mwh FROM positions WHERE price_source = 'quote'"
    )
    assert town.rows(quoted) == [("base", 3, pytest.approx(91)), ("peak", 4, pytest.approx(104.5))]
    assert town.rows("SELECT held_mw FROM positions WHERE product = 'base'") == [(0,), (0.25,), (0.25,)]
    load_mw = town.value(
        "SELECT sum(probability * hours * power_load_mw) / sum(probability * hours) FROM trees"
    )
    assert town.value("SELECT max(abs(position_mw + held_mw)) FROM positions") <= load_mw + 1e-3


def test_the_month_in_delivery_is_not_ordered(town):
    assert town.rows("SELECT position_mw FROM positions WHERE month(delivery_start) = 3") == [(0,), (0,)]


def test_the_month_so_far_is_what_happened_and_the_volumes_are_tomorrow_s(town):
    past = f"start >= '2026-03-01' AND start::DATE <= '{AS_OF}'"
    assert town.value(f"SELECT avg(power_price_eur_mwh) FROM trees WHERE {past}") == pytest.approx(
        town.value(f"SELECT avg(value) FROM observations WHERE series = 'power' AND {past}"), abs=1e-3
    )
    days = "SELECT start::DATE, sum(hours) FROM latest_spot_volumes GROUP BY 1"
    assert town.rows(days) == [(date(2026, 3, 12), 24)]
    assert (
        town.value("SELECT min(spot_mw + contract_mw + expected_chp_mw - expected_load_mw) FROM spot_volumes")
        > -1e-5
    )


def test_cash_by_month_ends_at_the_expected_result(town):
    months = town.rows(sql.text("examples/portfolio_cash_by_month"))
    assert len(months) == 3
    assert -months[-1][2] == pytest.approx(
        town.value("SELECT expected_cost_eur FROM risk_metrics WHERE chosen"), abs=1
    )
    assert town.rows(sql.text("examples/portfolio_which_contract"))[0][1:4] == ("flexible", True, 0)
    assert town.rows(sql.text("examples/portfolio_trades"))


def test_the_exported_case_solves_alone_to_the_stored_objective(town, nightwatt, tmp_path):
    nightwatt("export", "--home", town.home, "--out", tmp_path / "case")
    for method in ("fast", "extensive"):
        result = json.loads(nightwatt("solve", tmp_path / "case", "--json", "--method", method).out)
        assert result["contract"] == "flexible"
        assert result["objective"] == pytest.approx(town.value("SELECT objective_eur FROM latest_study_runs"))


def test_the_night_repeats_and_then_stands_for_its_week(town, tmp_path):
    again = town_in(tmp_path)
    again.run()
    for table in ("positions", "risk_metrics", "spot_volumes", "monthly_cash"):
        assert again.rows(f"FROM {table}") == town.rows(f"FROM {table}")
    again.run(date(2026, 3, 12))
    assert again.value("SELECT status FROM study_runs WHERE run_id = 2") == "skipped"


def test_on_a_month_s_last_day_the_horizon_begins_tomorrow(tmp_path, prefect_server):
    plain = STUDY[: STUDY.index("futures =")].replace("months = 3", 'months = 1, price_level = "fixed"')
    town = town_in(tmp_path, plain)
    assert town.run(date(2026, 3, 31)).status == "succeeded"
    first_days = "SELECT min(start)::DATE FROM trees UNION SELECT start::DATE FROM spot_volumes"
    assert town.rows(first_days) == [(date(2026, 4, 1),)]
    assert town.rows("SELECT contract FROM contract_choices") == [("none",)]


ON_PLANT = """
[plant.works]
currency = "DKK"
exchange_rate = 7.5
fuel.gas = { price = "gas", fee = 45.0, emissions = 0.2 }
storage = { capacity_mwh = 12, initial_mwh = 6, final_mwh = 3 }
grid.load = "load"
grid.import_fee = { otherwise = 30.0, rates = [{ value = 150.0, from_hour = 16, to_hour = 20 }] }
outage = [{ unit = "engine", start = 2026-04-06, end = 2026-04-12 }]

[[plant.works.unit]]
name = "engine"
kind = "backpressure"
fuel = "gas"
power_min_mw = 0.2
power_max_mw = 0.6
electrical_efficiency = 0.4
heat_efficiency = 0.5

[[plant.works.unit]]
name = "pump"
kind = "power_to_heat"
heat_max_mw = 0.6
efficiency = { of = "heat", points = [[0, 3.5], [2, 2.5]] }

[[plant.works.unit]]
name = "boiler"
kind = "boiler"
heat_max_mw = 4
efficiency = 0.9
fuel = "gas"

[[plant.works.unit]]
name = "mistyped"
kind = "boiler"
heat_max_mw = 0.01
efficiency = 0.9

[[plant.works.unit]]
name = "candidate"
kind = "power_to_heat"
heat_max_mw = 4
efficiency = 5
capex = 1e6

[study.town]
kind = "portfolio"
plant = "works"
series = { power_price = "power", power_load = "load", heat_load = "heat" }
models.power_price = { name = "varma_jumps", history_days = 400 }
risk = { weight = 2.0, level = 0.8 }
scenarios = { months = 2, count = 7, period_hours = 4, paths = 30, fresh_paths = 24 }
tariff = { power = 110.0, heat = 60.0 }
futures = { fee = 0.02 }
"""


@pytest.fixture(scope="module")
def works(tmp_path_factory, prefect_server):
    works = town_in(tmp_path_factory.mktemp("works"), ON_PLANT)
    review = works.run()
    assert review.status == "succeeded", review.as_lines()
    return works


def test_on_a_plant_the_units_that_stand_make_the_heat_that_the_store_does_not_give(works):
    totals = {
        row[0]: row[1:] for row in works.rows("SELECT unit, heat_mwh, fuel_mwh, co2_t FROM unit_totals")
    }
    assert set(totals) == {"engine", "pump", "boiler", "mistyped"}
    load_mwh = works.value("SELECT sum(probability * hours * heat_load_mw) FROM trees")
    assert sum(heat for heat, _, _ in totals.values()) == pytest.approx(load_mwh - 3)
    heat, fuel, co2 = totals["engine"]
    assert heat > 0
    assert (fuel, co2) == pytest.approx((heat / 0.5, 0.2 * heat / 0.5))


def test_on_a_plant_its_alerts_and_notes_travel_and_fresh_years_cost_about_what_the_tree_does(works):
    assert works.rows("SELECT alert FROM alerts WHERE alert LIKE 'plant%'") == [("plant-free-fuel",)]
    assert "and otherwise stays at its last value" in works.value("SELECT message FROM study_runs")
    revenue, planned, fresh = works.rows(
        """SELECT expected_revenue_eur, expected_cost_eur, out_of_sample_cost_eur
        FROM risk_metrics WHERE chosen"""
    )[0]
    assert revenue + fresh == pytest.approx(revenue + planned, rel=0.05)


def test_on_a_plant_the_exported_case_has_its_values_and_solves_to_the_stored_objective(
    works, nightwatt, tmp_path
):
    nightwatt("export", "--home", works.home, "--out", tmp_path)
    rows = pl.read_csv(next(tmp_path.glob("scenarios.*")), infer_schema_length=None)
    assert set(rows["grid_import_fee"]) == {4, 20}
    assert rows.filter(pl.col("unit_engine_availability") == 0)["start"].n_unique() == 7 * 6
    for method in ("fast", "extensive"):
        result = json.loads(nightwatt("solve", tmp_path, "--json", "--method", method).out)
        assert result["objective"] == pytest.approx(works.value("SELECT objective_eur FROM study_runs"))
