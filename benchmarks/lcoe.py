"""Simulated years against the time that NumPy needs just to draw their normal numbers.

    python benchmarks/lcoe.py [--years 10000] [--many 100000]

The processes are fitted to the demo's synthetic series. Each row is measured in a process of its own, right
after NumPy's draws in that same process.
"""

import argparse
import io
import json
import os
import pickle
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import polars as pl

from nightwatt.market_calendar import Days, MarketCalendar
from nightwatt.models import MODELS
from nightwatt.models.history import History
from nightwatt.starter.synthetic import synthetic_files
from nightwatt.studies.lcoe.case import LcoeCase
from nightwatt.studies.lcoe.years import BLOCK_YEARS, YearSampler, appraise

AS_OF = date(2026, 3, 11)
SWEEP = (0.5, 0.75, 1.25, 1.5)
SERIES = {
    "power_price": ("calendar_ou", "synthetic_power_prices.csv", "synthetic price (EUR/MWh)", 1),
    "gas_price": ("seasonal_ou", "synthetic_gas_prices.csv", "synthetic price (EUR/MWh)", 1),
    "power_load": ("calendar_ou", "synthetic_site.csv", "synthetic power load (kW)", 1e-3),
    "wind_speed": ("wind_arma", "synthetic_wind.csv", "synthetic wind speed (m/s)", 1),
}
CASE = {
    "finance": {"discount_rate": 0.07, "lifetime_years": 20},
    "site": {"export_share": 0.9, "import_fee": 45.0, "gas_fee": 4.0},
    "microturbine": {"capex": 1.2e6, "efficiency_curve": [[0.4, 0.27], [0.6, 0.31], [0.8, 0.33]]},
    # As many points as a data sheet has.
    "wind": {"capex": 1.6e6, "power_curve": [[v, 0.9 * min(v / 12, 1) ** 3] for v in range(1, 26)]},
}


def fitted_years() -> YearSampler:
    files, calendar = synthetic_files(AS_OF), MarketCalendar()
    days = Days(AS_OF + timedelta(1), AS_OF + timedelta(366))
    recursions = {}
    for quantity, (name, file, column, unit) in SERIES.items():
        table = pl.read_csv(io.StringIO(files[file]))
        is_daily = "date" in table.columns
        start = table[:, 0].str.to_datetime("%Y-%m-%d" if is_daily else "%Y-%m-%dT%H:%M%:z", time_zone="UTC")
        values = pl.DataFrame(
            {"start": start, "hours": 24.0 if is_daily else 1.0, "value": unit * table[column]}
        )
        history, model = History(quantity, quantity, values, calendar, AS_OF), MODELS[name]
        recursions[quantity] = model.fit(history, model.default_history_days).recursion(history, days)
    levels = {"power_price": 0.2, "gas_price": 0.2}
    return YearSampler(recursions, np.ones(24 * len(days)), 0, levels, wind_share=-0.6)


def timed(work: Callable[[], object]) -> tuple[float, float]:
    """Seconds on the clock, and of the processor."""
    wall, cpu = time.perf_counter(), time.process_time()
    work()
    return time.perf_counter() - wall, time.process_time() - cpu


def measure(pickled: Path, count: int, threads: int, sweep: bool, method: str) -> dict[str, object]:
    years, case = pickle.loads(pickled.read_bytes()), LcoeCase(**CASE, solver={"method": method})
    factors = SWEEP if sweep else ()

    def draw() -> None:
        """Into a buffer that stays in the cache, which is NumPy's best."""
        rng = np.random.default_rng(0)
        buffer = np.empty(BLOCK_YEARS * sum(each.centre.size for each in years.recursions.values()))
        for _ in range(0, count, BLOCK_YEARS):
            rng.standard_normal(out=buffer)

    first_call, _ = timed(lambda: appraise(case, years, BLOCK_YEARS, factors, threads))
    results = []
    numpy = timed(draw)
    ours = timed(lambda: results.append(appraise(case, years, count, factors, threads)))
    return {
        "first call s": round(first_call, 1),
        "NumPy s": round(numpy[0], 2),
        "pass s": round(ours[0], 2),
        "ratio": round(ours[0] / numpy[0], 2),
        "NumPy CPU s": round(numpy[1], 2),
        "pass CPU s": round(ours[1], 2),
        "CPU ratio": round(ours[1] / numpy[1], 2),
        "peak MB": round(peak_mb()),
        "results MB": round(results[0].sums.nbytes / 1e6),
    }


def peak_mb() -> float:
    """Linux's own count where there is one, since `getrusage` inherits the peak of the parent process."""
    if (status := Path("/proc/self/status")).exists():
        return int(status.read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, default=10_000)
    parser.add_argument("--many", type=int, default=100_000, help="for the row on memory; 0 leaves it out")
    parser.add_argument("--child", nargs=2, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.child:
        print(json.dumps(measure(Path(options.child[0]), *json.loads(options.child[1]))))
        return

    cores = os.cpu_count() or 1
    runs = {
        "empty cache": (options.years, cores, False, "fast"),
        "cached": (options.years, cores, False, "fast"),
        "one thread": (options.years, 1, False, "fast"),
        "with the gas sweep": (options.years, cores, True, "fast"),
        "plain NumPy": (options.years // 20, 1, False, "extensive"),
        **({"many years": (options.many, cores, False, "fast")} if options.many else {}),
    }
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        (pickled := Path(folder, "years.pickle")).write_bytes(pickle.dumps(fitted_years()))
        for label, run in runs.items():
            command = [sys.executable, __file__, "--child", str(pickled), json.dumps(run)]
            printed = subprocess.check_output(command, env=os.environ | {"NUMBA_CACHE_DIR": folder})
            rows.append({"run": label, "years": run[0], "threads": run[1]} | json.loads(printed))
    with pl.Config(
        tbl_cols=-1, tbl_width_chars=200, tbl_formatting="MARKDOWN", tbl_hide_column_data_types=True
    ):
        print(pl.DataFrame(rows))
    print(f"Load average: {os.getloadavg()[0]:.1f} on {cores} cores.")


if __name__ == "__main__":
    main()
