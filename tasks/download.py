"""The tasks that download a source. Each page and each wait is a line in Prefect's log."""

from datetime import date

from prefect import get_run_logger

from nightwatt.errors import located
from nightwatt.market_calendar import MarketCalendar
from nightwatt.project.download import download_patiently, with_dates
from nightwatt.project.kept import Kept
from nightwatt.project.subscription import Subscription
from nightwatt.settings.download import Download
from nightwatt.tasks.step import progress, step


@step
def download_url(url: str, settings: Download, day: date, calendar: MarketCalendar, kept: Kept) -> str:
    with located(f"{with_dates(url, day, calendar)}: cannot be downloaded"):
        return kept.add(download_patiently(url, settings, day, calendar, _tell))


@step
def update_subscription(subscription: Subscription) -> None:
    subscription.update(_tell)


def _tell(message: str) -> None:
    progress.info(message)
    get_run_logger().info(message)
