"""Real exports of quotes, read as they are."""

from datetime import date
from functools import cache

import polars as pl
import pytest

from nightwatt.quality import validate_quotes
from nightwatt.readers import read_quotes
from nightwatt.settings.quotes import QuoteSource
from tests.shared_files import data_files

GAS = {"product": "gas", "heating_value": "higher"}
KEY = ["product", "trade_date", "delivery_start", "delivery_end"]
# The options that each leaves open, its quotes, and the days of its shortest and longest delivery.
QUOTES = {
    "eex_de_base_week_2021_2024.csv": ({}, 4_783, (7, 7)),
    "eex_de_base_month_2021_2024.csv": ({}, 9_661, (28, 31)),
    "eex_de_base_quarter_2021_2024.csv": ({}, 9_147, (90, 92)),
    "eex_de_base_year_2021_2024.csv": ({}, 8_917, (365, 366)),
    "eex_de_base_month_2002_2024.xlsx": ({"product": "base"}, 41_079, (28, 31)),
    "eex_de_base_quarter_2002_2024.xlsx": ({"product": "base"}, 45_956, (90, 92)),
    "ttf_curve_months_2018_2026.csv": (GAS, 46_079, (28, 31)),
    "ttf_front_month_2015_2025.csv": (GAS, 2_809, (28, 31)),
}


@cache
def quotes_of(name):
    (path,) = data_files(name)
    return read_quotes(path, QuoteSource(files=name, **QUOTES[name][0])).quotes


@pytest.mark.parametrize("name", QUOTES)
def test_every_quote_is_read_and_passes_validation(name):
    quotes = quotes_of(name)
    days = (quotes["delivery_end"] - quotes["delivery_start"]).dt.total_days()
    assert (len(quotes), (days.min(), days.max())) == QUOTES[name][1:]
    assert validate_quotes(quotes, quotes.clear()).quarantined.is_empty()


@pytest.mark.parametrize("period", ["month", "quarter"])
def test_exclusive_and_inclusive_ends_give_the_same_contracts(period):
    exclusive = quotes_of(f"eex_de_base_{period}_2021_2024.csv")
    both = exclusive.join(quotes_of(f"eex_de_base_{period}_2002_2024.xlsx"), on=KEY)
    assert len(both) > 0.9 * len(exclusive)
    assert (both["price_eur_mwh"] == both["price_eur_mwh_right"]).mean() > 0.99


def test_the_front_month_is_the_nearest_one_that_the_curve_still_quotes():
    curve = quotes_of("ttf_curve_months_2018_2026.csv").filter(pl.col("trade_date") > date(2019, 1, 1))
    nearest = curve.sort("delivery_start").unique("trade_date", keep="first")
    both = quotes_of("ttf_front_month_2015_2025.csv").join(nearest, on="trade_date")
    assert len(both) > 1_700
    assert (both["delivery_start"] != both["delivery_start_right"]).sum() <= 3
