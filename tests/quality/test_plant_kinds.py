"""What is normal in a plant's own series."""

from datetime import date

import pytest

from nightwatt.quality import check_freshness, validate
from nightwatt.series import convert, read_source
from tests.quality.batches import failed, judge, lively, rejected
from tests.series.frames import BERLIN, frame, series, settings
from tests.shared_files import shared

WEEK = 168


@pytest.mark.parametrize(
    ("kind", "values"),
    [
        ("fuel_price", [*lively(25, 20, per_day=1), *[25] * 200, *[None] * 100, 31]),
        ("fee", [*lively(10, 14), *[0] * WEEK, *[-5] * WEEK, *[0.1] * WEEK, *[150] * WEEK]),
        ("ratio", [*lively(3, 14), *[0] * WEEK, *[1] * WEEK, *[0.01] * WEEK]),
        ("storage_level", [*lively(500, 14), *[0] * WEEK, *[None] * 50, *[0.4] * WEEK, *[600] * WEEK]),
        ("unit_output", [*lively(0.02, 14), *[20] * WEEK, *[None] * 50, *[0] * 9 * WEEK, 20]),
    ],
)
def test_flat_stretches_zeros_and_jumps_pass(kind, values):
    assert failed(judge(kind, values)) == []


@pytest.mark.parametrize(
    ("kind", "values"),
    [
        ("fuel_price", [25, 25, 25_000, 25]),
        ("carbon_price", [70, 71, 0, 72]),
        ("ratio", [1, 0.9, 95, 1]),
        ("storage_level", [10, 12, -999, 11]),
        ("unit_output", [5, 5, 5_000, 0]),
    ],
)
def test_an_impossible_value_is_quarantined_alone(kind, values):
    assert rejected(judge(kind, values)) == [2]


def test_a_ratio_is_explained_without_a_unit():
    assert judge("ratio", [95]).quarantined["reason"][0].startswith("95 comes to a value above 15;")


def test_limits_are_exact_at_a_fixed_rate():
    assert rejected(judge("fee", [745, 746], unit="DKK/MWh", exchange_rate=7.45, maximum=100)) == [1]


@pytest.mark.parametrize(
    ("kind", "hours", "options", "is_fresh"),
    [
        ("fuel_price", 24, {}, True),
        ("fuel_price", 24, {"max_age_days": 90}, False),
        ("fee", 744, {}, True),
        ("fee", 1, {}, False),
        ("carbon_price", 24, {}, False),
        ("storage_level", 1 / 3600, {}, False),
    ],
)
def test_a_dated_value_may_be_a_year_old(kind, hours, options, is_fresh):
    values = frame([20], "2025-01-01", hours)
    check = check_freshness(values, settings(kind, **options), date(2026, 1, 1), BERLIN)
    assert check["passed"].item() is is_fresh


def loaded(file, kind, rates=None, zeros=0, **options):
    source, own = series(kind, **options)
    reading = read_source(shared(f"data/prices/{file}"), source, own, BERLIN)
    verdict = validate(reading.values, source, own, None)
    assert verdict.quarantined["value"].to_list() == [0] * zeros
    return convert(verdict.accepted, source, own, rates, BERLIN)


def test_eighteen_years_of_allowance_prices_pass():
    prices = loaded("eua_daily_2008_2026.csv", "carbon_price", series="price", unit="EUR/t")
    assert (prices.height, prices["value"][-1], prices["unit"][-1]) == (4768, 74.37, "EUR/t")


def test_danish_gas_in_kroner_agrees_with_the_index_in_euros():
    file = "energinet_gas_daily_2022_2025.csv"
    rates = loaded("ecb_eurofxref_hist.zip", "exchange_rate", series="DKK")
    kroner = loaded(file, "gas_price", rates, zeros=1, series="NeutralGasPrice", exchange_rate="dkk")
    euros = loaded(file, "gas_price", zeros=1, series="EEXWithinDay")
    assert (kroner.height, kroner["value"].null_count()) == (1146, 0)
    assert kroner["value"][-1] == pytest.approx(euros["value"][-1], rel=1e-3)
