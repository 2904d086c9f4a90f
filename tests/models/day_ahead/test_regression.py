from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from nightwatt.errors import InputError
from nightwatt.market_calendar import Days, MarketCalendar
from nightwatt.models.day_ahead import DayAheadRegression
from nightwatt.models.day_ahead.network import Network
from nightwatt.models.day_ahead.ridge import Ridge
from tests.histories import history_of
from tests.models.day_ahead import markets
from tests.models.day_ahead.markets import draw, fitted, forecast

DAYS = 364
WIND_GW = 20 + 6 * markets.weather(DAYS + 1, seed=6)
PRICES = markets.prices(DAYS + 1) - 3 * (WIND_GW - 20)


def with_wind(wind_gw, days=DAYS):
    return history_of("power_price", PRICES[:days], inputs=(history_of("generation", wind_gw),))


@pytest.fixture(scope="module")
def model():
    return fitted(DayAheadRegression, with_wind(WIND_GW))


def test_the_ridge_recovers_known_coefficients_despite_spikes():
    rng = np.random.default_rng(0)
    x, truth = rng.standard_normal((1000, 24, 3)), Ridge(coefficients=rng.uniform(-1, 1, (24, 3)).tolist())
    z = truth.predict(x) + 0.2 * rng.standard_t(2, (1000, 24))
    fit, _ = Ridge.fit(x, z, np.ones(1000))
    assert np.array(fit.coefficients) == pytest.approx(np.array(truth.coefficients), abs=0.04)


def test_the_network_learns_a_bend_that_no_line_can():
    x = np.random.default_rng(0).normal(0, 0.5, (200, 24, 2))
    network, _ = Network.fit(x[:100], np.abs(x[:100, :, 0]), np.ones(100))
    assert np.abs(network.predict(x[100:]) - np.abs(x[100:, :, 0])).mean() < 0.03


@pytest.mark.parametrize("learner", [Ridge, Network])
def test_days_left_out_show_that_noise_cannot_be_forecast(learner):
    rng = np.random.default_rng(0)
    x, z = rng.standard_normal((49, 24, 40)), rng.standard_normal((49, 24))
    fit, left_out = learner.fit(x, z, np.ones(49))
    assert np.std(z - fit.predict(x)) < 0.8
    assert np.std(z - left_out) > 1


def test_a_fit_recovers_the_forecasts_and_errors_of_its_own_simulation():
    history = history_of("power_price", markets.prices(DAYS))
    truth = fitted(DayAheadRegression, history)
    simulated = history_of("power_price", draw(truth, history, days=2 * DAYS, paths=1)[0])
    refit = fitted(DayAheadRegression, simulated)
    assert np.corrcoef(refit.surprises(simulated), truth.surprises(simulated))[0, 1] > 0.9
    assert np.mean(refit.without_inputs.errors.usual) == pytest.approx(
        np.mean(truth.without_inputs.errors.usual), rel=0.15
    )


def test_a_fit_recovers_what_wind_does_to_the_price(model):
    changes = []
    for day in range(DAYS - 14, DAYS):
        gust = WIND_GW + (np.arange(DAYS + 1)[:, None] == day)
        changes.append(forecast(model, with_wind(gust, day)) - forecast(model, with_wind(WIND_GW, day)))
    assert np.mean(changes) == pytest.approx(-3, rel=0.15)


def test_the_bands_cover_nine_in_ten_prices_of_new_days():
    prices = markets.prices(DAYS + 100)
    model, covered = fitted(DayAheadRegression, history_of("power_price", prices[:DAYS])), []
    for day in range(DAYS, DAYS + 100):
        low, high = np.quantile(draw(model, history_of("power_price", prices[:day])), [0.05, 0.95], axis=0)
        covered.append((low <= prices[day]) & (prices[day] <= high))
    assert 0.85 < np.mean(covered) < 0.95


def test_a_late_or_dropped_forecast_leaves_the_regression_without_inputs(model):
    late = with_wind(WIND_GW[:DAYS])
    assert (draw(model, late) == draw(model, replace(late, inputs=()))).all()
    assert draw(model, late).std(axis=0).mean() > 2 * draw(model, with_wind(WIND_GW)).std(axis=0).mean()


def test_a_measurement_is_no_input():
    measured = with_wind(WIND_GW[:56], days=56)
    assert fitted(DayAheadRegression, measured).diagnose(measured)["inputs_used"] == 0


def test_an_input_that_has_just_begun_is_refused_with_the_remedy():
    begun = np.where(np.arange(DAYS + 1)[:, None] < DAYS - 10, np.nan, WIND_GW)
    with pytest.raises(InputError, match=r"generation share 9 days .* take the shortest input out"):
        fitted(DayAheadRegression, with_wind(begun))


def test_a_holiday_is_priced_like_a_sunday():
    calendar, days = MarketCalendar("UTC", holidays="DE"), Days(date(2020, 1, 6), date(2022, 5, 26))
    is_weekday_holiday = calendar.is_holiday(days) & (np.arange(len(days)) % 7 < 5)
    prices = markets.prices(len(days)) - 20 * is_weekday_holiday[:, None]
    before_ascension = history_of("power_price", prices, days.first, calendar)
    model = fitted(DayAheadRegression, before_ascension)
    assert forecast(model, before_ascension).mean() == pytest.approx(60 - 20, abs=4)


def test_a_stored_fit_is_of_modest_size(model):
    assert len(model.store()) < 120_000
