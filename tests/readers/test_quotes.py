"""Exports of futures quotes. All values are synthetic."""

from datetime import date

import pytest

from nightwatt.errors import InputError
from nightwatt.readers import read_quotes
from nightwatt.settings.quotes import QuoteSource

FEBRUARY = (date(2026, 2, 1), date(2026, 3, 1))
MARCH = (date(2026, 3, 1), date(2026, 4, 1))
WEEK = (date(2026, 2, 2), date(2026, 2, 9))
DAY = date(2026, 1, 13)
GAS = {"product": "gas", "heating_value": "higher"}


@pytest.fixture
def reading(file):
    return lambda text, **options: read_quotes(file(text), QuoteSource(files="*", **options))


@pytest.fixture
def spans(reading):
    def rows(text, **options):
        return reading(text, **{"product": "base"} | options).quotes["delivery_start", "delivery_end"].rows()

    return rows


def test_an_exchanges_export_needs_no_option(reading):
    text = """
        Identifier;TimeStamp;Begin;End;Close;Settlement;Price
        X_POWER_PL_PEAK_M;2026-01-13T00:00+0100;2026-03-01T00:00+0100;2026-04-01T00:00+0200;91,00;90,50;
        X_POWER_PL_PEAK_M;2026-01-13T00:00+0100;2026-04-01T00:00+0200;2026-05-01T00:00+0200;80,00;;
    """
    assert reading(text).quotes.rows() == [("peak", DAY, *MARCH, 90.5, None, None, 2, None)]


@pytest.mark.parametrize(
    ("edges", "span"),
    [
        ("2026-02-01,2026-03-01", FEBRUARY),
        ("2026-02-01,2026-02-28", FEBRUARY),
        ("2026-02-01 00:00,2026-02-28 23:59", FEBRUARY),
        ("2026-02-28T23:00Z,2026-03-31T22:00Z", MARCH),
        ("2026-03-01T06:00+01:00,2026-04-01T06:00+02:00", MARCH),
        ("2026-02-02,2026-02-09", WEEK),
        ("2026-02-02,2026-02-08", WEEK),
        ("2026-02-03,2026-02-03", (date(2026, 2, 3), date(2026, 2, 4))),
        ("2026-02-03,2026-02-04", (date(2026, 2, 3), date(2026, 2, 4))),
    ],
)
def test_an_end_is_the_last_day_or_the_day_after(spans, edges, span):
    assert spans(f"date,start,end,price\n2026-01-13,{edges},90\n") == [span]


@pytest.mark.parametrize(("ends", "last"), [(("03-01", "01-20"), 20), (("02-28", "01-20"), 21)])
def test_other_rows_show_how_an_odd_period_ends(spans, ends, last):
    text = "date,start,end,price\n2026-01-13,2026-02-01,2026-{},90\n2026-01-13,2026-01-14,2026-{},95\n"
    assert spans(text.format(*ends)) == [FEBRUARY, (date(2026, 1, 14), date(2026, 1, last))]


def test_names_give_the_delivery_and_may_give_the_product(reading):
    names = ["Base Apr-03", "Off-Peak Q1-2004", "Peakload Cal-05", "TTF Win-03"]
    text = "date,contract,settle\n" + "".join(f"2003-01-13,{name},30\n" for name in names)
    assert reading(text, heating_value="higher").quotes[
        "product", "delivery_start", "delivery_end"
    ].rows() == [
        ("base", date(2003, 4, 1), date(2003, 5, 1)),
        ("offpeak", date(2004, 1, 1), date(2004, 4, 1)),
        ("peak", date(2005, 1, 1), date(2006, 1, 1)),
        ("gas", date(2003, 10, 1), date(2004, 4, 1)),
    ]


def test_a_trading_day_may_be_written_as_its_midnight_in_utc(reading):
    text = (
        "timestamp,product,delivery,price\n2026-01-12T23:00Z,base,2027,90\n2026-01-13T17:00Z,base,2028,90\n"
    )
    assert reading(text).quotes["trade_date"].to_list() == [DAY, DAY]


