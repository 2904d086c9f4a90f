"""What the page shows, against the warehouse asked in another way."""

import json
from dataclasses import replace
from datetime import datetime
from html import unescape

import numpy as np
import polars as pl
import pytest

from nightwatt.report import as_html
from nightwatt.report.formats import span
from nightwatt.report.page.outline import outline
from nightwatt.report.parts.changes import largest
from tests.projects import AS_OF
from tests.report.nights import BACKTEST, ENGINE, FIRST_NIGHT, HEDGE, PRICE, SECOND_NIGHT, TODAY, review_of

OF_SITE = "name LIKE '=site%'"


def near(expected):
    """Charts keep six digits."""
    return pytest.approx(expected, rel=1e-5, abs=1e-6)


@pytest.fixture(scope="module")
def review(nights, tmp_path_factory):
    return review_of(nights, tmp_path_factory.mktemp("review"), SECOND_NIGHT)


@pytest.fixture(scope="module")
def cards(review):
    return outline(review).cards


def block(cards, card, title):
    return next(
        each
        for own in cards
        for each in own.blocks
        if own.title == card and getattr(each, "title", "").startswith(title)
    )


def marks(cards, card, title):
    """A chart's traces and lines by name, as the browser is given them."""
    figure = json.loads(block(cards, card, title).json)
    return {
        unescape(each.get("name", "")): each for each in figure["data"] + figure["layout"].get("shapes", [])
    }


def column(nights, query):
    return [value for (value,) in nights.rows(query)]


@pytest.mark.parametrize("name", [HEDGE, "cold", "plant", "works", "town"])
def test_a_cost_distribution_holds_every_scenario_and_marks_its_own_tail(nights, cards, name):
    chart = marks(cards, name, "Cost by scenario")
    rows = nights.rows(
        "SELECT name, cost_eur, probability FROM latest_cost_distributions WHERE alternative = 'plan'"
    )
    cost, probability = np.array(sorted(row[1:] for row in rows if row[0] == name)).T
    level = dict(nights.rows("SELECT name, confidence_level FROM latest_risk_metrics"))[name]
    var = cost[np.searchsorted(probability.cumsum(), level - 1e-9)]
    assert chart["mean"]["x0"] == near(cost @ probability)
    assert chart["VaR"]["x0"] == near(var)
    assert chart["CVaR"]["x0"] == near(var + np.maximum(cost - var, 0) @ probability / (1 - level))
    bars = chart["this plan"]
    nearest = np.abs(cost[:, None] - bars["x"]).argmin(axis=1)
    assert bars["y"] == near(np.bincount(nearest, probability).tolist())


def test_doing_nothing_is_drawn_whole_beside_the_plan(cards):
    assert sum(marks(cards, HEDGE, "Cost by scenario")["only what is held"]["y"]) == near(1)


def test_the_frontier_has_each_weight_s_plan(nights, cards):
    plans = nights.rows(
        f"SELECT cvar_eur, expected_cost_eur FROM latest_risk_metrics WHERE {OF_SITE} ORDER BY risk_weight"
    )
    chart = marks(cards, HEDGE, "Efficient frontier")
    assert np.c_[chart["each weight"]["x"], chart["each weight"]["y"]] == near(np.array(plans))
    assert chart["chosen: weight 1"]["x"] == near([plans[1][0]])


def test_futures_and_load_add_up_to_their_energy(nights, cards):
    chart = marks(cards, HEDGE, "Power futures against load")
    energy = {name: 24 * sum(trace["y"]) for name, trace in chart.items()}
    bought = nights.value(
        f"SELECT sum(volume_mwh) FROM latest_positions WHERE {OF_SITE} AND product <> 'gas'"
    )
    load = "SELECT sum(probability * hours * power_load_mw) FROM trees JOIN latest_study_runs USING (tree_id)"
    assert bought > 0
    assert energy == near(
        {
            "held": 0.1 * 12 * 22,
            "the plan's trades": bought,
            "expected load": nights.value(f"{load} WHERE {OF_SITE}"),
        }
    )


