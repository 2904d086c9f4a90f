"""The night: files -> read -> validate -> series -> models -> scenarios -> studies -> results -> publish."""

from datetime import date
from pathlib import Path

from prefect import flow

from nightwatt.flows.deciding import Deciding
from nightwatt.flows.histories import Histories
from nightwatt.flows.ingestion import ingest
from nightwatt.flows.publishing import announce, conclude, drafting, expire_old_scenarios, run_name
from nightwatt.flows.run import Run
from nightwatt.project.settings import load_project
from nightwatt.report import REPORT_NAME, Review, as_html


class StudiesFailedError(Exception):
    """The night was published, but not every study has a plan."""

    def __init__(self, review: Review) -> None:
        super().__init__(f"no plan for: {', '.join(review.without_plan)}")
        self.review = review


@flow(name="nightly", flow_run_name=run_name("{project}: night of {as_of}"), persist_result=False)
def nightly(
    config: Path,
    as_of: date | None = None,
    inbox: Path | None = None,
    home: Path | None = None,
    only: list[str] | None = None,
    workers: int | None = None,
    tables_only: bool = False,
) -> Review:
    """One night of the project in `config`, as of today on the market's clock unless `as_of` is given.

    With `tables_only` it writes no report or order file, and raises no event.
    """
    project = load_project(config, inbox, home, workers)
    project.require_studies(only or [], "--only")
    with drafting(project) as night:
        run = Run.begin(night.store, project, as_of or project.calendar.today())
        ingest(run, download=True)
        histories = Histories(run)
        histories.record()
        orders = Deciding(run, histories).decide(only)
        expire_old_scenarios(run)
        review = conclude(run)
        if not tables_only:
            orders.put_into(night)
            night.write(REPORT_NAME, as_html(review))
    if not tables_only:
        announce(project, review, with_decisions=True)
    if review.without_plan:
        raise StudiesFailedError(review)
    return review
