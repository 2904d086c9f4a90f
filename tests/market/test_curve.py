"""The forward curve gives back its quotes, in the spot price's shape and without steps."""

from datetime import date, timedelta

import numpy as np
import pytest

from nightwatt.errors import InputError
from nightwatt.market_calendar import Days
from nightwatt.readers.delivery import delivery_period
from tests.market.quotes import market_on, quote_rows, spot_until
from tests.nights import CALENDAR

TODAY = date(2026, 3, 11)


def price(market, contract):
    """From the table, as an analyst would take it."""
    product, name = contract.split()
    start, end = market.delivery(product, Days(*delivery_period(name)))
    rows = market.curve_table().filter(commodity="gas" if product == "gas" else "power")
    starts = rows["start"].dt.epoch("s").to_numpy()
    is_peak = CALENDAR.is_peak(starts)
    inside = (starts >= start) & (starts < end) & {"peak": is_peak, "offpeak": ~is_peak}.get(product, True)
    return np.average(rows["price_eur_mwh"], weights=rows["hours"] * inside)


def test_each_quote_is_given_back():
    quotes = {
        "base 2026-W12": 95,
        "base 2026-W14": 60,  # in March and in April
        "base 2026-03": 88,
        "base 2026-04": 70,
        "peak 2026-04": 85,
        "base 2026-Q2": 66,
        "offpeak 2026-Q3": 50,
        "base 2026-10": 90,
        "base 2027": -3,
        "gas 2026-W13": 41,
        "gas 2026-04": 30,
        "gas 2026-Q4": 36,
    }
    market = market_on(TODAY, quotes, heating_value="higher")
    assert {each: price(market, each) for each in quotes} == pytest.approx(quotes, abs=1e-6)
    assert not market.alerts


def test_a_month_in_delivery_counts_its_past_hours_at_the_spot_price():
    market = market_on(TODAY, {"base 2026-03": 100})
    rest = Days(date(2026, 3, 12), date(2026, 4, 1))
    assert market.price("base", rest) == pytest.approx((743 * 100 - 264 * 80) / 479)
    assert market.curve_table().filter("is_spot", commodity="power")["price_eur_mwh"].to_list() == [80] * 264


def test_months_win_over_their_quarter_and_a_large_difference_is_reported():
    months = {"base 2026-04": 60, "base 2026-05": 60, "base 2026-06": 60}
    assert not market_on(TODAY, months | {"base 2026-Q2": 60.4}).alerts
    market = market_on(TODAY, months | {"base 2026-Q2": 63})
    assert price(market, "base 2026-Q2") == pytest.approx(60)
    [alert] = market.alerts
    assert (alert.kind, "63.00" in alert.message, "60.00" in alert.message) == ("quotes-disagree", True, True)
    assert not market.is_quoted("base", Days(*delivery_period("2026-Q2")))


def test_an_older_quote_does_not_push_the_market_s_move_onto_a_few_hours():
    old = quote_rows({"base 2026-Q2": 60, "base 2026-Q3": 65}, TODAY - timedelta(5))
    new = quote_rows({"base 2026-04": 80, "base 2026-05": 80}, TODAY - timedelta(1))
    market = market_on(TODAY, old.vstack(new))
    assert price(market, "base 2026-Q3") == pytest.approx(65)
    assert 65 < price(market, "base 2026-06") < 80  # and not 20


def test_under_a_flat_spot_price_there_is_no_step_between_contracts():
    market = market_on(TODAY, {"base 2026-04": 120, "base 2026-05": 40, "base 2026-Q3": 90})
    assert (
        market.curve_table().filter(commodity="power", is_spot=False)["price_eur_mwh"].diff().abs().max()
        < 0.25
    )


def test_the_shape_has_the_spot_price_s_hours_weekends_and_holidays():
    is_off = CALENDAR.weekdays(Days(TODAY - timedelta(55), TODAY + timedelta(1)))[:, None] >= 5
    spot = spot_until(TODAY, np.where(is_off, 40, 80) + 20.0 * (np.arange(24) == 18), holidays="DE")
    curve = market_on(TODAY, {"base 2026-Q2": 140}, spot=spot).curves["power_price"]

    def hours(month, day):
        return curve.means(CALENDAR.periods(Days.of(date(2026, month, day)), 1))

    wednesday, ascension, sunday = hours(5, 13), hours(5, 14), hours(5, 17)
    assert ascension.mean() == pytest.approx(sunday.mean(), rel=0.03)
    assert sunday[3] / wednesday[3] == pytest.approx(0.5, rel=0.05)
    assert wednesday[18] / wednesday[17] == pytest.approx(100 / 80, rel=0.02)


def test_a_year_s_quote_takes_the_season_of_the_spot_price():
    days = 4 * 364
    winter = np.cos(2 * np.pi * (np.arange(days) - days + TODAY.timetuple().tm_yday - 15) / 365.25)
    market = market_on(
        TODAY,
        {"base 2026-Q4": 90, "base 2027": 80, "base 2028": 80},
        spot=spot_until(TODAY, (80 + 16 * winter)[:, None], days=days),
    )
    assert price(market, "base 2028-01") - price(market, "base 2028-07") == pytest.approx(30, abs=5)


def test_gas_days_begin_at_six_and_the_short_one_is_the_saturday():
    gas = market_on(TODAY, {"gas 2026-03": 31}).curve_table().filter(commodity="gas")
    [start] = gas.filter(hours=23)["start"].dt.convert_time_zone("Europe/Berlin")
    assert f"{start:%a %d %H:%M}" == "Sat 28 06:00"


def test_a_market_whose_quotes_are_all_old_says_so():
    with pytest.raises(InputError, match="no quote from the last 7 days; the newest is of 2026-03-02"):
        market_on(TODAY, quote_rows({"base 2026-04": 70}, date(2026, 3, 2)))


def test_a_commodity_whose_quotes_are_old_is_not_offered():
    rows = quote_rows({"gas 2026-04": 30}, date(2026, 3, 2)).vstack(
        quote_rows({"base 2026-04": 70}, date(2026, 3, 10))
    )
    market = market_on(TODAY, rows)
    assert [alert.kind for alert in market.alerts] == ["quote-stale"]
    assert {each.product for each in market.contracts(Days.of(TODAY, 365))} == {"base", "peak"}


def test_quotes_in_cents_raise_an_alert():
    assert [alert.kind for alert in market_on(TODAY, {"base 2026-04": 7.0}).alerts] == ["price-unlikely"]
