"""Replays past mornings, and scores the day-ahead models' forecasts and scenarios against what happened.

    python benchmarks/forecast.py --data ../shared/data [--json] [--only PART] [--refit-days N] [--tuning]

The models run with their default settings, but are refitted only every two weeks. `--tuning` scores
the earlier days on which their features and constants were chosen; use it while changing a model.
"""

import argparse
import json
import os
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np
from forecast_data import Archive, epftoolbox, flensburg, germany
from rich.console import Console
from rich.progress import track

from nightwatt.arrays import Floats
from nightwatt.market_calendar import Days
from nightwatt.models import MODELS

MARKETS = ("DE", "NP")
PRICE_MODELS = ("day_ahead_regression", "hourly_arima")
PATHS = 199  # so that each level falls on a path, and a true band covers 90% exactly
LEVELS = np.arange(1, 20) / 20  # the first and the last are the edges of the 90% band

Figures = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Replay:
    """All are by days and hours."""

    actual: Floats
    forecast: Floats  # the path without shocks
    quantiles: Floats  # with `LEVELS` in front
    mean_quantiles: Floats  # of the day's mean

    def scores(self, days: Any = slice(None)) -> dict[str, float]:
        actual, quantiles = self.actual[days], self.quantiles[:, days]
        misses, levels = actual - quantiles, LEVELS[:, None, None]
        return {
            "mae": float(np.abs(actual - self.forecast[days]).mean()),
            "pinball": float(np.maximum(levels * misses, (levels - 1) * misses).mean()),
            "coverage_90": _coverage(actual, quantiles),
            "coverage_90_of_day_means": _coverage(actual.mean(axis=1), self.mean_quantiles[:, days]),
        }


def replay(name: str, archive: Archive, days: Days, refit_days: int) -> Replay:
    """Each of `days` as it was forecast on the morning before."""
    kind, rng = MODELS[name], np.random.default_rng(0)
    archive = archive if kind.input_kinds else replace(archive, inputs=())
    forecasts, quantiles, mean_quantiles = [], [], []
    for count, morning in enumerate(day - timedelta(1) for day in days.dates()):
        history = archive.on_the_morning_of(morning)
        if count % refit_days == 0:
            model = kind.load(kind.fit(history, kind.default_history_days).store())
        unknown = Days(history.known.end, morning + timedelta(2))
        shocks = rng.standard_normal((1 + PATHS, len(unknown), model.shocks_per_day))
        shocks[0] = 0
        paths = model.simulate(history, unknown, shocks, {})[archive.kind][:, -1]
        forecasts.append(paths[0].copy())
        quantiles.append(np.quantile(paths[1:], LEVELS, axis=0, method="weibull"))
        mean_quantiles.append(np.quantile(paths[1:].mean(axis=1), LEVELS, method="weibull"))
    actual = archive.in_hindsight.table(days, 24)
    return Replay(actual, np.array(forecasts), np.stack(quantiles, axis=1), np.stack(mean_quantiles, axis=1))


def naive(archive: Archive, days: Days, lag_days: int) -> dict[str, float]:
    table = archive.in_hindsight.table(Days(days.first - timedelta(lag_days), days.end), 24)
    return {"mae": float(np.abs(table[lag_days:] - table[:-lag_days]).mean())}


def score_epftoolbox(market: str, data: Path, tuning: bool, refit_days: int) -> Figures:
    archive, days, published = epftoolbox(data, market)
    if tuning:
        days, published = Days(days.first - timedelta(len(days)), days.first), {}
    return {
        "days": str(days),
        **{name: replay(name, archive, days, refit_days).scores() for name in PRICE_MODELS},
        "without_inputs": replay(
            "day_ahead_regression", replace(archive, inputs=()), days, refit_days
        ).scores(),
        "weekly_naive": naive(archive, days, 7),
        **{name: {"mae": mae} for name, mae in published.items()},
    }


def score_heat(data: Path, tuning: bool, refit_days: int) -> Figures:
    days = _years(2015, 2015) if tuning else _years(2016, 2016)
    archives = flensburg(data)
    figures: Figures = {"days": str(days)}
    for known, archive in archives.items():
        figures[known] = replay("heat_arima", archive, days, refit_days).scores()
    # The last whole day that a morning's run has seen is two days before delivery.
    figures["last_known_day_naive"] = naive(archives["no_temperatures"], days, 2)
    figures["weekly_naive"] = naive(archives["no_temperatures"], days, 7)
    return figures


def score_germany(data: Path, tuning: bool, refit_days: int) -> Figures:
    archive, days = germany(data), _years(2020, 2022) if tuning else _years(2023, 2025)
    years = np.array([day.year for day in days.dates()])
    figures: Figures = {"days": str(days)}
    for name in PRICE_MODELS:
        past = replay(name, archive, days, refit_days)
        figures[name] = past.scores() | {str(year): past.scores(years == year) for year in np.unique(years)}
    figures["weekly_naive"] = naive(archive, days, 7)
    figures["best"] = min(PRICE_MODELS, key=lambda name: figures[name]["pinball"])
    return figures


PARTS: dict[str, Callable[[Path, bool, int], Figures]] = {
    **{market: partial(score_epftoolbox, market) for market in MARKETS},
    "germany": score_germany,
    "heat": score_heat,
}


def score(parts: list[str], data: Path, tuning: bool, refit_days: int) -> Figures:
    """A process for each part, as the matrices are too small to gain from threads."""
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", POLARS_MAX_THREADS="1")
    console = Console(stderr=True)
    with ProcessPoolExecutor(min(len(parts), os.cpu_count() or 1), get_context("spawn")) as pool:
        jobs = {part: pool.submit(PARTS[part], data, tuning, refit_days) for part in parts}
        waiting = track(jobs.items(), "Replaying", console=console, disable=not console.is_terminal)
        return {part: job.result() for part, job in waiting}


def _coverage(actual: Floats, quantiles: Floats) -> float:
    return float(np.mean((quantiles[0] <= actual) & (actual <= quantiles[-1])))


def _years(first: int, last: int) -> Days:
    return Days(date(first, 1, 1), date(last + 1, 1, 1))


def _show(figures: Figures, indent: str = "") -> None:
    for name, value in figures.items():
        if isinstance(value, dict):
            numbers = "  ".join(f"{key} {each:.3f}" for key, each in value.items() if isinstance(each, float))
            print(f"{indent + name:36}{numbers}".rstrip())
            _show({key: each for key, each in value.items() if not isinstance(each, float)}, indent + "  ")
        else:
            print(f"{indent + name:36}{value}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--data", type=Path, required=True, help="the folder that holds prices/ and loads/")
    parser.add_argument("--json", action="store_true")
    parser.add_argument("--only", choices=PARTS)
    parser.add_argument("--refit-days", type=int, default=14, help="1 is what the night does by default")
    parser.add_argument("--tuning", action="store_true", help="score the days before the test days")
    options = parser.parse_args()
    if not (options.data / "prices").is_dir():
        parser.error(f"{options.data} has no folder prices/")

    started = time.perf_counter()
    parts = score(
        [options.only] if options.only else list(PARTS), options.data, options.tuning, options.refit_days
    )
    figures = {
        "mae": {name: parts[name]["day_ahead_regression"]["mae"] for name in MARKETS if name in parts},
        **parts,
        "refit_days": options.refit_days,
        "seconds": round(time.perf_counter() - started),
    }
    if options.json:
        print(json.dumps(figures, indent=2))
    else:
        _show(figures)


if __name__ == "__main__":
    main()
