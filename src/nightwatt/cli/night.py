"""`run`, `demo` and `init`."""

import shlex
from datetime import date, datetime
from pathlib import Path
from typing import Annotated

import typer

AsOf = Annotated[
    datetime | None,
    typer.Option(
        formats=["%Y-%m-%d"], metavar="DATE", help="The day on whose morning the run stands [default: today]."
    ),
]
Verbose = Annotated[bool, typer.Option("--verbose", help="Show Prefect's log.")]
Config = Annotated[Path, typer.Option(metavar="FILE", help="The project file.")]
Inbox = Annotated[Path | None, typer.Option(metavar="DIR", help="Where source patterns resolve.")]
Home = Annotated[Path | None, typer.Option(metavar="DIR", help="Where the warehouse and report go.")]
Workers = Annotated[
    int | None,
    typer.Option(
        min=1, max=256, metavar="N", help="Local processes to solve in [default: as in the settings]."
    ),
]
ReplaceOrders = Annotated[
    bool,
    typer.Option("--replace-orders", help="Replace orders whose gate has closed [default: keep them]."),
]


def run(
    config: Config = Path("nightwatt.toml"),
    as_of: AsOf = None,
    inbox: Inbox = None,
    home: Home = None,
    only: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Run only this study; repeatable.")
    ] = None,
    workers: Workers = None,
    verbose: Verbose = False,
    replace_orders: ReplaceOrders = False,
) -> None:
    """Run one night: read, validate, fit, draw scenarios, solve and publish."""
    _run_night(config, as_of and as_of.date(), inbox, home, only or [], workers, verbose, replace_orders)


def demo(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where the project goes.")] = Path(
        "nightwatt-demo"
    ),
    as_of: AsOf = None,
    verbose: Verbose = False,
) -> None:
    """Write a project with synthetic data, and run a night on it."""
    from nightwatt.market_calendar import MarketCalendar
    from nightwatt.starter import write_demo

    day = as_of.date() if as_of else MarketCalendar().today()
    _run_night(write_demo(folder, day), day, None, None, [], None, verbose)


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where the project goes.")],
    zone: Annotated[
        str | None,
        typer.Option(
            metavar="DK1|DK2|DE-LU", help="Write a bid whose prices and weather come from services."
        ),
    ] = None,
) -> None:
    """Write a commented nightwatt.toml and an inbox."""
    from nightwatt.starter import write_project

    config = write_project(folder, zone)
    site, files = ("the place and the plant", "a heat meter's file") if zone else ("your site", "your files")
    print(f"Wrote {config}. Describe {site} in it, put {files} in {folder / 'inbox'}, and then:")
    print(f"  nightwatt run --config {shlex.quote(str(config))}")


def _run_night(
    config: Path,
    as_of: date | None,
    inbox: Path | None,
    home: Path | None,
    only: list[str],
    workers: int | None,
    verbose: bool,
    replace_orders: bool = False,
) -> None:
    from nightwatt.cli.orchestration import running_flows
    from nightwatt.flows.withdrawing import load_for_night, make_way
    from nightwatt.project.order_folder import FOLDER
    from nightwatt.report import REPORT_NAME
    from nightwatt.warehouse import FILE_NAME
    from nightwatt.warehouse.publish import sole_writer

    # What can be refused, and what must be withdrawn, is so before Prefect takes its seconds to start.
    project = load_for_night(config, as_of, inbox, home, only, workers)
    with sole_writer(project.home):
        make_way(project, as_of or project.calendar.today(), only, replace_orders)
        with running_flows(project.home, verbose):
            from nightwatt.flows.nightly import StudiesFailedError, nightly

            folders = project.inbox, project.home
            try:
                review = nightly(config.absolute(), as_of, *folders, only, workers, False, replace_orders)
            except StudiesFailedError as error:
                review = error.review
    print(*review.as_lines(), "", sep="\n")
    print(f"Warehouse: {project.home / FILE_NAME}\nReport:    {project.home / REPORT_NAME}")
    if (orders := project.home / FOLDER).is_dir():
        print(f"Orders:    {orders}")
    raise typer.Exit(1 if review.without_plan else 0)
