"""A plant that a project describes once, in kroner and with every kind of value, and the studies on it."""

import json
from datetime import date, datetime, timedelta

import numpy as np
import pytest
import tomli_w

from nightwatt.flows.backtest import backtest
from nightwatt.report.page.outline import outline
from nightwatt.tasks.review import review_run
from nightwatt.warehouse.store import published
from tests.projects import AS_OF, GAS, POWER, SITE, Project
from tests.trees import node, scenario_csv, tree_of

DAYS = [AS_OF + timedelta(days) for days in range(5)]
DKK = 7.5
COP = [[-10, 2.0], [15, 3.5]]
SERIES = {
    "power": {"kind": "power_price", "source": [{"files": "*power*.csv"}]},
    "gas": {"kind": "gas_price", "source": [{"files": "*gas*.csv", "heating_value": "lower"}]},
    "heat": {"kind": "heat_load", "source": [{"files": SITE, "series": "heat load"}]},
    "air": {"kind": "temperature", "source": [{"files": SITE, "series": "temperature"}]},
    "straw": {"kind": "fuel_price", "source": [{"files": "straw.csv", "exchange_rate": DKK}]},
    "tank": {"kind": "storage_level", "source": [{"files": "meters.csv", "series": "tank"}]},
    "made": {"kind": "unit_output", "source": [{"files": "meters.csv", "series": "engine"}]},
}
ENGINE = {
    "name": "engine",
    "kind": "backpressure",
    "fuel": "gas",
    "power_min_mw": 0.4,
    "power_max_mw": 0.8,
    "electrical_efficiency": 0.4,
    "heat_efficiency": 0.5,
    "om_cost": 8 * DKK,
    "min_up_hours": 2,
}
PUMP = {
    "name": "pump",
    "kind": "power_to_heat",
    "heat_max_mw": 1.5,
    "efficiency": {"of": "air", "points": COP},
}
BOILER = {"name": "boiler", "kind": "boiler", "heat_max_mw": 5, "efficiency": 0.9, "fuel_price": "straw"}
CANDIDATE = PUMP | {"name": "second", "capex": 1e5 * DKK, "lifetime_years": 20}
PLANT = {
    "currency": "DKK",
    "exchange_rate": DKK,
    "fuel": {"gas": {"price": "gas", "fee": 4 * DKK, "emissions": 0.2, "carbon_price": 50 * DKK}},
    "unit": [ENGINE, PUMP, BOILER, CANDIDATE],
    "storage": {"capacity_mwh": 8, "initial_mwh": 4},
    "grid": {
        "import_max_mw": 0.4,
        "import_fee": {"rates": [{"value": 30 * DKK, "from_hour": 17, "to_hour": 21}], "otherwise": 10 * DKK},
    },
    "outage": [{"unit": "pump", "start": datetime(2026, 3, 12, 6), "end": datetime(2026, 3, 12, 9)}],
    "outages_file": "outages.csv",
    "reserve": [{"unit": "engine", "start": datetime(2026, 3, 13, 22), "end": DAYS[3], "up_mw": 0.3}],
}
NAMES = {"power_price": "power", "heat_load": "heat"}
BID = {
    "kind": "bid",
    "plant": "works",
    "series": NAMES,
    "models": {"heat_load": {"name": "heat_arima", "inputs": ["air"]}},
    "scenarios": {"count": 3},
    "exchange": {"period_minutes": 60},
    "look_ahead_days": 1,
    "solver": {"time_limit_seconds": 600},
}
HEDGE = {
    "kind": "hedge",
    "plant": "works",
    "every": "month",
    "series": NAMES | {"gas_price": "gas"},
    "scenarios": {"count": 20, "fresh_paths": 10},
    "risk": {"weight": 3.0, "level": 0.75},
    "frontier": [0],
    "futures": {"horizon": {"base": 0.001, "gas": 0.001}, "lot_mw": 0.1},
}
INVEST = {
    "kind": "invest",
    "plant": "works",
    "every": "month",
    "series": NAMES | {"gas_price": "gas"},
    "scenarios": {"count": 2, "period_hours": 4},
}


