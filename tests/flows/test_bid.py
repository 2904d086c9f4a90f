import json
from datetime import date, timedelta
from math import inf

import pytest
import tomli_w

from nightwatt import sql
from nightwatt.flows.backtest import backtest
from nightwatt.report import as_html
from nightwatt.tasks.review import review_run
from nightwatt.warehouse.store import published
from tests.deadlines import out_of_time
from tests.flows.plain_bid import best_profit
from tests.projects import AS_OF, POWER, SITE, Project
from tests.studies.bid.exchange_rules import sold_at

SERIES = """
synthetic = true

[series.power]
kind = "power_price"
source = [{ files = "*power*.csv" }]

[series.heat]
kind = "heat_load"
source = [{ files = "*site.csv", series = "heat load" }]
"""
IMBALANCE = """
[series.imbalance]
kind = "imbalance_price"
source = [{ files = "imbalance.csv" }]
"""
ENGINE = {
    "name": "engine",
    "kind": "backpressure",
    "power_min_mw": 0.4,
    "power_max_mw": 0.8,
    "power_to_heat_ratio": 1,
    "fuel_per_power": 2.4,
    "fuel_price": 55,
    "min_up_hours": 2,
}
BOILER = {"name": "boiler", "kind": "boiler", "heat_max_mw": 5, "efficiency": 0.9, "fuel_price": 55}
# Every start loses money, so it runs only while it is held on.
HELD = ENGINE | {"fuel_price": 900, "min_up_hours": 51, "initially_on": True, "hours_in_state": 0}
HOURS = {"period_minutes": 60}
MEMBER = {"nord_pool": {"portfolio": "P", "area": "DK1", "product": "NOR_QH_DA_1"}}
DAYS = [AS_OF + timedelta(days) for days in range(6)]


def bid(name="plant", **more):
    table = {
        "kind": "bid",
        "series": {"power_price": "power", "heat_load": "heat"},
        "scenarios": {"count": 4},
        "exchange": HOURS | {"shape": "steps"},
        "storage": {"capacity_mwh": 2, "initial_mwh": 1},
        "storage_sizes": {"capacities_mwh": []},
        "solver": {"time_limit_seconds": 600},
        "unit": [ENGINE, BOILER],
    }
    return tomli_w.dumps({"study": {name: table | more}})


@pytest.fixture(scope="module")
def nights(tmp_path_factory, prefect_server):
    """Three nights in a row. Imbalance prices are 100 EUR/MWh above the day-ahead prices."""
    series = {"power_price": "power", "heat_load": "heat", "imbalance_price": "imbalance"}
    studies = (
        bid(series=series, storage_sizes={"capacities_mwh": [0, 4]})
        + bid("held", unit=[HELD, BOILER], storage={"heat_dump": True})
        + bid("cold", unit=[BOILER | {"heat_max_mw": 0.1}], settlement={"unmet_heat_cost": inf})
        + bid("short", unit=[BOILER | {"heat_max_mw": 0.1}], exchange=HOURS)
        + bid(
            "blocks",
            unit=[ENGINE | {"start_cost": 15, "fuel_price": 47}, BOILER],
            exchange=HOURS | {"blocks": True} | MEMBER,
        )
    )
    site = Project.write(tmp_path_factory.mktemp("bids"), SERIES + IMBALANCE + studies)
    (site.inbox / "imbalance.csv").write_text((site.inbox / POWER).read_text())
    site.edit("imbalance.csv", lambda row: f"{row.split(',')[0]},{float(row.split(',')[1]) + 100:.2f}")
    for day in DAYS[:3]:
        site.run(day)
    return site


def observed(site, file, column, day):
    rows = [row.split(",") for row in (site.inbox / file).read_text().splitlines()]
    return [float(row[column]) for row in rows if row[0].startswith(str(day))]


def example(site, name):
    """The rows for `plant`, without its name."""
    return [row[1:] for row in site.rows(sql.text(f"examples/{name}")) if row[0] == "plant"]


