"""Prints the tables of docs/yearly-models.md: `python -m benchmarks.yearly`."""

from collections import defaultdict

import numpy as np

from nightwatt.models import MODELS
from nightwatt.models.yearly.level import level_deviation
from nightwatt.models.yearly.past_days import distinct_days, months
from tests.models.yearly.years import autocorrelation, days_from, real, simulated

PATHS = 300
LIKENESS = [
    ("calendar_ou", "2016-11-14", ["old_prices"]),
    ("calendar_ou", "2023-12-31", ["prices"]),
    ("calendar_ou", "2016-11-14", ["flensburg"]),
    ("calendar_ou", "2016-11-14", ["school"]),
    ("seasonal_ou", "2022-11-28", ["the"]),
    ("seasonal_ou", "2025-11-14", ["henry_hub"]),
    ("wind_arma", "2019-08-13", ["lahr"]),
    ("wind_arma", "2019-08-13", ["sand_point"]),
    ("varma_jumps", "2016-11-14", ["old_prices", "german_load", "flensburg"]),
    ("varma_jumps", "2022-09-01", ["prices", "hospital", "flensburg"]),
]
COVERAGE = [
    ("calendar_ou", range(2014, 2018), ["old_prices"]),
    ("calendar_ou", range(2021, 2024), ["prices"]),
    ("calendar_ou", range(2016, 2025), ["flensburg"]),
    ("seasonal_ou", range(2015, 2025), ["henry_hub"]),
    ("varma_jumps", range(2015, 2018), ["old_prices", "hospital", "flensburg"]),
    ("varma_jumps", range(2021, 2024), ["prices", "hospital", "flensburg"]),
]


def next_year(name, as_of, series):
    """Each random series, with its days and its paths."""
    kind = MODELS[name]
    drivers = {role: real(each, as_of) for role, each in zip(kind.drivers, series[1:], strict=True)}
    history = real(series[0], as_of, **drivers)
    days = days_from(history.known.end, 365)
    years = simulated(kind.fit(history, kind.default_history_days), history, days, PATHS)
    everyone = [history, *drivers.values()]
    return [(each, days, years[each.kind]) for each in everyone if np.ptp(years[each.kind], axis=0).any()]


def print_likeness(name, as_of, series):
    results = next_year(name, as_of, series)
    slots, most_days = results[0][2].shape[2], MODELS[name].default_history_days
    shortest = min(len(distinct_days(each, slots, most_days)[0]) for each, _, _ in results)
    lags = (1, 24, 168) if slots == 24 else (1, 7, 30)
    for history, _, paths in results:
        both = history.unbroken(slots, shortest)[1], paths
        pairs = [[x.mean() for x in both], [x.std() for x in both]]
        pairs += [[autocorrelation(x, lag) for x in both] for lag in lags]
        print(name, history.series, as_of, *(f"{seen:.2f} / {drawn:.2f}" for seen, drawn in pairs), sep=" | ")


def print_coverage(name, years, series):
    inside = defaultdict(list)
    for year in years:
        for history, days, paths in next_year(name, f"{year - 1}-12-31", series):
            later = real(history.series, f"{year + 2}-01-01").table(days, 1)[:, 0]
            for span in [*(months(days) == month for month in range(12)), np.full(len(days), True)]:
                low, high = np.quantile(paths[:, span].mean(axis=(1, 2)), [0.05, 0.95])
                inside[history.series].append(low <= np.nanmean(later[span]) <= high)
    for each, hits in inside.items():
        by_month, by_year = np.split(np.reshape(hits, (-1, 13)), [12], axis=1)
        print(name, each, years, *(f"{part.sum()} of {part.size}" for part in (by_month, by_year)), sep=" | ")


def print_level_coverage(name, years, series):
    """Of yearly means, with the factor that an lcoe study draws for `levels = "estimated"`."""
    hits = []
    for year in years:
        [(history, days, paths)] = next_year(name, f"{year - 1}-12-31", series)
        model = MODELS[name].fit(history, MODELS[name].default_history_days)
        if (deviation := level_deviation(history, model.recursion(history, days))) is not None:
            levels = np.random.default_rng(1).lognormal(-(deviation**2) / 2, deviation, (100, 1))
            later = np.nanmean(real(history.series, f"{year + 2}-01-01").table(days, 1))
            means = paths.mean(axis=(1, 2))
            bands = np.quantile(means, [0.05, 0.95]), np.quantile(levels * means, [0.05, 0.95])
            hits.append([low <= later <= high for low, high in bands])
    print(name, series[0], years, *(f"{own} of {len(hits)}" for own in np.sum(hits, axis=0)), sep=" | ")


if __name__ == "__main__":
    for case in LIKENESS:
        print_likeness(*case)
    for case in COVERAGE:
        print_coverage(*case)
    for case in COVERAGE[:4]:
        print_level_coverage(*case)
