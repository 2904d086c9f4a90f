"""What every month-ahead model must keep to, on awkward histories and on the real crisis."""

from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest

from nightwatt import InputError
from nightwatt.market_calendar import Days, MarketCalendar, next_month
from nightwatt.models import ModelSettings
from nightwatt.models.fitting import sound_fit
from nightwatt.models.history import History
from nightwatt.models.outlook import Fitted, Outlook
from nightwatt.readers import read_series
from nightwatt.settings.reading import ReadOptions
from tests.histories import history_of
from tests.shared_files import shared

KINDS = {
    "arima_garch": "power_price",
    "seasonal_arima": "power_price",
    "dynamic_regression": "gas_price",
    "dynamic_regression_garch": "gas_price",
    "noisy_profile": "heat_load",
}
RNG = np.random.default_rng(0)
HISTORIES = {
    "about zero": RNG.normal(0, 30, (200, 24)) + RNG.normal(0, 20, (200, 1)),
    "eight weeks": RNG.normal(60, 10, (56, 24)),
    "flat": np.full((90, 24), 50.0),
    "with gaps": np.where(np.arange(120)[:, None] % 17 == 5, np.nan, RNG.normal(60, 10, (120, 24))),
}


def history_for(name, table):
    kind = KINDS[name]
    drivers = {"power_price": history_of("power_price", table[::-1])} if kind == "gas_price" else {}
    return history_of(kind, table if kind == "power_price" else np.abs(table), drivers=drivers)


@pytest.mark.parametrize("measured", HISTORIES)
@pytest.mark.parametrize("name", KINDS)
def test_a_model_stays_sane_keeps_the_known_and_sees_no_later_shock(name, measured):
    history = history_for(name, HISTORIES[measured])
    fitted = sound_fit(ModelSettings(name=name), history)
    model = type(fitted).load(fitted.store())
    assert model == fitted
    assert np.isfinite(list(model.diagnose(history).values())).all()

    days = Days(history.as_of - timedelta(2), history.as_of + timedelta(40))
    shocks = np.random.default_rng(1).standard_normal((50, 42, model.shocks_per_day))
    shocks[1, :20] = shocks[0, :20]
    paths = model.simulate(history, days, shocks, {"power_price": np.full((50, 42, 1), 50.0)})[history.kind]
    assert np.abs(paths).max() < 1000
    assert history.kind == "power_price" or paths.min() >= 0
    assert paths[0, :20] == pytest.approx(paths[1, :20])
    assert paths[7, :2].mean(axis=1) == pytest.approx(history.table(days, 1)[:2, 0])


@pytest.mark.parametrize("name", ["arima_garch", "seasonal_arima", "dynamic_regression"])
def test_too_short_a_history_is_named(name):
    with pytest.raises(InputError, match=r"has 30 whole days .* needs 56"):
        sound_fit(ModelSettings(name=name), history_for(name, HISTORIES["eight weeks"][:30]))


@pytest.mark.parametrize(
    "models", [("arima_garch", "dynamic_regression_garch"), ("seasonal_arima", "dynamic_regression")]
)
@pytest.mark.parametrize("as_of", [date(2021, 12, 22), date(2022, 8, 29)], ids=["first peak", "highest peak"])
def test_the_crisis_gives_wide_but_finite_scenarios(models, as_of):
    def real(kind, label, *files, **others):
        frames = [
            read_series(shared(f"data/prices/{file}"), ReadOptions(series=label)).values for file in files
        ]
        values = pl.concat(frames).filter(pl.col("start").dt.date() < as_of)
        return History(kind, kind, values, MarketCalendar(holidays="DE"), as_of, **others)

    power = real(
        "power_price", "Day Ahead", *(f"energycharts_de_hourly_{year}_english.csv" for year in (2021, 2022))
    )
    gas = real(
        "gas_price",
        "VHP-Index (EUR/MWh)",
        "the_gas_imbalance_vhp_index_2021_2022.csv",
        drivers={"power_price": power},
    )
    fitted = {
        history.kind: Fitted(sound_fit(ModelSettings(name=name), history), history)
        for name, history in zip(models, (power, gas), strict=True)
    }
    fan = Outlook(fitted, power.calendar, 0).fan(next_month(as_of), 500, 12)
    assert fan["gas_price"].min() > 0
    for history in (power, gas):
        means = fan.node_hours @ fan[history.kind] / fan.node_hours.sum(axis=1)
        last_month = history.unbroken(1, 28)[1].mean()
        assert 0.4 * last_month < means.mean() < 2.5 * last_month
        assert 0.04 * last_month < means.std() < 1.5 * last_month
