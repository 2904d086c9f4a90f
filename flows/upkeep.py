"""The first parts of the night, on their own: for fresh data by day, and for a shorter night."""

from datetime import date
from pathlib import Path

from prefect import flow

from nightwatt.alerts import Alert
from nightwatt.flows import ingestion
from nightwatt.flows.histories import Histories
from nightwatt.flows.modelling import Modelling
from nightwatt.flows.publishing import announce, conclude, drafting, run_name
from nightwatt.flows.run import Run
from nightwatt.project.settings import load_project
from nightwatt.report import Review
from nightwatt.tasks.step import explain


@flow(name="ingest", flow_run_name=run_name("{project}: files on {as_of}"), persist_result=False)
def ingest(
    config: Path, as_of: date | None = None, inbox: Path | None = None, home: Path | None = None
) -> Review:
    """Downloads, reads and validates the project's files. It solves nothing, and leaves the report alone."""
    project = load_project(config, inbox, home)
    with drafting(project) as warehouse:
        run = Run.begin(warehouse.store, project, as_of or project.calendar.today())
        ingestion.ingest(run, download=True)
        Histories(run).record()
        review = conclude(run)
    announce(project, review)
    return review


@flow(name="refit", flow_run_name=run_name("{project}: models of {as_of}"), persist_result=False)
def refit(
    config: Path, as_of: date | None = None, inbox: Path | None = None, home: Path | None = None
) -> Review:
    """Reads the project's files and fits the models that are due, which a later night then finds ready."""
    project = load_project(config, inbox, home)
    with drafting(project) as warehouse:
        run = Run.begin(warehouse.store, project, as_of or project.calendar.today())
        ingestion.ingest(run, download=True)
        histories = Histories(run)
        histories.record()
        modelling = Modelling(run, histories)
        for name, study in project.studies.items():
            try:
                modelling.fits_for(study.needs())
            except Exception as error:
                run.alert(name, Alert("model-failed", explain(error)))
        review = conclude(run)
    announce(project, review)
    return review