def settings(plant=PLANT, **studies):
    return tomli_w.dumps({"synthetic": True, "series": SERIES, "plant": {"works": plant}, "study": studies})


def with_its_files(site):
    (site.inbox / "straw.csv").write_text("date,price (DKK/MWh)\n2025-01-01,300\n2026-02-01,375\n")
    (site.inbox / "outages.csv").write_text(f"unit,start,end\nengine,{DAYS[2]},{DAYS[2]}\n")
    return site


def read_meters(site, until, tank_mwh, engine_mw):
    hours = [until - timedelta(hours=back) for back in range(len(engine_mw), 0, -1)]
    rows = [f"{at:%Y-%m-%dT%H:%M}+01:00,{tank_mwh},{mw}\n" for at, mw in zip(hours, engine_mw, strict=True)]
    (site.inbox / "meters.csv").write_text("time,tank (MWh),engine (MW)\n" + "".join(rows))


@pytest.fixture(scope="module")
def nights(tmp_path_factory, prefect_server):
    """Three in a row."""
    home = tmp_path_factory.mktemp("plant")
    site = with_its_files(Project.write(home, settings(bid=BID, hedge=HEDGE, invest=INVEST), since="2025-02"))
    for day in DAYS[:3]:
        assert site.run(day).status == "succeeded"
    return site


def of_bid(site, day, column, table, where="true"):
    return site.value(
        f"""SELECT {column} FROM {table} JOIN (SELECT run_id, delivery_day FROM bid_metrics) USING (run_id)
        WHERE name = 'bid' AND delivery_day = '{day}' AND {where}"""
    )


def column_of(site, file, column, day):
    rows = [row.split(",") for row in (site.inbox / file).read_text().splitlines()]
    return np.array([float(row[column]) for row in rows if row[0].startswith(str(day))])


@pytest.mark.parametrize("name", ["bid", "hedge", "invest"])
def test_an_exported_study_solves_to_the_stored_objective(nights, nightwatt, tmp_path, name):
    nightwatt("export", name, "--home", nights.home, "--out", tmp_path)
    stored = nights.value(f"SELECT objective_eur FROM latest_study_runs WHERE name = '{name}'")
    assert json.loads(nightwatt("solve", tmp_path, "--json").out)["objective"] == pytest.approx(stored)


def test_no_order_passes_the_connection(nights):
    for day in DAYS[1:4]:
        assert max(mw for points in nights.orders("bid", day).values() for _, mw in points) <= 0.4


def test_a_reserve_is_held_back_and_one_in_an_outage_is_named(nights):
    most_mw = [
        -min(mw for points in nights.orders("bid", day).values() for _, mw in points) for day in DAYS[1:4]
    ]
    assert list(map(float, most_mw)) == [0.8, 0, 0.5]
    assert "has an outage from" in nights.value(
        "SELECT DISTINCT message FROM alerts WHERE alert = 'reserve-in-outage'"
    )


def test_the_value_of_heat_is_stored_and_is_at_most_the_boiler_s_cost(nights):
    values = nights.value("SELECT list(heat_value_eur_mwh) FROM bid_periods")
    assert max(values) <= 50 / 0.9 + 1e-6
    assert len(set(values)) > 1


def test_every_part_of_the_report_is_drawn(nights):
    with published(nights.home) as store:
        blocks = [block for card in outline(review_run(store, 3)).cards for block in card.blocks]
    assert not [block for block in blocks if getattr(block, "is_fault", False)]
    titles = {getattr(block, "title", None) for block in blocks}
    assert {"The value of heat", "Each unit", "Each candidate alone, at full size"} <= titles


def test_outages_of_the_settings_and_of_the_file_stop_their_units(nights):
    def hours_on(unit, day):
        return of_bid(
            nights, day, "list(DISTINCT hour(start))", "bid_schedules", f"unit = '{unit}' AND heat_mw > 0"
        )

    assert set(hours_on("pump", DAYS[1])) & {5, 6, 7, 8} == {5}
    assert [bool(hours_on("engine", day)) for day in DAYS[1:4]] == [True, False, True]


