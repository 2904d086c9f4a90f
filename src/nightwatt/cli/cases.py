"""`solve` and `export`."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Literal

import typer

from nightwatt.cli.query import Home
from nightwatt.errors import InputError, NoPlanError, suggest


def solve(
    case: Annotated[Path, typer.Argument(metavar="CASE", help="A case.toml, or its folder.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
    method: Annotated[
        Literal["fast", "extensive"] | None,
        typer.Option(help="extensive solves the plain Pyomo model in one piece [default: fast]."),
    ] = None,
    gap: Annotated[float | None, typer.Option(help="The relative gap at which to stop.")] = None,
    time_limit: Annotated[float | None, typer.Option(metavar="SECONDS", help="[default: 600]")] = None,
) -> None:
    """Solve one study on scenarios that you bring."""
    from nightwatt.cli.progress import showing_progress
    from nightwatt.studies.case_file import load_case

    try:
        with showing_progress(f"solve {case}"):
            path = case / "case.toml" if case.is_dir() else case
            loaded = load_case(path).with_solver(method, gap, time_limit)
            result = loaded.solve()
    except NoPlanError as error:
        if as_json:
            nothing = dict.fromkeys(("objective", "expected_cost", "risk", "gap"))
            print(json.dumps({"status": error.status, **nothing, "message": str(error)}, indent=2))
        raise
    if as_json:
        alerts = {"alerts": list(map(asdict, loaded.alerts))} if loaded.alerts else {}
        print(json.dumps({**result.as_json(), **alerts}, indent=2, allow_nan=False))
    else:
        print("\n".join([*result.describe(), *(f"Alert: {alert.message}" for alert in loaded.alerts)]))


def export(
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", help="The study, if there are several.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where to [default: a new folder here].")
    ] = None,
    home: Home = Path(),
    run_id: Annotated[int | None, typer.Option(help="The run [default: that of the newest result].")] = None,
) -> None:
    """Write a stored study out as a case file and a scenario file."""
    from nightwatt.file_names import as_file_name
    from nightwatt.scenarios.file import write_scenarios
    from nightwatt.studies.case_file import SCENARIO_FILE
    from nightwatt.warehouse.results import stored_tree
    from nightwatt.warehouse.store import published

    with published(home) as store:
        cases = store.frame("stored_cases")
        names = cases["name"].unique().sort().to_list()
        if name is None and len(names) != 1:
            raise InputError(
                f"name the study to export; those with a stored case are: {', '.join(names) or 'none'}"
            )
        name = name or names[0]
        if name not in names:
            raise InputError(f"no study named '{name}' has a stored case; {suggest(name, names)}")
        cases = cases.filter(name=name) if run_id is None else cases.filter(name=name, run_id=run_id)
        if cases.is_empty():
            raise InputError(f"--run-id: run {run_id} has no case for '{name}'; see the table study_runs")
        stored = cases.row(0, named=True)
        rows = stored_tree(store, stored["tree_id"])
        if rows.is_empty():
            raise InputError(
                f"the tree of run {stored['run_id']} is older than retention.trees_days; "
                "run the night again as of its date, and export that run"
            )

    out = out or Path(f"{as_file_name(name)}-run-{stored['run_id']}")
    case, text = out / "case.toml", "# Synthetic data.\n" * stored["synthetic"] + stored["case_toml"]
    try:
        is_the_same = case.is_file() and case.read_bytes() == text.encode()
        if not is_the_same and (case.exists() or (out / SCENARIO_FILE).exists()):
            raise InputError(f"{out}: it holds another case; name a new folder with --out")
        out.mkdir(parents=True, exist_ok=True)
        write_scenarios(rows, out / SCENARIO_FILE, stored["timezone"])
        case.write_bytes(text.encode())
    except OSError as error:
        raise InputError(f"{out}: cannot be written: {error.strerror}") from None
    print(case)
