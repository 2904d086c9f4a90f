from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest

from nightwatt.market_calendar import MarketCalendar
from nightwatt.models.day_ahead import DayAheadRegression, HourlyArima
from nightwatt.models.history import History
from nightwatt.readers import read_series
from nightwatt.settings.reading import ReadOptions
from tests.models.day_ahead.markets import draw, fitted
from tests.shared_files import shared

CALENDAR = MarketCalendar(holidays="DE")
DAYS = {
    "the lockdown's negative prices": date(2020, 4, 22),
    "the first spike of the crisis": date(2021, 12, 22),
    "the peak of the crisis": date(2022, 8, 27),
    "the collapse at the end of 2022": date(2022, 12, 30),
}


@pytest.fixture(scope="module")
def german_prices():
    files = (shared(f"data/prices/energycharts_de_hourly_{year}_english.csv") for year in range(2019, 2023))
    return pl.concat(read_series(file, ReadOptions(series="Day Ahead")).values for file in files)


@pytest.mark.parametrize("kind", [DayAheadRegression, HourlyArima])
@pytest.mark.parametrize("history_days", [56, 364])
@pytest.mark.parametrize("day", DAYS.values(), ids=DAYS)
def test_a_week_of_paths_stays_sane(german_prices, kind, history_days, day):
    span = CALENDAR.midnight(day - timedelta(history_days)), CALENDAR.midnight(day)
    seen = german_prices.filter(pl.col("start").dt.epoch("s").is_between(*span, closed="left"))
    history = History("power", "power_price", seen, CALENDAR, day - timedelta(1))
    paths = draw(fitted(kind, history), history, days=7, paths=100)
    recent = seen["value"].to_numpy()[-24 * 28 :]
    assert np.abs(paths).max() <= 2 * seen["value"].abs().max()
    assert recent.min() < np.median(paths[:, 0]) < recent.max()
    assert paths.min() > 2 * min(seen["value"].min(), -50)
