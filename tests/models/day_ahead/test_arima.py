import numpy as np
import pytest

from nightwatt.models.day_ahead import HourlyArima
from nightwatt.models.day_ahead.seasonal_arima import Lags, Polynomials
from tests.histories import history_of
from tests.models.day_ahead import markets

TRUTH = Polynomials(
    differences=(1, 24),
    ar=({1: 0.5, 2: -0.2}, {24: 0.25}),
    ma=({1: 0.9}, {23: -0.05, 24: 0.8, 168: -0.1}),
)
LAGS = Lags(TRUTH.differences, tuple(map(tuple, TRUTH.ar)), tuple(map(tuple, TRUTH.ma)))
INNOVATIONS = np.random.default_rng(0).standard_normal(24 * 364)
X = TRUTH.continued(np.zeros(200), INNOVATIONS[None])[0]


def test_a_fit_recovers_the_coefficients_of_its_own_simulation():
    fit = Polynomials.fit(X, LAGS)
    for found, true in zip(fit.ar + fit.ma, TRUTH.ar + TRUTH.ma, strict=True):
        assert found == pytest.approx(true, abs=0.05)


def test_the_price_model_recovers_the_responses_of_its_own_simulation():
    """The paper has more lags than this truth, and of factors that cancel only the ratio is determined."""
    scaled = TRUTH.continued(np.full(200, np.arcsinh(1)), 0.001 * INNOVATIONS[None])
    refit = markets.fitted(HourlyArima, history_of("power_price", 50 * np.sinh(scaled).reshape(364, 24)))
    assert refit.arima.polynomials.response(48)[0] == pytest.approx(TRUTH.response(48)[0], abs=0.06)


def test_a_series_continues_as_it_did_when_its_own_innovations_come_next():
    innovations = TRUTH.innovations(X)
    assert TRUTH.continued(X[:-400], innovations[None, -400:])[0] == pytest.approx(X[-400:])


@pytest.mark.parametrize("seed", range(20))
def test_a_factor_is_stable_when_its_roots_lie_outside_the_unit_circle(seed):
    coefficients = np.random.default_rng(seed).uniform(-0.7, 0.7, 4)
    factor = Polynomials(differences=(), ar=(dict(enumerate(coefficients, start=1)),), ma=())
    assert factor.is_stable == (np.abs(np.roots([1, *-coefficients])).max() < 1 / 1.0005)


def test_an_explosive_history_gets_a_stable_fit():
    explosive = 1.01 ** np.arange(1000)
    assert Polynomials.fit(explosive, Lags((), ((1,),), ())).ar[0][1] < 1
