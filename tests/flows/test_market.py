"""Nights on a market: one that advises, one that has followed it, and then books with mistakes."""

import json
import shutil
from datetime import date

import pytest

from nightwatt import sql
from nightwatt.errors import InputError
from nightwatt.flows.backtest import backtest
from nightwatt.project.settings import load_project
from tests.market.quotes import MARKET, QUOTES, synthetic_quotes
from tests.projects import SERIES, Project

FIRST, SECOND, THIRD, SATURDAY = (date(2026, 3, day) for day in (11, 12, 13, 14))
HEAD = "product,first_day,last_day,position_mw,trade_date,counterparty,price_eur_mwh\n"
PLANT = """
[plant.engine]
fuel.gas = { price = "gas", emissions = 0.2, carbon_price = 60.0 }
storage = { capacity_mwh = 4, initial_mwh = 2 }
unit = [
    { name = "chp", kind = "backpressure", power_min_mw = 0, power_max_mw = 1, electrical_efficiency = 0.45, heat_efficiency = 0.45, fuel = "gas" },
    { name = "boiler", kind = "boiler", heat_max_mw = 3, efficiency = 0.95, fuel = "gas" },
]

[plant.pump]
unit = [{ name = "pump", kind = "power_to_heat", heat_max_mw = 4, efficiency = 3.0 }]
"""  # noqa: E501


def study(plant, months):
    return f"""
[study.{plant}]
kind = "hedge"
plant = "{plant}"
market = "exchange"
series = {{ heat_load = "heat" }}
scenarios = {{ months = {months}, paths = 400, count = 40, fresh_paths = 100 }}
frontier = [0]
"""


TRADING = MARKET + 'book = "book.csv"\nlot_mw = 0.05\n'
SETTINGS = SERIES + TRADING + PLANT + study("engine", 3)


def written(home, settings, until=SATURDAY):
    site = Project.write(home, settings, until=until, since="2025-01")
    (site.inbox / QUOTES).write_text(synthetic_quotes(until, days=180))
    (site.inbox / "book.csv").write_text(HEAD)
    return site


@pytest.fixture(scope="module")
def site(tmp_path_factory, prefect_server):
    site = written(tmp_path_factory.mktemp("market"), SETTINGS + study("pump", 12))
    book = site.inbox / "book.csv"
    site.reviews = [site.run(FIRST)]
    advice = site.rows(f"""SELECT product, delivery_start::DATE, delivery_end::DATE - 1, position_mw,
        '{FIRST}', '<b>Bank', round(price_eur_mwh, 2) FROM positions
        WHERE name = 'engine' AND position_mw <> 0""")
    book.write_text(HEAD + "".join(",".join(map(str, row)) + "\n" for row in advice))
    site.configure(SETTINGS)
    site.reviews.append(site.run(SECOND))
    site.followed = Project(shutil.copytree(site.home, tmp_path_factory.mktemp("followed") / "copy"))
    book.write_text(
        HEAD
        + "gas,2026-04-01,2026-04-30,4,2026-03-02,,30.25\n"
        + "base,2026-05-01,2026-05-31,0.5,2026-03-02,,80.25\n"
        + "base,2026-06-01,2026-06-30,-300,2026-03-02,,80.25\n"
        + "base,2027-01-01,2027-12-31,-0.2,2026-03-02,,90."
    )
    site.reviews += [site.run(THIRD), site.run(SATURDAY)]
    return site


def exposures(site, name, commodity, run_id=1):
    return site.rows(f"""SELECT exposure_mwh, hedged_mwh FROM exposures
        WHERE run_id = {run_id} AND name = '{name}' AND commodity = '{commodity}' ORDER BY month""")


def test_every_night_succeeds_and_the_first_two_raise_no_alert(site):
    assert [review.status for review in site.reviews] == ["succeeded"] * 4
    assert site.rows("FROM alerts WHERE run_id <= 2") == []


def test_the_stored_curve_gives_back_yesterday_s_quotes(site):
    worst, count = site.rows("""SELECT max(abs(mean - price_eur_mwh)), count(*) FROM (
        SELECT quotes.price_eur_mwh, weighted_avg(curve.price_eur_mwh, hours) AS mean
        FROM quotes JOIN forward_curve AS curve ON commodity = if(product = 'gas', 'gas', 'power')
            AND start >= delivery_start AND start < delivery_end
        WHERE run_id = 1 AND trade_date = '2026-03-10' GROUP BY product, delivery_start, delivery_end, 1)""")[
        0
    ]
    assert (worst < 0.01, count) == (True, 26)


