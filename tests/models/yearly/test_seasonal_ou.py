import numpy as np
import pytest

from nightwatt.models.yearly.reversion import Reversion
from nightwatt.models.yearly.season import Season
from nightwatt.models.yearly.seasonal_ou import SeasonalOu
from tests.histories import history_of
from tests.models.yearly.years import autocorrelation, days_from, real, simulated


def test_it_recovers_the_parameters_of_its_own_simulation():
    season = Season(knots=tuple(np.log(30) + 0.2 * np.cos(np.arange(52) * np.pi / 26)))
    truth = SeasonalOu(
        history_days=1, floor=1, season=season, deviation=0.2, reversion=Reversion(half_life=10)
    )
    start = history_of("gas_price", [30])
    days = days_from(start.as_of, 20_000)
    (table,) = simulated(truth, start, days, 1)["gas_price"]

    model = SeasonalOu.fit(history_of("gas_price", table, days.first), len(days))
    assert model.reversion.half_life == pytest.approx(10, rel=0.2)
    assert model.deviation == pytest.approx(0.2, rel=0.07)
    assert np.allclose(model.season.knots, season.knots, atol=0.06)


@pytest.mark.parametrize(("series", "as_of"), [("the", "2022-11-28"), ("henry_hub", "2025-11-14")])
def test_years_after_the_crisis_are_like_the_history_once_the_state_has_faded(series, as_of):
    history = real(series, as_of)
    model = SeasonalOu.fit(history, SeasonalOu.default_history_days)
    _, measured = history.unbroken(1, model.history_days)
    paths = simulated(model, history, days_from(history.known.end, 3 * 365), 500)["gas_price"][:, -365:]
    assert paths.mean() == pytest.approx(measured.mean(), rel=0.04)
    # In logarithms, since a few frozen days at Henry Hub make much of its variance.
    assert np.log(paths).std() == pytest.approx(np.log(measured).std(), rel=0.1)
    for lag in (1, 7, 30):
        seen = autocorrelation(np.log(measured), lag)
        assert autocorrelation(np.log(paths), lag) == pytest.approx(seen, abs=0.1)
    assert 0 < paths.min() < paths.max() < 3 * measured.max()


def test_one_crisis_in_ten_years_does_not_become_the_season():
    prices = np.full(3653, 20.0)
    prices[3000:3090] = 200
    model = SeasonalOu.fit(history_of("gas_price", prices), len(prices))
    assert np.exp(np.ptp(model.season.knots)) < 1.3  # the plain mean of those days is 1.9 times the others'


def test_a_short_history_is_not_taken_for_a_season():
    assert len(SeasonalOu.fit(real("the", "2022-11-28"), 3653).season.knots) == 1


def test_a_negative_price_in_the_history_gives_none_in_the_future():
    prices = 20 + np.random.default_rng(0).standard_normal(400)
    prices[-1] = -5
    history = history_of("gas_price", prices)
    paths = simulated(SeasonalOu.fit(history, 400), history, days_from(history.as_of, 365), 50)["gas_price"]
    assert 0 < paths.min() < paths.max() < 50
