"""One night of portfolio, invest and lcoe on one market."""

import json

import pytest

from nightwatt.errors import InputError
from nightwatt.project.settings import load_project
from tests.market.quotes import MARKET, QUOTES, synthetic_quotes
from tests.projects import AS_OF, SERIES, Project

STUDIES = """book = "book.csv"
lot_mw = 0.1

[plant.works]
fuel.gas = { price = "gas" }
grid.load = 1.0
unit = [
    { name = "boiler", kind = "boiler", heat_max_mw = 4, efficiency = 0.9, fuel = "gas" },
    { name = "pump", kind = "power_to_heat", heat_max_mw = 1, efficiency = 3, capex = 1, lifetime_years = 9 },
]

[study.year]
kind = "portfolio"
plant = "works"
market = "exchange"
series = { power_load = "load", heat_load = "heat" }
models.power_price = { name = "varma_jumps", history_days = 400 }
risk = { weight = 2.0, level = 0.8 }
frontier = []
scenarios = { months = 2, count = 7, period_hours = 12, paths = 60, fresh_paths = 40 }
tariff = { power = 110.0, heat = 60.0 }

[study.additions]
kind = "invest"
plant = "works"
market = "exchange"
series = { heat_load = "heat" }
scenarios = { count = 2, period_hours = 4 }

[study.supply]
kind = "lcoe"
plant = "works"
market = "exchange"
finance = { discount_rate = 0.0, lifetime_years = 20 }
scenarios = { years = 200, stored_years = 1 }
solver.method = "extensive"
"""
BOOK = "product,first_day,last_day,price_eur_mwh,position_mw\nbase,2026-04-01,2026-06-30,80.0,0.25\n"
APRIL = "start >= '2026-04-01' AND start < '2026-05-01'"


@pytest.fixture(scope="module")
def night(tmp_path_factory, prefect_server):
    project = Project.write(tmp_path_factory.mktemp("market"), SERIES + MARKET + STUDIES, since="2025-01")
    (project.inbox / QUOTES).write_text(synthetic_quotes(AS_OF, days=30))
    (project.inbox / "book.csv").write_text(BOOK)
    review = project.run()
    assert review.status == "succeeded", review.as_lines()
    return project


def test_the_studies_share_the_curve(night):
    curve = "SELECT avg(price_eur_mwh) FROM forward_curve WHERE commodity = 'power' AND "
    april = night.value(curve + APRIL)
    means = f"""SELECT sum(probability * hours * power_price_eur_mwh) / sum(probability * hours) FROM trees
        JOIN study_runs USING (tree_id) WHERE {APRIL} AND name <> 'supply' GROUP BY name"""
    assert night.rows(means) == [(pytest.approx(april),)] * 2
    ordered = """SELECT price_eur_mwh, price_source, held_mw, position_mw > 0 FROM positions
        WHERE product = 'base' AND month(delivery_start) = 4"""
    assert night.rows(ordered) == [(pytest.approx(april), "quote", 0.25, True)]
    year = night.value(curve + "start >= '2026-03-12' AND start < '2027-03-12'")
    mean, error = night.rows("SELECT mean_eur_mwh, standard_error_eur_mwh FROM lcoe_metrics")[0]
    assert mean == pytest.approx(year, abs=4 * error)


def test_the_exported_portfolio_solves_to_the_night_s_result(night, nightwatt, tmp_path):
    nightwatt("export", "--home", night.home, "year", "--out", tmp_path)
    stored = night.value("SELECT objective_eur FROM study_runs WHERE name = 'year'")
    for method in ("fast", "extensive"):
        result = json.loads(nightwatt("solve", tmp_path, "--json", "--method", method).out)
        assert result["objective"] == pytest.approx(stored)


def test_an_investment_without_a_plant_refuses_a_market(tmp_path):
    (config := tmp_path / "nightwatt.toml").write_text(
        SERIES + MARKET + '[study.paper]\nkind = "invest"\nmarket = "exchange"\n'
    )
    with pytest.raises(InputError, match=r"study\.paper\.market: it goes with a plant"):
        load_project(config)
