"""`ingest`, `refit` and `backfill`."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from nightwatt.cli.night import AsOf, Config, Home, Inbox, ReplaceOrders, Verbose, Workers


def ingest(
    config: Config = Path("nightwatt.toml"),
    as_of: AsOf = None,
    inbox: Inbox = None,
    home: Home = None,
    verbose: Verbose = False,
) -> None:
    """Download, read and validate the files, and publish the series."""
    _run_part("ingest", config, as_of, inbox, home, verbose)


def refit(
    config: Config = Path("nightwatt.toml"),
    as_of: AsOf = None,
    inbox: Inbox = None,
    home: Home = None,
    verbose: Verbose = False,
) -> None:
    """Read the files, and fit the models that are due."""
    _run_part("refit", config, as_of, inbox, home, verbose)


def backfill(
    first: Annotated[
        datetime, typer.Option("--from", formats=["%Y-%m-%d"], metavar="DATE", help="The first night's date.")
    ],
    last: Annotated[
        datetime, typer.Option("--to", formats=["%Y-%m-%d"], metavar="DATE", help="The last night's date.")
    ],
    again: Annotated[bool, typer.Option("--again", help="Also run the nights that have succeeded.")] = False,
    config: Config = Path("nightwatt.toml"),
    inbox: Inbox = None,
    home: Home = None,
    workers: Workers = None,
    verbose: Verbose = False,
    replace_orders: ReplaceOrders = False,
) -> None:
    """Run the nights of past dates, in order. If stopped, run it again to go on."""
    from nightwatt.cli.orchestration import running_flows
    from nightwatt.project.settings import load_project

    project, status = load_project(config, inbox, home), 0
    with running_flows(project.home, verbose, writing=False):
        from nightwatt.flows.backfill import NightsFailedError
        from nightwatt.flows.backfill import backfill as flow

        try:
            days, folders = (first.date(), last.date()), (project.inbox, project.home)
            nights = flow(config.absolute(), *days, again, *folders, workers, replace_orders)
        except NightsFailedError as error:
            nights, status = error.statuses, 1
    print(*(f"{day}: {outcome}" for day, outcome in nights.items()), sep="\n")
    raise typer.Exit(status)


def _run_part(
    flow: str, config: Path, as_of: datetime | None, inbox: Path | None, home: Path | None, verbose: bool
) -> None:
    from nightwatt.cli.orchestration import running_flows
    from nightwatt.project.settings import load_project

    project = load_project(config, inbox, home)
    with running_flows(project.home, verbose):
        from nightwatt.flows import upkeep

        review = getattr(upkeep, flow)(config.absolute(), as_of and as_of.date(), project.inbox, project.home)
    print(*review.as_lines(), sep="\n")
    for series, model, action in review.models.select("series", "model", "action").rows():
        if action != "idle":
            print(f"{series}: {model} {action}")
    for subject, message in review.alerts.filter(alert="model-failed").select("subject", "message").rows():
        print(f"{subject}: {message}")
