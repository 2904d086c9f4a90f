"""The night: files -> read -> validate -> series -> models -> scenarios -> studies -> results -> publish.

Bids have a gate to meet, so they are solved and published before the other studies begin.
"""

from datetime import date
from pathlib import Path

from prefect import flow

from nightwatt.flows.deciding import Deciding
from nightwatt.flows.histories import Histories
from nightwatt.flows.ingestion import ingest
from nightwatt.flows.markets import Markets
from nightwatt.flows.orders import Orders
from nightwatt.flows.publishing import (
    announce,
    conclude,
    expire_old_scenarios,
    run_name,
    sound_alerts,
    turn_to_write,
)
from nightwatt.flows.run import Run
from nightwatt.flows.withdrawing import load_for_night, make_way, record_withdrawals
from nightwatt.report import REPORT_NAME, Review, as_html
from nightwatt.tasks.step import progress
from nightwatt.warehouse.publish import Draft, draft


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
    replace_orders: bool = False,
) -> Review:
    """One night of the project in `config`, as of today on the market's clock unless `as_of` is given.

    With `tables_only` it writes no report or order file, and raises no event. With `replace_orders` its bids
    replace orders whose gate has closed, and are no what-ifs.
    """
    project = load_for_night(config, as_of, inbox, home, only or [], workers)
    with turn_to_write(project):
        as_of = as_of or project.calendar.today()
        make_way(project, as_of, only or [], replace_orders)
        with draft(project.home) as night:
            record_withdrawals(night.store, project.home)
            run = Run.begin(night.store, project, as_of)
            ingest(run, download=True)
            histories = Histories(run)
            histories.record()
            orders = Orders(run, night, with_files=not tables_only, past_the_gate=replace_orders)
            markets = Markets(run, histories)
            deciding = Deciding(run, histories, markets, orders)
            bids, others = deciding.due(only)
            deciding.decide(bids)
            orders.tell_of_withdrawals()
            early = None
            if bids and others and not tables_only:
                with deciding.waiting(others):
                    early = _publish_bids(run, night)
            markets.record()
            deciding.decide(others)
            expire_old_scenarios(run)
            review = conclude(run)
            if not tables_only:
                night.write(REPORT_NAME, as_html(review))
    if not tables_only:
        announce(project, review, with_decisions=True, earlier=early)
    if review.without_plan:
        raise StudiesFailedError(review)
    return review


def _publish_bids(run: Run, night: Draft) -> Review:
    """As a partial night, with its report and alerts: a failed bid must be heard of before the gate."""
    review = conclude(run, for_now=True)
    night.write(REPORT_NAME, as_html(review))
    progress.info("publish the bids")
    night.publish_so_far()
    sound_alerts(run.project, review)
    return review
