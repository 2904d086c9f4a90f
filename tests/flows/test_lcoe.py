import json
import re

import numpy as np
import polars as pl
import pytest

from nightwatt import sql
from nightwatt.errors import InputError
from nightwatt.project.settings import load_project
from tests.projects import SERIES, Project

WIND = '[series.wind]\nkind = "wind_speed"\nsource = [{ files = "*wind.csv" }]\n'
CURVE = "Wind Speed [m/s],Power [kW]\n1,-2\n3,0\n12,900\n25,900\n"
CONFIGURATIONS = ["grid", "microturbine", "wind", "hybrid"]
ANNUITY = 0.07 / (1 - 1.07**-20)
# Stored years are rounded, which may switch the microturbine in one of their 35,040 hours.
ROUNDING = 1e-4


def lcoe(name, more="", wind='power_curve_file = "turbine.csv"', capex=4e5):
    return f"""
[study.{name}]
kind = "lcoe"
series = {{ power_price = "power", gas_price = "gas", power_load = "load", wind_speed = "wind" }}
scenarios = {{ years = 100, stored_years = 4 }}
finance = {{ discount_rate = 0.07, lifetime_years = 20 }}
site = {{ export_share = 0.9, import_fee = 25.0 }}
microturbine = {{ capex = {capex}, efficiency_curve = [[0.2, 0.28], [0.4, 0.33]] }}
wind = {{ capex = 1e6, {wind} }}
{more}
"""


PLANTS = """
[plant.plain]
fuel.gas = { price = "gas" }
grid = { load = "load", export_share = 0.9, import_fee = 25.0 }
unit = [{ name = "boiler", kind = "boiler", fuel = "gas", heat_max_mw = 4, efficiency = 0.9 }]

[plant.typed]
currency = "DKK"
exchange_rate = 7.5
fuel.biogas = { price = 150.0, fee = 15.0, emissions = 0.1, carbon_price = 300.0 }
grid.load = 0.4
grid.import_fee = { otherwise = 75.0, rates = [{ value = 750.0, from_hour = 16, to_hour = 20 }] }
grid.export_fee = 30.0
unit = [{ name = "boiler", kind = "boiler", fuel = "biogas", heat_max_mw = 4, efficiency = 0.9 }]
"""


def on_plant(name, plant, more=""):
    study = re.sub("site = .*", f'plant = "{plant}"', lcoe(name, more))
    return study.replace('gas_price = "gas", power_load = "load", ', "")


@pytest.fixture(scope="module")
def night(tmp_path_factory, prefect_server):
    studies = [
        lcoe("site"),
        lcoe("all_stored").replace("years = 100", "years = 4"),
        lcoe("half_price", capex=2e5),
        lcoe("tall", wind='power_curve_file = "turbine.csv", measured_height_m = 10, hub_height_m = 80'),
        lcoe("unsure", "levels = { power_price = 0.3 }"),
        lcoe("too_short", 'levels = { power_price = "estimated" }'),
        lcoe("no_curve", wind='power_curve_file = "lost.csv"'),
        on_plant("on_plain", "plain"),
        on_plant("on_typed", "typed", 'burns = "biogas"').replace("years = 100", "years = 4"),
        PLANTS,
    ]
    project = Project.write(tmp_path_factory.mktemp("lcoe") / "project", SERIES + WIND + "".join(studies))
    (project.inbox / "turbine.csv").write_text(CURVE)
    project.run()
    return project


def metric(night, name, expression, configuration="hybrid"):
    where = f"name = '{name}' AND configuration = '{configuration}'"
    return night.value(f"SELECT {expression} FROM latest_lcoe_metrics WHERE {where}")


@pytest.fixture
def years(night, nightwatt, tmp_path):
    """Every simulated year of the study `all_stored`: for each quantity, a row of hours a year."""
    assert nightwatt("export", "all_stored", "--home", night.home, "--out", tmp_path).status == 0
    [file] = tmp_path.glob("scenarios.*")
    rows = pl.read_csv(file, infer_schema_length=None).sort("node", maintain_order=True)
    quantities = "power_price", "gas_price", "power_load", "wind_speed"
    return {name: rows[name].to_numpy().reshape(4, 8760) for name in quantities}


