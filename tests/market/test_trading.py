"""What the exchange lists on a day, and what a book is worth."""

from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest

from nightwatt.exchange_days import is_exchange_day, last_trading_day
from nightwatt.market.contracts import Held
from nightwatt.market.listing import cascaded, term_of, trading_on
from nightwatt.market.marks import largest_call_eur, margin_eur, marks_table
from nightwatt.market.settings import Listed
from nightwatt.market_calendar import Days
from nightwatt.readers.delivery import delivery_period
from tests.market.quotes import market_on, quote_rows

TODAY = date(2026, 3, 11)


def named(name):
    return Days(*delivery_period(name))


def test_the_exchange_s_holidays():
    weekdays = (day for day in named("2025").dates() if day.weekday() < 5)
    closed = [f"{day:%d.%m}" for day in weekdays if not is_exchange_day(day)]
    assert closed == ["01.01", "18.04", "21.04", "01.05", "24.12", "25.12", "26.12", "31.12"]


@pytest.mark.parametrize(
    ("name", "is_gas", "day"),
    [
        ("2023", False, date(2022, 12, 28)),
        ("2024-Q2", False, date(2024, 3, 26)),  # before Good Friday
        ("2022-09", True, date(2022, 8, 30)),
        ("2021-09", True, date(2021, 8, 27)),  # before England's summer holiday
    ],
)
def test_last_trading_days(name, is_gas, day):
    assert last_trading_day(named(name), is_gas) == day


def test_what_trades_around_a_year_s_end():
    def firsts(day, is_gas=False):
        listed = trading_on(day, Listed(months=1, quarters=1, years=1), is_gas)
        return [(term_of(each), str(each.first)) for each in listed]

    assert firsts(date(2026, 12, 23)) == [(term, "2027-01-01") for term in ("month", "quarter", "year")]
    assert firsts(date(2026, 12, 24)) == []
    assert firsts(date(2026, 12, 29)) == [("month", "2027-01-01")]
    assert firsts(date(2026, 8, 28), is_gas=True) == [("quarter", "2026-10-01"), ("year", "2027-01-01")]


def test_a_year_cascades_into_months_and_quarters_and_those_in_their_turn():
    def parts(day):
        return [len(each.months()) for each in cascaded(named("2027"), day, is_gas=False)]

    assert parts(date(2026, 12, 28)) == [12]
    assert parts(date(2026, 12, 29)) == [1, 1, 1, 3, 3, 3]
    assert parts(date(2027, 4, 1)) == [1] * 6 + [3, 3]


def test_a_contract_has_its_bid_and_ask_or_else_the_spread_and_twice_that_at_a_model_price():
    market = market_on(
        TODAY, {"base 2026-04": (70, 69, 72), "base 2026-05": 60}, spread=0.02, lot_mw={"peak": 0.1}
    )
    offers = {(each.product, each.first_day.month): each for each in market.contracts(Days.of(TODAY, 365))}
    assert list(offers) == [("base", 4), ("base", 5), ("peak", 4), ("peak", 5)]  # no farther than the quotes
    assert [(each.bid, each.ask, each.lot_mw) for each in offers.values()][:2] == [
        (69, 72, 1),
        (59.4, 60.6, 1),
    ]
    peak = offers["peak", 5]
    assert ((peak.ask - peak.bid) / (peak.ask + peak.bid), peak.lot_mw) == pytest.approx((0.02, 0.1))
    assert not market.is_quoted("peak", peak.days)


def test_the_book_is_marked_in_the_contracts_that_are_left_of_it():
    quotes = {"base 2026-03": 90, "base 2026-Q2": 70, "base 2030": 60, "gas 2026-10": 33}
    trades = [
        ("base 2026-Q1", -2, 100),
        ("base 2026-Q2", 1, 75),
        ("base 2030", 1, 50),
        ("gas 2026-10", 5, 30),
    ]
    marks = marks_table(market_on(TODAY, quotes, [*trades, ("base 2025", 9, 1)], heating_value="higher"))
    assert marks["value_eur"].to_list() == pytest.approx([2 * 743 * 10, -2184 * 5, 8760 * 10, 5 * 745 * 3])
    assert marks["position_mw", "trade_price_eur_mwh", "line"].row(3) == (5, 30, 5)
    assert f"{marks['delivery_start'][3]:%d %H:%M}" == "01 06:00"


def test_a_trade_beyond_the_quotes_is_marked_at_a_model_price():
    marks = marks_table(market_on(TODAY, {"base 2026-04": 80}, [("base 2031", 1, 70)]))
    assert marks["price_source", "price_eur_mwh"].row(0) == ("model", pytest.approx(80))


def history(moves):
    """June's quote moves by these factors, a calendar day each, and ends at 100."""
    prices = 100 * np.cumprod(moves) / np.prod(moves)
    days = Days(TODAY - timedelta(len(moves)), TODAY).dates()
    return pl.concat(quote_rows({"base 2026-06": own}, day) for own, day in zip(prices, days, strict=True))


def test_the_margin_is_a_95_percent_move_of_the_quotes():
    rows = history(np.exp(0.02 * np.resize([1, -1], 60)))
    short, level = [("base 2026-06", -10, 100)], [("base 2026-06", mw, 100) for mw in (10, -10)]
    worth_eur, trading_day = 10 * 720 * 100, 0.02 * np.sqrt(365 / 253)
    assert margin_eur(market_on(TODAY, rows, short)) == pytest.approx(
        1.645 * trading_day * worth_eur, rel=0.15
    )
    assert margin_eur(market_on(TODAY, rows, short, margin_days=4)) == pytest.approx(
        2 * margin_eur(market_on(TODAY, rows, short))
    )
    assert margin_eur(market_on(TODAY, rows, level)) == pytest.approx(0, abs=1e-6)


def test_the_largest_call_is_one_day_s_loss_since_the_last_morning():
    market = market_on(TODAY, history([1, 2, 1, 1.25, 1, 0.8]))  # 50, 100, 100, 125, 125, 100
    sold = Held(
        product="base",
        first_day=date(2026, 6, 1),
        last_day=date(2026, 6, 30),
        position_mw=-1,
        price_eur_mwh=0,
    )
    calls = [largest_call_eur(market, [sold], TODAY - timedelta(days)) for days in (5, 4, 2)]
    assert calls == pytest.approx([720 * 50, 720 * 25, 0])