def test_the_pump_s_cop_follows_the_weather_of_each_scenario(nights):
    """The colder a scenario, the more heat it needs and the worse the pump."""
    days = nights.rows(
        """SELECT avg(value), avg(heat_load_mw) FROM tree_values JOIN trees USING (tree_id, node, start)
        JOIN study_runs USING (tree_id) WHERE name = 'bid' AND quantity = 'unit_pump_efficiency'
        GROUP BY tree_id, node ORDER BY tree_id, node"""
    )
    cop, load = np.array(days).T.reshape(2, 3, 3)
    assert (cop.std(axis=1) > 0).all()
    assert np.sum((cop - cop.mean(axis=1, keepdims=True)) * load) < 0


def test_the_run_says_where_each_series_future_comes_from(nights):
    message = nights.value("SELECT message FROM latest_study_runs WHERE name = 'bid'")
    assert "'air' follows the same weather as the heat load" in message
    assert "'straw' stays at its last value, 50 of" in message
    assert "'gas' is drawn with the scenarios" in nights.value(
        "SELECT message FROM latest_study_runs WHERE name = 'hedge'"
    )


def test_a_settled_day_s_account_follows_from_the_files_in_eur(nights):
    def settled(column, table, where="true"):
        return nights.value(
            f"SELECT {column} FROM latest_{table} WHERE delivery_day = '{DAYS[1]}' AND {where}"
        )

    def ran(unit, column):
        return np.array(settled(f"list({column} ORDER BY start)", "settled_schedules", f"unit = '{unit}'"))

    power, pump, boiler = ran("engine", "power_mw"), ran("pump", "heat_mw"), ran("boiler", "heat_mw")
    drawn = pump / np.interp(column_of(nights, SITE, 3, DAYS[1]), *np.transpose(COP))
    [gas] = column_of(nights, GAS, 1, DAYS[1])
    fees = np.maximum(drawn - power, 0) @ np.repeat([10, 30, 10], [17, 4, 3])
    fuel = power.sum() / 0.4 * (gas + 4 + 0.2 * 50) + boiler.sum() / 0.9 * 50
    assert ran("pump", "-power_mw") == pytest.approx(drawn, abs=1e-5)
    assert settled("[fuel_cost_eur, om_cost_eur, grid_cost_eur]", "settlements") == pytest.approx(
        [fuel, 8 * power.sum(), fees], rel=1e-5
    )
    sales = (power - drawn) @ column_of(nights, POWER, 1, DAYS[1])
    assert settled("profit_eur + 10 * imbalance_mwh", "settlements") == pytest.approx(
        sales - fuel - 8 * power.sum() - fees, rel=1e-5
    )
    assert settled(
        "[running_hours, fuel_mwh, co2_t]", "settled_unit_totals", "unit = 'engine'"
    ) == pytest.approx([(power > 0).sum(), power.sum() / 0.4, power.sum() / 2])


def test_the_store_is_free_at_midnight_and_final_after_the_look_ahead(nights):
    last = "start = (SELECT max(start) FROM latest_bid_look_ahead)"
    assert nights.rows(f"SELECT DISTINCT storage_mwh FROM latest_bid_look_ahead WHERE {last}") == [(4,)]
    planned = of_bid(nights, DAYS[1], "avg(storage_mwh)", "bid_scenarios", "hour(start) = 23")
    assert abs(planned - 4) > 0.5
    [(reached,)] = nights.rows(
        "SELECT (end_state ->> 'storage_mwh')::DOUBLE FROM settlements WHERE run_id = 2 AND name = 'bid'"
    )
    assert abs(reached - planned) < abs(reached - 4)
    opening = nights.value("SELECT terms FROM bid_metrics WHERE run_id = 2")
    assert json.loads(opening)["plant"]["storage"]["initial_mwh"] == pytest.approx(reached)


def test_only_invest_sees_the_candidate(nights):
    units = dict(nights.rows("SELECT name, list(unit ORDER BY unit) FROM latest_unit_totals GROUP BY name"))
    standing = ["boiler", "engine", "pump"]
    assert units == {"bid": standing, "hedge": standing, "invest": [*standing, "second"]}
    assert nights.rows("SELECT unit, capex_eur FROM latest_investment_returns") == [
        ("second", pytest.approx(1e5))
    ]


