"""How far prices can move is read off the quotes' own history."""

from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest

from nightwatt.market.moves import Moves, Weather
from nightwatt.market_calendar import Days, next_months
from tests.market.quotes import spot_until

TODAY = date(2026, 3, 11)
MONTHS = next_months(TODAY, 6).months()


def moves(daily=0.02, fading=0.3, correlation=0.8, last_weeks=1.0, days=900):
    """Each day moves all months at once, by `daily` for one that is a month away."""
    shocks = np.random.default_rng(0).multivariate_normal([0, 0], [[1, correlation], [correlation, 1]], days)
    shocks[-40:] *= last_weeks
    past, quotes = Days(TODAY - timedelta(days), TODAY), {}
    for kind, own in zip(("power_price", "gas_price"), shocks.T, strict=True):
        frames = []
        for month in next_months(past.first, days // 30 + 9).months():
            lead = ((month.first - past.first).days + len(month) / 2 - np.arange(days)) / 30
            price = 50 * np.exp(np.cumsum(daily * own * lead.clip(0.5) ** -fading))
            rows = pl.DataFrame({"trade_date": past.dates(), "price_eur_mwh": price}).filter(
                (lead > 0.5) & (lead < 9)
            )
            frames.append(
                rows.with_columns(product=pl.lit(kind), delivery_start=month.first, delivery_end=month.end)
            )
        quotes[kind] = pl.concat(frames)
    return Moves.of(quotes, spot_until(TODAY, days=20), TODAY)


def test_size_fading_and_correlation_are_recovered():
    found = moves()
    for own in found.volatility.values():
        assert (np.sqrt(own.usual), own.fading) == pytest.approx((0.02, 0.3), rel=0.15)
    assert found.correlation[0, 1] == pytest.approx(0.8, abs=0.1)
    assert moves(correlation=-0.5).correlation[0, 1] < -0.2


def test_a_crisis_widens_every_month_and_the_near_ones_most():
    calm, wild = (each.deviations(MONTHS)["gas_price"] for each in (moves(), moves(last_weeks=4)))
    assert (wild > 2 * calm).all()
    assert (np.diff(wild / calm) < 0).all()
    assert (np.diff(calm) > 0).all()  # a far month moves less in a day, but has more days


def test_the_factors_have_a_mean_of_one_and_the_stated_deviations():
    found = moves()
    for kind, factors in found.factors(MONTHS, 200, np.random.default_rng(1)).items():
        assert factors.mean(axis=0) == pytest.approx(1)
        assert np.log(factors).std(axis=0) == pytest.approx(found.deviations(MONTHS)[kind])


def test_cold_months_are_dear_if_they_were():
    rng, firsts = (
        np.random.default_rng(2),
        [month.first for month in next_months(date(2022, 1, 1), 48).months()],
    )
    cold, found = dict(zip(firsts, rng.standard_normal(48), strict=True)), moves()
    found.volatility["power_price"].surprises.update(cold)
    drawn = rng.standard_normal((400, 6))
    factors = found.factors(MONTHS, 400, rng, Weather(cold, drawn))
    power, gas = (np.corrcoef(own[:, 0], drawn[:, 0])[0, 1] for own in factors.values())
    assert power > 0.4
    assert abs(gas) < 0.1
