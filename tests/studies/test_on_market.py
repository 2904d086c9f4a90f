"""portfolio, invest and lcoe on one market."""

from dataclasses import replace
from datetime import date, timedelta
from functools import cache

import numpy as np
import pytest
from scipy.signal import lfilter

from nightwatt.errors import InputError
from nightwatt.market.contracts import Delivery
from nightwatt.market_calendar import Days, months_later
from nightwatt.models.outlook import Fitted, Outlook
from nightwatt.plant.settings import Plant
from nightwatt.settings.toml import parse
from nightwatt.studies import nightly_study_named
from nightwatt.studies.night import Night
from tests.histories import history_of
from tests.market.quotes import market_on
from tests.nights import CALENDAR

WEDNESDAY, SATURDAY = date(2026, 3, 11), date(2026, 3, 14)
APRIL, MAY, JUNE = Days(date(2026, 4, 1), date(2026, 7, 1)).months()
QUOTES = {
    "base 2026-04": (120.0, 119.8, 120.2),
    "peak 2026-04": 150.0,
    "base 2026-05": 100.0,
    "gas 2026-04": 45.0,
    "gas 2026-05": 41.0,
}
BOILER = {"name": "boiler", "kind": "boiler", "heat_max_mw": 50, "efficiency": 0.9, "fuel": "gas"}
PUMP = {"name": "pump", "kind": "power_to_heat", "heat_max_mw": 1, "efficiency": 3}
PLANT = {
    "fuel": {"gas": {"price": "gas"}},
    "unit": [BOILER, PUMP | {"capex": 1e6, "lifetime_years": 20}],
}
TABLES = {
    "portfolio": {
        "series": {"power_load": "load", "heat_load": "heat"},
        "chp": {"power_cost": 0.0, "heat_cost": 0.0, "region": [[1.0, 0.0, 0.0]]},
        "tariff": {"power": 120.0, "heat": 0.0},
        "risk": {"weight": 5.0, "level": 0.8},
        "frontier": [],
        "scenarios": {"months": 4, "count": 7, "period_hours": 12, "paths": 200, "fresh_paths": 100},
    },
    "invest": {"series": {"heat_load": "heat"}, "plant": PLANT, "scenarios": {"period_hours": 4}},
    "lcoe": {
        "series": {"power_load": "load"},
        "finance": {"discount_rate": 0.0, "lifetime_years": 20},
        "microturbine": {"capex": 0.0, "efficiency_curve": [[1.0, 0.3], [2.0, 0.3]]},
        "scenarios": {"years": 100, "stored_years": 100},
        "sweeps": {"gas_price": []},
        "solver": {"method": "extensive"},
    },
}


@cache
def histories(as_of):
    """By name: 400 days about 80 EUR/MWh for power, 30 for gas, and 10 MW of each load."""
    noise = lfilter([0.4], [1, -0.9], np.random.default_rng(0).normal(size=(4, 400 * 24))).reshape(4, 400, 24)
    tables = {
        "power": ("power_price", 80 + 10 * noise[0]),
        "gas": ("gas_price", 30 + noise[1, :, :1]),
        "load": ("power_load", 10 + noise[2]),
        "heat": ("heat_load", 10 + noise[3]),
    }
    return {
        name: replace(history_of(kind, table, as_of - timedelta(399), CALENDAR), series=name, as_of=as_of)
        for name, (kind, table) in tables.items()
    }


@cache
def fitted(need, as_of):
    drivers = {own.kind: own for own in histories(as_of).values() if own.kind in need.model.model.drivers}
    history = replace(histories(as_of)[need.series], drivers=drivers)
    return Fitted(need.model.model.fit(history, 400), history)


def market(as_of=WEDNESDAY, **options):
    spot = {own.kind: own for own in map(histories(as_of).get, ("power", "gas"))}
    return market_on(as_of, QUOTES, spot=spot, **options)


def study(kind, on, **tables):
    tables = {"kind": kind, "market": on.settings} | TABLES[kind] | tables
    if "plant" in tables:
        tables = {key: own for key, own in tables.items() if key != "chp"}
        tables["plant"] = parse(Plant, tables["plant"], "nightwatt.toml")
    return parse(nightly_study_named(kind, "plant" in tables), tables, "nightwatt.toml")


def assigned(kind, on=None, **tables):
    on = on or market()
    own = study(kind, on, **tables)
    needs = {role: need for role, need in own.needs().items() if kind != "portfolio" or role == "power_price"}
    outlook = Outlook({role: fitted(need, on.as_of) for role, need in needs.items()}, CALENDAR, 0)
    observed = {role: histories(on.as_of)[name] for role, name in own.observes().items()}
    return own.assign(Night(on.as_of, outlook, {}, observed, {}, {}, market=on))


def mean_price(tree, column, product, days):
    delivery = Delivery(product=product, first_day=days.first, last_day=days.last)
    hours = tree.expected_hours * delivery.share_of_rows(tree, CALENDAR)
    return np.average(tree[column], weights=hours)


def trades(decision):
    rows = decision.tables["positions"]["product", "delivery_start", "position_mw"].rows()
    return {f"{product} {start + timedelta(1):%Y-%m}": mw for product, start, mw in rows if mw}


