"""Recorded answers of the real services, against the values in their manifest."""

import csv
import io
import re
from textwrap import dedent

import polars as pl
import pytest

from tests.shared_files import shared

# The series that the manifest reads, and its unit.
READINGS = {
    "entsoe_a44_de_two_sequences.xml": ("day-ahead price", "EUR/MWh"),
    "entsoe_a44_be_mixed_resolution.xml": ("day-ahead price", "EUR/MWh"),
    "entsoe_a44_fi_days_out_of_order.xml": ("day-ahead price", "EUR/MWh"),
    "entsoe_ack_no_data.xml": ("day-ahead price", None),
    "entsoe_a69_nl_wind_solar.cassette.yml": ("solar", "MW"),
    "entsoe_a65_nl_load_forecast.cassette.yml": ("load", "MW"),
    "energinet_forecasts_hour.json": ("ForecastDayAhead", "MW"),
    "energinet_elspotprices_retired_api.json": ("SpotPriceEUR", "EUR/MWh"),
    "eia_monthly_string_values.json": ("PADI_OPEC", "million barrels per day"),
    "eia_annual_na_values.json": ("value", "BKWH"),
    "openmeteo_forecast_germany.json": ("temperature_2m", "degC"),
    "openmeteo_forecast_clock_change.json": ("temperature_2m", "degF"),
    "ecb_daily.xml": ("USD", "USD/EUR"),
    "ecb_hist_90d.xml": ("USD", "USD/EUR"),
    "ecb_daily.csv": ("USD", "USD/EUR"),
}
WITHOUT_A_VALUE = {"eia_annual_na_values.json": 1}


@pytest.fixture
def read(nightwatt, tmp_path):
    def rows(name, label):
        path = shared(f"data/responses/{name}")
        if name.endswith(".cassette.yml"):
            body = re.search(r"body: \|-\n(.*?)\n    status:", path.read_text(encoding="utf-8"), re.S)[1]
            (path := tmp_path / "answer.xml").write_text(dedent(body), encoding="utf-8")
        outcome = nightwatt("read", path, "--series", label)
        assert outcome.status == 0, outcome.err
        return pl.read_csv(io.StringIO(outcome.out))

    return rows


@pytest.mark.parametrize("name", READINGS)
def test_an_answer_is_read_as_its_manifest_says(name, read):
    with shared("data/responses/MANIFEST.tsv").open(encoding="utf-8") as file:
        [right] = [row for row in csv.DictReader(file, delimiter="\t") if row["file"] == name]
    label, unit = READINGS[name]
    rows = read(name, label)
    assert rows["start"].n_unique() == int(right["periods"]) - WITHOUT_A_VALUE.get(name, 0)
    if unit:
        assert rows["start"][0].startswith(right["first UTC start"].split()[0].removesuffix("Z"))
        assert rows["value"][0] == pytest.approx(float(right["first value"]))
        assert rows["value"].sum() == pytest.approx(float(right["sum of values"]))
        assert set(rows["unit"]) == {unit}


@pytest.mark.parametrize(
    ("name", "label", "count", "total"),
    [
        ("entsoe_a44_de_two_sequences.xml", "auction 2", 192, 13899.56),
        ("entsoe_a69_nl_wind_solar.cassette.yml", "offshore", 96, 19352),
        ("entsoe_a69_nl_wind_solar.cassette.yml", "onshore", 96, 57628),
        ("ecb_daily.xml", "DKK", 1, 7.4421),
    ],
)
def test_its_other_series_are_there_too(name, label, count, total, read):
    values = read(name, label)["value"]
    assert (len(values), values.sum()) == (count, pytest.approx(total))