def test_the_table_of_contracts_is_quotes_too(spans):
    text = """
        product,delivery,first_day,last_day,price_eur_mwh,trade_date
        base,2026-02,,,95.50,2026-01-13
        base,,2026-02-01,2026-03-01,90,2026-01-13
    """
    assert spans(text) == [FEBRUARY, (date(2026, 2, 1), date(2026, 3, 2))]


@pytest.mark.parametrize(
    "header", ["M1,M2", "M+1,M+2", "Month 1,Month 2", "TTF M01 [EUR/MWh],TTF M02 [EUR/MWh]"]
)
def test_months_ahead_count_from_the_trade_dates_month(reading, header):
    found = reading(f"date,{header}\n2026-01-13,30,31\n2026-01-30,,32\n", **GAS)
    rows = found.quotes["delivery_start", "delivery_end", "price_eur_mwh"].rows()
    assert (rows, found.warnings) == ([(*FEBRUARY, 30), (*MARCH, 31), (*MARCH, 32)], ())


def test_a_first_month_that_outlives_its_expiry_is_pointed_out(reading):
    assert "line 2" in reading("date,M1,M2\n2026-01-30,31,32\n", **GAS).warnings[0]


def test_the_front_month_of_gas_rolls_after_its_last_trading_day(reading, spans):
    text = "Date,Price,Open\n2026-01-29,30,1\n2026-01-30,31,1\n2026-02-02,32,1\n"
    assert spans(text, **GAS) == [FEBRUARY, MARCH, MARCH]
    assert spans(text) == [FEBRUARY, FEBRUARY, MARCH]
    assert "front month" in reading(text, **GAS).warnings[0]


def test_months_ahead_leaves_out_what_ends_later(spans):
    text = "date,delivery,price\n" + "".join(
        f"2026-01-13,{name},90\n" for name in ("Mar-26", "Apr-26", "Q2-26")
    )
    assert spans(text, months_ahead=2) == [MARCH]


def test_the_mid_stands_in_for_a_settlement(reading):
    text = "date,delivery,settlement,bid,ask\n2026-01-13,2027,90,88,91\n2026-01-13,2028,,80,81\n"
    quotes = reading(text + "2026-01-13,2029,,70,\n", product="base").quotes
    assert quotes["price_eur_mwh", "bid_eur_mwh", "ask_eur_mwh"].rows() == [(90, 88, 91), (80.5, 80, 81)]


def test_three_decimals_are_no_thousands(reading):
    quotes = reading("Date;Price;Change\n2026-01-13;27,266;0.66%\n", **GAS).quotes
    assert quotes["price_eur_mwh"].to_list() == [27.266]


def test_a_brokers_product_may_be_the_delivery(spans):
    assert spans("Date,Product,Bid,Offer\n2026-01-13,Feb-26,90,91\n") == [FEBRUARY]


def test_an_unknown_code_is_read_once_it_is_chosen(spans):
    assert spans("date,product,delivery,price\n2026-01-13,DEBM,Feb-26,90\n", series="DEBM") == [FEBRUARY]


def test_series_chooses_among_markets(reading):
    text = "identifier,date,delivery,price\nDE_BASE,2026-01-13,2027,90\nFR_BASE,2026-01-13,2027,60\n"
    assert reading(text, series="fr").quotes["price_eur_mwh"].to_list() == [60]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("date,delivery,price [ct/kWh]\n2026-01-13,2027,9.05\n", {}),
        ("date,delivery,price_eur_kwh\n2026-01-13,2027,0.0905\n", {}),
        ("date,delivery,price,unit\n2026-01-13,2027,9.05,ct/kWh\n", {}),
        ("date,delivery,price,currency,unit\n2026-01-13,2027,90.5,EUR,MWh\n", {}),
        ("Prices in ct/kWh\ndate,delivery,price\n2026-01-13,2027,9.05\n", {}),
        ("date,delivery,price\n2026-01-13,2027,9.05 ct/kWh\n", {}),
        ("date,delivery,price\n2026-01-13,2027,9.05\n", {"unit": "ct/kWh"}),
    ],
)
def test_prices_in_euros_are_converted(reading, text, options):
    assert reading(text, product="base", **options).quotes["price_eur_mwh"].to_list() == [90.5]


