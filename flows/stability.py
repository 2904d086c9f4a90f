"""The stability test: how many branches a hedge study needs before its trees agree."""

from datetime import date
from pathlib import Path

import polars as pl
from prefect import flow

from nightwatt.errors import InputError
from nightwatt.flows.gathering import Gathering
from nightwatt.flows.histories import Histories
from nightwatt.flows.ingestion import ingest
from nightwatt.flows.publishing import drafting, run_name
from nightwatt.flows.run import Run
from nightwatt.project.settings import load_project
from nightwatt.studies.hedge.stability import HedgeStudy
from nightwatt.tasks.stability import solve_trees
from nightwatt.tasks.step import named


@flow(name="stability", flow_run_name=run_name("{project}: stability of {name}"), persist_result=False)
def stability(
    config: Path,
    name: str,
    branching: list[int],
    trees: int = 10,
    as_of: date | None = None,
    inbox: Path | None = None,
    home: Path | None = None,
) -> pl.DataFrame:
    """Solves `trees` independent trees for each branching factor, and gives the spread of their optima."""
    project = load_project(config, inbox, home)
    project.require_studies([name], "--name")
    study = project.studies[name]
    if study.kind == "hedge" and study.trades_on():
        raise InputError(f"--name: '{name}' is on a market, and tests each trade against its sample's error")
    if not isinstance(study, HedgeStudy):
        raise InputError(f"--name: '{name}' is a study of kind {study.kind}; the test is for a hedge")
    with drafting(project) as warehouse:
        run = Run.begin(warehouse.store, project, as_of or project.calendar.today())
        ingest(run)
        night = Gathering(run, Histories(run)).gather(name)
        for factor in branching:
            rows = named(f"solve {trees} trees with {factor} branches", solve_trees)(
                study, night, factor, trees
            )
            run.store.append("stability_tests", rows, run_id=run.run_id, name=name)
        run.finish()
        return run.store.frame("run_stability", run_id=run.run_id)