def by_the_manual(years, configuration, microturbine_capex=1, wind_capex=1, gas_price=1):
    """The rule of docs/lcoe.md, with factors as in a sweep. Each figure has a value for each year."""
    has_turbine, has_wind = (configuration in (asset, "hybrid") for asset in ("microturbine", "wind"))
    load, price = years["power_load"], years["power_price"]
    wind = has_wind * np.interp(years["wind_speed"], [1, 3, 12, 25], [-0.002, 0, 0.9, 0.9], left=0, right=0)
    net, surplus = np.maximum(load - wind, 0), np.maximum(wind - load, 0)
    possible = np.minimum(net, 0.4)
    running_cost = gas_price * years["gas_price"] / np.interp(possible, [0.2, 0.4], [0.28, 0.33])
    made = possible * (has_turbine & (net >= 0.2) & (running_cost < price + 25))
    earned = surplus * 0.9 * np.maximum(price, 0)
    capex = has_turbine * 4e5 * microturbine_capex + has_wind * 1e6 * wind_capex
    cost = (made * running_cost + (net - made) * (price + 25) - earned).sum(axis=1) + capex * ANNUITY
    return {
        "mean_eur_mwh": cost / load.sum(axis=1),
        "expected_cost_eur": cost,
        "load_mwh": load.sum(axis=1),
        "export_mwh": surplus.sum(axis=1),
        "export_eur": earned.sum(axis=1),
        "grid_share": (net - made).sum(axis=1) / load.sum(axis=1),
        "microturbine_capacity_factor": made.mean(axis=1) / 0.4,
        "wind_capacity_factor": wind.mean(axis=1) / 0.9,
    }


@pytest.mark.parametrize("configuration", CONFIGURATIONS)
def test_the_metrics_and_percentiles_follow_from_the_years_by_the_manual_s_rule(night, years, configuration):
    yearly = by_the_manual(years, configuration)
    own = yearly["mean_eur_mwh"]
    saving = by_the_manual(years, "grid")["mean_eur_mwh"] - own
    expected = {column: values.mean() for column, values in yearly.items()} | {
        "standard_error_eur_mwh": own.std(ddof=1) / 2,
        "q1_eur_mwh": np.percentile(own, 25),
        "median_eur_mwh": np.median(own),
        "q3_eur_mwh": np.percentile(own, 75),
        "saving_eur_mwh": saving.mean(),
        "saving_standard_error_eur_mwh": saving.std(ddof=1) / 2,
        "cheaper_than_grid_share": (saving > 0).mean(),
    }
    stored = {column: metric(night, "all_stored", column, configuration) or 0 for column in expected}
    assert stored == pytest.approx(expected, rel=ROUNDING)
    assert night.value(
        f"""SELECT list(lcoe_eur_mwh ORDER BY percentile) FROM latest_lcoe_percentiles
        WHERE name = 'all_stored' AND configuration = '{configuration}'"""
    ) == pytest.approx(np.percentile(own, range(101)), rel=ROUNDING)


def test_every_point_of_a_sweep_follows_the_manual_s_rule(night, years):
    points = night.rows(
        """SELECT configuration, parameter, factor, mean_eur_mwh
        FROM latest_lcoe_sweeps WHERE name = 'all_stored'"""
    )
    assert {point[1] for point in points} == {"microturbine_capex", "wind_capex", "gas_price"}
    for configuration, parameter, factor, mean in points:
        expected = by_the_manual(years, configuration, **{parameter: factor})["mean_eur_mwh"].mean()
        assert mean == pytest.approx(expected, rel=ROUNDING), (configuration, parameter, factor)