def test_a_long_horizon_is_drawn_by_month(nights, cards):
    chart = marks(cards, "town", "Power futures against load")["the plan's trades"]
    bought = "SELECT sum(volume_mwh) FROM latest_positions WHERE name = 'town' GROUP BY delivery_start"
    assert chart["x"] == ["Mar 2026", "Apr 2026"]
    assert [743 * chart["y"][0], 720 * chart["y"][1]] == near(
        column(nights, f"{bought} ORDER BY delivery_start")
    )
    assert any(chart["y"])


def test_a_curve_is_that_of_the_order_file_that_the_page_names(nights, review, cards):
    for name, trace in marks(cards, "plant", "Three of the curves").items():
        points = (
            f"SELECT price_eur_mwh, -volume_mw FROM latest_bids WHERE hour(start) = {name[:2]} ORDER BY 1"
        )
        assert np.c_[trace["x"], trace["y"]] == near(np.array(nights.rows(points)))
    [path] = [word for word in review.actions.filter(name="plant")["action"][0].split() if "/" in word]
    assert (nights.home / path).exists()
    assert "2026-03-13" in path


def test_a_unit_s_heat_is_its_mean_over_the_scenarios(nights, cards):
    total = """SELECT sum(probability * heat_mw) FROM latest_bid_schedules
        JOIN (SELECT DISTINCT scenario, probability FROM latest_bid_scenarios) USING (scenario)
        WHERE unit <> 'boiler'"""
    assert sum(marks(cards, "plant", "Who makes the heat")[ENGINE]["y"]) == near(nights.value(total))


def test_cash_ends_at_the_negative_of_the_cost(nights, cards):
    chart = marks(cards, "town", "Cash by month")
    [(mean, lowest, highest)] = nights.rows(
        "SELECT -sum(probability * cost_eur), -max(cost_eur), -min(cost_eur) FROM latest_cost_distributions"
        " WHERE name = 'town' AND alternative = 'plan'"
    )
    edges = ("all scenarios, low", "middle 80%, low", "middle 80%, high", "all scenarios, high")
    last = [chart[edge]["y"][-1] for edge in edges]
    assert chart["expected"]["x"] == ["Mar 2026", "Apr 2026"]
    assert [chart["expected"]["y"][-1], last[0], last[-1]] == near([mean, lowest, highest])
    assert last == sorted(last)


def test_boxes_are_the_quartiles_of_the_years(nights, cards):
    for name, box in marks(cards, "farm", "Cost of energy").items():
        quartiles = f"""SELECT lcoe_eur_mwh FROM latest_lcoe_percentiles
            WHERE configuration = '{name}' AND percentile IN (25, 50, 75) ORDER BY percentile"""
        assert box["q1"] + box["median"] + box["q3"] == near(column(nights, quartiles))


def test_a_fan_continues_the_history_that_its_run_could_see(nights, tmp_path):
    first = outline(review_of(nights, tmp_path, FIRST_NIGHT))
    chart = marks(first.cards, "Prices", f"{PRICE}, for 2 studies")
    assert (chart["observed"]["x"][-1], chart["median"]["x"][0]) == (str(AS_OF), str(TODAY))
    day = f"SELECT avg(value) FROM observations WHERE series LIKE '=price%' AND start::DATE = '{AS_OF}'"
    assert chart["observed"]["y"][-1] == near(nights.value(day))
    forecast = """SELECT q95 FROM forecasts JOIN study_inputs USING (run_id, model_id)
        WHERE run_id = 1 AND name = 'cold' AND role = 'power_price' ORDER BY start"""
    assert chart["90% band, high"]["y"] == near(column(nights, forecast))
    assert first.uncompared.startswith("First result, with nothing to compare")
    assert block(first.cards, "Skill", "Do the 90% bands").text.startswith("No forecast can be scored yet")


