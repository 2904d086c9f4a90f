"""A month's spread follows today's market, whatever the history has been through."""

from datetime import timedelta

import numpy as np
import pytest
from scipy.signal import lfilter

from nightwatt.market_calendar import Days
from nightwatt.models.monthly.arima_garch import ArimaGarch
from tests.histories import history_of

RNG = np.random.default_rng(0)
WEATHER = lfilter([1], [1, -0.5], RNG.standard_normal((730, 1)), axis=0)
PEAK = np.where((np.arange(24) >= 8) & (np.arange(24) < 20), 1.0, -1.0)
SHAPES = PEAK * RNG.normal(0.15, 0.05, (730, 1))
CALM = 60 * (1 + 0.15 * WEATHER + SHAPES)


def next_month(prices):
    """Paths by days by hours."""
    history = history_of("power_price", prices)
    model = ArimaGarch.fit(history, 730)
    shocks = np.random.default_rng(1).standard_normal((400, 47, model.shocks_per_day))
    ahead = Days(history.as_of, history.as_of + timedelta(47))
    return model.simulate(history, ahead, shocks, {})["power_price"][:, 17:]


def spread(paths):
    return paths.mean(axis=(1, 2)).std()


def test_prices_four_times_as_high_give_paths_four_times_as_high():
    np.testing.assert_allclose(next_month(4 * CALM), 4 * next_month(CALM))


def test_a_year_after_sixfold_prices_the_mean_is_back_and_the_spread_under_twice_the_calm_one():
    fuel = np.interp(np.arange(730), [0, 150, 250, 365], [3, 6, 6, 1])[:, None]
    after, calm = next_month(fuel * CALM), next_month(CALM)
    assert spread(calm) < spread(after) < 2 * spread(calm)
    assert after.mean() == pytest.approx(calm.mean(), rel=0.02)
    assert (after @ PEAK).mean() == pytest.approx((calm @ PEAK).mean(), rel=0.1)


def test_a_crisis_under_way_widens_the_spread_by_more_than_it_lifts_the_price():
    fuel = np.interp(np.arange(730), [580, 730], [1, 4])[:, None]
    during, calm = next_month(fuel * CALM), next_month(CALM)
    assert spread(during) / spread(calm) > 1.3 * during.mean() / calm.mean() > 4


def test_wilder_days_of_late_widen_the_spread():
    wild = np.where(np.arange(730)[:, None] > 600, 2.0, 1.0)
    assert spread(next_month(60 * (1 + 0.15 * wild * WEATHER + SHAPES))) > 1.4 * spread(next_month(CALM))


def test_a_month_s_peak_spread_is_less_sure_than_thirty_unrelated_days():
    by_day = next_month(60 * (1 + SHAPES)) @ PEAK
    assert by_day.mean(axis=1).std() > 2 * by_day.std() / np.sqrt(30)