def test_every_configuration_has_its_box_plot_and_its_sources(night):
    rows = night.rows("""
        SELECT configuration, years, microturbine_capacity_factor > 0, wind_lcoe_eur_mwh > 0,
            lower_whisker_eur_mwh < q1_eur_mwh AND q3_eur_mwh < upper_whisker_eur_mwh,
            round(grid_share + coalesce(microturbine_share, 0) + coalesce(wind_share, 0), 9)
        FROM latest_lcoe_metrics WHERE name = 'site' ORDER BY configuration""")
    assert rows == [
        ("grid", 100, None, None, True, 1),
        ("hybrid", 100, True, True, True, 1),
        ("microturbine", 100, True, None, True, 1),
        ("wind", 100, None, True, True, 1),
    ]
    median = night.value("""
        SELECT lcoe_eur_mwh FROM latest_lcoe_percentiles
        WHERE name = 'site' AND configuration = 'hybrid' AND percentile = 50""")
    assert median == pytest.approx(metric(night, "site", "median_eur_mwh"))


def test_the_exported_case_gives_the_stored_objective(night, nightwatt, tmp_path):
    assert nightwatt("export", "site", "--home", night.home, "--out", tmp_path).status == 0
    solved = json.loads(nightwatt("solve", tmp_path / "case.toml", "--json").out)
    stored = night.value("SELECT objective_eur FROM study_runs WHERE name = 'site'")
    assert (solved["objective"], solved["samples"]) == pytest.approx((stored, 4), rel=1e-12)
    assert stored == pytest.approx(metric(night, "site", "expected_cost_eur"), rel=0.005)


def test_a_sweep_gives_what_a_study_at_that_capex_gives(night):
    def sweep(parameter):
        where = f"name = 'site' AND configuration = 'hybrid' AND parameter = '{parameter}'"
        return dict(night.rows(f"SELECT factor, mean_eur_mwh FROM latest_lcoe_sweeps WHERE {where}"))

    assert sweep("microturbine_capex")[0.5] == pytest.approx(metric(night, "half_price", "mean_eur_mwh"))
    gas = sweep("gas_price")
    assert gas[0.5] < gas[1] < gas[1.5]
    assert gas[1] == metric(night, "site", "mean_eur_mwh")


def test_a_plant_with_the_site_s_fees_load_and_gas_gives_the_site_s_costs(night):
    figures = "SELECT * EXCLUDE (name) FROM lcoe_metrics WHERE name = '{}' ORDER BY configuration"
    assert night.rows(figures.format("on_plain")) == night.rows(figures.format("site")) != []


def test_a_plant_s_tariff_and_typed_values_count_hour_by_hour_and_are_exported(night, nightwatt, tmp_path):
    assert nightwatt("export", "on_typed", "--home", night.home, "--out", tmp_path).status == 0
    rows = pl.read_csv(next(tmp_path.glob("scenarios.*")), infer_schema_length=None)
    hour = rows["start"].str.to_datetime(time_zone="Europe/Berlin").dt.hour()
    price = rows["power_price"].to_numpy()
    from_the_grid = price + np.where(hour.is_between(16, 19), 100, 10)
    own = np.minimum(from_the_grid, (20 + 2 + 0.1 * 40) / 0.33)
    surplus = np.maximum(np.interp(rows["wind_speed"], [3, 12, 25], [0, 0.9, 0.9], right=0) - 0.4, 0)
    assert [
        metric(night, "on_typed", "mean_eur_mwh", "grid"),
        metric(night, "on_typed", "expected_cost_eur", "microturbine"),
        metric(night, "on_typed", "export_eur", "wind"),
    ] == pytest.approx(
        [from_the_grid.mean(), 0.4 * own.sum() / 4 + 4e5 * ANNUITY, surplus @ np.maximum(price - 4, 0) / 4],
        rel=ROUNDING,
    )
    solved = json.loads(nightwatt("solve", tmp_path / "case.toml", "--json").out)
    stored = night.value("SELECT objective_eur FROM study_runs WHERE name = 'on_typed'")
    assert solved["objective"] == pytest.approx(stored, rel=1e-12)


def test_a_higher_hub_catches_more_wind(night):
    assert metric(night, "tall", "wind_capacity_factor") > 1.5 * metric(night, "site", "wind_capacity_factor")


