"""The manual's commands, queries and settings, as they are printed."""

import re
import shlex
import tomllib

import pytest
from typer.main import get_command

from nightwatt.cli import app
from nightwatt.market_calendar import MarketCalendar
from nightwatt.project.settings import ProjectSettings
from nightwatt.settings.toml import parse
from tests.projects import AS_OF
from tests.shared_files import ROOT
from tests.test_docs import PAGES


def blocks(language):
    return [
        block
        for page in PAGES
        for block in re.findall(f"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.S)
    ]


def commands():
    script = "".join(blocks("sh")).replace("\\\n", "").replace("make demo", "nightwatt demo")
    lines = [shlex.split(line, comments=True) for line in script.splitlines()]
    return [words[1:] for words in lines if words[:1] == ["nightwatt"]]


def is_run_elsewhere(words):
    """`serve` never ends, and the examples need other people's files. Both have tests of their own."""
    return words[0] == "serve" or any(word.startswith("examples/") for word in words)


def test_the_commands_and_queries_work_in_the_order_printed(nightwatt, prefect_server, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(MarketCalendar, "today", lambda _: AS_OF)
    queries = [["sql", query, "--home", "nightwatt-demo"] for query in blocks("sql")]
    for words in [*commands(), *queries]:
        if not is_run_elsewhere(words):
            outcome = nightwatt(*words)
            assert (outcome.status, bool(outcome.out)) == (0, True), (words, outcome.err)
    statuses = nightwatt("sql", "SELECT study FROM latest_study_runs", "--home", "nightwatt-demo").out
    assert all(study in statuses for study in ("hedge", "bid", "invest", "portfolio", "lcoe"))


@pytest.mark.parametrize("words", list(filter(is_run_elsewhere, commands())), ids=" ".join)
def test_the_other_commands_have_valid_options(words):
    options = get_command(app).commands[words[0]].make_context(words[0], words[1:]).params
    assert words[0] == "serve" or (ROOT / options["config"]).is_file()


def test_the_service_s_settings_are_valid():
    page = (ROOT / "docs/service.md").read_text(encoding="utf-8")
    tables = tomllib.loads("".join(re.findall("```toml\n(.*?)```", page, re.S)))
    settings = parse(ProjectSettings, tables, ROOT / "docs/service.md")
    assert settings.retention == ProjectSettings().retention
    assert settings.schedule.nightly == ProjectSettings().schedule.nightly