def test_the_hedge_trades_whole_lots_and_lowers_the_risk(nights):
    positions = [mw for (mw,) in nights.rows("SELECT position_mw FROM latest_positions")]
    assert any(positions)
    assert [10 * mw for mw in positions] == pytest.approx([round(10 * mw) for mw in positions])
    risk = dict(nights.rows("SELECT chosen, cvar_eur FROM latest_risk_metrics WHERE name = 'hedge'"))
    assert risk[True] < risk[False]


@pytest.mark.long
def test_a_backtest_bids_and_settles_as_the_nights_did(nights, tmp_path):
    config = nights.home / "nightwatt.toml"
    result = backtest(config, "bid", DAYS[1], DAYS[2], nights.inbox, tmp_path, workers=1)
    own = result.scores.filter(policy="nightwatt")
    level = json.loads(own["carried"][-1])["real"]["storage_mwh"]
    value = nights.value(
        "SELECT avg(heat_value_eur_mwh) FROM bid_periods WHERE hour(start) = 23 AND run_id < 3"
    )
    assert own["stock_eur"].sum() == pytest.approx((level - 4) * value)
    assert result.standings[0].mean_cost_eur == pytest.approx(
        (own["cost_eur"].sum() - (level - 4) * value) / 2
    )
    assert result.hindsight.bound_eur <= result.hindsight.cost_eur < 2 * result.standings[0].mean_cost_eur
    expected = nights.value("SELECT list(-expected_profit_eur ORDER BY delivery_day) FROM bid_metrics")
    assert own["expected_cost_eur"].to_list() == pytest.approx(expected[:2])
    settled = "SELECT -profit_eur FROM latest_settlements WHERE NOT is_provisional"
    assert own["cost_eur"][0] == pytest.approx(nights.value(settled))


def february_with_hindsight(site, nightwatt, folder):
    """Its cost, from a case that is written out from the files."""
    price, heat, air = (column_of(site, *place, "2026-02") for place in ((POWER, 1), (SITE, 2), (SITE, 3)))
    columns = {
        "power_price": price,
        "heat_load": heat / 1000,
        "cop": np.interp(air, *np.transpose(COP)),
        "gas_price": np.repeat(column_of(site, GAS, 1, "2026-02"), 24),
        "fee": np.tile(np.repeat([10, 30, 10], [17, 4, 3]), 28),
    }
    (folder / "month.csv").write_text(
        scenario_csv(tree_of(node("real", None, 1, 27 * 24, 28 * 24, 1, **columns)))
    )
    case = {
        "study": "hedge",
        "scenarios": "month.csv",
        "fuel": {"gas": {"price": "gas_price", "fee": 14}},
        "unit": [ENGINE | {"om_cost": 8}, PUMP | {"efficiency": "cop"}, BOILER | {"fuel_price": 50}],
        "storage": PLANT["storage"],
        "grid": {"import_max_mw": 0.4, "import_fee": "fee"},
    }
    (folder / "case.toml").write_text(tomli_w.dumps(case))
    return json.loads(nightwatt("solve", folder, "--json").out)["objective"]


@pytest.mark.long
def test_a_hedge_s_backtest_runs_the_plant_on_the_month_that_came(nights, nightwatt, tmp_path):
    config, first, last = nights.home / "nightwatt.toml", date(2026, 2, 1), date(2026, 2, 28)
    scores = backtest(config, "hedge", first, last, nights.inbox, tmp_path, workers=1).scores
    cost = dict(scores.select("policy", "cost_eur").rows())
    assert cost["unhedged"] == pytest.approx(february_with_hindsight(nights, nightwatt, tmp_path), rel=1e-6)
    assert len(set(cost.values())) == 3


@pytest.mark.long
def test_a_change_to_the_plant_makes_its_studies_due(project):
    site = with_its_files(project(settings(hedge=HEDGE)))
    site.run(DAYS[0])
    site.run(DAYS[1])
    site.configure(settings(PLANT | {"storage": {"capacity_mwh": 9}}, hedge=HEDGE))
    site.run(DAYS[2])
    solved = (
        "SELECT as_of FROM study_runs JOIN runs USING (run_id) WHERE objective_eur IS NOT NULL ORDER BY 1"
    )
    assert site.rows(solved) == [(DAYS[0],), (DAYS[2],)]


