from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from nightwatt.errors import InputError
from nightwatt.models.day_ahead import HeatArima
from tests.histories import history_of
from tests.models.day_ahead import markets
from tests.models.day_ahead.markets import draw, fitted, forecast

DAYS = 182
TEMPERATURES = markets.temperatures(DAYS + 2)
LOAD = markets.heat(TEMPERATURES)


def with_temperatures(temperatures, load=LOAD[:DAYS]):
    return history_of("heat_load", load, inputs=(history_of("temperature", temperatures),))


@pytest.fixture(scope="module")
def model():
    return fitted(HeatArima, with_temperatures(TEMPERATURES))


def test_a_fit_recovers_the_effects_of_cold_and_of_sundays(model):
    assert model.degree_effects_mw_k == pytest.approx([5, 0, 0, 0], abs=0.25)
    assert model.day_off_effects_mw == pytest.approx([0] * 24 + [-10] * 24, abs=1)


def test_a_fit_recovers_the_effects_in_its_own_simulation(model):
    truth = model.model_copy(update={"degree_effects_mw_k": (1.0, 2.0, 0.0, 1.5)})
    temperatures = markets.temperatures(2 * DAYS)
    simulated = draw(truth, with_temperatures(temperatures), days=DAYS, paths=1)[0]
    refit = fitted(HeatArima, with_temperatures(temperatures[DAYS:], simulated))
    assert refit.degree_effects_mw_k == pytest.approx(truth.degree_effects_mw_k, abs=0.5)


def test_a_forecast_of_frost_raises_tomorrows_load(model):
    frost = TEMPERATURES - 10 * (np.arange(DAYS + 2)[:, None] == DAYS + 1)
    mild, cold = (forecast(model, with_temperatures(each), days=2) for each in (TEMPERATURES, frost))
    assert mild == pytest.approx(LOAD[DAYS:], abs=4)
    assert (cold - mild).mean(axis=1) == pytest.approx([0, 50], abs=2)


@pytest.mark.parametrize("missing_days", [2, 5])
def test_unknown_temperatures_bring_their_own_uncertainty(model, missing_days):
    foreseen, unknown = (
        draw(model, with_temperatures(each), days=2)[:, 1].std(axis=0).mean()
        for each in (TEMPERATURES, TEMPERATURES[:-missing_days])
    )
    assert unknown > 5 * foreseen


def test_a_forecast_carries_on_from_a_measurement(model):
    whole = with_temperatures(TEMPERATURES)
    overlapping = TEMPERATURES[DAYS - 3 :] + 7 * (np.arange(5)[:, None] < 3)
    inputs = (
        history_of("temperature", TEMPERATURES[:DAYS]),
        history_of("temperature", overlapping, first=whole.known.end - timedelta(3)),
    )
    assert forecast(model, replace(whole, inputs=inputs), 2) == pytest.approx(forecast(model, whole, 2))


def test_temperatures_that_begin_later_than_the_load_are_enough():
    late = np.where(np.arange(DAYS + 2)[:, None] < 120, np.nan, TEMPERATURES)
    assert sum(fitted(HeatArima, with_temperatures(late)).degree_effects_mw_k) == pytest.approx(5, abs=0.5)


def test_too_few_temperatures_are_refused_with_the_remedy():
    with pytest.raises(InputError, match=r"temperature on 30 days .* take the temperature out"):
        fitted(HeatArima, with_temperatures(TEMPERATURES[:30]))


def test_a_summer_teaches_no_wild_effect_of_cold():
    summer = with_temperatures(TEMPERATURES[:56] + 30, 20 + markets.weather(56, seed=4))
    assert sum(fitted(HeatArima, summer).degree_effects_mw_k) < 1


@pytest.mark.parametrize("slots", [24, 96])
def test_a_boiler_that_is_often_off_never_gets_a_negative_load(slots):
    load = np.maximum(markets.weather(14 * slots // 6, seed=5), 0).reshape(56, slots)
    history = history_of("heat_load", load)
    assert draw(fitted(HeatArima, history), history, days=3).min() == 0