def test_the_first_night_s_profits_are_those_of_an_independent_model(nights):
    first = "name = 'plant' AND run_id = 1"
    prices, loads = zip(
        *nights.rows(
            f"""SELECT list(price_eur_mwh ORDER BY start), list(heat_load_mw ORDER BY start)
            FROM bid_scenarios WHERE {first} GROUP BY scenario"""
        ),
        strict=True,
    )
    best = {size: best_profit(prices, loads, ENGINE, BOILER, size) for size in (0, 2, 4)}
    foresight = best_profit(prices, loads, ENGINE, BOILER, 2, foresight=True)
    [(profit, with_foresight, evpi)] = nights.rows(
        f"SELECT expected_profit_eur, foresight_profit_eur, evpi_eur FROM bid_metrics WHERE {first}"
    )
    assert (profit, with_foresight) == pytest.approx((best[2], foresight), rel=1e-4)
    assert evpi == pytest.approx(with_foresight - profit, abs=1e-6)
    by_size = nights.rows(f"SELECT capacity_mwh, expected_profit_eur FROM storage_values WHERE {first}")
    assert dict(by_size) == pytest.approx(best, rel=1e-3)


def test_each_period_s_expectations_are_the_scenarios_means(nights):
    means = nights.rows(
        """SELECT avg(price_eur_mwh), avg(heat_load_mw), avg(sold_mw)
        FROM latest_bid_scenarios WHERE name = 'plant' GROUP BY start ORDER BY start"""
    )
    assert len(means) == 24
    assert nights.rows(
        """SELECT expected_price_eur_mwh, expected_heat_load_mw, expected_sale_mw
        FROM latest_bid_periods WHERE name = 'plant' ORDER BY start"""
    ) == [pytest.approx(period) for period in means]


def test_the_order_file_is_valid_holds_the_stored_curves_and_sells_the_plan(nights):
    orders = nights.orders("plant", DAYS[3])
    written = [(start, float(p), float(mw)) for (start, _), points in orders.items() for p, mw in points]
    stored = (
        "SELECT epoch(start), price_eur_mwh, volume_mw FROM latest_bids WHERE name = 'plant' ORDER BY 1, 2"
    )
    assert [(start.timestamp(), *point) for start, *point in written] == nights.rows(stored)
    assert all(mw == 0 or -0.8 <= mw <= -0.4 for *_, mw in written)
    assert len({mw for *_, mw in written}) > 1
    by_start = {start.timestamp(): points for (start, _), points in orders.items()}
    planned = """SELECT epoch(start), price_eur_mwh, sold_mw FROM latest_bid_scenarios AS own
        WHERE name = 'plant' AND 1 = (SELECT count(*) FROM latest_bid_scenarios
            WHERE name = own.name AND start = own.start AND abs(price_eur_mwh - own.price_eur_mwh) < 0.21)"""
    for start, price, mw in nights.rows(planned):
        assert sold_at(by_start[start], price) == pytest.approx(mw, abs=0.0501)


def test_the_tables_tell_one_story(nights):
    def value(column, table, where="true"):
        return nights.value(f"SELECT {column} FROM latest_{table} WHERE name = 'plant' AND {where}")

    profit = value("expected_profit_eur", "bid_metrics")
    sales = value("sum(probability * hours * price_eur_mwh * output_mw)", "bid_scenarios")
    assert profit == pytest.approx(sales - value("sum(hours * fuel_mw * 55) / 4", "bid_schedules"))
    assert profit == pytest.approx(-value("expected_cost_eur", "risk_metrics"))
    assert profit == pytest.approx(-value("objective_eur", "study_runs"))
    assert profit == pytest.approx(value("expected_profit_eur", "storage_values", "is_installed"), rel=1e-4)
    assert value("evpi_eur", "bid_metrics") >= 0
    by_size = value("list(expected_profit_eur ORDER BY capacity_mwh)", "storage_values")
    assert (len(by_size), by_size) == (3, sorted(by_size))


def test_a_day_is_settled_provisionally_the_next_night_and_finally_the_night_after(nights):
    assert nights.rows(
        """SELECT as_of, delivery_day, is_provisional, has_imbalance_price
        FROM settlements JOIN runs USING (run_id) WHERE name = 'plant' ORDER BY 1, 2"""
    ) == [(DAYS[1], DAYS[1], True, False), (DAYS[2], DAYS[1], False, True), (DAYS[2], DAYS[2], True, False)]
    best = "SELECT delivery_day, is_provisional FROM latest_settlements WHERE name = 'plant' ORDER BY 1"
    assert nights.rows(best) == [(DAYS[1], False), (DAYS[2], True)]


