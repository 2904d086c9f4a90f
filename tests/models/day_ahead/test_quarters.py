import numpy as np
import pytest

from nightwatt.models.day_ahead.quarters import Quarters
from tests.histories import history_of
from tests.models.day_ahead import markets

CONTRASTS = np.eye(4) - 1 / 4
TRUTH = Quarters(
    slopes=np.array([[0.3, 0.0, -0.1, -0.2], [-0.2, -0.1, 0.0, 0.3]]),
    pattern=np.zeros((24, 4)),
    noise_scale=np.ones(24),
    noise_root=0.5 * CONTRASTS,
)
HOURS = markets.prices(28)
TABLE = TRUTH.divide(HOURS, np.random.default_rng(0).standard_normal((28, 24, 4)))


def test_a_fit_recovers_the_ramps_and_the_noise():
    fit = Quarters.of(history_of("power_price", TABLE))
    assert fit.slopes == pytest.approx(TRUTH.slopes, abs=0.02)
    assert fit.noise_root == pytest.approx(TRUTH.noise_root, abs=0.04)


@pytest.mark.parametrize("days", [1, 28])
def test_quarter_hours_average_to_their_hour(days):
    fit = Quarters.of(history_of("power_price", TABLE[:days]))
    quarters = fit.divide(HOURS, np.random.default_rng(1).standard_normal((28, 24, 4)))
    assert quarters.reshape(28, 24, 4).mean(axis=2) == pytest.approx(HOURS, abs=1e-6)


def test_the_hourly_days_before_the_turn_do_not_dilute_the_quarter_hours():
    turned = np.vstack([np.repeat(HOURS[:25], 4, axis=1), TABLE[25:]])
    assert Quarters.of(history_of("power_price", turned)).slopes == pytest.approx(TRUTH.slopes, abs=0.06)