def test_the_scenarios_have_the_curve_as_their_mean_month_by_month(site):
    drawn = site.rows("""SELECT weighted_avg(power_price_eur_mwh, hours),
        weighted_avg(gas_price_eur_mwh, hours) / 1.11
        FROM trees JOIN study_runs USING (tree_id) WHERE run_id = 1 AND name = 'engine'
        GROUP BY month(start) ORDER BY month(start)""")
    for commodity, means in zip(("power", "gas"), zip(*drawn, strict=True), strict=True):
        curve = site.rows(f"""SELECT weighted_avg(price_eur_mwh, hours) FROM forward_curve
            WHERE run_id = 1 AND commodity = '{commodity}' AND start >= '2026-04-01' AND start < '2026-07-01'
            GROUP BY month(start) ORDER BY month(start)""")
        assert means == pytest.approx([mean for (mean,) in curve], abs=0.001)


def test_an_engine_sells_power_and_buys_gas_and_carbon_and_a_heat_pump_buys_power(site):
    for name, commodity, sign in (("engine", "power", -1), ("engine", "gas", 1), ("pump", "power", 1)):
        rows = exposures(site, name, commodity)
        assert all(0 <= sign * hedged <= sign * exposure for exposure, hedged in rows)
        assert rows[0][1] / rows[0][0] > 0.5
    carbon = site.rows(
        """SELECT exposure_mwh * 1.11, exposure_t / exposure_mwh FROM exposures
        WHERE run_id = 1 AND commodity = 'carbon' ORDER BY month"""
    )
    assert carbon == [(pytest.approx(mwh), pytest.approx(0.2)) for mwh, _ in exposures(site, "engine", "gas")]
    assert len(exposures(site, "pump", "power")) == 12


def test_orders_are_listed_contracts_in_whole_lots_and_peak_is_a_model_price(site):
    rows = site.rows(
        "SELECT product, term, position_mw / 0.05, price_source FROM positions WHERE name = 'pump'"
    )
    assert [term for product, term, *_ in rows if product == "base"] == ["month"] * 9 + ["quarter"] * 4
    assert all(lots == pytest.approx(round(lots)) for _, _, lots, _ in rows)
    assert {(product, source) for product, *_, source in rows} == {
        ("base", "quote"),
        ("gas", "quote"),
        ("peak", "model"),
    }


def test_the_hedge_lowers_the_risk_on_fresh_paths(site):
    cvar = dict(
        site.rows(
            "SELECT alternative, out_of_sample_cvar_eur FROM comparisons WHERE name = 'pump' AND chosen"
        )
    )
    assert cvar["plan"] < cvar["no_futures"]


def test_the_night_after_following_the_advice_orders_nothing(site):
    assert site.rows("FROM positions WHERE run_id = 2 AND position_mw <> 0") == []
    assert [hedged for _, hedged in exposures(site, "engine", "gas", 2)] == pytest.approx(
        [hedged for _, hedged in exposures(site, "engine", "gas")]
    )


def test_a_book_s_mistakes_are_named_and_only_real_ones_are_traded_away(site):
    alerts = dict(site.rows("SELECT alert, string_agg(message, ' ') FROM alerts WHERE run_id = 3 GROUP BY 1"))
    assert set(alerts) >= {"over-hedged", "hedged-wrong-way", "position-too-large", "file-cut-off"}
    assert "Gas for 2026-04 is over-hedged" in alerts["over-hedged"]
    assert "Power for 2026-05" in alerts["hedged-wrong-way"]
    assert "line 4 has -300 MW" in alerts["position-too-large"]
    (exposure, hedged), *_ = exposures(site, "engine", "gas", 3)
    assert 0 <= hedged <= exposure
    assert site.rows("FROM positions WHERE run_id = 3 AND delivery_end > '2026-06-02'") == []


def test_the_book_is_marked_beyond_the_study_s_horizon(site):
    assert site.rows(
        "SELECT volume_mwh, price_source FROM mark_to_market WHERE run_id = 3 AND year(delivery_start) = 2027"
    ) == [(-1752, "model")]
    value = site.value("SELECT sum(value_eur) FROM latest_mark_to_market")
    assert site.rows("SELECT book_value_eur, margin_eur > 0 FROM latest_market_runs") == [
        (pytest.approx(value), True)
    ]


def test_on_a_saturday_nothing_is_offered(site):
    assert site.rows("FROM latest_positions WHERE name = 'engine'") == []
    assert "closed today, and opens on 2026-03-16" in "\n".join(site.reviews[3].as_lines())


def test_a_result_is_traced_to_its_quotes_and_its_book(site):
    paths = {
        path
        for _, path in site.rows(
            "SELECT file_id, path FROM files WHERE file_id IN (SELECT unnest(file_ids) FROM study_inputs)"
        )
    }
    assert {QUOTES, "book.csv"} <= paths


