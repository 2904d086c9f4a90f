import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from nightwatt.errors import InputError, NoPlanError
from nightwatt.studies.lcoe import compiled, fan, rule
from nightwatt.studies.lcoe.shocks import QUANTILES, draw_picks
from nightwatt.studies.lcoe.totals import variants
from nightwatt.studies.lcoe.years import appraise
from tests.shared_files import ROOT
from tests.studies.lcoe.cases import MICROTURBINE, WIND, case, random_case, random_hours, years
from tests.trees import node, tree_of

HYBRID = case(microturbine=MICROTURBINE, wind=WIND)


@pytest.mark.parametrize("free_dispatch", [False, True])
@settings(max_examples=40)
@given(seed=st.integers(0, 2**32), without=st.sets(st.sampled_from(["microturbine", "wind"])))
def test_both_dispatches_agree(free_dispatch, seed, without):
    rng = np.random.default_rng(seed)
    own = random_case(rng, free_dispatch).model_copy(update=dict.fromkeys(without))
    samples = {name: values for name, values in random_hours(rng, (3, 101)).items() if name in own.quantities}
    arguments = own.site, variants(own, (0.0, 1.5)), samples, rng.choice([0.25, 1, 4], 101)
    assert np.allclose(compiled.dispatch(*arguments), rule.dispatch(*arguments), rtol=1e-11, atol=1e-9)


@pytest.mark.parametrize("free_dispatch", [False, True])
def test_both_dispatches_agree_on_fees_that_change(free_dispatch):
    rng = np.random.default_rng(0)
    fees = {name: rng.uniform(-5, 30, (3, 101)) for name in ("import_fee", "export_fee", "gas_fee")}
    own = random_case(rng, free_dispatch)
    site = own.site.model_copy(update={name: name for name in fees})
    arguments = site, variants(own, (1.5,)), random_hours(rng, (3, 101)) | fees, np.ones(101)
    assert np.allclose(compiled.dispatch(*arguments), rule.dispatch(*arguments), rtol=1e-11, atol=1e-9)


def test_both_passes_agree_on_the_same_draws():
    drawn = years(level_deviations={"power_price": 0.2, "gas_price": 0.3, "wind_speed": 0.1}, wind_share=-0.6)
    for quantity, values in drawn.block(3, compiled.simulate).items():
        assert np.allclose(values, drawn.block(3)[quantity], rtol=1e-11, atol=1e-11)
    plain = case(microturbine=MICROTURBINE, wind=WIND, solver={"method": "extensive"})
    assert np.allclose(*(appraise(own, drawn, 21, (0.5,)).sums for own in (HYBRID, plain)), rtol=1e-10)


def test_a_large_fan_is_compiled_and_gives_the_same(monkeypatch):
    rng = np.random.default_rng(0)
    tree = tree_of(*(node(name, None, 0.5, periods=50, **random_hours(rng, 50)) for name in "ab"))
    plain = fan.solve(HYBRID, tree)
    monkeypatch.setattr(fan, "_LEAST_COMPILED_ROWS", 1)
    assert np.allclose(fan.solve(HYBRID, tree).sums, plain.sums, rtol=1e-11)


def test_no_result_depends_on_the_threads_or_on_how_many_years_follow():
    drawn = years(wind_share=-0.6)
    alone = appraise(HYBRID, drawn, 50, threads=1).sums
    with ThreadPoolExecutor(3) as pool:  # side by side, as Prefect may run them
        for sums in pool.map(lambda threads: appraise(HYBRID, drawn, 77, threads=threads).sums, (2, 3, 16)):
            assert np.array_equal(sums[:, :, :50], alone)
    assert len(np.unique(alone[0, 2])) == 50
    assert not np.array_equal(appraise(HYBRID, replace(drawn, seed=1), 50).sums, alone)


def test_a_study_without_wind_has_the_same_prices_and_loads():
    every = years()
    fewer = replace(every, recursions={name: every.recursions[name] for name in case().quantities})
    assert np.array_equal(appraise(case(), fewer, 9).sums[0], appraise(HYBRID, every, 9).sums[0])


def test_the_shocks_are_independent_and_normal():
    shocks = QUANTILES[draw_picks(np.random.SFC64(0), (200_001,))]
    assert (QUANTILES.mean(), QUANTILES.var()) == pytest.approx((0, 1))
    assert stats.kurtosis(QUANTILES) == pytest.approx(0, abs=0.002)
    assert stats.kstest(shocks, "norm").statistic < 2 / np.sqrt(len(shocks))
    assert max(abs(np.mean(shocks[lag:] * shocks[:-lag])) for lag in range(1, 25)) < 4 / np.sqrt(len(shocks))


def test_levels_scale_whole_years_and_keep_the_mean():
    moving = years(1, level_deviations={"power_price": 0.2, "gas_price": 0.4}, level_correlation=0.7)
    pairs = [(moving.block(number), years(1).block(number)) for number in range(250)]
    power, gas = (
        np.concatenate([a[name] / b[name] for a, b in pairs]) for name in ("power_price", "gas_price")
    )
    assert np.allclose(power, power[:, :1])
    assert (power.mean(), gas.mean()) == pytest.approx((1, 1), abs=0.03)
    logs = np.log([power[:, 0], gas[:, 0]])
    assert logs.std(axis=1) == pytest.approx([0.2, 0.4], rel=0.06)
    assert np.corrcoef(logs)[0, 1] == pytest.approx(0.7, abs=0.04)


def test_a_simulated_load_of_zero_is_refused():
    every = years()
    load = every.recursions["power_load"]
    idle = replace(load, centre=0 * load.centre, scale=0 * load.scale)
    with pytest.raises(InputError, match="simulated year 1: its power_load adds up to 0 MWh"):
        appraise(HYBRID, replace(every, recursions=every.recursions | {"power_load": idle}), 3)


def test_the_time_limit_stops_it():
    with pytest.raises(NoPlanError, match="raise the time limit"):
        appraise(case(solver={"time_limit_seconds": 1e-9}), years(), 1000)


def test_another_process_finds_the_compiled_code():
    appraise(HYBRID, years(), 1)
    in_another_process(
        "from nightwatt.studies.lcoe import kernels, years; from tests.studies.lcoe import cases;"
        "years.appraise(cases.case(), cases.years(), 1);"
        "assert kernels.simulate.stats.cache_hits and kernels.dispatch.stats.cache_hits"
    )


def test_it_loads_where_no_cache_can_be_written():
    # This leaves numba one place for its cache, which only a notebook has.
    in_another_process(
        "from nightwatt.studies.lcoe import kernels; assert kernels.dispatch.stats.cache_path is None",
        NUMBA_CACHE_LOCATOR_CLASSES="IPythonCacheLocator",
    )


def in_another_process(script, **environment):
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, env=os.environ | environment, check=True)
