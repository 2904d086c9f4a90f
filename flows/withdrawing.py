"""A night withdraws the orders that it is to replace before it does anything else.

However it then ends, even by a kill, no stale order looks live. Nothing here imports Prefect, so the command
need not wait for that to start.
"""

from collections.abc import Collection
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

from nightwatt.file_names import as_file_name
from nightwatt.project.order_folder import FiledOrder, OrderFolder
from nightwatt.project.salvage import salvaged_project
from nightwatt.project.settings import Project, load_project
from nightwatt.report import REPORT_NAME, as_html
from nightwatt.tasks.review import review_run
from nightwatt.warehouse import FILE_NAME, WarehouseError
from nightwatt.warehouse.publish import draft, sole_writer
from nightwatt.warehouse.store import Store


def load_for_night(
    config: Path,
    as_of: date | None,
    inbox: Path | None,
    home: Path | None,
    only: list[str],
    workers: int | None,
) -> Project:
    """Settings that are refused fail the night too, and so withdraw its open orders."""
    try:
        project = load_project(config, inbox, home, workers)
    except Exception as error:
        remains = salvaged_project(config, home)
        if remains and (paths := _give_up(remains, as_of or remains.calendar.today(), only)):
            told = ", ".join(path.name for path in paths)
            error.args = (f"{error}. Withdrawn until a night succeeds: {told}",)
        raise
    project.require_studies(only, "--only")
    return project


def make_way(project: Project, as_of: date, only: Collection[str], replace_orders: bool) -> None:
    """Withdraws the open orders of tonight's bids, and of studies that are gone. Hold `sole_writer`."""
    bids = set(map(as_file_name, project.bids))

    def is_stale(order: FiledOrder) -> bool:
        is_open = _is_open(order, project) or (replace_orders and order.delivery == as_of + timedelta(1))
        return is_open and (order.file_name not in bids or _is_tonight(order, as_of, only))

    if OrderFolder(project.home).withdraw(is_stale):
        _publish_withdrawals(project.home)


def record_withdrawals(store: Store, home: Path) -> None:
    """The files lead, so that a night that was stopped between them and the warehouse is made good."""
    withdrawn = OrderFolder(home).withdrawn()
    filed = store.frame("filed_orders", days=sorted({order.delivery for order in withdrawn}))
    for name, day in filed.rows():
        if FiledOrder(as_file_name(name), day) in withdrawn:
            store.execute("withdraw_orders", names=[name], delivery_day=day, now=datetime.now(UTC))


def _give_up(project: Project, as_of: date, only: Collection[str]) -> list[Path]:
    """While another run is writing, the orders are that one's business."""
    folder, paths = OrderFolder(project.home), []

    def is_stale(order: FiledOrder) -> bool:
        return _is_open(order, project) and _is_tonight(order, as_of, only)

    if folder.live(is_stale):
        with suppress(WarehouseError), sole_writer(project.home):
            paths = folder.withdraw(is_stale)
            _publish_withdrawals(project.home)
    return paths


def _is_open(order: FiledOrder, project: Project) -> bool:
    return project.calendar.is_before_gate(order.delivery - timedelta(1))


def _is_tonight(order: FiledOrder, as_of: date, only: Collection[str]) -> bool:
    is_asked_for = not only or order.file_name in map(as_file_name, only)
    return is_asked_for and order.delivery == as_of + timedelta(1)


def _publish_withdrawals(home: Path) -> None:
    """The last report is written again, since it tells to send them."""
    if not (home / FILE_NAME).exists():
        return
    with draft(home) as warehouse:
        record_withdrawals(warehouse.store, home)
        if run_id := warehouse.store.value("newest_night"):
            warehouse.write(REPORT_NAME, as_html(review_run(warehouse.store, run_id)))
