"""Real histories, simulated years, and the figures by which the two are compared."""

from datetime import date, timedelta
from functools import cache

import numpy as np
import polars as pl
import pytest

from nightwatt.market_calendar import Days, MarketCalendar, as_timestamps
from nightwatt.models.history import History
from nightwatt.models.yearly.past_days import day_types, months
from nightwatt.readers import lay_on_year, read_series
from nightwatt.settings.reading import ReadOptions
from tests.shared_files import data_files

GERMANY = MarketCalendar("Europe/Berlin", holidays="DE")
FILES = {
    "old_prices": ("power_price", "energinet_*_de_*", {}),
    "prices": ("power_price", "energycharts*", {"series": "Day Ahead"}),
    "dk1": ("power_price", "dk1_dayahead*", {"series": "spot_price_eur", "unit": "EUR/MWh"}),
    "german_load": ("power_load", "opsd*", {"series": "DE_load"}),
    "flensburg": ("heat_load", "flensburg_sonder*", {"series": "Flensburg", "timezone": "UTC", "unit": "MW"}),
    "hospital": ("power_load", "openei_hospital*", {"series": "Electricity:Facility"}),
    "school": ("power_load", "openei_secondary*", {"series": "Electricity:Facility"}),
    "school_heat": ("heat_load", "openei_secondary*", {"series": "Heating:Gas"}),
    "the": ("gas_price", "the_gas*", {"series": "VHP-Index"}),
    "henry_hub": ("gas_price", "henryhub_fred*", {}),
    "lahr": ("wind_speed", "dwd_wind*", {"series": "F"}),
    "karup": (
        "wind_speed",
        "dmi_karup*",
        {"series": "wind_speed_past1h", "time_column": "unixtime", "stamps": "end", "unit": "m/s"},
    ),
    "sand_point": ("wind_speed", "tmy3*", {"series": "Wspd"}),
}


@cache
def _read(name):
    _, pattern, options = FILES[name]
    readings = [read_series(path, ReadOptions(**options)) for path in data_files(pattern)]
    values = pl.concat(reading.values for reading in readings).select("start", "hours", "value")
    return values.sort("start"), readings[0].typical_year


def real(name, as_of, **drivers):
    """A file as a run sees it: power prices to the end of the day, and a typical year for years ahead."""
    kind, (values, is_typical), as_of = FILES[name][0], _read(name), date.fromisoformat(as_of)
    if is_typical:
        values = pl.concat(
            lay_on_year(values, year, GERMANY.timezone, match_weekdays=kind != "wind_speed")
            for year in range(as_of.year - 1, as_of.year + 3)
        )
    else:
        end = GERMANY.midnight(as_of + timedelta(kind == "power_price"))
        values = values.filter(pl.col("start") < as_timestamps(np.array([end]))[0])
    return History(name, kind, values, GERMANY, as_of, drivers)


def days_from(first, count):
    return Days(first, first + timedelta(count))


def shocks_for(model, days, paths, seed=0):
    return np.random.default_rng(seed).standard_normal((paths, len(days), model.shocks_per_day))


def simulated(model, history, days, paths):
    return model.simulate(history, days, shocks_for(model, days, paths), {})


def autocorrelation(paths, lag):
    """About the mean of all paths, each of days by slots."""
    x = paths.reshape(-1, paths.shape[-2] * paths.shape[-1]) - paths.mean()
    return np.mean(x[:, lag:] * x[:, :-lag]) / x.var()


def _means_by(groups, paths):
    """Groups of days by slots."""
    paths = paths.reshape(-1, *paths.shape[-2:])
    return np.array([paths[:, groups == group].mean(axis=(0, 1)) for group in np.unique(groups)])


def assert_alike(past, measured, days, paths, *, mean, spread, shape, season, lags):
    """The tolerances of `shape` and `season` are in the history's deviations; `lags` gives each lag's."""
    assert paths.mean() == pytest.approx(measured.mean(), rel=mean)
    assert paths.std() == pytest.approx(measured.std(), rel=spread)
    shapes = _means_by(day_types(GERMANY, days), paths) - _means_by(day_types(GERMANY, past), measured)
    assert np.abs(shapes).max() < shape * measured.std()
    seasons = (_means_by(months(days), paths) - _means_by(months(past), measured)).mean(axis=1)
    assert np.abs(seasons).max() < season * measured.std()
    for lag, tolerance in lags.items():
        assert autocorrelation(paths, lag) == pytest.approx(autocorrelation(measured, lag), abs=tolerance)
