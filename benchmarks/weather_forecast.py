"""Backtests examples/billund with a synthetic weather forecast: the measured temperature plus a seeded error.

    python -m benchmarks.weather_forecast --data DATA --home DIR [--workers N]

The error has the size of a real forecast's one to two days ahead, and lasts for hours, as a real one does.
"""

import argparse
import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import polars as pl
import tomli_w
from scipy.signal import lfilter

from benchmarks.papers.nights import EXAMPLES
from nightwatt.readers import read_series
from nightwatt.settings.reading import ReadOptions

ERROR_K = 1.5  # the root mean square
MEMORY_HOURS = 12
FORECAST = "synthetic_temperature_forecast.csv"


def spoilt(measured: pl.DataFrame) -> pl.DataFrame:
    kept = np.exp(-1 / MEMORY_HOURS)
    shocks = np.random.default_rng(0).normal(0, ERROR_K * np.sqrt(1 - kept**2), len(measured))
    error = pl.Series(lfilter([1], [1, -kept], shocks))
    return measured.select("start", (pl.col("value") + error).round(2).alias("synthetic forecast (degC)"))


def write_project(data: Path, home: Path) -> Path:
    settings = tomllib.loads((EXAMPLES / "billund/nightwatt.toml").read_text(encoding="utf-8"))
    (inbox := home / "inbox").mkdir(parents=True, exist_ok=True)
    for folder in ("prices", "loads"):
        for file in (data / folder).iterdir():
            (link := inbox / folder / file.name).parent.mkdir(exist_ok=True)
            link.unlink(missing_ok=True)
            link.symlink_to(file.absolute())

    [source] = settings["series"]["air"]["source"]
    options = ReadOptions(**{key: value for key, value in source.items() if key != "files"})
    files = [file for pattern in source["files"] for file in data.glob(pattern)]
    measured = pl.concat(read_series(file, options).values for file in files).sort("start")
    spoilt(measured).write_csv(inbox / FORECAST)

    settings["synthetic"] = True
    settings["series"]["forecast"] = {
        "kind": "temperature",
        "forecast": True,
        "source": [{"files": FORECAST}],
    }
    settings["study"]["billund_bid"]["models"]["heat_load"]["inputs"].append("forecast")
    (config := home / "nightwatt.toml").write_text(tomli_w.dumps(settings), encoding="utf-8")
    return config


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--home", type=Path, required=True)
    given, further = parser.parse_known_args()
    span = "--name", "billund_bid", "--from", "2025-11-01", "--to", "2026-05-31"
    backtest = "-m", "nightwatt", "backtest", "--config", write_project(given.data, given.home)
    sys.exit(subprocess.run([sys.executable, *backtest, *span, *further], check=False).returncode)


if __name__ == "__main__":
    main()
