"""Each query in sql/examples, and something that must be true of its answer."""

import re
from datetime import timedelta
from hashlib import sha256

import polars as pl
import pytest

from nightwatt import sql
from nightwatt.warehouse.query import ask
from tests.flows import test_market
from tests.projects import AS_OF
from tests.report.nights import CANDIDATE, HEDGE, PRICE, TODAY
from tests.shared_files import ROOT

EXAMPLES = sorted(path.stem for path in ROOT.glob("sql/examples/*.sql"))


@pytest.fixture
def answer(nights, request):
    """To the example that the test is named after, asked as `nightwatt sql` asks."""
    with ask(nights.home, sql.text(f"examples/{request.node.name.removeprefix('test_')}")) as found:
        rows = pl.DataFrame(list(found.rows), found.columns, orient="row", infer_schema_length=None)
    assert len(rows)
    return rows


def test_every_example_is_tested_and_in_the_manual():
    tests = {*globals(), *dir(test_market)}
    assert [example for example in EXAMPLES if f"test_{example}" not in tests] == []
    manual = (ROOT / "docs/warehouse.md").read_text(encoding="utf-8")
    assert sorted(set(re.findall(r"sql/examples/(\w+)\.sql", manual))) == EXAMPLES


def test_what_to_buy(answer):
    """Nothing of the study that failed, nor of a result of an earlier day."""
    assert answer.select("name", "as_of").unique().rows() == [(HEDGE, TODAY)]
    assert (answer["position_mw"] > 0).all()


def test_what_changed(answer, nights):
    before, now = nights.rows(
        "SELECT position_mw FROM positions WHERE name LIKE '=site%' AND product = 'gas' ORDER BY run_id"
    )
    [gas] = answer.filter(pl.col("what").str.starts_with("gas")).to_dicts()
    assert (gas["since"], gas["change"]) == (AS_OF, pytest.approx(now[0] - before[0], abs=1e-3))


def test_price_of_safety(answer):
    """Along a frontier, less risk costs more."""
    for plans in answer.partition_by("name"):
        assert plans.row(0)[2:] == (0, 0)
        assert (plans["extra_cost_eur"].diff().drop_nulls() > -0.01).all()
        assert (plans["risk_removed_eur"].diff().drop_nulls() > -0.01).all()
    assert answer.filter(name=HEDGE)["risk_removed_eur"][-1] > 0


def test_files_behind_a_result(answer, nights):
    for path, digest in answer.select("path", "sha256").unique().rows():
        assert sha256((nights.inbox / path).read_bytes()).hexdigest() == digest
    assert answer.filter(path="held.csv")["name"].to_list() == [HEDGE]


def test_gaps_in_the_data(answer):
    gaps = answer.select("series", pl.col("gap_start").dt.strftime("%F %H"), "hours").rows()
    assert gaps == [("heat", "2026-02-03 04", 2), ("load", "2026-02-03 04", 2)]


def test_model_skill(answer, nights):
    [(error,)] = nights.rows(
        "SELECT actual - mean FROM forecasts JOIN models USING (model_id)"
        " WHERE model = 'arima_garch' AND actual IS NOT NULL"
    )
    own = answer.filter(series=PRICE, model="arima_garch").select("week_ahead", "periods", "mae", "bias")
    assert own.rows() == [pytest.approx((1, 1, abs(error), error))]


def test_bid_curves(answer):
    """The engine makes up to 0.8 MW, and a curve that moves has a price at which it does."""
    assert answer["start"].dt.date().to_list() == [TODAY + timedelta(1)] * 24
    assert (answer["least_sale_mw"].min(), answer["most_sale_mw"].max()) == (0, 0.8)
    moves = answer["most_sale_mw"] > answer["least_sale_mw"]
    assert moves.to_list() == answer["first_rise_eur_mwh"].is_not_null().to_list()


def test_bid_profit_by_day(answer, nights):
    expected = nights.value("SELECT expected_profit_eur FROM bid_metrics WHERE run_id = 1")
    earned = nights.value("SELECT sum(profit_eur) FROM settled_periods")
    assert answer.row(0)[:5] == ("plant", TODAY, True, expected, pytest.approx(earned))


def test_bid_worth_of_storage(answer):
    gain = dict(answer.select("capacity_mwh", "gain_eur").rows())
    assert gain[0] <= gain[2] == 0


def test_invest_which_hedge(answer):
    """With no hedge allowed nothing is saved, and with a unit some is."""
    bare = answer.filter(investment=False, power_futures=False, gas_futures=False)
    assert bare["cvar_saving_eur"].abs().max() == pytest.approx(0, abs=0.01)
    assert answer["units"][0] == CANDIDATE
    assert answer["cvar_saving_eur"][0] > 0


def test_lcoe_what_to_build(answer):
    grid = answer.filter(configuration="grid")["mean_eur_mwh"][0]
    assert answer["saving_eur_mwh"].to_list() == pytest.approx((grid - answer["mean_eur_mwh"]).to_list())
    assert answer["saving_eur_mwh"][0] == answer["saving_eur_mwh"].max()


def test_lcoe_break_even_capex(answer, nights):
    """At that factor, the capex's annuity has eaten the saving."""
    annuity = 0.07 / (1 - 1.07**-20)
    saving_eur = dict(nights.rows("SELECT configuration, saving_eur_mwh * load_mwh FROM lcoe_metrics"))
    expected = {
        asset: 1 + saving_eur[asset] / (annuity * capex)
        for asset, capex in (("microturbine", 4e5), ("wind", 1e6))
    }
    assert dict(answer.select("configuration", "break_even_factor").rows()) == pytest.approx(
        expected, rel=0.01
    )


def test_portfolio_cash_by_month(answer, nights):
    cost = nights.value("SELECT expected_cost_eur FROM risk_metrics WHERE name = 'town' AND chosen")
    assert answer["expected_cash_eur"][-1] == pytest.approx(-cost, abs=1)
    assert answer["expected_cash_eur"].is_between(answer["lowest_cash_eur"], answer["highest_cash_eur"]).all()


def test_portfolio_trades(answer):
    """It holds nothing yet, and its result is a day old."""
    assert answer.select("name", "as_of").unique().rows() == [("town", AS_OF)]
    assert answer["then_held_mw"].to_list() == answer["position_mw"].to_list()


def test_portfolio_which_contract(answer):
    """The offer is far below the market."""
    assert answer.select("contract", "chosen").rows() == [("fixed", True), ("none", False)]
    assert answer["regret_eur"][1] > answer["regret_eur"][0] == 0


def test_backtest_did_it_pay(answer):
    own = answer.filter(policy="nightwatt")["mean_cost_eur"][0]
    others = answer.filter(pl.col("policy") != "nightwatt")
    assert len(others) >= 2
    assert others["extra_cost_eur"].to_list() == pytest.approx((others["mean_cost_eur"] - own).to_list())


def test_backtest_worst_surprises(answer, nights):
    worst = answer.unique("policy", keep="first").select("policy", "overrun_eur")
    stored = nights.rows(
        "SELECT policy, worst_overrun_eur FROM backtest_summary WHERE worst_overrun_eur IS NOT NULL"
    )
    assert dict(worst.rows()) == pytest.approx(dict(stored))