def test_skill_is_of_each_series_that_a_model_forecasts(nights, review):
    scored = nights.rows(
        "SELECT forecasts.series, model, avg(abs(actual - mean)) FROM forecasts JOIN models USING (model_id)"
        " WHERE actual IS NOT NULL GROUP BY ALL"
    )
    shown = {
        (series, model): mae for series, model, mae in review.models.select("series", "model", "mae").rows()
    }
    assert {(series, model): mae for series, model, mae in scored} == near(shown)
    assert ("heat", "varma_jumps") in shown


def test_a_backtest_s_lines_end_at_its_totals(nights, cards):
    totals = nights.rows(
        "SELECT policy, rounds * extra_cost_eur FROM backtest_summary WHERE policy <> 'nightwatt'"
    )
    chart = marks(cards, HEDGE, "Each rule against nightwatt")
    assert {name.replace(" ", "_"): trace["y"][-1] for name, trace in chart.items()} == near(dict(totals))


def test_changes_are_of_today_s_results_alone(nights, review):
    assert set(review.changes["name"]) == {HEDGE, "plant"}
    cvars = column(
        nights, f"SELECT round(cvar_eur) FROM risk_metrics WHERE {OF_SITE} AND chosen ORDER BY run_id"
    )
    assert review.changes.filter(name=HEDGE, what="CVaR").select("before", "now", "since").rows() == [
        (*cvars, AS_OF)
    ]
    assert outline(review).uncompared == "No result today: cold, works, town, farm."


def test_a_cost_is_shown_with_the_time_that_it_is_of(review):
    assert {result.name: result.horizon for result in review.results} == {
        HEDGE: "Apr 2026",
        "cold": "Apr 2026",
        "plant": "13 Mar 2026",
        "works": "Apr 2026 to Mar 2030",
        "town": "Mar to Apr 2026",
        "farm": "12 Mar 2026 to 11 Mar 2027",
    }


def test_a_purchase_that_was_booked_shows_as_held(nights, tmp_path):
    booked = "UPDATE positions SET held_mw = 0.4, position_mw = 0.05 WHERE run_id = 2 AND product = 'base'"
    review = review_of(nights, tmp_path, SECOND_NIGHT, booked)
    order = review.actions.filter(name=HEDGE)["action"][0]
    assert order.startswith("Buy 0.050 MW of base for Apr 2026")
    assert order.endswith("with 0.400 MW held already.")
    assert review.changes.filter(what="base for 2026-04, held").select("before", "now").rows() == [(0, 0.4)]


def test_a_study_s_alert_stands_beside_its_orders_and_nowhere_else(nights, tmp_path):
    raised = f"INSERT INTO alerts VALUES ({FIRST_NIGHT}, 'price-unlikely', 'town', 'Check it.', 'town')"
    of_a_series = f"INSERT INTO alerts VALUES ({FIRST_NIGHT}, 'series-stale', 'town', 'Old.', NULL)"
    review = review_of(nights, tmp_path, FIRST_NIGHT, "DELETE FROM alerts", raised, of_a_series)
    assert review.actions.filter(pl.col("action").str.contains("Take care")).rows() == [
        ("town", "Take care: Check it.")
    ]
    assert [line for line in review.as_lines() if "Take care" in line] == ["  Take care: Check it."]
    assert list(outline(review).alerts) == [("series-stale",)]
    assert "<li>Take care: Check it.</li>" in as_html(review)


def test_an_alert_of_an_earlier_day_is_only_on_the_study_s_card(nights, tmp_path):
    raised = f"INSERT INTO alerts VALUES ({FIRST_NIGHT}, 'price-unlikely', 'town', 'Check it.', 'town')"
    review = review_of(nights, tmp_path, SECOND_NIGHT, raised)
    assert not review.actions["action"].str.contains("Check it").any()
    assert as_html(review).count("Take care: Check it.") == 1


def test_a_study_without_a_plan_still_shows_its_alerts(nights, tmp_path):
    raised = f"INSERT INTO alerts VALUES ({SECOND_NIGHT}, 'price-unlikely', 'cold', 'Check it.', 'cold')"
    failure, alert = review_of(nights, tmp_path, SECOND_NIGHT, raised).actions.filter(name="cold")["action"]
    assert failure.startswith("No plan")
    assert alert == "Take care: Check it."


