"""The demo project as the release left it: one night done, and a bid open. It opens whole, and goes on."""

import csv
import json
import shutil
import tarfile
import tomllib
from datetime import date, timedelta

import duckdb
import pytest

from nightwatt.project.settings import load_project
from tests.deadlines import unhurried
from tests.projects import POWER, Project
from tests.released.release import RELEASE
from tests.shared_files import shared
from tests.studies.bid.exchange_rules import sold_at

NEXT_DAY = date(2026, 12, 25)
STUDIES = ["demo_bid", "demo_hedge", "demo_invest", "demo_lcoe", "demo_portfolio"]
COLUMNS = "SELECT table_name, column_name, data_type FROM duckdb_columns WHERE database_name = 'w'"
# What a later night writes into old rows: a forecast's outcome, and the file that a series now comes from.
KEPT_UP_TO_DATE = {
    "forecasts": {"actual", "error"},
    "series": {"run_id", "fingerprint"},
}


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    with tarfile.open(shared(f"released/{RELEASE}-demo.tar.xz")) as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)  # since Python 3.11.4
        archive.extractall(folder)
    return Project(folder / "nightwatt-demo")


@pytest.fixture(scope="module")
def upgraded(released, tmp_path_factory, prefect_server):
    """After the next night. Each file has gained a day, which is like that of a week before."""
    site = Project(shutil.copytree(released.home, tmp_path_factory.mktemp("upgraded") / "home"))
    like = str(NEXT_DAY - timedelta(7))
    for file in site.inbox.iterdir():
        rows = file.read_text().splitlines(keepends=True)
        more = [row.replace(like, str(NEXT_DAY)) for row in rows if row.startswith(like)]
        file.write_text("".join(rows + more))
    with unhurried():
        review = site.run(NEXT_DAY, workers=1)
    assert review.status == "succeeded", "\n".join(review.as_lines())
    return site


@pytest.mark.parametrize("name", STUDIES)
def test_before_any_night_a_stored_case_is_exported_and_gives_its_objective(
    released, nightwatt, tmp_path, name
):
    asked = f"SELECT objective_eur, gap FROM latest_study_runs WHERE name = '{name}'"
    [stored] = json.loads(nightwatt("sql", asked, "--home", released.home, "--format", "json").out)
    assert nightwatt("export", name, "--home", released.home, "--out", tmp_path).status == 0
    with unhurried():
        solved = json.loads(nightwatt("solve", tmp_path, "--json").out)
    assert solved["status"] == "optimal"
    within = max(stored["gap"], solved.get("gap", 0)) + 1e-6  # lcoe optimises nothing, and has none
    assert solved["objective"] == pytest.approx(stored["objective_eur"], rel=within)


def test_every_table_and_view_keeps_its_columns_and_their_types(released, upgraded):
    before = set(released.rows(COLUMNS))
    assert ("latest_bids", "volume_mw", "DOUBLE") in before
    assert before - set(upgraded.rows(COLUMNS)) == set()


def test_every_old_row_is_still_there(released, upgraded):
    with duckdb.connect() as both:
        for name, site in (("old", released), ("new", upgraded)):
            both.execute(f"ATTACH '{site.home / 'warehouse.duckdb'}' AS {name} (READ_ONLY)")
        tables = both.execute("""
            SELECT table_name, list(column_name) FROM duckdb_columns JOIN duckdb_tables USING (
                database_name, table_name)
            WHERE database_name = 'old' GROUP BY ALL""").fetchall()
        lost = {}
        for table, columns in tables:
            kept = ", ".join(f'"{each}"' for each in columns if each not in KEPT_UP_TO_DATE.get(table, ()))
            missing = f"SELECT {kept} FROM old.{table} EXCEPT ALL SELECT {kept} FROM new.{table} LIMIT 3"
            lost[table] = both.execute(missing).fetchall()
    assert {"bids", "observations", "trees"} <= set(lost)
    assert {table: rows for table, rows in lost.items() if rows} == {}


def test_every_study_has_a_new_plan_and_the_old_order_file_stays(released, upgraded):
    current = "SELECT name, as_of, status FROM latest_study_runs WHERE is_current ORDER BY name"
    assert upgraded.rows(current) == [(name, NEXT_DAY, "optimal") for name in STUDIES]
    old = f"orders/demo_bid-{NEXT_DAY}.csv"
    assert (upgraded.home / old).read_bytes() == (released.home / old).read_bytes()
    new = upgraded.home / f"orders/demo_bid-{NEXT_DAY + timedelta(1)}.csv"
    assert new.read_text().splitlines()[0] == (released.home / old).read_text().splitlines()[0]
    assert len(upgraded.orders("demo_bid", NEXT_DAY + timedelta(1), floor=-600)) == 96


def test_the_open_bid_is_settled_by_its_order_file_and_its_own_terms(released, upgraded):
    rows = csv.reader((upgraded.inbox / POWER).read_text().splitlines())
    prices = [float(price) for time, price in rows if time.startswith(str(NEXT_DAY)) for _ in range(4)]
    sold = list(map(sold_at, released.orders("demo_bid", NEXT_DAY, floor=-600).values(), prices))
    assert upgraded.value("SELECT list(sold_mw ORDER BY start) FROM settled_periods") == pytest.approx(sold)
    [(day, bid_run_id, is_provisional, sales, unmet, profit)] = upgraded.rows(
        """SELECT delivery_day, bid_run_id, is_provisional, sales_eur, unmet_heat_mwh, profit_eur
        FROM latest_settlements"""
    )
    assert (day, bid_run_id, is_provisional, unmet) == (NEXT_DAY, 1, True, pytest.approx(0, abs=1e-6))
    assert sales == pytest.approx(sum(price * mw / 4 for price, mw in zip(prices, sold, strict=True)))
    assert profit == pytest.approx(-1293.54, abs=0.01)  # as the release itself settles it


def test_the_next_bid_starts_where_the_settled_day_ends(upgraded):
    assert f"the end of the settled plan for {NEXT_DAY}" in upgraded.value(
        "SELECT opening FROM latest_bid_metrics"
    )


def test_the_upgrade_makes_no_study_due_and_disowns_no_file(released, upgraded):
    for hashes in (
        "SELECT DISTINCT name, settings_hash FROM study_runs ORDER BY ALL",
        "SELECT DISTINCT series, recipe FROM batches ORDER BY ALL",
        "SELECT DISTINCT series, model, specification FROM models ORDER BY ALL",
    ):
        assert upgraded.rows(hashes) == released.rows(hashes)


def leaves(value, *path):
    if not isinstance(value, dict | list):
        return {path: value}
    parts = value.items() if isinstance(value, dict) else enumerate(value)
    return {where: leaf for key, part in parts for where, leaf in leaves(part, *path, key).items()}


def test_every_setting_keeps_its_key_and_its_default(upgraded, tmp_path):
    [(old,), (new,)] = upgraded.rows("SELECT settings_toml FROM runs ORDER BY run_id")
    before, now = leaves(tomllib.loads(old)), leaves(tomllib.loads(new))
    # The one default that was corrected: steps sold at the floor and bought at the cap.
    corrected = {("study", "demo_bid", "exchange", "shape"): "break_even"}
    assert {key: now.get(key) for key in before} == before | corrected
    (tmp_path / "nightwatt.toml").write_text(old)
    assert sorted(load_project(tmp_path / "nightwatt.toml", inbox=tmp_path).studies) == STUDIES
