"""The two tables that are no time series: contracts and power curves. All values are synthetic."""

from datetime import date

import pytest

from nightwatt.errors import InputError
from nightwatt.readers import read_contracts, read_power_curve

FEBRUARY = (date(2026, 2, 1), date(2026, 3, 1))


def test_held_positions(file):
    text = """
        Our book

        Product;First day;Last day;Price [€/MWh];Position (MW);Trade date
        Baseload;01.02.2026;28.02.2026;95,50;1,5;13.01.2026
        Off-Peak;01.02.2026;01.02.2026;-1,25;-0,5;
    """
    assert read_contracts(file(text)).drop("doubt").rows() == [
        ("base", *FEBRUARY, 95.5, 1.5, date(2026, 1, 13), 4),
        ("offpeak", date(2026, 2, 1), date(2026, 2, 2), -1.25, -0.5, None, 5),
    ]


@pytest.mark.parametrize(
    ("names", "span"),
    [
        (["2026-02", "Feb-26", "February 2026", "02/2026", "2026-02-01", "01.02.2026"], FEBRUARY),
        (["2026-W06", "KW 6 2026"], (date(2026, 2, 2), date(2026, 2, 9))),
        (["2026-Q4", "Q4-26", "2026Q4"], (date(2026, 10, 1), date(2027, 1, 1))),
        (["2027", "Cal-27"], (date(2027, 1, 1), date(2028, 1, 1))),
    ],
)
def test_names_of_delivery_periods(file, names, span):
    quotes = read_contracts(file("product,delivery,price\n" + "".join(f"gas,{name},30\n" for name in names)))
    assert quotes.drop("line", "doubt").rows() == [("gas", *span, 30, None, None)] * len(names)


def test_last_days_show_the_order_of_first_days(file):
    quotes = read_contracts(file("product,first_day,last_day,price\npeak,2/1/2026,2/28/2026,110\n"))
    assert quotes.select("delivery_start", "delivery_end").row(0) == FEBRUARY


def test_a_side_gives_the_sign(file):
    text = "product,delivery,price,position,side\nbase,2026,90,2,Sell\nbase,2026,90,3,buy\n"
    assert read_contracts(file(text))["position_mw"].to_list() == [-2, 3]


def test_a_counterparty_stays_text(file):
    text = "product,delivery,price,Gegenpartei\nbase,2026,90,007\nbase,2026,90,\n"
    assert read_contracts(file(text))["counterparty"].to_list() == ["007", None]


def test_a_book_with_no_positions_is_empty(file):
    held = read_contracts(file("product,delivery,price_eur_mwh,position_mw\n"))
    assert held.is_empty()
    assert held.schema == read_contracts(file("product,delivery,price\nbase,2026,90\n")).schema


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("product,delivery,price\nbsae,2026,90\n", "line 2: .* not one of base, peak"),
        ("product,delivery,price\nbase,2026-13,90\n", "line 2: the delivery '2026-13'"),
        ("product,delivery,price\nbase,2026-02-14,90\n", "first_day and last_day"),
        ("product,delivery,price\nbase,2026,\n", "line 2: .* no number"),
        ("product,delivery,price [ct/kWh]\nbase,2026,9\n", "convert it to EUR/MWh"),
        ("product,delivery,price,volume_mwh\nbase,2026,90,8760\n", "convert it to MW"),
        ("product,delivery,price,postion_mw\nbase,2026,90,1\n", "'postion_mw'.*position_mw"),
        ("product,start,end,price\nbase,2026-02-01,2026-03-01,90\n", "'first_day' and 'last_day'"),
        ("product,first_day,last_day,price\nbase,2026-02-02,2026-02-01,90\n", "line 2: the last day"),
    ],
)
def test_a_faulty_contract_is_refused(file, text, cause):
    with pytest.raises(InputError, match=cause):
        read_contracts(file(text))


def test_a_power_curve_comes_in_megawatts_by_rising_speed(file):
    curve = read_power_curve(file("Leistung (kW);Windgeschwindigkeit (m/s)\n2.000,0;12\n-1,5;2,5\n"))
    assert curve.rows() == [(2.5, -0.0015), (12, 2)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("wind speed,power\n3,0\n4,5\n", "W, kW or MW"),
        ("wind speed [km/h],power [kW]\n3,0\n4,5\n", "m/s"),
        ("wind_speed_m_s,power_kw\n3,0\n3,5\n", "line 3: .* twice"),
    ],
)
def test_a_faulty_power_curve_is_refused(file, text, cause):
    with pytest.raises(InputError, match=cause):
        read_power_curve(file(text))
