"""Batches that move as measured series do, for tests to spoil."""

import numpy as np
import polars as pl

from nightwatt.quality import validate
from tests.series.frames import frame, series

UNITS = {
    "power_price": "EUR/MWh",
    "imbalance_price": "EUR/MWh",
    "gas_price": "EUR/MWh",
    "exchange_rate": "USD/EUR",
    "power_load": "MW",
    "heat_load": "MW",
    "generation": "MW",
    "temperature": "degC",
    "wind_speed": "m/s",
    "fuel_price": "EUR/MWh",
    "carbon_price": "EUR/t",
    "fee": "EUR/MWh",
    "ratio": "1",
    "storage_level": "MWh",
    "unit_output": "MW",
}


def lively(level, days, per_day=24, seed=0):
    """A daily wave of 30% about `level`, with noise of 3%."""
    steps = np.arange(days * per_day)
    noise = np.random.default_rng(seed).normal(0, 0.03, steps.size)
    return level * (1 + 0.3 * np.sin(2 * np.pi * steps / per_day) + noise)


def judge(kind, values, *, hours=None, start="2024-01-01", unit=None, history=None, **options):
    """The verdict on a file whose `line` is the position in `values`."""
    hours = hours or (24 if kind in ("gas_price", "exchange_rate", "fuel_price", "carbon_price") else 1)
    lines = np.flatnonzero(~np.isnan(np.array(values, dtype=float)))
    batch = frame(values, start, hours, unit=unit or UNITS[kind]).with_columns(line=pl.Series(lines))
    return validate(batch, *series(kind, **options), history)


def rejected(verdict):
    return verdict.quarantined["line"].to_list()


def failed(verdict):
    return verdict.checks.filter(~pl.col("passed"))["check"].to_list()