def test_an_uncertain_level_widens_the_box_and_is_told(night):
    box = "q3_eur_mwh - q1_eur_mwh"
    assert metric(night, "unsure", box, "grid") > 2 * metric(night, "site", box, "grid")
    summaries = dict(night.rows("SELECT name, summary FROM study_runs"))
    assert "level: power price 30%" in summaries["unsure"]
    assert "taken as known for: power price" in summaries["site"]
    assert night.rows("SELECT name, quantity FROM lcoe_levels WHERE level_deviation > 0") == [
        ("unsure", "power_price")
    ]


def test_the_power_curve_is_traced_to_its_file(night):
    path = night.value("""
        SELECT path FROM study_inputs JOIN files ON file_id = file_ids[1]
        WHERE name = 'site' AND role = 'power_curve'""")
    assert path == "turbine.csv"


def test_a_study_that_fails_says_why_and_stops_no_other(night):
    failed = dict(night.rows("SELECT name, message FROM study_runs WHERE objective_eur IS NULL"))
    assert set(failed) == {"too_short", "no_curve"}
    assert "levels.power_price: an estimate needs 3 whole years" in failed["too_short"]
    assert "lost.csv" in failed["no_curve"]


def example(night, name):
    """The rows for `all_stored`, without its name."""
    return [row[1:] for row in night.rows(sql.text(f"examples/{name}")) if row[0] == "all_stored"]


def test_the_example_of_what_to_build_puts_the_cheapest_first(night, years):
    means = {each: by_the_manual(years, each)["mean_eur_mwh"].mean() for each in CONFIGURATIONS}
    assert [row[:2] for row in example(night, "lcoe_what_to_build")] == [
        (each, pytest.approx(means[each], rel=ROUNDING)) for each in sorted(means, key=means.get)
    ]


def test_at_the_example_s_break_even_capex_an_asset_matches_the_grid(night, years):
    factors = dict(example(night, "lcoe_break_even_capex"))
    grid = by_the_manual(years, "grid")["mean_eur_mwh"].mean()
    for asset in ("microturbine", "wind"):
        at_break_even = by_the_manual(years, asset, **{f"{asset}_capex": factors[asset]})
        assert at_break_even["mean_eur_mwh"].mean() == pytest.approx(grid, rel=ROUNDING)


@pytest.mark.parametrize(
    ("study", "message"),
    [
        (lcoe("a").replace(', wind_speed = "wind"', ""), "series.wind_speed is missing"),
        (lcoe("a", wind="shear = 0.2"), "a.wind: give either power_curve or power_curve_file"),
        (lcoe("a", wind='power_curve_file = "a", hub_height_m = 9'), "a.wind: give both measured_height_m"),
        (lcoe("a", "levels = { gas_price = 20 }"), "a.levels.gas_price: is 20; write a share"),
        (
            lcoe("a", 'models = { power_load = "profile" }'),
            "a.models.power_load: 'profile' is not for this study",
        ),
        (lcoe("a").replace("25.0", '"power"'), "site.import_fee should be a number"),
        (lcoe("a", "free_dispatch = true"), "free_dispatch are for a study on a plant"),
        (on_plant("a", "typed"), "the microturbine burns 'gas', and the plant has no such fuel"),
        (
            on_plant("a", "typed", 'burns = "biogas"\nlevels.gas_price = 0.2'),
            "levels.gas_price is for a series",
        ),
        (
            on_plant("a", "plain").replace('"power",', '"power", power_load = "heat",'),
            "series.power_load is not the plant's",
        ),
    ],
    ids=["series", "curve", "heights", "level", "model", "fee", "dispatch", "fuel", "typed", "load"],
)
def test_a_bad_setting_is_named(tmp_path, study, message):
    (tmp_path / "nightwatt.toml").write_text(SERIES + WIND + study + PLANTS)
    with pytest.raises(InputError, match=re.escape(message)):
        load_project(tmp_path / "nightwatt.toml", tmp_path)
