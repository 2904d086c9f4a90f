"""Publishers' real files, and the samples whose right readings are known."""

import csv
import shlex
from datetime import datetime

import polars as pl
import pytest

from nightwatt.errors import InputError
from nightwatt.readers import read_power_curve, read_series
from nightwatt.settings.reading import ReadOptions
from tests.readers.test_shared_quotes import QUOTES
from tests.shared_files import data_files, shared

UTC = {"timezone": "UTC"}
PRICES = {"unit": "EUR/MWh"}
BERLIN_PRICES = {"timezone": "Europe/Berlin", **PRICES}
KARUP = {"unit": "°C", "stamps": "end", "time_column": "unixtime"}

# A file's pattern, its series and options; then its unit, count, first start in UTC and first value.
FILES = [
    ("smard_de_dayahead_hourly_2024*", "Deutschland", {}, "EUR/MWh", 8784, "2023-12-31 23:00", 0.1),
    ("smard_de_dayahead_hourly_2025*", "Belgien", {}, "EUR/MWh", 10176, "2024-12-31 23:00", 10.62),
    ("smard_de_dayahead_15min*", "Deutschland", {}, "EUR/MWh", 2976, "2025-11-30 23:00", 90.91),
    ("smard_load*", "Netzlast", {}, "MWh", 35136, "2023-12-31 23:00", 10148.25),
    ("energinet_*_de_*", None, {}, "EUR/MWh", 65495, "2010-12-31 23:00", 28.82),
    ("energinet_*_dk1_dk2_*", "DK1", {}, "EUR/MWh", 28463, "2020-12-31 23:00", 50.869999),
    ("energinet_*_dk2_2017*", None, {}, "EUR/MWh", 50831, "2016-12-31 23:00", 20.959999),
    ("energinet_elspot*_autumn*", None, {}, "EUR/MWh", 1681, "2024-08-28 22:00", 10.07),
    ("energinet_regulating*", "ImbalancePrice", {}, "EUR/MWh", 841, "2024-10-02 22:00", 37.5),
    ("dk1_dayahead_2023*", "spot_price_eur", PRICES, "EUR/MWh", 8760, "2023-01-01 00:00", 1.38),
    ("dk1_dayahead_2024*", "spot_price_eur", PRICES, "EUR/MWh", 8784, "2024-01-01 00:00", 28.139999),
    ("dk1_dayahead_2025*", "spot_price_eur", PRICES, "EUR/MWh", 15390, "2025-01-01 00:00", 1.6),
    ("dk1_dayahead_2026*", "spot_price_eur", PRICES, "EUR/MWh", 17080, "2026-01-01 00:00", 60.01),
    ("dk1_imbalance*2025*", "ImbalancePriceEUR", {}, "EUR/MWh", 29040, "2025-03-04 12:00", -4.63),
    ("dk1_imbalance*2026*", "ImbalancePriceEUR", {}, "EUR/MWh", 17080, "2026-01-01 00:00", -1.0),
    ("energycharts*2019*", "Day Ahead", {}, "EUR/MWh", 8760, "2018-12-31 23:00", 28.32),
    ("energycharts*2020*", "Nuclear", {}, "MW", 8784, "2019-12-31 23:00", 8084.48),
    ("energycharts*2021*", "Nuclear", {}, "MW", 8760, "2020-12-31 23:00", 8145.41),
    ("energycharts*2022*", "Nuclear", {}, "MW", 8760, "2021-12-31 23:00", 3298.34),
    ("energycharts*2023*", "Day Ahead", {}, "EUR/MWh", 8760, "2022-12-31 23:00", -5.17),
    ("entsoe_de_lu*", None, {}, "EUR/MWh", 6647, "2023-12-31 23:00", 0.1),
    ("entsoe_gui*", None, {}, "EUR/MWh", 2567, "2024-12-31 23:00", 2.54),
    ("omie*20241027*", "ES", {}, "EUR/MWh", 25, "2024-10-26 22:00", 87.71),
    ("omie*20251001*", "PT", {}, "EUR/MWh", 96, "2025-09-30 22:00", 105.1),
    ("epftoolbox_dataset_de*", "Price", BERLIN_PRICES, "EUR/MWh", 52416 - 6, "2012-01-08 23:00", 34.97),
    ("epftoolbox_dataset_np*", "Price", BERLIN_PRICES, "EUR/MWh", 52416 - 6, "2012-12-31 23:00", 31.05),
    ("epftoolbox_forecasts_de*", "Real", BERLIN_PRICES, "EUR/MWh", 17472 - 2, "2016-01-03 23:00", 13.78),
    ("epftoolbox_forecasts_np*", "Real", BERLIN_PRICES, "EUR/MWh", 17472 - 2, "2016-12-26 23:00", 24.08),
    ("henryhub_eia*.csv", None, {}, "USD/MMBtu", 5787, "1997-01-07 00:00", 3.82),
    ("henryhub_eia*.xls", None, {}, "USD/MMBtu", 7436, "1997-01-07 00:00", 3.82),
    ("henryhub_datahub*", None, {"unit": "USD/MMBtu"}, "USD/MMBtu", 7436, "1997-01-07 00:00", 3.82),
    ("henryhub_fred*", None, {}, "USD/MMBtu", 4012, "2010-01-04 00:00", 6.09),
    ("the_gas*", "VHP-Index", {}, "EUR/MWh", 424, "2021-10-01 04:00", 90.403),
    ("energinet_gas*", "THEPrice", {}, "DKK/kWh", 1147, "2022-10-01 04:00", 1.2239),
    ("eua*", "price", {**UTC, "unit": "EUR/t"}, "EUR/t", 4768, "2008-01-03 00:00", 23.54),
    ("gaspool*", "VTP index", {}, "ct/kWh", 2193, "2015-09-30 04:00", 18.717),
    ("ecb*", "USD", {}, "USD/EUR", 6983, "1999-01-04 00:00", 1.1789),
    ("opsd*", "DE_load", {}, "MW", 50400, "2015-01-01 00:00", 41151),
    ("openei_hospital*", "Electricity:Facility", {}, "kW", 8760, "2016-12-31 23:00", 687.234362267),
    ("openei_largehotel*", "Electricity:Facility", UTC, "kW", 8760, "2017-01-01 00:00", 163.404085023),
    ("openei_secondary*", "Electricity:Facility", UTC, "kW", 8760, "2017-01-01 00:00", 149.362663196),
    ("tmy3*", "Wspd", {}, "m/s", 8760, "2017-01-01 09:00", 2.1),
    ("dwd_temperature*", "TT_TU", {}, "degC", 13200, "2018-02-09 00:00", 0.9),
    ("dwd_wind*", "F", {}, "m/s", 13200, "2018-02-09 00:00", 1.2),
    ("dmi*2023*", "temp", KARUP, "degC", 8759 - 5, "2022-12-31 22:00", 4.8),
    ("dmi*2024*", "temp", KARUP, "degC", 8783, "2023-12-31 22:00", 5.45),
    ("dmi*2025*", "temp", {"unit": "°C", "stamps": "end"}, "degC", 8759 - 8, "2024-12-31 23:00", 8.35),
    ("dmi*2026*", "temp", {"unit": "°C"}, "degC", 4295 - 1, "2026-01-01 00:00", 5.1),
    ("billund*", None, UTC, "MW", 11539, "2025-02-28 12:00", 19.74),
    ("cambridge*electricity*", None, UTC, "kWh", 8760, "2019-01-01 00:00", 36),
    ("cambridge*gas*", None, UTC, "kWh", 8760, "2019-01-01 00:00", 0.1),
    ("cambridge*weather*", "air_temp", UTC, "degC", 8760, "2019-01-01 00:00", 8.2),
    ("flensburg_heat*", "load", {**UTC, "unit": "MW"}, "MW", 26304, "2014-01-01 00:00", 167.59),
    ("flensburg_sonder*", "Flensburg", {**UTC, "unit": "MW"}, "MW", 96432, "2014-01-01 00:00", 168.49),
]
# A file's pattern; then its count of points, and the last.
POWER_CURVES = [("*nps100c*", 25, (25, 0.0992)), ("*entegrity*", 41, (20.49, 0.07211))]
SAMPLES = [
    "day-or-month.csv",
    "eex-wide-autumn.csv",
    "eex-wide-spring.csv",
    "energinet-quarter-hours.csv",
    "meter-quarter-hours.csv",
    "nord-pool-autumn.csv",
    "nord-pool-spring.csv",
    "smard-unpublished-tail.csv",
    "two-prices-for-one-hour.csv",
]


