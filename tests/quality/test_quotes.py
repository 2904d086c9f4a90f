"""Impossible quotes. All values are synthetic."""

from datetime import date, timedelta

import polars as pl
import pytest

from nightwatt.quality import validate_quotes

FIRST = date(2026, 1, 5)


def quotes(*prices, month=3, **columns):
    """One month of base, day by day."""
    return (
        pl.DataFrame({"price_eur_mwh": pl.Series(prices, dtype=pl.Float64)})
        .with_columns(
            product=pl.lit("base"),
            trade_date=pl.Series([FIRST + timedelta(day) for day in range(len(prices))]),
            delivery_start=date(2026, month, 1),
            delivery_end=date(2026, month + 1, 1),
            bid_eur_mwh=pl.lit(None, pl.Float64),
            ask_eur_mwh=pl.lit(None, pl.Float64),
            doubt=pl.lit(None, pl.String),
        )
        .with_columns(**columns)
    )


def faults(*parts, history=None):
    """The quarantined prices, and the checks that failed."""
    rows = pl.concat(parts).with_row_index("line", 2)
    verdict = validate_quotes(rows, rows.clear() if history is None else history)
    assert len(verdict.accepted) + len(verdict.quarantined) == len(rows)
    return verdict.quarantined["price_eur_mwh"].to_list(), verdict.checks.filter(passed=False)[
        "check"
    ].to_list()


@pytest.mark.parametrize(
    ("prices", "odd"),
    [
        ((300, 600, 1400, 700), []),
        ((40, 4100, 42), [4100]),
        ((4000, 41, 42), [4000]),
        ((90, 91, 9.2), [9.2]),
        ((90, 91, 92, 9.3, 9.4, 95), [9.3, 9.4]),
    ],
)
def test_a_price_at_another_level_than_most_of_its_contracts_is_quarantined(prices, odd):
    assert faults(quotes(*prices)) == (odd, ["unit_jump"] * bool(odd))


def test_a_change_of_unit_also_takes_a_contract_that_is_listed_after_it():
    assert faults(quotes(90, 91, 92, 9.3, 9.4), quotes(0, 0, 0, 8.3, 8.4, month=4)[3:])[0] == [
        9.3,
        9.4,
        8.3,
        8.4,
    ]


def test_a_file_of_one_day_is_judged_by_its_other_contracts_and_by_earlier_files():
    assert faults(quotes(40), quotes(4100, month=4), quotes(42, month=5))[0] == [4100]
    assert faults(quotes(9), history=quotes(90, 91))[0] == [9]


def test_a_single_day_of_power_may_cost_nothing_or_less():
    assert faults(quotes(60, 2, -15, delivery_end=date(2026, 3, 2))) == ([], [])


@pytest.mark.parametrize(
    ("parts", "prices", "check"),
    [
        ([quotes(90, bid_eur_mwh=91.0, ask_eur_mwh=89.0)], [90], "crossed"),
        ([quotes(90, bid_eur_mwh=8.9, ask_eur_mwh=91.0)], [90], "spread"),
        ([quotes(90, 0, 9000, 0.9)], [0, 9000, 0.9], "range"),
        ([quotes(90), quotes(90)], [90], "duplicates"),
        ([quotes(90), quotes(91)], [90, 91], "two_prices"),
        ([quotes(90), quotes(0)], [0], "range"),
        (
            [quotes(90, trade_date=date(2026, 4, 3)), quotes(91, trade_date=date(2026, 5, 4))],
            [91],
            "trade_date",
        ),
        ([quotes(90, doubt=pl.lit("Cut off."))], [90], "cut_off"),
    ],
)
def test_an_impossible_row_is_quarantined(parts, prices, check):
    assert faults(*parts) == (prices, [check])
