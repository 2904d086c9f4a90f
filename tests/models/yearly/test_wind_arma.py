import numpy as np
import pytest
from scipy import stats
from scipy.signal import lfilter

from nightwatt.errors import InputError
from nightwatt.models.arma import Arma
from nightwatt.models.yearly.day_pattern import DayPattern
from nightwatt.models.yearly.past_days import distinct_days
from nightwatt.models.yearly.recursion import TABLE_SCORES
from nightwatt.models.yearly.season import Season
from nightwatt.models.yearly.wind_arma import WindArma
from tests.histories import history_of
from tests.models.yearly.years import autocorrelation, days_from, real, simulated


def response(ar, ma, steps):
    return lfilter([1, *ma], [1, *np.negative(ar)], np.eye(1, steps)[0])


def test_it_recovers_the_paper_s_first_site_from_its_own_simulation():
    ar, ma, weibull = (0.893,), (0.367, -0.052, 0.015), stats.weibull_min(2, scale=6)
    none, one = Season(knots=(0,)), Season(knots=(1,))
    truth = WindArma(
        history_days=1,
        pattern=DayPattern(
            level=none, swing=one, unrest=one, hour_means=[[0] * 24], hour_deviations=[[1] * 24]
        ),
        process=Arma(ar=ar, ma=ma, sigma=1 / np.linalg.norm(response(ar, ma, 500)), aic=0),
        speeds=tuple(weibull.ppf(stats.norm.cdf(TABLE_SCORES))),
    )
    start = history_of("wind_speed", np.full((1, 24), 5))
    days = days_from(start.as_of, 1826)
    (table,) = simulated(truth, start, days, 1)["wind_speed"]

    model = WindArma.fit(history_of("wind_speed", table, days.first), len(days))
    # Neighbouring orders give the same process, so it is their responses that compare.
    assert response(model.process.ar, model.process.ma, 24) == pytest.approx(response(ar, ma, 24), abs=0.05)
    assert model.process.sigma == pytest.approx(truth.process.sigma, rel=0.05)
    assert np.allclose(*(np.array(m.speeds)[abs(TABLE_SCORES) < 2] for m in (model, truth)), atol=0.3)


@pytest.mark.parametrize("series", ["lahr", "sand_point"])
def test_simulated_years_keep_the_site_s_distribution_calms_and_daily_shape(series):
    history = real(series, "2019-08-13")
    model = WindArma.fit(history, 365)
    _, measured = distinct_days(history, 24, 365)
    paths = simulated(model, history, days_from(history.known.end, 365), 100)["wind_speed"]

    shares = np.linspace(0.01, 0.99, 50)
    assert np.quantile(paths, shares) == pytest.approx(np.quantile(measured, shares), abs=0.15)
    assert np.mean(paths == 0) == pytest.approx(np.mean(measured == 0), abs=0.005)
    assert np.mean(paths**3) == pytest.approx(np.mean(measured**3), rel=0.03)  # the wind's power
    assert measured.min() <= paths.min() < paths.max() <= measured.max()
    assert paths.mean(axis=(0, 1)) == pytest.approx(measured.mean(axis=0), abs=0.1 * measured.std())
    for lag, tolerance in {1: 0.05, 6: 0.1, 24: 0.08}.items():
        assert autocorrelation(paths, lag) == pytest.approx(autocorrelation(measured, lag), abs=tolerance)


def test_a_stuck_sensor_is_refused():
    with pytest.raises(InputError, match="stuck"):
        WindArma.fit(history_of("wind_speed", np.full((60, 24), 3)), 365)
