"""`backtest`."""

import json
import sys
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from nightwatt.cli.night import Config, Home, Inbox, Verbose, Workers
from nightwatt.cli.query import print_table

if TYPE_CHECKING:
    from nightwatt.studies.backtest import BacktestResult

_DAY = ["%Y-%m-%d"]


def backtest(
    name: Annotated[str, typer.Option(help="The bid or hedge study.")],
    first: Annotated[
        datetime, typer.Option("--from", formats=_DAY, metavar="DATE", help="The first delivery day.")
    ],
    last: Annotated[
        datetime, typer.Option("--to", formats=_DAY, metavar="DATE", help="The last delivery day.")
    ],
    config: Config = Path("nightwatt.toml"),
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
    inbox: Inbox = None,
    home: Home = None,
    workers: Workers = None,
    verbose: Verbose = False,
) -> None:
    """Replay past decisions and score them against what happened. If stopped, run it again to go on."""
    from nightwatt.cli.orchestration import running_flows
    from nightwatt.project.backtest import Trial
    from nightwatt.project.settings import load_project

    project = load_project(config, inbox, home, workers)
    trial = Trial.of(project, name, first.date(), last.date())
    # In its own folder, which leaves the home's lock to the nights.
    with running_flows(trial.folder, verbose):
        from nightwatt.flows.backtest import backtest as flow

        result = flow(
            config.absolute(), name, first.date(), last.date(), project.inbox, project.home, workers
        )
    if as_json:
        print(json.dumps(result.as_json(), indent=2))
        if result.left_out:
            print(f"nightwatt: {result.headline()} `left_out` says why.", file=sys.stderr)
    else:
        _describe(result, project.home)
    raise typer.Exit(1 if result.left_out else 0)


def _describe(result: "BacktestResult", home: Path) -> None:
    from nightwatt.report import REPORT_NAME
    from nightwatt.report.formats import SYNTHETIC
    from nightwatt.warehouse import FILE_NAME

    print(result.headline(), *[SYNTHETIC] * result.synthetic, "", sep="\n")
    table = result.standings_table()
    print_table(table.columns, table.iter_rows())
    print("", *result.remarks(), "", sep="\n")
    print(f"Warehouse: {home / FILE_NAME}\nReport:    {home / REPORT_NAME}")
