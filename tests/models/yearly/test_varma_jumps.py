from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from nightwatt.errors import InputError
from nightwatt.models.yearly.jumps import Jumps
from nightwatt.models.yearly.marginal import Marginal
from nightwatt.models.yearly.shapes import Shapes, draw_spikes
from nightwatt.models.yearly.trend import Trend
from nightwatt.models.yearly.varma import Varma
from nightwatt.models.yearly.varma_jumps import VarmaJumps
from tests.histories import UTC_CALENDAR, history_of
from tests.models.yearly.years import assert_alike, days_from, real, shocks_for, simulated

KINDS = ("power_price", "power_load", "heat_load")
WAVE = np.sin(np.arange(24) * np.pi / 12)


def utility(as_of, prices="old_prices", power="german_load", heat="flensburg"):
    return real(prices, as_of, power_load=real(power, as_of), heat_load=real(heat, as_of))


def synthetic(tables, first=date(2020, 1, 6)):
    loads = {kind: history_of(kind, tables[kind], first) for kind in KINDS[1:]}
    return history_of("power_price", tables["power_price"], first, drivers=loads)


def tables_of(history, days):
    return {kind: history.drivers.get(kind, history).table(days, 24) for kind in KINDS}


@pytest.fixture(scope="module")
def flensburg():
    history = utility("2016-11-14")
    return VarmaJumps.fit(history, VarmaJumps.default_history_days), history


def test_it_recovers_the_parameters_of_its_own_simulation():
    means = 100 + 20 * np.cos(np.arange(12) * np.pi / 6)[:, None] - np.array([0, 0, 0, 0, 0, 10, 20])
    correlation = np.array([[1, 0.5, 0.2], [0.5, 1, 0.3], [0.2, 0.3, 1]])
    truth = VarmaJumps(
        history_days=365,
        trends={k: Trend(is_load=k != KINDS[0], means=means.tolist(), deviations=[5] * 12) for k in KINDS},
        shapes=dict.fromkeys(KINDS, Shapes(floor=0, centres=[[0] * 24])),
        marginals=dict.fromkeys(KINDS, Marginal(quantiles=tuple(np.linspace(-2.5, 2.5, 11)))),
        varma=Varma(ar=[(0.8 * np.eye(3)).tolist()], ma=[], covariance=(0.36 * correlation).tolist()),
        summer_jumps=Jumps(rate=0.03, mean=30, deviation=5),
        winter_jumps=Jumps(rate=0.08, mean=40, deviation=8),
    )
    start = synthetic(dict.fromkeys(KINDS, np.full((7, 24), 110)))
    days = days_from(start.as_of, 7305)
    tables = {kind: paths[0] for kind, paths in simulated(truth, start, days, 1).items()}

    model = VarmaJumps.fit_at_fixed_level(synthetic(tables, days.first), len(days))
    for trend in model.trends.values():
        assert np.allclose(trend.means, means, atol=2)
        assert np.allclose(trend.deviations, 5, rtol=0.2)
    impulse = np.r_[[[1, 1, 1]], np.full((10, 3), np.nan)], np.zeros((1, 11, 3))
    assert np.allclose(model.varma.completed(*impulse), truth.varma.completed(*impulse), atol=0.08)
    assert np.allclose(model.varma.covariance, truth.varma.covariance, atol=0.04)
    for found, true in (model.summer_jumps, truth.summer_jumps), (model.winter_jumps, truth.winter_jumps):
        assert found.rate == pytest.approx(true.rate, abs=0.01)
        assert found.mean == pytest.approx(true.mean, rel=0.15)
        assert found.deviation == pytest.approx(true.deviation, abs=4)  # ordinary days pass for small jumps


@pytest.mark.parametrize("history_days", [365, 1096])
def test_simulated_years_are_like_the_history(history_days):
    history = utility("2016-11-14")
    model = VarmaJumps.fit_at_fixed_level(history, history_days)
    past, _ = history.drivers["power_load"].unbroken(24, history_days)  # the shortest of the three
    histories, days = tables_of(history, past), days_from(history.as_of, 365)
    years = simulated(model, history, days, 60)
    limits = {"mean": 0.04, "spread": 0.06, "shape": 0.15, "season": 0.2}
    lags = {1: 0.03, 6: 0.1, 24: 0.1, 168: 0.1}
    for kind in KINDS:
        assert_alike(past, histories[kind], days, years[kind], **limits, lags=lags)
    seen, drawn = (np.corrcoef([each[kind].ravel() for kind in KINDS]) for each in (histories, years))
    assert drawn == pytest.approx(seen, abs=0.05)
    assert min(years["power_load"].min(), years["heat_load"].min()) >= 0


def test_a_stored_model_is_small_and_loads_as_it_was(flensburg):
    model, _ = flensburg
    assert VarmaJumps.load(model.store()) == model
    assert len(model.store()) < 15_000


def test_a_diagnosis_tests_each_series(flensburg):
    model, history = flensburg
    figures = model.diagnose(history)
    tests = ("adf_p", "phillips_perron_p", "ljung_box_p", "turning_point_p", "difference_sign_p")
    assert {"aic", *(of + test for of in ("", "power_load_", "heat_load_") for test in tests)} <= set(figures)
    assert np.isfinite(list(figures.values())).all()


