"""What the release offers keeps working. More may be added, so long as nobody has to use it."""

import hashlib
import pkgutil
import shutil
import tomllib
from datetime import date

import pytest

from nightwatt import sql
from nightwatt.project.settings import load_project
from tests.projects import Project
from tests.released.release import RECORD, commands, signature

OFFERED = tomllib.loads((RECORD / "interfaces.toml").read_text(encoding="utf-8"))
SETTINGS = sorted(RECORD.glob("settings/*.toml"))


@pytest.mark.parametrize("name", OFFERED["commands"])
def test_a_command_keeps_its_arguments_flags_and_defaults(name):
    released, now = OFFERED["commands"][name], commands()[name]
    assert {key: now.get(key) for key in released} == released
    assert [key for key in now.keys() - released if now[key] == "required"] == []


@pytest.mark.parametrize("entrypoint", OFFERED["functions"])
def test_a_flow_or_function_keeps_its_place_and_its_parameters(entrypoint):
    found, released = pkgutil.resolve_name(entrypoint), OFFERED["functions"][entrypoint]
    now = signature(getattr(found, "fn", found))
    assert now[: len(released)] == released
    assert [new for new in now[len(released) :] if "=" not in new] == []
    if entrypoint.startswith("nightwatt.flows."):  # Prefect knows a deployment by its flow's name
        assert found.name == entrypoint.rpartition(".")[2]


def test_no_released_migration_is_edited():
    def digest(name):
        return hashlib.sha256(sql.text(name).encode()).hexdigest()

    released = OFFERED["migrations"]
    assert {name: digest(name) for name in list(sql.migrations().values())[: len(released)]} == released


@pytest.mark.parametrize("path", SETTINGS, ids=lambda path: path.stem)
def test_a_released_project_file_loads(path, tmp_path):
    written = tomllib.loads(path.read_text(encoding="utf-8"))
    project = load_project(path, inbox=tmp_path)
    assert {name: study.kind for name, study in project.studies.items()} == {
        name: table["kind"] for name, table in written["study"].items()
    }
    assert set(project.series) == set(written.get("series", {}))


@pytest.mark.parametrize("name", OFFERED["settings_hashes"])
def test_an_upgrade_alone_makes_no_study_due(name, tmp_path, prefect_server):
    """A result stands while the hash of its settings does. With no files, the night records only that."""
    site = Project(tmp_path)
    site.inbox.mkdir()
    shutil.copy(RECORD / f"settings/{name}.toml", tmp_path / "nightwatt.toml")
    site.run(date(2026, 1, 14), workers=1, tables_only=True)
    assert dict(site.rows("SELECT name, settings_hash FROM study_runs")) == OFFERED["settings_hashes"][name]
