"""What calendar_ou, seasonal_ou and wind_arma have in common."""

from dataclasses import replace
from datetime import timedelta
from functools import cache

import numpy as np
import polars as pl
import pytest

from nightwatt.errors import InputError
from nightwatt.models import MODELS
from nightwatt.models.yearly.recursion import TABLE_SCORES
from tests.histories import history_of
from tests.models.yearly.years import days_from, real, shocks_for, simulated

CASES = [
    ("calendar_ou", "old_prices", "2016-11-14"),
    ("calendar_ou", "flensburg", "2016-11-14"),
    ("seasonal_ou", "the", "2022-09-01"),
    ("wind_arma", "lahr", "2019-08-01"),
]
each_case = pytest.mark.parametrize("case", CASES, ids=lambda case: case[1])


@cache
def fitted(name, series, as_of):
    history = real(series, as_of)
    return MODELS[name].fit(history, 365), history


@each_case
def test_a_stored_model_is_small_and_loads_as_it_was(case):
    model, _ = fitted(*case)
    assert type(model).load(model.store()) == model
    assert len(model.store()) < 10_000


@each_case
def test_a_diagnosis_has_the_aic_and_the_tests(case):
    model, history = fitted(*case)
    figures = model.diagnose(history)
    assert {"aic", "adf_p", "phillips_perron_p", "ljung_box_p"} <= set(figures)
    assert np.isfinite(list(figures.values())).all()


@each_case
def test_a_day_depends_on_no_later_shock(case):
    model, history = fitted(*case)
    days = days_from(history.known.end, 20)
    shocks = shocks_for(model, days, 2)
    shocks[1, :10] = shocks[0, :10]
    one, other = model.simulate(history, days, shocks, {})[history.kind]
    assert np.array_equal(one[:10], other[:10])
    assert not np.array_equal(one[10], other[10])


@each_case
def test_known_days_keep_their_values_and_gaps_among_them_are_filled(case):
    model, history = fitted(*case)
    days = days_from(history.known.end - timedelta(9), 12)
    gap = pl.col("start").dt.date() == days.first + timedelta(3)
    history = replace(history, values=history.values.filter(~gap))
    paths, table = simulated(model, history, days, 2)[history.kind], history.table(days, model.slots)
    assert np.isnan(table[:9]).any()
    assert np.isfinite(paths).all()
    assert (paths == table)[:, np.isfinite(table)].all()


@each_case
def test_the_state_follows_the_newest_history_and_fades(case):
    model, history = fitted(*case)
    days = days_from(history.known.end, 365)
    is_new = pl.col("start").dt.date() >= days.first - timedelta(5)
    higher = replace(history, values=history.values.with_columns(pl.col("value") * (1 + is_new)))
    rise = model.recursion(higher, days).centre - model.recursion(history, days).centre
    assert rise[0, 0] > 0
    assert abs(rise[-1, 0]) < rise[0, 0] / 1000


@each_case
def test_a_plain_loop_over_the_arrays_gives_the_simulation(case):
    model, history = fitted(*case)
    days = days_from(history.known.end, 6)
    shocks, arrays = shocks_for(model, days, 1), model.recursion(history, days)
    y, e = np.zeros(len(arrays.ar)), np.zeros(len(arrays.ma))
    x, echo = [], np.zeros(arrays.centre.shape[1])
    for centre, scale, shock in zip(arrays.centre.flat, arrays.scale.flat, shocks.flat, strict=True):
        echoed = shock + echo[0]
        echo = np.r_[echo[1:], arrays.echo.persistence * echo[0] + arrays.echo.strength * shock]
        now = arrays.ar @ y + echoed + arrays.ma @ e
        y, e = np.r_[now, y][:-1], np.r_[echoed, e][:-1]
        x.append(centre + scale * now)
    links = {
        "floor": lambda: np.maximum(x, arrays.floor),
        "exp": lambda: np.exp(x),
        "table": lambda: np.interp(x, TABLE_SCORES, arrays.table),
    }
    assert model.simulate(history, days, shocks, {})[history.kind].ravel() == pytest.approx(
        links[arrays.link]()
    )


@pytest.mark.parametrize("case", [CASES[0], *CASES[2:]], ids=lambda case: case[1])
def test_eight_weeks_give_a_sane_year(case):
    name, series, as_of = case
    history = real(series, as_of)
    model = MODELS[name].fit(history, 56)
    _, measured = history.unbroken(model.slots, 56)
    paths = simulated(model, history, days_from(history.known.end, 365), 50)[history.kind]
    assert paths.mean() == pytest.approx(measured.mean(), rel=0.05)
    assert paths.std() == pytest.approx(measured.std(), rel=0.15)
    assert paths.min() >= min(measured.min(), 0)


@pytest.mark.parametrize(
    ("name", "kind", "days", "needed"),
    [
        ("calendar_ou", "power_price", 55, 56),
        ("calendar_ou", "heat_load", 300, 350),
        ("seasonal_ou", "gas_price", 55, 56),
        ("wind_arma", "wind_speed", 55, 56),
    ],
)
def test_too_short_a_history_is_told_what_it_needs(name, kind, days, needed):
    with pytest.raises(InputError, match=f"has {days} whole days .* needs {needed}"):
        MODELS[name].fit(history_of(kind, np.ones((days, 24))), 730)


@pytest.mark.parametrize(
    ("name", "kind", "value"),
    [
        ("calendar_ou", "power_load", 0.0),
        ("calendar_ou", "power_price", 30.0),
        ("seasonal_ou", "gas_price", 30.0),
    ],
)
def test_a_constant_stays_constant(name, kind, value):
    history = history_of(kind, np.full((400, 24), value))
    model = MODELS[name].fit(history, 730)
    assert np.isfinite(list(model.diagnose(history).values())).all()
    assert np.allclose(simulated(model, history, days_from(history.as_of, 30), 3)[kind], value, atol=1e-6)