@pytest.mark.parametrize(
    ("kind", "tables", "gas_column", "tolerance"),
    [
        ("portfolio", {"plant": PLANT}, "fuel_gas_price", 1e-6),
        ("invest", {}, "gas_price", 1e-6),
        ("lcoe", {}, "gas_price", 0.01),  # its years are a sample
    ],
)
def test_one_contract_has_one_price_in_every_study(kind, tables, gas_column, tolerance):
    on = market()
    tonight = assigned(kind, on, **tables)
    assert [on.price("base", APRIL), on.price("peak", APRIL)] == pytest.approx([120, 150])
    for month in (APRIL, MAY, JUNE):
        for product, column in (("base", "power_price"), ("peak", "power_price"), ("gas", gas_column)):
            price = mean_price(tonight.tree, column, product, month)
            assert price == pytest.approx(on.price(product, month), rel=tolerance)
    assert any("curve of market 'exchange'" in note and "before 2026-06-01" in note for note in tonight.notes)


def test_a_portfolio_buys_its_load_in_whole_lots_of_the_months_that_trade_and_then_holds():
    on = market(lot_mw=2.0, trades=[("base 2026-03", 30, 80), ("base 2026-05", 4.5, 90)])
    decision = assigned("portfolio", on).decide()
    advice, positions = trades(decision), decision.tables["positions"]
    assert {name[5:] for name in advice} == {"2026-04", "2026-05"}
    assert (advice["base 2026-04"], advice["base 2026-05"]) == pytest.approx((9, 5), abs=1)
    assert all(mw % 2 == 0 for mw in advice.values())
    assert positions.filter(product="base")["held_mw"].to_list() == [30, 0, 4.5, 0]
    assert positions.filter(price_source="quote")["price_eur_mwh"].to_list() == pytest.approx([120, 150, 100])
    assert not decision.alerts

    book = [
        ("base 2026-03", 30, 80),
        ("base 2026-05", 4.5, 90),
        *((name, mw, 100) for name, mw in advice.items()),
    ]
    assert not trades(
        assigned("portfolio", market(WEDNESDAY + timedelta(1), lot_mw=2.0, trades=book)).decide()
    )


def test_a_portfolio_pays_the_spread():
    on = market(products=["base"], listed={"months": 1})
    paid, free = (assigned("portfolio", on, risk={"weight": weight}).decide() for weight in (5.0, 0.0))
    [mw], costs = (
        trades(paid).values(),
        [own.tables["risk_metrics"]["expected_cost_eur"][0] for own in (paid, free)],
    )
    assert costs[0] - costs[1] == pytest.approx(mw * 720 * 0.2, rel=1e-3)


def test_a_portfolio_orders_nothing_when_the_exchange_is_closed():
    tonight = assigned("portfolio", market(SATURDAY))
    assert not trades(tonight.decide())
    assert any("exchange is closed" in note for note in tonight.notes)


def test_a_portfolio_s_months_move_as_the_market_s_do():
    on = market()
    years, months = assigned("portfolio", on).years, [APRIL, MAY, JUNE]
    price, periods = years.sample()[0]["power_price"], years.periods
    edges = np.searchsorted(periods.start, [CALENDAR.midnight(month.first) for month in months])
    means = (np.add.reduceat(price * periods.hours, edges, axis=1) / np.add.reduceat(periods.hours, edges)).T
    assert np.log(means).std(axis=1) == pytest.approx(on.moves.deviations(months)["power_price"], rel=0.05)


def test_on_a_month_s_last_day_a_portfolio_s_whole_horizon_is_the_market_s():
    on = market(months_later(WEDNESDAY, 1) - timedelta(1))
    assert mean_price(assigned("portfolio", on).tree, "power_price", "base", APRIL) == pytest.approx(120)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (
            {"futures": {"quotes_file": "q.csv"}},
            "futures.quotes_file: the market has the quotes and the book",
        ),
        ({"futures": {"held_file": "h.csv"}}, "futures.held_file: the market has"),
        ({"futures": {"chosen_on": "tree"}}, "futures.chosen_on"),
        ({"scenarios": {"price_level": "fixed"}}, "scenarios.price_level"),
    ],
)
def test_a_portfolio_refuses_what_the_market_says_itself(tables, message):
    with pytest.raises(InputError, match=message):
        study("portfolio", market(), **tables)


def test_a_level_that_is_typed_in_outranks_the_market_with_a_note():
    tonight = assigned("invest", prices={"power_eur_mwh": 60.0})
    tree = tonight.tree
    assert np.average(tree["power_price"], weights=tree.expected_hours) == pytest.approx(60)
    assert mean_price(tree, "gas_price", "gas", APRIL) == pytest.approx(45)
    assert "prices.power_eur_mwh outranks the curve of market 'exchange'." in tonight.notes

    tonight = assigned("lcoe", plant={"fuel": {"gas": {"price": 20.0}}, "unit": [BOILER]})
    assert set(tonight.tree["gas_price"]) == {20}
    assert any("outranks the market's gas curve" in note for note in tonight.notes)
