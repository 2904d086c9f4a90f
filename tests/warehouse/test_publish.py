import subprocess
import sys
from contextlib import suppress

import duckdb
import pytest

from nightwatt import sql
from nightwatt.warehouse import FILE_NAME, WarehouseError
from nightwatt.warehouse.publish import draft, sole_writer
from nightwatt.warehouse.store import published

WRITER = """
import sys
from pathlib import Path
from nightwatt.warehouse.publish import draft, sole_writer
with sole_writer(Path(sys.argv[1])), draft(Path(sys.argv[1])) as night:
    night.store.add("files", file_id=9, run_id=9, path="unfinished", sha256="", size_bytes=0)
    print("writing", flush=True)
    sys.stdin.read()
"""


def publish(home, path):
    with sole_writer(home), draft(home) as night:
        night.store.add_numbered("files", "file_id", run_id=1, path=path, sha256="", size_bytes=0)
        night.write("report.html", path)
        if path == "failing":
            raise RuntimeError


def paths(store):
    return [path for (path,) in store.connection.execute("SELECT path FROM files").fetchall()]


@pytest.fixture
def home(tmp_path):
    publish(tmp_path / "it's a home", "first")
    return tmp_path / "it's a home"


def test_a_reader_neither_blocks_a_run_nor_sees_half_of_it(home):
    with published(home) as before:
        publish(home, "second")
        with published(home) as after:
            assert (paths(before), paths(after)) == (["first"], ["first", "second"])


def test_a_run_that_raises_publishes_nothing(home):
    whole = (home / FILE_NAME).read_bytes()
    with suppress(RuntimeError):
        publish(home, "failing")
    assert ((home / FILE_NAME).read_bytes(), (home / "report.html").read_text()) == (whole, "first")


def test_a_second_writer_is_told_who_writes_and_a_killed_one_leaves_nothing(home):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", WRITER, home], text=True, **pipes) as writer:
        assert writer.stdout.readline() == "writing\n"
        with pytest.raises(WarehouseError, match=f"being written by process {writer.pid}"):
            publish(home, "second")
        writer.kill()
    publish(home, "third")
    with published(home) as store:
        assert paths(store) == ["first", "third"]
    assert not list(home.rglob("*.wal"))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("INSERT INTO migrations VALUES (999, 'future', now())", "format version 999.*upgrade"),
        ("DROP TABLE migrations", "not a nightwatt warehouse"),
        # The last migration then runs again, and fails on what it made before.
        ("DELETE FROM migrations WHERE version > 1", "nothing was published"),
    ],
)
def test_a_warehouse_that_cannot_be_migrated_is_left_untouched(home, change, message):
    with duckdb.connect(home / FILE_NAME) as connection:
        connection.execute(change)
    whole = (home / FILE_NAME).read_bytes()
    with pytest.raises(WarehouseError, match=message):
        publish(home, "second")
    assert (home / FILE_NAME).read_bytes() == whole


def test_migrations_are_numbered_without_a_gap_and_all_applied(home):
    with published(home) as store:
        assert list(sql.migrations()) == list(range(1, store.value("format_version") + 1))


def test_every_table_and_column_has_a_comment(home):
    with published(home) as store:
        columns = store.frame("columns")
    assert len(columns) > 100
    assert columns["comment"].null_count() == columns["table_comment"].null_count() == 0


def test_older_duckdb_clients_can_open_the_file(home):
    publish(home, "second")
    with published(home) as store:
        [(tags,)] = store.connection.execute(
            "SELECT tags FROM duckdb_databases() WHERE path NOTNULL"
        ).fetchall()
    assert tags["storage_version"].startswith("v1.4")


def test_rows_that_belong_together_are_written_together_or_not_at_all(home):
    with sole_writer(home), draft(home) as night:
        with pytest.raises(duckdb.ConstraintException), night.store.all_or_nothing():
            for path in ("fine", None):
                night.store.add("files", file_id=2, run_id=1, path=path, sha256="", size_bytes=0)
        assert paths(night.store) == ["first"]


def test_what_was_published_so_far_outlasts_a_failure_and_the_rest_does_not(home):
    def add(night, path):
        night.store.add_numbered("files", "file_id", run_id=1, path=path, sha256="", size_bytes=0)
        night.write("report.html", path)

    with pytest.raises(WarehouseError, match="only the first part"), sole_writer(home), draft(home) as night:
        add(night, "early")
        night.publish_so_far()
        add(night, "late")
        add(night, None)
    with published(home) as store:
        assert (paths(store), (home / "report.html").read_text()) == (["first", "early"], "early")
