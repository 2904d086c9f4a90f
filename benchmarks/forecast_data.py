"""The public data on which the day-ahead models are scored, and what a run would have seen of them."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from pathlib import Path

import polars as pl

from nightwatt.market_calendar import Days, MarketCalendar
from nightwatt.models.history import History
from nightwatt.readers import read_series
from nightwatt.series.visibility import visible
from nightwatt.settings.reading import ReadOptions
from nightwatt.settings.series import Kind, SeriesSettings, Source

EPF_TEST_DAYS = 728


@dataclass(frozen=True, eq=False)
class Archive:
    """A whole series, future and all."""

    name: str
    kind: Kind
    values: pl.DataFrame
    calendar: MarketCalendar
    forecast: bool = False
    inputs: tuple["Archive", ...] = ()

    def on_the_morning_of(self, day: date) -> History:
        """Cut by the rule that the night uses."""
        source = Source(files=("*",), heating_value="lower" if self.kind == "gas_price" else None)
        settings = SeriesSettings(kind=self.kind, forecast=self.forecast, source=(source,))
        seen = visible(self.values, settings, day, self.calendar.timezone)
        if self.kind == "power_price":
            # A data set's auction days are those of its own clock, even one that never changes.
            seen = self.values.filter(
                pl.col("start").dt.epoch("s") < self.calendar.midnight(day + timedelta(1))
            )
        inputs = tuple(given.on_the_morning_of(day) for given in self.inputs)
        return History(self.name, self.kind, seen, self.calendar, day, inputs=inputs)

    @property
    def in_hindsight(self) -> History:
        return History(self.name, self.kind, self.values, self.calendar, date.max)


def epftoolbox(data: Path, market: str) -> tuple[Archive, Days, dict[str, float]]:
    """Prices with their two day-ahead forecasts, the test days, and the MAE of the published ensembles."""
    file, country = {"DE": ("de_2012_2017", "DE"), "NP": ("np_2013_2018", "NO")}[market]
    # Every day of these files has 24 hours, as on a clock that never changes.
    calendar = MarketCalendar("UTC", holidays=country)
    price, load, generation = _columns(data / f"prices/epftoolbox_dataset_{file}.csv", 3)
    inputs = (
        Archive("load", "power_load", load, calendar, forecast=True),
        Archive("generation", "generation", generation, calendar, forecast=True),
    )
    archive = Archive(market, "power_price", price, calendar, inputs=inputs)
    end = archive.in_hindsight.known.end

    published = pl.read_csv(data / f"prices/epftoolbox_forecasts_{market.lower()}.csv")
    real = published["Real price"]
    if (real - price["value"].tail(24 * EPF_TEST_DAYS)).abs().gt(0.005).any():
        raise ValueError(f"the published forecasts of {market} are not of the data set's last days")
    errors = {name: (published[f"{name} Ensemble"] - real).abs().to_numpy() for name in ("LEAR", "DNN")}
    mae = {f"published_{name.lower()}_ensemble": float(error.mean()) for name, error in errors.items()}
    return archive, Days(end - timedelta(EPF_TEST_DAYS), end), mae


def flensburg(data: Path) -> dict[str, Archive]:
    """The district heat load, by what is known of the temperature."""
    calendar = MarketCalendar("UTC", holidays="DE-SH")
    load, measured = _columns(data / "loads/flensburg_heat_load_temp_hourly_2014-2016.csv", 2)
    heat = Archive("Flensburg", "heat_load", load, calendar)
    temperature = Archive("temperature", "temperature", measured, calendar)
    return {
        "actual_temperatures_as_forecast": replace(heat, inputs=(replace(temperature, forecast=True),)),
        "past_temperatures_only": replace(heat, inputs=(temperature,)),
        "no_temperatures": heat,
    }


def germany(data: Path) -> Archive:
    """Hourly prices from 2019 on, without inputs."""
    files = {f"energycharts_de_hourly_{year}_english.csv": "Day Ahead" for year in range(2019, 2024)}
    files |= {
        f"smard_de_dayahead_hourly_{years}_german.csv": "Deutschland/Lux" for years in (2024, "2025_2026")
    }
    readings = (
        read_series(data / "prices" / file, ReadOptions(series=label)) for file, label in files.items()
    )
    values = pl.concat(reading.values.select("start", "hours", "value") for reading in readings)
    return Archive("DE-LU", "power_price", values, MarketCalendar("Europe/Berlin", holidays="DE"))


def _columns(path: Path, count: int) -> list[pl.DataFrame]:
    """The first series after a column of hourly stamps."""
    table = pl.read_csv(path, columns=range(count + 1), infer_schema=False)
    start = pl.nth(0).str.to_datetime(time_zone="UTC")
    return [table.select(start=start, hours=1.0, value=pl.nth(k + 1).cast(pl.Float64)) for k in range(count)]
