from datetime import date

import numpy as np
import pytest

from nightwatt.models.yearly.price_level import PriceLevel
from nightwatt.models.yearly.varma_jumps import VarmaJumps
from tests.histories import history_of
from tests.models.yearly.years import days_from, simulated

FIRST = date(2020, 1, 6)


def prices_of(daily, **more):
    return history_of("power_price", np.repeat(daily[:, None], 24, axis=1), FIRST, **more)


def test_it_recovers_the_volatility_of_a_random_walk():
    walks = np.random.default_rng(0).normal(0, 0.01, (20, 2000)).cumsum(axis=1)
    variances = [PriceLevel.fit(prices_of(50 * np.exp(walk)), 2000).volatility ** 2 for walk in walks]
    assert np.sqrt(np.mean(variances)) == pytest.approx(0.01, rel=0.15)


def test_a_dear_winter_is_not_a_dear_market():
    level = PriceLevel.fit(prices_of(50 * np.exp(0.3 * np.cos(np.arange(1096) * 2 * np.pi / 365.25))), 1096)
    assert level.reference == pytest.approx(50, rel=0.01)
    assert level.volatility < 1e-3


def test_the_level_keeps_its_mean_and_spreads_with_time():
    history = prices_of(np.full(400, 50.0))
    level = PriceLevel(history_days=400, floor=1, season=(0, 0), reference=25, volatility=0.01)
    shocks = np.random.default_rng(0).standard_normal((4000, 365))
    factors = level.factors(history, days_from(history.known.end, 365), shocks)
    assert factors.mean(axis=0) == pytest.approx(2, rel=0.01)
    assert np.log(factors[:, [63, -1]]).std(axis=0) == pytest.approx([0.1, 0.2], rel=0.04)


def test_prices_stay_at_the_newest_level_and_in_the_paper_s_form_return_to_the_history_s():
    daily = np.repeat([40.0, 40.0, 100.0], 365) + np.random.default_rng(0).normal(0, 4, 1095)
    loads = {kind: history_of(kind, np.ones((1095, 24)), FIRST) for kind in VarmaJumps.companions}
    history = prices_of(daily, drivers=loads)
    moving, fixed = (
        simulated(fit(history, 1095), history, days_from(history.known.end, 365), 200)["power_price"]
        for fit in (VarmaJumps.fit, VarmaJumps.fit_at_fixed_level)
    )
    assert moving.mean() == pytest.approx(100, rel=0.1)
    assert fixed[:, -30:].mean() < (100 + daily.mean()) / 2
