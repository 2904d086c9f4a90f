"""Each model, fitted to a long simulation of itself, finds its own parameters again."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from nightwatt.market_calendar import Days, MarketCalendar
from nightwatt.models.arma import Arma
from nightwatt.models.monthly.arima_garch import ArimaGarch
from nightwatt.models.monthly.dynamic_regression import DynamicRegression, DynamicRegressionGarch
from nightwatt.models.monthly.garch import Garch
from nightwatt.models.monthly.profile import NoisyProfile, Profile
from nightwatt.models.monthly.seasonal_arima import SeasonalArima
from tests.histories import history_of


def noise(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape)


def simulated(model, history, days, drivers=None):
    ahead = Days(history.as_of, history.as_of + timedelta(days))
    return model.simulate(history, ahead, noise(1, days, model.shocks_per_day, seed=1), drivers or {})[
        history.kind
    ][0]


def response(arma, steps=30):
    """To one unit error. Unlike the coefficients, it is the same for every way of writing the process."""
    return arma.continued(np.zeros(40), np.eye(1, steps))[0]


def test_garch():
    true = Garch(omega=0.1, alpha=0.15, beta=0.75, degrees=6.0)
    found = Garch.fit(true.continued(5 * noise(50), noise(1, 20_000))[0])
    assert (found.omega, found.alpha, found.beta) == pytest.approx((0.1, 0.15, 0.75), abs=0.03)
    assert found.degrees == pytest.approx(6, abs=1)


def test_arima_garch_with_its_holidays_as_sundays():
    calendar, effects = MarketCalendar("UTC", holidays="DE"), (0.05, 0.1, 0.1, 0.1, 0.05, -0.1, -0.3)
    true = ArimaGarch(
        history_days=56,
        weekday_effects=effects,
        persistence=0.5,
        errors=Garch(omega=0.05**2),
        lasting=0.0,
        shape_persistence=0.0,
    )
    start = history_of("power_price", 80 + noise(56), calendar=calendar)
    prices = simulated(true, start, 1000)
    found = ArimaGarch.fit(history_of("power_price", prices, start.as_of, calendar), 1000)
    assert found.weekday_effects == pytest.approx(effects, abs=0.02)
    assert found.persistence == pytest.approx(0.5, abs=0.1)
    assert found.errors.omega / (1 - found.errors.alpha - found.errors.beta) == pytest.approx(
        0.05**2, rel=0.2
    )
    may_day = (date(2020, 5, 1) - start.as_of).days  # a Friday
    assert prices[may_day].mean() < 0.75 * prices[may_day - 1].mean()


def test_a_month_s_spread_follows_the_history_when_slow_waves_pass():
    # To a fit for one day ahead, waves of five weeks look like a random walk; a month's mean hardly moves.
    prices = 80 + 20 * np.sin(2 * np.pi * np.arange(730) / 35) + 6 * noise(730)
    history = history_of("power_price", prices)
    model = ArimaGarch.fit(history, 730)
    ahead = Days(history.as_of, history.as_of + timedelta(48))

    def spread(lasting):
        paths = model.model_copy(update={"lasting": lasting}).simulate(history, ahead, noise(500, 48, 3), {})
        return paths["power_price"][:, 18:].mean(axis=(1, 2)).std()

    assert spread(model.lasting) < 15 < spread(0.0)


def test_seasonal_arima():
    ma = np.convolve([1, -0.6], [1, *[0] * 13, -0.8])[1:]
    true = SeasonalArima(
        history_days=56, order=(1, 1, 0, 1), differenced=Arma(ar=(0.3,), ma=tuple(ma), sigma=4, aic=0)
    )
    start = history_of("power_price", 50 + noise(56, 24))
    found = SeasonalArima.fit(history_of("power_price", simulated(true, start, 1500), start.as_of), 1500)
    assert response(found.differenced) == pytest.approx(response(true.differenced), abs=0.06)
    assert found.differenced.sigma == pytest.approx(4, rel=0.05)


@pytest.mark.parametrize(
    ("model", "errors"),
    [
        (DynamicRegression, Garch(omega=4e-4)),
        (DynamicRegressionGarch, Garch(omega=4e-5, alpha=0.1, beta=0.8)),
    ],
)
def test_gas_on_power(model, errors):
    power = 60 * np.exp(0.3 * noise(5056, seed=2))
    true = model(
        history_days=56,
        power_scale=60,
        constant=0.25,
        own=(0.7, 0.2),
        on_power=(0.1, 0.05, 0),
        errors=errors,
        aic=0,
    )
    start = history_of(
        "gas_price",
        40 * np.exp(0.05 * noise(56)),
        drivers={"power_price": history_of("power_price", power[:56])},
    )
    gas = simulated(true, start, 5000, {"power_price": power[None, 56:, None]})
    drivers = {"power_price": history_of("power_price", power[56:], start.as_of)}
    found = model.fit(history_of("gas_price", gas, start.as_of, drivers=drivers), 5000)
    assert found.own[:2] == pytest.approx(true.own, abs=0.04)
    assert found.on_power[:2] == pytest.approx((0.1, 0.05), abs=0.01)
    assert (found.errors.alpha, found.errors.beta) == pytest.approx((errors.alpha, errors.beta), abs=0.06)
    assert found.errors.omega / (1 - found.errors.alpha - found.errors.beta) == pytest.approx(4e-4, rel=0.15)


def test_noisy_profile():
    true = NoisyProfile(history_days=300, deviations=Arma(ar=(0.7,), ma=(), sigma=0.05, aic=0))
    past = np.r_[0.0, 9.0, np.full(800, 2.0)]  # a flat profile, from a meter that has seen a wide range
    history = history_of("heat_load", past)
    year = Days(history.as_of, history.as_of + timedelta(350))
    # Within a year the profile is still the flat one, so several are needed to see the parameters well.
    years = true.simulate(history, year, noise(10, 350, 1), {})["heat_load"].mean(axis=2)
    found = [NoisyProfile.fit(history_of("heat_load", np.r_[past, loads]), 350).deviations for loads in years]
    assert np.mean([response(each) for each in found], axis=0) == pytest.approx(
        response(true.deviations), abs=0.05
    )
    assert np.mean([each.sigma for each in found]) == pytest.approx(0.05, rel=0.05)


def test_a_profile_is_last_year_s_weekday_or_else_the_last_four():
    assert simulated(Profile(), history_of("heat_load", np.arange(700)), 2)[:, 0].tolist() == [336, 337]
    assert simulated(Profile(), history_of("heat_load", np.arange(70)), 2)[:, 0].tolist() == [52.5, 53.5]


def test_a_typical_year_is_taken_as_it_is():
    year = history_of("heat_load", 3 + noise(400))
    year = replace(year, as_of=year.as_of - timedelta(100))
    model = NoisyProfile.fit(year, 730)
    assert simulated(model, year, 50)[:, 0] == pytest.approx(3 + noise(400)[300:350])
