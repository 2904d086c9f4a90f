import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import polars as pl
import pytest

from nightwatt.quality import measurements, validate, validation
from tests.quality.batches import UNITS, failed, judge, lively, rejected
from tests.series.frames import frame, series
from tests.shared_files import ROOT


@pytest.mark.parametrize("kind", UNITS)
def test_every_kind_passes_a_sound_file(kind):
    level = {"exchange_rate": 1.1, "ratio": 3}.get(kind, 12)
    verdict = judge(kind, lively(level, days=3))
    assert (verdict.accepted.height, rejected(verdict), failed(verdict)) == (72, [], [])


def test_negative_prices_spikes_and_lone_zeros_are_real():
    prices = lively(80, days=10)
    prices[[30, 100, 200]] = -500, 4000, 0
    prices[130:140] = 0
    assert failed(judge("power_price", prices)) == []


@pytest.mark.parametrize(
    ("kind", "level", "wrong"),
    [
        ("power_price", 80, -999),
        ("power_price", 80, 9999),
        ("gas_price", 30, -1),
        ("gas_price", 30, 9999),
        ("heat_load", 5, -0.1),
        ("temperature", 10, 99.9),
        ("wind_speed", 5, -999),
    ],
)
def test_an_impossible_value_is_quarantined_alone(kind, level, wrong):
    values = lively(level, days=2)
    values[20] = wrong
    verdict = judge(kind, values)
    assert rejected(verdict) == [20]
    assert "range" in failed(verdict)


def test_the_users_limits_are_in_the_series_unit():
    verdict = judge("power_load", [900, 1000, 1100, 400], unit="kW", minimum=0.5, maximum=1.0)
    assert verdict.accepted["value"].to_list() == [900, 1000]
    assert verdict.quarantined["reason"].to_list() == [
        "1100 kW comes to a value above 1 MW; correct the value or its `unit`, or raise `maximum`.",
        "400 kW comes to a value below 0.5 MW; correct the value or its `unit`, or lower `minimum`.",
    ]
    assert verdict.checks.filter(check="range").row(0)[1:4] == (False, "error", 2)


def test_a_foreign_price_is_out_of_range_only_at_every_likely_rate():
    assert rejected(judge("power_price", [600, 30_000, 700, 50_000, 650], unit="DKK/MWh")) == [3]


def test_a_reading_far_above_the_busiest_day_is_quarantined_unless_a_maximum_admits_it():
    load = lively(1, days=10)
    load[100] *= 10
    assert rejected(judge("power_load", load)) == [100]
    assert rejected(judge("power_load", load, maximum=20.0)) == []


def test_a_repeated_row_counts_once_and_rival_rows_not_at_all():
    rivals = [
        frame([2], "2024-01-01 01:00"),
        frame([9], "2024-01-01 02:00"),
        frame([4], "2024-01-01 03:30", 0.25),
    ]
    batch = pl.concat([frame([1, 2, 3, 4, 5]), *rivals]).with_columns(unit=pl.lit("MW"))
    verdict = validate(batch, *series("heat_load"), None)
    assert verdict.accepted["value"].to_list() == [1, 2, 5]
    assert failed(verdict) == ["duplicates", "overlaps"]


@pytest.mark.parametrize("spoilt", [{"value": None}, {"value": np.nan}, {"value": np.inf}, {"hours": 0.0}])
@pytest.mark.parametrize("sound_rows", [0, 2])
def test_an_incomplete_row_is_quarantined(spoilt, sound_rows):
    rows = frame([1, 2, 3], unit="kWh")
    broken = rows.head(1).with_columns(**{name: pl.lit(value, pl.Float64) for name, value in spoilt.items()})
    verdict = validate(pl.concat([broken, rows.tail(sound_rows)]), *series("power_load"), None)
    assert (verdict.accepted.height, failed(verdict)) == (sound_rows, ["complete"])


def test_an_empty_batch_fails():
    assert failed(judge("power_price", [])) == ["complete"]


def test_a_gap_too_long_to_fill_is_a_warning():
    load = lively(1, days=3)
    load[10:16] = load[30:37] = np.nan
    verdict = judge("power_load", load)
    assert rejected(verdict) == []
    assert verdict.checks.filter(~pl.col("passed")).select("check", "severity", "unexpected_rows").rows() == [
        ("gaps", "warning", 1)
    ]


def test_an_expectation_that_raises_does_not_pass(monkeypatch):
    monkeypatch.setattr(
        validation, "measure", lambda *given: measurements.measure(*given).drop("stuck_hours")
    )
    verdict = judge("power_load", [1, 2])
    assert (failed(verdict), rejected(verdict)) == (["stuck"], [0, 1])
    assert "stuck_hours" in verdict.quarantined["reason"][0]


def test_threads_get_their_own_verdicts():
    def with_a_negative_load_at(line):
        return rejected(judge("power_load", np.where(np.arange(6) == line, -1, 1)))

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(with_a_negative_load_at, range(4))) == [[0], [1], [2], [3]]


def test_great_expectations_loads_late_and_leaves_no_trace(tmp_path):
    script = (
        "import sys; from tests.quality.batches import judge\n"
        "assert 'great_expectations' not in sys.modules\n"
        "assert judge('power_load', [1, -1]).accepted.height == 1\n"
        "assert 'great_expectations' in sys.modules"
    )
    environment = os.environ | {"HOME": str(tmp_path), "TMPDIR": str(tmp_path), "PYTHONPATH": str(ROOT)}
    run = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=environment, capture_output=True)
    assert (run.returncode, run.stdout, run.stderr, list(tmp_path.iterdir())) == (0, b"", b"", [])
