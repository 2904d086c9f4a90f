from datetime import date, timedelta

import numpy as np
import pytest
from scipy.signal import lfilter

from nightwatt import InputError
from nightwatt.market_calendar import Days, MarketCalendar
from nightwatt.models import MODELS, ModelSettings
from nightwatt.models.arma import Arma
from nightwatt.models.diagnostics import residual_tests, unit_root_tests
from nightwatt.models.fitting import due_date, require_stable
from nightwatt.models.monthly.seasonal_arima import SeasonalArima
from nightwatt.models.outlook import Fitted, Outlook
from tests.histories import UTC_CALENDAR, history_of


@pytest.fixture(scope="module")
def outlook():
    """Synthetic series in which one weather drives the power price and the heat, and power drives gas."""
    weather, own_power, own_gas, own_heat = lfilter(
        [1], [1, -0.7], np.random.default_rng(0).standard_normal((4, 900))
    )
    power = history_of("power_price", 80 + 8 * weather + 3 * own_power)
    gas = history_of(
        "gas_price", 30 + 2 * weather + 0.75 * own_power + own_gas, drivers={"power_price": power}
    )
    heat = history_of("heat_load", 10 + weather + 0.3 * own_heat)
    names = {"arima_garch": power, "dynamic_regression": gas, "noisy_profile": heat}
    fitted = {each.kind: Fitted(MODELS[name].fit(each, 400), each) for name, each in names.items()}
    return Outlook(fitted, UTC_CALENDAR, seed=0)


def weeks(outlook, count):
    first = outlook.fitted["power_price"].history.as_of + timedelta(3)
    return [Days(first + timedelta(weeks=k), first + timedelta(weeks=k + 1)) for k in range(count)]


def totals(tree):
    return {kind: tree.lineage @ tree.node_hours @ values for kind, values in tree.quantities.items()}


@pytest.mark.parametrize("method", ["sampling", "forward selection"])
def test_power_gas_and_load_keep_their_correlation_in_a_tree(outlook, method):
    stages = weeks(outlook, 2)
    tree = (
        outlook.tree(stages, [20, 5], 12)
        if method == "sampling"
        else outlook.reduced_tree(stages, [20, 100], 12, 1000).tree
    )
    fan = outlook.fan(Days(stages[0].first, stages[1].end), 3000, 12)

    def correlations(scenarios):
        covariance = np.cov(
            list(totals(scenarios).values()), aweights=scenarios.probability[scenarios.leaves]
        )
        return covariance / np.sqrt(np.outer(*[covariance.diagonal()] * 2))

    assert correlations(fan).min() > 0.5
    assert correlations(tree) == pytest.approx(correlations(fan), abs=0.12)
    for kind, total in totals(tree).items():
        spread = np.sqrt(np.cov(total, aweights=tree.probability[tree.leaves], bias=True))
        assert spread == pytest.approx(totals(fan)[kind].std(), rel=0.15)


def test_matched_moments_make_small_trees_agree(outlook):
    week = weeks(outlook, 1)[0]
    spread = totals(outlook.fan(week, 2000, 12))["power_price"].std()
    means = [totals(outlook.fan(week, 10, 12, purpose=str(k)))["power_price"].mean() for k in range(10)]
    assert 0 < np.std(means) < spread / np.sqrt(10) / 4


def test_the_same_seed_and_purpose_give_the_same_tree(outlook):
    first, second = (outlook.tree(weeks(outlook, 2), [3, 2], 4).frame() for _ in range(2))
    assert first.equals(second)


def test_a_table_of_days_smooths_the_clock_changes():
    spring = history_of("power_price", [np.arange(24)], date(2026, 3, 29), MarketCalendar())
    assert spring.table(spring.known, 24)[0, :4].tolist() == [0, 1, 1, 3]
    assert spring.table(spring.known, 1)[0, 0] == pytest.approx((276 - 2) / 23)


def test_history_starts_anew_after_a_long_gap_and_bridges_a_short_one():
    history = history_of("gas_price", [9, *[np.nan] * 8, 1, np.nan, 3])
    assert history.unbroken(1, 100)[1].ravel().tolist() == [1, 2, 3]


def test_a_weekly_fit_is_due_on_monday():
    assert due_date(ModelSettings(name="profile", refit_days=7), date(2026, 1, 18)) == date(2026, 1, 12)


def test_an_exploding_model_is_refused():
    model = SeasonalArima(
        history_days=56, order=(1, 0, 0, 0), differenced=Arma(ar=(1.2,), ma=(), sigma=1, aic=0)
    )
    with pytest.raises(InputError, match="unstable"):
        require_stable(model, history_of("power_price", np.full(56, 50.0)))


def test_the_diagnostics_tell_noise_from_a_random_walk():
    white = np.random.default_rng(0).standard_normal(1000)
    for name in ("ljung_box_p", "turning_point_p"):
        assert residual_tests(white.cumsum())[name] < 0.01 < residual_tests(white)[name]
    for name in ("adf_p", "phillips_perron_p"):
        assert unit_root_tests(white)[name] < 0.01 < unit_root_tests(white.cumsum())[name]
