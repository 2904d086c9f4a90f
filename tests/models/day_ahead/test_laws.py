"""What holds for every day-ahead model."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest

from nightwatt.errors import InputError
from nightwatt.market_calendar import Days, MarketCalendar
from nightwatt.models import MODELS
from nightwatt.models.outlook import Fitted, Outlook
from tests.histories import history_of
from tests.models.day_ahead import markets
from tests.models.day_ahead.markets import days_ahead, draw, fitted, forecast

NAMES = ("day_ahead_regression", "hourly_arima", "heat_arima")
CASES = {
    "regression": ("day_ahead_regression", None),
    "regression with wind": ("day_ahead_regression", "generation"),
    "hourly arima": ("hourly_arima", None),
    "heat": ("heat_arima", None),
    "heat with temperature": ("heat_arima", "temperature"),
}


def history_for(name, table, **others):
    return history_of(MODELS[name].quantities[0], table, **others)


@pytest.fixture(scope="module", params=CASES.values(), ids=CASES)
def eight_weeks(request):
    name, input_kind = request.param
    inputs = (history_of(input_kind, markets.temperatures(57)),) if input_kind else ()
    history = history_for(name, markets.prices(56), inputs=inputs)
    return fitted(MODELS[name], history), history


def test_a_stored_model_loads_as_itself(eight_weeks):
    model, _ = eight_weeks
    assert type(model).load(model.store()) == model


def test_the_same_history_gives_the_same_fit(eight_weeks):
    model, history = eight_weeks
    assert fitted(type(model), history) == model


def test_a_day_depends_on_no_later_shock(eight_weeks):
    model, history = eight_weeks
    shocks = np.random.default_rng(0).standard_normal((5, 4, model.shocks_per_day))
    other = shocks * np.array([1, 1, -1, -1])[:, None]
    one, two = (model.simulate(history, days_ahead(history, 4), s, {})[history.kind] for s in (shocks, other))
    assert one[:, :2] == pytest.approx(two[:, :2], abs=1e-9)
    assert (one[:, 2:] != two[:, 2:]).any(axis=2).all()


@pytest.mark.parametrize("unknown", [0, 1])
def test_known_days_keep_their_values(eight_weeks, unknown):
    model, history = eight_weeks
    days = Days(history.known.end - timedelta(2), history.known.end + timedelta(unknown))
    paths = model.simulate(history, days, np.ones((3, len(days), model.shocks_per_day)), {})[history.kind]
    assert paths.shape == (3, 2 + unknown, 24)
    assert (paths[:, :2] == markets.prices(56)[-2:]).all()


def test_the_first_shock_drives_the_mean_of_the_day(eight_weeks):
    model, history = eight_weeks
    shocks = np.random.default_rng(0).standard_normal((500, 1, model.shocks_per_day))
    paths = model.simulate(history, days_ahead(history, 1), shocks, {})[history.kind]
    assert np.corrcoef(shocks[:, 0, 0], paths.mean(axis=(1, 2)))[0, 1] > 0.8


def test_an_old_fit_forecasts_from_the_newest_days(eight_weeks):
    model, history = eight_weeks
    rise = 100 * (np.arange(87)[:, None] >= 56)
    inputs = tuple(history_of(given.kind, markets.temperatures(88)) for given in history.inputs)
    newer = history_of(history.kind, markets.prices(87) + rise, inputs=inputs)
    assert forecast(model, newer).mean() == pytest.approx(160, abs=10)


def test_an_old_fit_widens_its_bands_after_turbulent_days(eight_weeks):
    model, history = eight_weeks
    inputs = tuple(history_of(given.kind, markets.temperatures(71)) for given in history.inputs)
    turbulence = 20 * markets.weather(70, seed=9, memory=0.8) * (np.arange(70)[:, None] >= 56)
    calm, turbulent = (
        draw(model, history_of(history.kind, markets.prices(70) + added, inputs=inputs)).std(axis=0).mean()
        for added in (0, turbulence)
    )
    assert turbulent > 1.2 * calm


def test_quarter_hours_that_begin_after_the_fit_give_quarter_hours(eight_weeks):
    model, history = eight_weeks
    sawtooth = np.tile([6, 2, -2, -6], 24)
    quarters = history_of(history.kind, np.repeat(markets.prices(14), 4, 1) + sawtooth, history.known.end)
    turned = replace(history, values=pl.concat([history.values, quarters.values]))
    paths = draw(model, turned)
    assert paths.shape == (500, 1, 96)
    by_quarter = paths.reshape(-1, 4).mean(axis=0)
    assert by_quarter - by_quarter.mean() == pytest.approx([6, 2, -2, -6], rel=0.25)


def test_diagnostics_are_finite_and_test_the_roots_and_the_residuals(eight_weeks):
    model, history = eight_weeks
    figures = model.diagnose(history)
    assert {"adf_p", "phillips_perron_p", "ljung_box_p"} <= figures.keys()
    assert ("aic" in figures) == ("Arima" in type(model).__name__)
    assert np.isfinite([*figures.values(), *model.surprises(history)]).all()


def test_a_few_days_are_too_few_to_forecast_from(eight_weeks):
    model, history = eight_weeks
    with pytest.raises(InputError, match="needs 14; add older files"):
        forecast(model, history_of(history.kind, markets.prices(5)))


@pytest.mark.parametrize("name", NAMES)
def test_less_than_eight_weeks_are_refused(name):
    with pytest.raises(InputError, match=r"55 whole days .* needs 56"):
        fitted(MODELS[name], history_for(name, markets.prices(55)))


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("value", [0.0, 42.0])
def test_a_constant_stays_constant(name, value):
    history = history_for(name, np.full((56, 24), value))
    model = fitted(MODELS[name], history)
    assert draw(model, history, days=3, paths=20) == pytest.approx(value, abs=1e-3)
    assert np.isfinite(list(model.diagnose(history).values())).all()


@pytest.mark.parametrize("name", NAMES)
def test_the_day_on_which_the_clocks_go_back_has_100_quarter_hours(name):
    calendar, day = MarketCalendar(holidays="DE"), date(2025, 10, 26)
    table = np.repeat(markets.prices(60), 4, axis=1) + np.random.default_rng(0).standard_normal((60, 96))
    history = history_for(name, table, first=day - timedelta(61), calendar=calendar)
    outlook = Outlook({history.kind: Fitted(fitted(MODELS[name], history), history)}, calendar, seed=1)
    fan = outlook.fan(Days(day, day + timedelta(1)), 10, 0.25)
    assert len(fan.quantities[history.kind]) == 10 * 100
