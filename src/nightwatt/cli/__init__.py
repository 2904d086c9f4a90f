"""The `nightwatt` command. Each command imports what it needs when called, so `--help` is immediate."""

import atexit
import gc
import io
import os
import sys
from typing import Annotated

import typer

from nightwatt.cli.backtest import backtest
from nightwatt.cli.cases import export, solve
from nightwatt.cli.night import demo, init, run
from nightwatt.cli.query import sql
from nightwatt.cli.read import read
from nightwatt.cli.serve import serve
from nightwatt.cli.stability import stability
from nightwatt.cli.upkeep import backfill, ingest, refit
from nightwatt.errors import NightwattError, NoPlanError
from nightwatt.warehouse import WarehouseError

app = typer.Typer(
    no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
)
for command in (
    demo,
    init,
    run,
    serve,
    ingest,
    refit,
    backfill,
    read,
    solve,
    export,
    sql,
    stability,
    backtest,
):
    app.command()(command)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"nightwatt {version('nightwatt')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    """The nightly decision service for combined heat and power."""


def main() -> None:
    # Before NumPy is imported. The matrices are small, and BLAS's idle threads spin on the other cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if sys.argv[1:2] == ["solve"]:
        # A short process would spend a fifth of its time searching its imports for garbage.
        gc.set_threshold(50_000)
        atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name may hold letters that the locale lacks
        sys.stdout.reconfigure(encoding=None if sys.stdout.isatty() else "utf-8", errors="backslashreplace")
    try:
        app(prog_name="nightwatt")
    except (NightwattError, WarehouseError) as error:
        print(f"nightwatt: {error}", file=sys.stderr)
        sys.exit(3 if isinstance(error, NoPlanError) else 2)