def test_the_final_account_follows_from_the_order_file_and_the_real_prices_and_heat(nights):
    def dispatched(unit, column):
        return nights.value(
            f"""SELECT list({column} ORDER BY start) FROM latest_settled_schedules
            WHERE name = 'plant' AND delivery_day = '{DAYS[1]}' AND unit = '{unit}'"""
        )

    prices, power, boiler = (
        observed(nights, POWER, 1, DAYS[1]),
        dispatched("engine", "power_mw"),
        dispatched("boiler", "heat_mw"),
    )
    assert sum(power) + sum(boiler) == pytest.approx(sum(observed(nights, SITE, 2, DAYS[1])) / 1000)
    sold = list(map(sold_at, nights.orders("plant", DAYS[1]).values(), prices))
    receipts = sum(p * s + (p + 100) * (mw - s) for p, s, mw in zip(prices, sold, power, strict=True))
    imbalance = sum(abs(mw - s) for s, mw in zip(sold, power, strict=True))
    assert nights.rows(
        "SELECT profit_eur, imbalance_mwh FROM latest_settlements WHERE name = 'plant' AND NOT is_provisional"
    ) == [pytest.approx((receipts - 55 * (2.4 * sum(power) + sum(boiler) / 0.9), imbalance), abs=1e-5)]


def test_a_backtest_bids_and_settles_as_the_nights_did(nights, tmp_path):
    config = nights.home / "nightwatt.toml"
    scores = backtest(config, "plant", DAYS[1], DAYS[3], nights.inbox, tmp_path, workers=1).scores
    own = scores.filter(policy="nightwatt")
    expected = "SELECT list(-expected_profit_eur ORDER BY delivery_day) FROM bid_metrics WHERE name = 'plant'"
    assert own["expected_cost_eur"].to_list() == pytest.approx(nights.value(expected))
    settled = "SELECT -profit_eur FROM latest_settlements WHERE name = 'plant' AND NOT is_provisional"
    assert own["cost_eur"][0] == pytest.approx(nights.value(settled))
    assert scores["stock_eur"].count() == 0
    assert set(scores["policy"]) == {"nightwatt", "mean_scenario", "marginal_cost", "perfect_foresight"}


def test_a_minimum_time_runs_on_across_two_midnights(nights):
    on = """SELECT DISTINCT hour(start) FROM latest_bid_schedules
        WHERE name = 'held' AND unit = 'engine' AND is_on"""
    assert sorted(nights.rows(on)) == [(0,), (1,), (2,)]


def test_by_default_unmet_heat_has_a_price_and_an_alert_and_the_order_is_written(nights):
    message = nights.value("SELECT message FROM alerts WHERE alert = 'heat-unmet-likely' AND run_id = 1")
    assert f"from {DAYS[1]}T" in message
    assert "'boiler' is at its maximum of 0.1 MW" in message
    assert len(nights.orders("short", DAYS[1])) == 24
    unmet_mwh = sum(observed(nights, SITE, 2, DAYS[1])) / 1000 - 2.4
    cost = "SELECT unmet_heat_cost_eur FROM latest_settlements WHERE name = 'short' AND NOT is_provisional"
    assert nights.value(cost) == pytest.approx(250 * unmet_mwh, rel=0.05)


