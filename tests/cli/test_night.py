"""The commands as a user runs them: in a process of their own."""

import json
import re
from datetime import date

import pytest
from prefect.settings import get_current_settings

from nightwatt.project.settings import load_project
from tests.processes import command
from tests.projects import AS_OF, SERIES, Project, hedge
from tests.shared_files import ROOT, data_inbox


@pytest.mark.long
def test_the_hospital_hedges_february_on_real_files_and_again_the_same(tmp_path, nightwatt, prefect_server):
    config, site = ROOT / "examples/real-2026/nightwatt.toml", Project(tmp_path)
    arguments = (
        "run",
        "--config",
        config,
        "--inbox",
        data_inbox(tmp_path / "inbox"),
        "--home",
        tmp_path,
        "--as-of",
        "2026-01-14",
    )
    first = command(*arguments)
    assert (first.returncode, first.stderr) == (0, "")
    assert "MW of base for 2026-02-01 to 2026-02-28" in first.stdout
    assert site.rows("SELECT as_of, status FROM runs") == [(date(2026, 1, 14), "succeeded")]
    assert site.value("SELECT count(*) FROM quarantine") == 0
    assert site.value("SELECT count(DISTINCT study) FROM latest_study_runs") == 4
    for table in ("bids", "investments", "lcoe_metrics"):
        assert site.value(f"SELECT count(*) FROM latest_{table}") > 0
    assert (tmp_path / "report.html").is_file()
    month = """SELECT DISTINCT delivery_start::VARCHAR, delivery_end::VARCHAR
        FROM latest_positions WHERE term = 'horizon' AND name = 'hospital' """
    assert site.rows(month) == [("2026-02-01 00:00:00+01", "2026-03-01 00:00:00+01")]

    def observed(series, when):
        return site.value(f"SELECT avg(value) FROM observations WHERE series = '{series}' AND {when}")

    assert observed("power_de", "year(start) = 2022") == pytest.approx(235.45, abs=0.005)
    day = "start::DATE = '2026-01-13'"
    assert observed("gas", day) == pytest.approx(3.0 / 0.29307107 / observed("usd", day) * 1.11 + 22)
    # 9.48 GWh a year, and the building's Sundays on Sundays.
    assert observed("hospital_power", "year(start) = 2026") == pytest.approx(9480 / 8760, rel=0.005)
    by_weekday = [observed("hospital_power", f"isodow(start) = {weekday}") for weekday in range(1, 8)]
    assert by_weekday[6] < by_weekday[5] < min(by_weekday[:5])

    loaded = (
        "SELECT (SELECT count(*) FROM batches), (SELECT count(*) FROM revisions), count(*) FROM observations"
    )
    results = """SELECT * EXCLUDE (run_id)
        FROM (FROM latest_positions UNION ALL BY NAME FROM latest_risk_metrics) ORDER BY ALL"""
    before = site.rows(loaded), site.rows(results)
    assert nightwatt(*arguments, "--only", "hospital").status == 0  # on the configured server
    assert (site.rows(loaded), site.rows(results)) == before

    nightwatt("export", "hospital", "--home", tmp_path, "--out", tmp_path / "case")
    stored = site.value("SELECT objective_eur FROM latest_study_runs WHERE name = 'hospital'")
    assert json.loads(nightwatt("solve", tmp_path / "case", "--json").out)["objective"] == pytest.approx(
        stored
    )


def test_a_night_with_a_failed_study_exits_1_without_a_traceback(tmp_path, prefect_server):
    site = Project.write(tmp_path, SERIES + hedge(more="boiler = { capacity_mw = 0.01 }"))
    server = get_current_settings().api.url
    done = command("run", "--config", site.home / "nightwatt.toml", "--as-of", AS_OF, PREFECT_API_URL=server)
    assert (done.returncode, done.stderr) == (1, "")
    assert "site (hedge): infeasible" in done.stdout


@pytest.mark.parametrize("example", sorted(path.name for path in (ROOT / "examples").iterdir()))
def test_an_example_names_its_studies_and_where_each_file_comes_from(example, tmp_path):
    project = load_project(ROOT / "examples" / example / "nightwatt.toml", inbox=tmp_path)
    assert project.studies
    for pattern in (
        own for series in project.series.values() for source in series.source for own in source.files
    ):
        assert pattern.split("/")[-1] in (ROOT / "examples" / example / "README.md").read_text(
            encoding="utf-8"
        )


def test_output_is_utf_8_whatever_the_locale(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    assert "Łódź" in command("init", tmp_path / "Łódź").stdout


def test_init_writes_a_valid_project_and_overwrites_none(tmp_path, nightwatt):
    assert nightwatt("init", tmp_path).status == 0
    project = load_project(tmp_path / "nightwatt.toml")
    assert project.studies["my_hedge"].plant == project.settings.plant["my_plant"]
    assert [nightwatt(again, tmp_path).status for again in ("init", "demo")] == [2, 2]
    assert not list((tmp_path / "inbox").iterdir())


def test_init_s_commented_tables_load_and_all_its_studies_name_the_one_plant(tmp_path, nightwatt):
    nightwatt("init", tmp_path)
    config = tmp_path / "nightwatt.toml"
    table = re.compile(r"^# \[\[?\w+\..*\n(# .*\n)+", re.M)
    config.write_text(table.sub(lambda found: re.sub("(?m)^# ", "", found[0]), config.read_text()))
    project = load_project(config)
    assert {study.kind for study in project.studies.values()} == {
        "hedge",
        "bid",
        "invest",
        "lcoe",
        "portfolio",
    }
    assert [table["plant"] for table in project.settings.study.values()] == ["my_plant"] * 6


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("files", "file", "series.power.source[1].file: unknown key; the nearest known one is 'files'"),
        ("frontier", "frontiers", "study.site.frontiers: unknown key; the nearest known one is 'frontier'"),
        ('= "heat" }', '= "heet" }', "study.site.series.heat_load: no series is named 'heet'"),
        ('= "heat" }', '= "load" }', "series 'load' is a power_load; name a heat_load"),
        (', heating_value = "higher"', "", "series.gas: a gas source needs heating_value"),
        ('"hedge"', '"hodge"', "study.site.kind: 'hodge' is not a study"),
        (
            "frontier = [0, inf]",
            'models.heat_load = "arima_garch"',
            "models.heat_load: 'arima_garch' is not for",
        ),
        (
            "frontier = [0, inf]",
            'models.power_price = { name = "day_ahead_regression", inputs = "load" }',
            "takes only forecasts",
        ),
        ("synthetic = true", 'inbox = "gone"', "the inbox is not a folder"),
    ],
)
def test_bad_settings_are_refused_before_anything_is_written(tmp_path, nightwatt, right, wrong, message):
    (tmp_path / "nightwatt.toml").write_text((SERIES + hedge()).replace(right, wrong, 1))
    done = nightwatt("run", "--config", tmp_path / "nightwatt.toml")
    assert (done.status, done.err.count("\n")) == (2, 1)
    assert message in done.err
    assert [path.name for path in tmp_path.iterdir()] == ["nightwatt.toml"]