def test_a_day_depends_on_no_later_shock(flensburg):
    model, history = flensburg
    days = days_from(history.as_of, 20)
    shocks = shocks_for(model, days, 2)
    shocks[1, :10] = shocks[0, :10]
    for one, other in model.simulate(history, days, shocks, {}).values():
        assert np.array_equal(one[:10], other[:10])
        assert not np.array_equal(one[10], other[10])


def test_each_series_keeps_its_own_known_days(flensburg):
    model, history = flensburg
    history = replace(history, drivers={**history.drivers, "heat_load": real("flensburg", "2016-11-11")})
    days = days_from(history.as_of - timedelta(5), 8)
    years, tables = simulated(model, history, days, 5), tables_of(history, days)
    for kind, known in zip(KINDS, (6, 5, 2), strict=True):
        assert (years[kind][:, :known] == tables[kind][:known]).all()
        assert (years[kind][:, known:].std(axis=0) > 0).all()


def test_typical_years_keep_their_days_and_do_not_move_the_price():
    history, other = (
        utility("2016-11-14", power=name, heat="school_heat") for name in ("hospital", "school")
    )
    days = days_from(history.as_of, 365)
    years, others = (simulated(VarmaJumps.fit(each, 365), each, days, 3) for each in (history, other))
    assert all((years[kind] == tables_of(history, days)[kind]).all() for kind in KINDS[1:])
    assert np.array_equal(years["power_price"], others["power_price"])


@pytest.mark.parametrize("fitted_as_of", ["2020-12-31", "2022-08-31"])
def test_the_peak_of_the_crisis_fades_however_old_the_fit(fitted_as_of):
    model = VarmaJumps.fit_at_fixed_level(utility(fitted_as_of, "prices", "hospital"), 1096)
    history = utility("2022-08-31", "prices", "hospital")
    years = simulated(model, history, days_from(history.known.end, 365), 60)
    (_, prices), (_, heat) = (each.unbroken(24, 1096) for each in (history, history.drivers["heat_load"]))
    paths = years["power_price"]
    assert paths[:, 0].mean() > paths[:, 1:].mean()
    assert 0 < paths[:, -90:].mean() < prices[-90:].mean()
    assert prices.min() <= paths.min() < paths.max() < 2.5 * prices.max()
    assert 0 <= years["heat_load"].min() < years["heat_load"].max() < 1.5 * heat.max()


def test_shapes_survive_daily_means_around_zero_and_loads_that_are_off():
    rng = np.random.default_rng(0)
    prices = rng.normal(0, 5, (365, 1)) + 20 * WAVE
    prices[100] = 20 * WAVE
    heat = np.maximum(rng.normal(0, 1, (365, 1)), 0) * (1 + WAVE)
    history = synthetic({"power_price": prices, "power_load": np.ones((365, 24)), "heat_load": heat})
    years = simulated(VarmaJumps.fit(history, 365), history, days_from(history.as_of, 365), 20)
    assert years["power_price"].mean(axis=(0, 1)) == pytest.approx(20 * WAVE, abs=1)
    assert years["power_price"].max() < 2 * prices.max()
    assert np.allclose(years["power_load"], 1)
    assert years["heat_load"].min() >= 0


def test_less_than_a_year_is_told_what_it_needs():
    with pytest.raises(InputError, match=r"same 350 days.* has 180 .*'german_load' 2015-01-02 to 2015-06-30"):
        VarmaJumps.fit(utility("2015-07-01"), 1096)


def test_a_spike_is_a_jump_but_a_dear_week_is_not():
    days = days_from(date(2021, 1, 1), 365)
    trend = Trend(is_load=False, means=[[50] * 7] * 12, deviations=[5] * 12)
    prices = np.full(365, 50.0)
    prices[10], prices[20], prices[100:107] = 90, 59, 90
    _, jumps = trend.split(UTC_CALENDAR, days, prices)
    assert (np.flatnonzero(jumps).tolist(), jumps[10]) == ([10], 40)


def test_a_meter_s_lost_day_hardly_moves_the_trend():
    days = days_from(date(2021, 1, 1), 365)
    loads = np.random.default_rng(0).normal(100, 1, 365)
    loads[40] = 0
    trend = Trend.fit(UTC_CALENDAR, days, loads, is_load=True)
    assert np.allclose(trend.means, 100, atol=1)  # it would take 25 from the plain mean of its cell


def test_a_larger_jump_takes_the_shape_of_a_larger_one_of_its_season():
    past, jumps = days_from(date(2021, 1, 1), 365), np.zeros(365)
    jumps[[5, 6, 7]] = 30, 10, 20
    winter_then_summer = days_from(date(2022, 3, 31), 2)
    ranks = np.repeat([[0.1], [0.5], [0.9]], 2, axis=1)
    rows = draw_spikes(past, jumps, winter_then_summer, ranks, np.full((3, 2), 0.5))
    assert rows.tolist() == [[6, -1], [7, -1], [5, -1]]