@pytest.mark.parametrize(
    "columns",
    [
        "price (p/therm)",
        "price [USD/MMBtu]",
        "price_gbp",
        "Price ($)",
        "settlement_dkk_mwh",
        "price [EUR/t]",
        "price [MW]",
    ],
)
def test_prices_in_other_units_are_refused(reading, columns):
    with pytest.raises(InputError, match="convert it to EUR/MWh"):
        reading(f"date,delivery,{columns}\n2026-01-13,2027,90\n", **GAS)


BASE = {"product": "base"}


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("date,delivery,price\n2026-01-13,2027,90\n", {}, "give --product"),
        ("date,product,delivery,price\n2026-01-13,peak,2027,90\n", BASE, "line 2: 'peak' is not base"),
        ("date,commodity,delivery,price\n2026-01-13,Power,2027,90\n", GAS, "line 2: 'Power' is not gas"),
        ("date,product,delivery,price\n2026-01-13,gas,2027,30\n", {}, "line 2: .*--heating-value"),
        (
            "date,product,delivery,price\n2026-01-13,base,2027,9\n2026-01-13,EUA,2027,9\n",
            BASE,
            "line 3: 'EUA'",
        ),
        ("date,product,delivery,price\n2026-01-13,EUA,2027,90\n", BASE, "line 2: 'EUA'"),
        ("date,delivery,price,currency\n2026-01-13,2027,90,GBP\n", BASE, "line 2: .* in GBP"),
        ("product,delivery,price\nbase,2027,90\n", {}, "need the column 'trade_date'"),
        ("date,delivery,price\n2026-01-13,2027,90\n,2028,90\n", BASE, "line 3: .* no date"),
        ("date,delivery,settlement,close\n2026-01-13,2027,,90\n", BASE, "no prices"),
        ("date,contract,price\n2026-01-13,Foo-26,90\n", BASE, "line 2: the delivery 'Foo-26'"),
        (
            "date,start,end,price\n2026-01-13,2026-01-14,2026-01-20,90\n",
            BASE,
            "nothing shows if column 'end'",
        ),
        ("date,start,end,price\n2026-01-13,2026-02-23,2026-03-01,90\n", BASE, "nothing shows"),
        ("date,start,end,price\n2026-01-13,2026-01-17,2026-01-18,90\n", BASE, "nothing shows"),
        (
            "date,start,end,price\n2026-01-13,2026-02-01,2026-03-01,9\n2026-01-13,2026-03-01,2026-03-31,9\n",
            BASE,
            "line 2: .* write all alike",
        ),
        (
            "date,contract,start,end,price\n2026-01-13,Mar-26,2026-02-01,2026-02-28,9\n",
            BASE,
            "line 2: .* is not from",
        ),
        ("date,start,end,price\n2026-01-13,2026-01-14 00:00,2026-01-14 01:00,90\n", BASE, "whole days"),
        ("date,code,price\n2026-01-13,G6,90\n2026-01-13,H6,80\n", BASE, "line 2: a day has several prices"),
        ("date,expires,price\n2026-01-13,2026-06-30,90\n", BASE, "'expires' may be the delivery"),
    ],
)
def test_what_cannot_be_told_is_refused(reading, text, options, cause):
    with pytest.raises(InputError, match=f"download.*{cause}"):
        reading(text, **options)


def test_only_the_last_cell_of_a_cut_off_file_is_in_doubt(reading):
    found = reading("date,M1,M2\n2026-01-12,30.25,31.25\n2026-01-13,30.75,31.", **GAS)
    assert found.quotes["doubt"].is_not_null().to_list() == [False, False, False, True]
    assert not found.is_whole


def test_a_long_export_that_may_have_lost_a_digit_says_so(reading):
    rows = "".join(f"2026-01-{day:02},30,{31 + day / 8}\n" for day in range(1, 26))
    assert "34.12, may be cut off" in reading("date,M1,M2\n" + rows[:-2], **GAS).warnings[0]
    assert not reading("date,M1,M2\n" + rows[:-1], **GAS).warnings