def path_of(pattern):
    (path,) = data_files(pattern)
    return path


def values_of(pattern, series=None, **options):
    return read_series(path_of(pattern), ReadOptions(series=series, **options)).values


@pytest.mark.parametrize("file", FILES, ids=lambda file: file[0])
def test_a_real_file(file):
    pattern, series, options, unit, count, start, value = file
    values = values_of(pattern, series, **options)
    assert values.height == count
    assert values.select("start", "value", "unit").row(0) == (
        datetime.fromisoformat(f"{start}Z"),
        value,
        unit,
    )
    ends = values["start"].dt.epoch("s") + values["hours"] * 3600
    assert (values["start"].dt.epoch("s")[1:] >= ends[:-1]).all()


def test_no_listed_file_is_left_untested():
    patterns = [*(pattern for pattern, *_ in FILES + POWER_CURVES), *QUOTES]
    assert set(map(path_of, patterns)) == set(data_files("*"))


@pytest.mark.parametrize(
    ("pattern", "series", "year", "mean"),
    [
        ("energinet_*_de_*", None, 2011, 51.12),
        ("energycharts*2019*", "Day Ahead", 2019, 37.67),
        ("energycharts*2022*", "Day Ahead", 2022, 235.45),
    ],
)
def test_german_yearly_means(pattern, series, year, mean):
    prices = values_of(pattern, series).filter(
        pl.col("start").dt.convert_time_zone("Europe/Berlin").dt.year() == year
    )
    assert (prices["hours"].sum(), round(prices["value"].mean(), 2)) == (8760, mean)


