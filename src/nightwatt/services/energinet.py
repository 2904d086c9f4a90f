"""Energinet's Energi Data Service: day-ahead, imbalance and gas prices."""

import json
import re
from collections.abc import Iterator
from datetime import date
from typing import Any, NamedTuple

from nightwatt.market_calendar import HOUR, Days, MarketCalendar
from nightwatt.readers.unit_names import split_unit
from nightwatt.services.documents import parse_json
from nightwatt.services.service import (
    QUARTER_HOURS_SINCE,
    Dates,
    Feed,
    Page,
    Row,
    Service,
    chosen,
    instant,
    number,
    target,
    within,
)
from nightwatt.settings.series import SeriesSettings, Source

_HOST = "https://api.energidataservice.dk"
_DANISH = {"DK1": "DK1", "DK2": "DK2"}
_AREAS = _DANISH | {"DE-LU": "DE", "NO2": "NO2", "SE3": "SE3", "SE4": "SE4"}
_SECONDS = {"TimeUTC": HOUR // 4, "HourUTC": HOUR}
_NAMING = ("PriceArea", "ForecastType")
_LOCAL_TIMES = ("TimeDK", "HourDK")


class _DataSet(NamedTuple):
    name: str
    time: str
    column: str
    first: date = date.min
    end: date = date.max
    page_days: int = 366


# A retired set allows one call in five minutes, so its history is one page.
_PRICES = (
    _DataSet("Elspotprices", "HourUTC", "SpotPriceEUR", end=QUARTER_HOURS_SINCE, page_days=10_000),
    _DataSet("DayAheadPrices", "TimeUTC", "DayAheadPriceEUR", QUARTER_HOURS_SINCE),
)
# The change came in the middle of 4 March 2025, whose morning is left out.
_CHANGE = date(2025, 3, 4)
_IMBALANCES = (
    _DataSet("RegulatingBalancePowerdata", "HourUTC", "ImbalancePriceEUR", end=_CHANGE, page_days=10_000),
    _DataSet("ImbalancePrice", "TimeUTC", "ImbalancePriceEUR", _CHANGE),
)


def _feed(source: Source, settings: SeriesSettings) -> Feed:
    if settings.kind == "gas_price":
        return Feed("gas", (source.series or "EEXSpotIndexEUR_MWh",), _gas_pages, date(2022, 10, 1))
    is_auction = settings.kind == "power_price"
    area = chosen("zone", source.zone, _AREAS if is_auction else _DANISH)
    sets = _PRICES if is_auction else _IMBALANCES

    def pages(days: Days, dates: Dates) -> Iterator[Page]:
        for own in sets:
            asked = {
                "filter": json.dumps({"PriceArea": [area]}, separators=(",", ":")),
                "columns": f"{own.time},PriceArea,{own.column}",
            }
            for part in within(days, own.first, own.end, own.page_days):
                yield _page(own.name, own.time, part, asked)

    labels = tuple(f"{area} {own.column}" for own in sets)
    return Feed(f"{settings.kind}-{area}", labels, pages, date(2000, 1, 1), days_ahead=int(is_auction))


def _gas_pages(days: Days, dates: Dates) -> list[Page]:
    return [_page("GasDailyBalancingPrice", "GasDay", days, {})]


def _page(name: str, time: str, days: Days, asked: dict[str, str]) -> Page:
    """The bounds are Danish time. `limit=0` is every row; `total` cannot be paged by."""
    bounds = {"start": f"{days.first}T00:00", "end": f"{days.end}T00:00", "sort": f"{time} asc", "limit": 0}
    return Page(days, _HOST, target(f"/dataset/{name}", bounds | asked))


def _rows(document: Any) -> Iterator[Row]:
    units: dict[str, str | None] = {}
    for record in document.get("result", document)["records"]:
        time, start, seconds = _period(record)
        names = [record[key] for key in _NAMING if key in record]
        for column, value in record.items():
            is_remark = isinstance(value, str) and not column.endswith(("EUR", "DKK", "Wh"))
            if column in (time, *_NAMING, *_LOCAL_TIMES) or is_remark:
                continue
            if column not in units:
                units[column] = _unit(column)
            yield Row(" ".join([*names, column]), start, seconds, number(value), units[column])


def _period(record: dict[str, Any]) -> tuple[str, int, int]:
    if "GasDay" in record:
        day = MarketCalendar().gas_days(Days.of(date.fromisoformat(record["GasDay"][:10])))
        return "GasDay", int(day.start[0]), int(day.end[0] - day.start[0])
    time = "HourUTC" if "HourUTC" in record else "TimeUTC"
    return time, instant(record[time]), _SECONDS[time]


def _unit(column: str) -> str | None:
    if price := re.fullmatch(r"\w{0,40}Price\w{0,40}(EUR|DKK)", column):
        return f"{price[1]}/MWh"
    return "MW" if column.startswith("Forecast") else split_unit(column[:100])[1]


SERVICE = Service(
    title="Energi Data Service",
    kinds=("power_price", "imbalance_price", "gas_price"),
    takes=("zone",),
    feed=_feed,
    signature=rb'"records"\s*:',
    parse=parse_json,
    rows=_rows,
)