@pytest.mark.long
def test_the_meters_outrank_the_plan_and_are_carried_on_under_what_is_sold(project):
    def opening():
        plant = json.loads(site.value("SELECT terms FROM latest_bid_metrics"))["plant"]
        return (
            plant["storage"]["initial_mwh"],
            plant["unit"][0]["initially_on"],
            plant["unit"][0]["hours_in_state"],
        )

    plant = PLANT | {"measured": {"storage": "tank", "unit": {"engine": "made"}}}
    site = with_its_files(project(settings(plant, bid=BID)))
    read_meters(site, datetime(2026, 3, 11, 6), 7.5, [0, 0, 0.6, 0.8, 0.8])
    site.run(DAYS[0])
    assert opening() == (7.5, True, 3 + 18)

    read_meters(site, datetime(2026, 3, 12, 11), 0.25, [0, 0])
    site.run(DAYS[1])
    source = site.value("SELECT opening FROM latest_bid_metrics")
    assert source == "the meters' reading of 2026-03-12 11:00, carried on under what is sold"
    _, is_on, hours = opening()
    assert not is_on or hours <= 13  # since the meter saw it off

    read_meters(site, datetime(2026, 3, 13, 6), 12, [0])
    site.run(DAYS[2])
    site.run(DAYS[4])
    assert site.rows("SELECT DISTINCT run_id, alert FROM alerts WHERE alert LIKE '%meter%' ORDER BY 1") == [
        (3, "meter-beyond-store"),
        (4, "meter-stale"),
    ]


def test_a_mistyped_plant_bids_with_an_alert_beside_its_order(project):
    plant = PLANT | {"unit": [ENGINE, PUMP, BOILER | {"fuel_price": 0}]}
    site = with_its_files(project(settings(plant, bid=BID)))
    assert site.run().status == "succeeded"
    assert len(site.orders("bid", DAYS[1])) == 24
    assert site.rows("SELECT name, alert FROM alerts WHERE alert LIKE 'plant%'") == [
        ("bid", "plant-free-fuel")
    ]
    assert "burns fuel that costs nothing" in (site.home / "report.html").read_text()


@pytest.mark.parametrize(
    ("plant", "study", "words"),
    [
        ({}, BID | {"plant": "work"}, "study.own: plant: no plant is named 'work'"),
        ({}, BID | {"storage": {"capacity_mwh": 1}}, "its equipment belongs under [plant.works]"),
        ({}, HEDGE | {"series": NAMES}, "futures.horizon.gas settles against series.gas_price"),
        ({"unit": [BOILER], "outage": [], "reserve": []}, INVEST, "it has no candidate"),
        (
            {"unit": [ENGINE, PUMP, BOILER | {"fuel_price": "stra"}]},
            BID,
            "unit.boiler.fuel_price: no series is named 'stra'",
        ),
        ({"unit": [ENGINE, PUMP, BOILER | {"fuel_price": "air"}]}, BID, "series 'air' is a temperature"),
        ({"unit": [BOILER]}, BID, "outage[1].unit: no unit is named 'pump'"),
        ({"currency": "EUR"}, BID, "exchange_rate is for money in another currency"),
        ({"exchange_rate": 0.134}, BID, "it is the DKK that one EUR buys"),
        ({"outage": [{"unit": "pump", "start": AS_OF, "end": "open"}]}, BID, "end: should be as 2026-02-03"),
        ({}, {"kind": "bid", "series": NAMES}, 'study.own.plant: is missing; add plant = "works"'),
        ({"measured": {"storage": "made"}}, BID, "name a storage_level"),
    ],
)
def test_bad_settings_are_refused(tmp_path, nightwatt, plant, study, words):
    (tmp_path / "nightwatt.toml").write_text(settings(PLANT | plant, own=study))
    done = nightwatt("run", "--config", tmp_path / "nightwatt.toml")
    assert done.status == 2
    assert words in done.err
