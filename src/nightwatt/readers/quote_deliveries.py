"""The delivery of each row in an export of quotes, from names or from dates whose end may be either kind."""

from datetime import date, timedelta
from functools import partial

import numpy as np
import polars as pl

from nightwatt.readers import contract_columns as common
from nightwatt.readers.faults import CellError
from nightwatt.readers.named_columns import find_column, first_column
from nightwatt.readers.quote_labels import period_in
from nightwatt.readers.stamps import DAY, HOUR, Seconds, Stamps
from nightwatt.readers.table import Table
from nightwatt.settings.reading import ReadOptions

_NAMES = (
    common.DELIVERY,
    "(?:delivery|contract)_(?:month|quarter|year)|liefermonat",
    "contract(?:_?name)?|kontrakt",
    "maturity|period|tenor|strip",
)
_START = "(?:delivery_?)?(?:start|begin|from)(?:_?date)?|lieferbeginn|lieferstart|beginn|von"
_END = "(?:delivery_?)?(?:end|to|until)(?:_?date)?|lieferende|ende|bis"
_MONDAY, _SATURDAY = 0, 5
_EVENING = 20 * HOUR


def has_deliveries(table: Table) -> bool:
    return bool(_name_column(table)) or all(_edges(table))


def deliveries_in(table: Table, options: ReadOptions) -> pl.DataFrame:
    start, end = _edges(table)
    names = common.text_or_nulls(table, _name_column(table))
    if not (start and end):
        start = end = None
    if end and end == find_column(table, common.LAST_DAY):
        first, last = (common.dates(table, name, options) for name in (start, end))
    else:
        first, last = (common.dates(table, name, options, _nearest_day) for name in (start, end))
        if end and _ends_are_exclusive(table, end, names, first, last):
            last = last.dt.offset_by("-1d")
    # Beside dates, a name may be any code.
    return common.deliveries(table, names, first, last, partial(period_in, is_needed=not start))


def _edges(table: Table) -> tuple[str | None, str | None]:
    return first_column(table, (common.FIRST_DAY, _START)), first_column(table, (common.LAST_DAY, _END))


def _name_column(table: Table) -> str | None:
    """Brokers call the delivery a product."""
    product = find_column(table, common.PRODUCT)
    is_delivery = product and any(map(period_in, table.samples[product]))
    return first_column(table, _NAMES) or (product if is_delivery else None)


def _nearest_day(stamps: Stamps) -> Seconds:
    """23:00 UTC and 23:59 are the next midnight, and a gas day starts in the morning."""
    is_morning = (stamps.time >= 3 * HOUR) & (stamps.time <= 8 * HOUR)
    if (odd := (stamps.time > 0) & (stamps.time < _EVENING) & ~is_morning).any():
        raise CellError(int(np.argmax(odd)), "a future delivers whole days; read hours as a series")
    return stamps.day + DAY * (stamps.time >= _EVENING)


def _ends_are_exclusive(
    table: Table, column: str, names: pl.Series, start: pl.Series, end: pl.Series
) -> bool:
    cells = pl.DataFrame({"name": names, "start": start, "end": end})
    shown = common.each_once(table, cells, _shows_exclusive, pl.Boolean)
    if shown.any() and not shown.all():
        usual = shown.sum() * 2 > shown.count()
        kinds = ("its delivery's last day", "the day after its delivery")
        cause = f"column '{column}' is {kinds[not usual]} here, and {kinds[usual]} in other rows"
        raise table.fault(f"{cause}; write all alike", (shown != usual).arg_true()[0])
    if shown.count() or not end.count():
        return shown.any()
    # Two days are traded together only as a weekend.
    if ((end - start).dt.total_days() == 1).all() and (start.dt.weekday() != _SATURDAY + 1).any():
        return True
    cause = f"nothing shows if column '{column}' is a delivery's last day or the day after it"
    raise table.fault(f"{cause}; give the last day in a column named last_day")


def _shows_exclusive(name: str | None, start: date | None, end: date | None) -> bool | None:
    """None if both readings, or neither, give a period that is traded."""
    if not (start and end) or end < start:
        return None
    after = end + timedelta(1)
    if name and (named := period_in(name)) in ((start, end), (start, after)):
        return named == (start, end)
    if end == start:
        return False
    # What ends with a month may be the rest of that month.
    if _is_traded(start, after) and end.day != 1 and (end - start).days > 1:
        return False
    return (_is_traded(start, end) and after.day != 1) or None


def _is_traded(start: date, end: date) -> bool:
    """Whole months, a week, its working days, or a weekend."""
    weekly = (start.weekday(), (end - start).days) in ((_MONDAY, 7), (_MONDAY, 5), (_SATURDAY, 2))
    return weekly or start.day == end.day == 1
