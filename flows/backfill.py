"""Nights for past dates, one after the other. Each is published, so a stopped backfill can go on."""

from datetime import date, timedelta
from pathlib import Path

from prefect import flow

from nightwatt.errors import InputError
from nightwatt.flows.nightly import StudiesFailedError, nightly
from nightwatt.flows.publishing import run_name
from nightwatt.market_calendar import Days
from nightwatt.project.settings import load_project
from nightwatt.warehouse import FILE_NAME
from nightwatt.warehouse.store import published


class NightsFailedError(Exception):
    """Every night was published, but in some a study has no plan."""

    def __init__(self, statuses: dict[date, str], failed: list[date]) -> None:
        super().__init__(f"a study has no plan on: {', '.join(map(str, failed))}")
        self.statuses = statuses


@flow(
    name="backfill",
    flow_run_name=run_name("{project}: nights of {first_day} to {last_day}"),
    persist_result=False,
)
def backfill(
    config: Path,
    first_day: date,
    last_day: date,
    again: bool = False,
    inbox: Path | None = None,
    home: Path | None = None,
    workers: int | None = None,
    replace_orders: bool = False,
) -> dict[date, str]:
    """Runs the nights as of `first_day` to `last_day` that have not succeeded yet, or with `again` all.

    A bid whose day has an order already is a what-if, unless `replace_orders`.
    """
    project = load_project(config, inbox, home, workers)
    today = project.calendar.today()
    if not first_day <= last_day <= today:
        raise InputError(f"{first_day} to {last_day}: the days must be in order, and end by today ({today})")
    earlier = _nights(project.home)
    days = Days(first_day, last_day + timedelta(1)).dates()
    statuses, failed = dict.fromkeys(days, "already done"), []
    for day in (day for day in days if again or earlier.get(day) != "succeeded"):
        # The report, the order files and the alerts are for the newest morning alone.
        is_past = day < max([last_day, *_nights(project.home)])
        try:
            review = nightly(config, day, inbox, home, None, workers, is_past, replace_orders)
        except StudiesFailedError as error:
            review = error.review
            failed.append(day)
        statuses[day] = review.status
    if failed:
        raise NightsFailedError(statuses, failed)
    return statuses


def _nights(home: Path) -> dict[date, str]:
    if not (home / FILE_NAME).exists():
        return {}
    with published(home) as store:
        return dict(store.frame("nights").rows())
