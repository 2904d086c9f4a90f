"""examples/hedge-2021-2024, on the real quotes."""

from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest

from benchmarks.market import EXAMPLE, Past
from nightwatt.exchange_days import is_exchange_day
from nightwatt.flows.nightly import nightly
from nightwatt.market_calendar import Days
from tests.projects import Project
from tests.shared_files import data_inbox

pytestmark = pytest.mark.long

PEAK = date(2022, 8, 29)
CLOCK_CHANGES = [
    date(2022, 3, 25),
    date(2022, 3, 28),
    date(2022, 10, 28),
    date(2022, 10, 31),
    date(2024, 3, 28),
]


@pytest.fixture(scope="module")
def site(tmp_path_factory, prefect_server):
    home = tmp_path_factory.mktemp("hedge")
    assert nightly(EXAMPLE, PEAK, inbox=data_inbox(home / "inbox"), home=home).status == "succeeded"
    return Project(home)


def test_at_the_crisis_s_peak_it_sells_the_spark_spread_at_friday_s_quotes(site):
    assert site.rows("FROM alerts") == []
    shares = site.rows("""SELECT commodity, count(*), sign(sum(exposure_mwh)),
        sum(hedged_mwh) / sum(exposure_mwh) FROM latest_exposures GROUP BY 1 ORDER BY 1""")
    assert [row[:3] for row in shares] == [("carbon", 6, 1), ("gas", 6, 1), ("power", 6, -1)]
    assert all(0.7 < share <= 1 for *_, share in shares[1:])
    september = """SELECT position_mw % 1, price_eur_mwh FROM positions
        WHERE product = 'base' AND delivery_start = '2022-09-01'"""
    assert site.rows(september) == [(0, pytest.approx(670 * 0.995))]


def test_the_curve_gives_back_the_quotes_of_a_sample_of_trading_days(site):
    """Or else shorter contracts make the quote up, or the spot price does; and those it gives back."""
    past, days = (
        Past.in_warehouse(site.home),
        [*filter(is_exchange_day, Days(date(2021, 1, 4), date(2024, 10, 15)).dates())],
    )
    august = [date(2022, 8, day) for day in (1, 15, 26, 30, 31)]
    for day in [*np.random.default_rng(0).choice(days, 25), *august, *CLOCK_CHANGES]:
        market = past.on_the_morning_of(day + timedelta(1))
        curve = market.curve_table().with_columns(pl.col("start").dt.epoch("s"))
        quotes = past.quotes.filter(pl.col("delivery_end") > day + timedelta(2), trade_date=day)
        spans = {
            (product, Days(first, end)): eur
            for product, first, end, eur in quotes[
                "product", "delivery_start", "delivery_end", "price_eur_mwh"
            ].rows()
        }
        assert len(spans) > 20
        for (product, own), price in spans.items():
            rows = curve.filter(
                pl.col("start").is_between(*market.delivery(product, own), "left"),
                commodity="gas" if product == "gas" else "power",
            )
            shorter = {
                each for p, other in spans if p == product and len(other) < len(own) for each in other.dates()
            }
            is_made_up = all(each in shorter or each <= market.as_of for each in own.dates())
            if not is_made_up:
                assert np.average(rows["price_eur_mwh"], weights=rows["hours"]) == pytest.approx(
                    price, abs=0.01
                ), (day, own)
        assert curve["price_eur_mwh"].is_between(-600, 4000).all()