def test_a_warning_in_a_result_s_notes_is_shown_with_it(nights, tmp_path):
    """Warehouses before format 10 hold their warnings there."""
    noted = "UPDATE study_runs SET message = 'Take care: check it.' WHERE name = 'town'"
    review = review_of(nights, tmp_path, FIRST_NIGHT, noted)
    assert "  Take care: check it." in review.as_lines()
    assert "Take care: check it." in as_html(review)


def test_the_prices_of_a_new_month_do_not_crowd_out_a_move():
    rows = [("gone", 80.0, None, "EUR/MWh"), ("new", None, 90.0, "EUR/MWh"), ("CVaR", 100.0, 101.0, "EUR")]
    changes = pl.DataFrame(rows, ["what", "before", "now", "unit"], orient="row")
    assert largest(changes, 1)["what"].to_list() == ["CVaR"]


def test_two_missing_hours_are_not_rounded_away(cards):
    table = block(cards, "Series", "")
    covered = {row[0]: row[table.heads.index("time covered")] for row in table.rows}
    assert (covered["load"], covered["wind"]) == ("99.9%", "100%")


def test_expired_scenarios_leave_a_note_and_the_figures(nights, tmp_path):
    cards = outline(
        review_of(nights, tmp_path, SECOND_NIGHT, "DELETE FROM trees; DELETE FROM cost_distributions")
    ).cards
    for title in ("Power futures against load", "Cost by scenario"):
        assert "no longer kept" in block(cards, HEDGE, title).text
    assert block(cards, HEDGE, "Efficient frontier").kind == "chart"
    assert not [each for card in cards for each in card.blocks if getattr(each, "is_fault", False)]


def test_a_plan_from_the_time_limit_says_how_good_it_is(nights, tmp_path):
    review = review_of(
        nights,
        tmp_path,
        SECOND_NIGHT,
        "UPDATE study_runs SET status = 'time_limit', gap = 0.012 WHERE name = 'plant'",
    )
    assert "time limit, at most 1.20% from the optimum" in review.actions.filter(name="plant")["action"][-1]


def test_a_backtest_before_any_night_has_a_page_of_its_own(nights, tmp_path):
    page = as_html(review_of(nights, tmp_path, BACKTEST))
    assert "Each rule against nightwatt" in page
    assert "What to do today" not in page


def test_a_part_that_fails_leaves_the_rest(review):
    details = {table: rows for table, rows in review.details.items() if table != "cash_bands"}
    cards = outline(replace(review, details=details)).cards
    assert block(cards, "town", "Cash by month").is_fault
    assert block(cards, "town", "Cost by scenario").kind == "chart"


def test_a_page_that_fails_gives_the_decisions_in_words(review):
    page = as_html(replace(review, changes=review.changes.drop("now")))
    assert "The full report could not be made" in page
    assert "Curves for 2026-03-13" in page
    assert "<script>" not in page


@pytest.mark.parametrize(
    ("start", "end", "name"),
    [
        ("2026-02-01", "2026-03-01", "Feb 2026"),
        ("2026-04-01", "2026-07-01", "Apr to Jun 2026"),
        ("2026-12-01", "2027-02-01", "Dec 2026 to Jan 2027"),
        ("2026-04-01", "2026-04-02", "1 Apr 2026"),
        ("2026-04-01", "2026-04-06", "1 to 5 Apr 2026"),
        ("2026-03-30", "2026-04-06", "30 Mar to 5 Apr 2026"),
        ("2026-12-28", "2027-01-04", "28 Dec 2026 to 3 Jan 2027"),
        ("2026-04-01T08:00", "2026-04-02", "2026-04-01 08:00 to 2026-04-02 00:00"),
    ],
)
def test_a_delivery_is_named_as_a_desk_would(start, end, name):
    assert span(datetime.fromisoformat(start), datetime.fromisoformat(end)) == name
