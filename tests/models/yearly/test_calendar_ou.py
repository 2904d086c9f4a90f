from datetime import date

import numpy as np
import pytest
from scipy.signal import lfilter

from nightwatt.models.yearly.calendar_ou import CalendarOu
from nightwatt.models.yearly.day_pattern import DayPattern
from nightwatt.models.yearly.echo import Echo
from nightwatt.models.yearly.past_days import distinct_days
from nightwatt.models.yearly.reversion import Reversion
from nightwatt.models.yearly.season import Season
from tests.histories import history_of
from tests.models.yearly.years import assert_alike, days_from, real, shocks_for, simulated


def test_the_arma_has_the_autocovariance_of_the_two_processes():
    arma = Reversion(half_life=3, slow_half_life=50, slow_share=0.4).arma
    response = arma.sigma * lfilter([1, *arma.ma], [1, *np.negative(arma.ar)], np.eye(1, 3000)[0])
    for lag in (0, 1, 3, 50):
        expected = 0.6 * 0.5 ** (lag / 3) + 0.4 * 0.5 ** (lag / 50)
        assert response[lag:] @ response[: 3000 - lag] == pytest.approx(expected)


def test_an_echo_keeps_the_variance_and_gives_the_autocorrelation_that_it_was_fitted_by():
    echo = Echo(strength=0.4, persistence=0.6)
    arma = echo.around(Reversion(half_life=3).arma)
    response = arma.sigma * lfilter([1, *arma.ma], [1, *np.negative(arma.ar)], np.eye(1, 3000)[0])
    lags = np.array([0, 1, 12, 24, 48])
    expected = echo.autocorrelation(lambda lag: 0.5 ** (lag / 3), lags)
    assert [response[lag:] @ response[: 3000 - lag] for lag in lags] == pytest.approx(expected)
    assert expected[3] > 0.4 > expected[2]


def test_it_recovers_the_parameters_of_its_own_simulation():
    hour_means = np.outer([10, 6, 3], np.sin(np.arange(24) * np.pi / 12)) + np.c_[[2, -3, -7]]
    pattern = DayPattern(
        level=Season(knots=tuple(50 + 8 * np.cos(np.arange(52) * np.pi / 26))),
        swing=Season(knots=(1,)),
        unrest=Season(knots=(1,)),
        hour_means=hour_means.tolist(),
        hour_deviations=np.full((3, 24), 5.0).tolist(),
    )
    echo = Echo(strength=0.3, persistence=0.5)
    reversion = Reversion(half_life=3, slow_half_life=40, slow_share=0.4, echo=echo)
    truth = CalendarOu(history_days=1, floor=0, keeps_holidays=True, pattern=pattern, reversion=reversion)
    start = history_of("power_price", np.full((1, 24), 50))
    days = days_from(start.as_of, 7305)
    (table,) = simulated(truth, start, days, 1)["power_price"]

    model = CalendarOu.fit(history_of("power_price", table, days.first), len(days))
    assert model.reversion.half_life == pytest.approx(3, rel=0.15)
    assert model.reversion.slow_half_life == pytest.approx(40, rel=0.2)
    assert model.reversion.slow_share == pytest.approx(0.4, abs=0.05)
    assert (model.echo.strength, model.echo.persistence) == pytest.approx((0.3, 0.5), abs=0.1)
    assert np.allclose(model.pattern.hour_means, hour_means, atol=0.6)
    assert np.allclose(model.pattern.hour_deviations, 5, rtol=0.1)
    assert np.allclose(model.pattern.level.knots, pattern.level.knots, atol=1.5)


@pytest.mark.parametrize("series", ["old_prices", "german_load", "flensburg", "hospital", "school_heat"])
def test_simulated_years_are_like_the_history(series):
    history = real(series, "2016-11-14")
    model = CalendarOu.fit(history, 730)
    past, measured = distinct_days(history, 24, 730)
    days = days_from(history.known.end, 365)
    paths = simulated(model, history, days, 60)[history.kind]
    lags = {1: 0.03, 6: 0.07, 24: 0.07, 168: 0.1}
    assert_alike(past, measured, days, paths, mean=0.03, spread=0.06, shape=0.1, season=0.3, lags=lags)
    assert history.kind == "power_price" or paths.min() >= 0


def test_a_typical_year_keeps_its_days_and_still_gives_noise_around_them():
    history = real("school", "2016-11-14")
    model = CalendarOu.fit(history, 730)
    days = days_from(date(2017, 1, 1), 365)
    table = history.table(days, 24)
    assert (simulated(model, history, days, 2)["power_load"] == table).all()
    noisy = model.recursion(history, days).run(shocks_for(model, days, 30))
    assert noisy.mean() == pytest.approx(table.mean(), rel=0.02)
    assert noisy.std() == pytest.approx(table.std(), rel=0.05)
    assert noisy.std(axis=0).mean() > 0.1 * table.std()
    assert model.diagnose(history)["observations"] == 8760


@pytest.mark.parametrize("fitted_as_of", ["2020-12-31", "2022-08-31"])
def test_the_peak_of_the_crisis_fades_however_old_the_fit(fitted_as_of):
    then, history = real("prices", fitted_as_of), real("prices", "2022-08-31")
    model = CalendarOu.fit(then, 730)
    _, measured = history.unbroken(24, 730)
    paths = simulated(model, history, days_from(history.known.end, 365), 60)["power_price"]
    assert paths[:, 0].mean() > 2 * measured.mean()
    assert 0 < paths[:, -90:].mean() < measured[-90:].mean()
    assert then.unbroken(24, 730)[1].min() <= paths.min() < 0
    assert paths.max() < 2 * measured.max()