def test_the_report_shows_the_market(site):
    page = (site.followed.home / "report.html").read_text()
    for words in (
        "Forward curve of power",
        "Gas: exposure against hedge",
        "margin on a 95% move",
        "&lt;b&gt;Bank",
    ):
        assert words in page
    assert "could not be shown" not in page + (site.home / "report.html").read_text()


def test_an_exported_night_solves_to_its_objective_and_its_positions(site, nightwatt, tmp_path):
    nightwatt("export", "pump", "--home", site.home, "--out", tmp_path)
    solved = json.loads(nightwatt("solve", tmp_path, "--json").out)
    assert solved["objective"] == pytest.approx(
        site.value("SELECT objective_eur FROM study_runs WHERE name = 'pump'")
    )
    assert sum(each["volume_mwh"] for each in solved["positions"]) == pytest.approx(
        site.value("SELECT sum(volume_mwh) FROM positions WHERE name = 'pump'")
    )


def test_hedged_by_month(site):
    rows = site.followed.rows(sql.text("examples/hedged_by_month"))
    assert len(rows) == 6
    assert all(0 <= held == hedged <= 1.05 for *_, held, hedged in rows)


def test_book_by_counterparty(site):
    [(_, counterparty, _, value_eur)] = site.followed.rows(sql.text("examples/book_by_counterparty"))
    assert (counterparty, value_eur) == (
        "<b>Bank",
        round(site.value("SELECT book_value_eur FROM market_runs WHERE run_id = 2")),
    )


def test_without_current_quotes_the_study_fails_and_the_last_curve_is_no_longer_current(site, tmp_path):
    later = Project(shutil.copytree(site.followed.home, tmp_path / "later"))
    assert later.run(date(2026, 3, 24)).without_plan == ["engine"]
    assert "the newest is of 2026-03-13" in later.value(
        "SELECT message FROM alerts WHERE alert = 'market-failed'"
    )
    assert later.rows("SELECT DISTINCT as_of, is_current FROM latest_forward_curve") == [(SECOND, False)]


def test_a_backtest_carries_each_policy_s_book_and_gives_all_one_budget(tmp_path, prefect_server):
    own = written(tmp_path, SERIES + TRADING + PLANT + study("pump", 2), until=date(2026, 6, 3))
    result = backtest(own.home / "nightwatt.toml", "pump", date(2026, 4, 1), date(2026, 5, 31), workers=1)
    assert (result.status, result.played) == ("succeeded", 2)
    assert own.rows("SELECT DISTINCT as_of FROM backtest_scores ORDER BY 1") == [
        (date(2026, 3, 16),),
        (date(2026, 4, 14),),
    ]
    assert own.value("SELECT count(DISTINCT expected_cost_eur) FROM backtest_scores") == 2
    figures = own.rows("""SELECT policy, cost_eur, carried, list(value ORDER BY figure) FROM backtest_scores
        JOIN backtest_figures USING (policy, as_of) WHERE as_of = '2026-04-14'
        AND figure IN ('power_futures_mwh', 'power_price_eur_mwh') GROUP BY ALL""")
    unhedged_eur = next(cost for policy, cost, *_ in figures if policy == "unhedged")
    for policy, cost_eur, carried, (mwh, spot) in figures:
        may = [
            each
            for each in json.loads(carried)["trades"]
            if each["first_day"] <= "2026-05-01" <= each["last_day"]
        ]
        assert sum(744 * each["position_mw"] for each in may) == pytest.approx(mwh)
        assert cost_eur == pytest.approx(
            unhedged_eur + sum(744 * each["position_mw"] * (each["price_eur_mwh"] - spot) for each in may)
        )
        assert (mwh > 0) == (policy != "unhedged")
    calls = {each.policy: each.largest_margin_call_eur for each in result.standings}
    assert calls["unhedged"] == 0 < calls["layers"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('market = "exchange"', 'market = "exchnage"', "study.engine.market: no market is named 'exchnage'"),
        ('plant = "engine"\n', "", "study.engine.market: it goes with a plant"),
        (
            '{ heat_load = "heat" }',
            '{ heat_load = "heat", power_price = "gas" }',
            "series.power_price is not the market's",
        ),
        ('gas_price = "gas"\n', "", "gas_price is missing"),
        (
            'power_price = "power"\n',
            'power_price = "heat"\n',
            "market.exchange.power_price: series 'heat' is a heat_load",
        ),
        ("lot_mw = 0.05", "spread = 1", "spread is a share"),
        ("frontier = [0]", "futures.max_hedged_share = 80", "write 0.8 for 80%"),
    ],
)
def test_mistakes_in_the_settings(tmp_path, old, new, message):
    (tmp_path / "nightwatt.toml").write_text(SETTINGS.replace(old, new))
    with pytest.raises(InputError, match=message):
        load_project(tmp_path / "nightwatt.toml", inbox=tmp_path)