@pytest.mark.parametrize(
    ("one", "other", "hours"),
    [
        (("smard_de_dayahead_hourly_2024*", "Dänemark 2"), ("energinet_elspot*_autumn*", None), 1681),
        (("smard_de_dayahead_hourly_2025*", "Dänemark 2"), ("entsoe_gui*", None), 2567),
    ],
    ids=["over the autumn change", "over the spring change"],
)
def test_two_publishers_agree_hour_by_hour(one, other, hours):
    both = values_of(*one).join(values_of(*other), on="start")
    assert both.height == hours
    assert (both["value"] - both["value_right"]).abs().max() < 0.005


def test_german_load_of_2024_adds_up():
    load = values_of("smard_load*", "Netzlast")
    assert (set(load["hours"]), round(load["value"].sum() / 1e6, 1)) == ({0.25}, 465.5)


def test_openei_s_gas_is_fuel():
    reading = read_series(path_of("openei_hospital*"), ReadOptions())
    assert reading.typical_year
    assert reading.fuel == {
        "Gas:Facility",
        "Heating:Gas",
        "InteriorEquipment:Gas",
        "Water Heater:WaterSystems:Gas",
    }


def test_a_load_keeps_its_weekdays_and_the_weather_its_dates():
    school = values_of("openei_secondary*", "Electricity:Facility", year=2024, **UTC)
    by_weekday = school.group_by(pl.col("start").dt.weekday()).agg(pl.col("value").mean()).sort("value")
    assert (school.height, set(by_weekday["start"][:2])) == (8784, {6, 7})
    assert values_of("tmy3*", "Wspd", year=2026)["value"].equals(values_of("tmy3*", "Wspd")["value"])


@pytest.mark.parametrize(("pattern", "points", "last"), POWER_CURVES)
def test_a_power_curve(pattern, points, last):
    curve = read_power_curve(path_of(pattern))
    assert (curve.height, curve.row(-1)) == (points, pytest.approx(last))


@pytest.mark.parametrize("name", SAMPLES)
def test_a_sample(name):
    index = csv.DictReader(shared("samples/index.tsv").read_text("utf-8").splitlines(), delimiter="\t")
    [sample] = [row for row in index if row["file"] == name]
    path, words = shared(f"samples/{name}"), shlex.split(sample["arguments"])
    options = ReadOptions(**{flag[2:]: value for flag, value in zip(words[::2], words[1::2], strict=True)})
    if sample["outcome"] == "refused":
        with pytest.raises(InputError, match=r"two values for .* 2025-01-14 06:00|--date-order"):
            read_series(path, options)
    else:
        expected = pl.read_csv(path.with_suffix(".expected"), try_parse_dates=True)
        assert read_series(path, options).values.select(expected.columns).rows() == expected.rows()