def test_the_blocks_that_are_in_the_money_in_the_order_s_file_are_settled_as_sold(nights):
    prices, best = observed(nights, POWER, 1, DAYS[2]), {}
    blocks = json.loads((nights.home / f"orders/blocks-{DAYS[2]}.blocks.json").read_text())["blocks"]
    for block in blocks:
        sales = {(int(each["contractId"][-2:]) - 1) // 4: -each["volume"] for each in block["periods"]}
        gain = sum(mw * (prices[hour] - block["price"]) for hour, mw in sales.items())
        if gain > best.get(group := block["exclusiveGroup"] or block["name"], (0,))[0]:
            best[group] = gain, sales
    sold = [sum(sales.get(hour, 0) for _, sales in best.values()) for hour in range(24)]
    where = f"name = 'blocks' AND delivery_day = '{DAYS[2]}'"
    assert any(sold)
    assert (
        nights.value(f"SELECT list(sold_mw ORDER BY start) FROM latest_settled_periods WHERE {where}") == sold
    )
    assert nights.value(f"SELECT blocks_taken FROM latest_settlements WHERE {where}") == len(best)
    assert f"Blocks taken: {len(best)}. Each block in the money counts as taken. That is an upper bound" in (
        nights.value("SELECT summary FROM latest_study_runs WHERE name = 'blocks'")
    )
    stored = "SELECT count(DISTINCT block) FROM bid_blocks WHERE name = 'blocks' AND run_id = 2"
    assert nights.value(stored) == len(blocks)
    with published(nights.home) as store:
        page = as_html(review_run(store, 2))
    assert "Block orders" in page
    assert f"blocks-{DAYS[2]}.blocks.csv" in page


def test_without_a_price_unmet_heat_is_named_and_nothing_is_bid(nights):
    [(status, message)] = nights.rows("SELECT status, message FROM study_runs WHERE name = 'cold' LIMIT 1")
    assert status == "infeasible"
    assert f"{DAYS[1]}T" in message
    assert "a shortfall of" in message
    assert nights.value("SELECT count(*) FROM bids WHERE name = 'cold'") == 0
    assert not list((nights.home / "orders").glob("cold*"))


@pytest.mark.parametrize("name", ["plant", "held"])
def test_an_exported_case_has_its_state_and_gives_the_stored_objective(nights, nightwatt, tmp_path, name):
    nightwatt("export", name, "--home", nights.home, "--out", tmp_path)
    stored = nights.value(f"SELECT objective_eur FROM latest_study_runs WHERE name = '{name}'")
    assert json.loads(nightwatt("solve", tmp_path, "--json").out)["objective"] == pytest.approx(stored)


def test_the_example_of_the_curves_gives_the_order_file_s_range(nights):
    sales = [[-float(mw) for _, mw in points] for points in nights.orders("plant", DAYS[3]).values()]
    answer = nights.rows(
        f"""SELECT least_sale_mw, most_sale_mw FROM query($${sql.text("examples/bid_curves")}$$)
        WHERE name = 'plant' ORDER BY start"""
    )
    assert answer == [(min(curve), max(curve)) for curve in sales]


def test_the_example_of_the_days_sets_each_bid_beside_its_last_account(nights):
    def of(day, column, table):
        where = f"name = 'plant' AND delivery_day = '{day}'"
        return nights.value(f"SELECT arg_max({column}, run_id) FROM {table} WHERE {where}")

    assert [row[:4] for row in example(nights, "bid_profit_by_day")] == [
        (
            day,
            day == DAYS[2],
            of(day, "expected_profit_eur", "bid_metrics"),
            of(day, "profit_eur", "settlements"),
        )
        for day in DAYS[1:3]
    ]


def test_the_example_of_the_store_counts_from_the_installed_size(nights):
    profits = dict(
        nights.rows(
            "SELECT capacity_mwh, expected_profit_eur FROM latest_storage_values WHERE name = 'plant'"
        )
    )
    gains = {size: profits[size] - profits[2] for size in (0, 2, 4)}
    assert dict(example(nights, "bid_worth_of_storage")) == pytest.approx(gains)


def test_the_state_survives_a_rerun_a_missed_night_new_settings_and_the_user_s_word(project):
    def study(engine=HELD, **more):
        return SERIES + bid(
            unit=[engine | {"min_up_hours": 200}, BOILER], storage={"heat_dump": True}, **more
        )

    def opening():
        [unit, _] = json.loads(site.value("SELECT terms FROM latest_bid_metrics"))["plant"]["unit"]
        return unit["initially_on"], unit["hours_in_state"]

    results = """SELECT * EXCLUDE (run_id)
        FROM (FROM latest_bids UNION ALL BY NAME FROM latest_settlements) ORDER BY ALL"""
    site = project(study())
    site.run(DAYS[0])
    site.run(DAYS[1])
    before = site.rows(f"SELECT COLUMNS(*)::VARCHAR FROM ({results})")
    site.run(DAYS[1])
    assert site.rows(f"SELECT COLUMNS(*)::VARCHAR FROM ({results})") == before
    assert opening() == (True, 24)

    site.configure(study(HELD | {"fuel_price": 1, "initially_on": False}))
    site.run(DAYS[3])
    assert opening() == (True, 72)
    assert f"No plan is settled for {DAYS[3]}" in site.value("SELECT message FROM latest_study_runs")
    settled = (
        "SELECT delivery_day, is_provisional, fuel_cost_eur > 24 * 0.4 * 2.4 * 899 FROM latest_settlements"
    )
    assert sorted(site.rows(settled)) == [(DAYS[1], False, True), (DAYS[2], False, True)]

    site.configure(study(state={"day": DAYS[5], "unit": {"engine": {"on": False, "hours": 3}}}))
    site.run(DAYS[4])
    assert opening() == (False, 3)
    assert site.rows("SELECT delivery_day FROM settlements WHERE run_id = 5") == [(DAYS[4],)]


@pytest.mark.parametrize(
    ("delivery", "hours", "floor"),
    [(date(2026, 3, 29), 23, -500), (date(2026, 10, 25), 25, -600)],
)
def test_hours_and_quarter_hours_are_bid_and_settled_when_the_clock_changes(project, delivery, hours, floor):
    quarters = bid("quarters", exchange={}, scenarios={"count": 2})
    site = project(SERIES + bid("hours") + quarters, until=delivery)
    for as_of in (delivery - timedelta(1), delivery):
        assert site.run(as_of).status == "succeeded"
    for name, periods in (("hours", hours), ("quarters", 4 * hours)):
        orders = site.orders(name, delivery, floor=floor)
        times = list(orders)
        assert (len(orders), str(times[0][0])[:16]) == (periods, f"{delivery} 00:00")
        assert times[-1][1] - times[0][0] == timedelta(hours=hours)
        assert all(mw == 0 or -8 <= 10 * mw <= -4 for points in orders.values() for _, mw in points)
        prices = [price for price in observed(site, POWER, 1, delivery) for _ in range(periods // hours)]
        cleared = [
            (start.timestamp(), hours / periods, price, sold_at(points, price))
            for ((start, _), points), price in zip(orders.items(), prices, strict=True)
        ]
        assert site.rows(
            f"""SELECT epoch(start), hours, price_eur_mwh, sold_mw
            FROM settled_periods WHERE name = '{name}' ORDER BY start"""
        ) == [pytest.approx(period, abs=1e-6) for period in cleared]


def test_at_the_time_limit_the_best_plan_is_stored_with_its_gap(project):
    site = project(
        SERIES + bid(storage={"heat_dump": True}, scenarios={"count": 10}, exchange={"shape": "steps"})
    )
    with out_of_time():
        site.run()
    [(status, gap, summary)] = site.rows("SELECT status, gap, summary FROM latest_study_runs")
    assert (status, gap > 1e-4, "time limit" in summary) == ("time_limit", True, True)
    sales = site.value("SELECT sum(probability * hours * price_eur_mwh * output_mw) FROM bid_scenarios")
    fuel = site.value("SELECT sum(hours * fuel_mw * 55) / 10 FROM bid_schedules")
    assert site.value("SELECT objective_eur FROM latest_study_runs") == pytest.approx(fuel - sales)
    orders = site.orders("plant", DAYS[1])
    assert len(orders) == 96
    written = [(float(price), float(mw)) for points in orders.values() for price, mw in points]
    assert written == site.rows("SELECT price_eur_mwh, volume_mw FROM bids ORDER BY start, price_eur_mwh")


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"state": {"day": AS_OF, "unit": {"engin": {"on": True}}}}, "state.unit: no unit is named 'engin'"),
        ({"state": {"day": AS_OF, "storage_mwh": 3}}, "state.storage_mwh (3) is above"),
        ({"state": {"storage_mwh": 1}}, "state.day: is missing"),
        ({"market": {"imbalance_penalty": 0}}, "imbalance_penalty of 0"),
        ({"unit": [ENGINE | {"midnight_value": 5}]}, "midnight_value (5) is above start_cost (0)"),
        ({"exchange": {"shape": "ramps", "blocks": True}}, "exchange.blocks goes with break_even curves"),
        (
            {"reserve": [{"unit": "engine", "start": AS_OF, "up_mw": 1}]},
            "holds 1 MW of power, and 'engine' has 0.8",
        ),
        ({"reserve": [{"unit": "engine", "start": AS_OF}]}, "give up_mw or down_mw"),
        ({"every": "week"}, "every: should be 'day'"),
    ],
)
def test_bad_settings_are_refused(tmp_path, nightwatt, more, message):
    (tmp_path / "nightwatt.toml").write_text(SERIES + bid(**more))
    done = nightwatt("run", "--config", tmp_path / "nightwatt.toml")
    assert done.status == 2
    assert "nightwatt.toml: study.plant" in done.err
    assert message in done.err
