"""The Bundesnetzagentur's SMARD: the weekly files behind its charts."""

from collections.abc import Iterator
from datetime import date, timedelta
from itertools import pairwise
from typing import Any

from nightwatt.errors import InputError
from nightwatt.market_calendar import HOUR, Days, MarketCalendar
from nightwatt.services.documents import parse_json
from nightwatt.services.service import QUARTER_HOURS_SINCE, Dates, Feed, Page, Row, Service, chosen, number
from nightwatt.settings.series import SeriesSettings, Source

_HOST = "https://www.smard.de"
_PRICES = {"DE-LU": 4169, "DK1": 252, "DK2": 253}
_GENERATION_FORECASTS = {"onshore": 123, "offshore": 3791, "solar": 125}
_LOAD, _LOAD_FORECAST = 410, 411
_LABEL = "value"


def _feed(source: Source, settings: SeriesSettings) -> Feed:
    chart = _chart(source, settings)

    def pages(days: Days, dates: Dates) -> Iterator[Page]:
        for part in days.weeks():
            week = Days.of(part.first - timedelta(part.first.weekday()), 7)
            resolution = "quarterhour" if week.end > QUARTER_HOURS_SINCE else "hour"
            file = f"{chart}_DE_{resolution}_{MarketCalendar().midnight(week.first) * 1000}.json"
            yield Page(week, _HOST, f"/app/chart_data/{chart}/DE/{file}")

    unit = "EUR/MWh" if settings.kind == "power_price" else "MWh"
    return Feed(str(chart), (_LABEL,), pages, date(2018, 10, 1), int(chart != _LOAD), unit=unit)


def _chart(source: Source, settings: SeriesSettings) -> int:
    if source.plus:
        raise InputError("smard has a file for each series, so `plus` cannot add them; make a series of each")
    if settings.kind == "power_price":
        return chosen("zone", source.zone, _PRICES)
    chosen("zone", source.zone, {"DE": None})
    if settings.kind == "power_load":
        return _LOAD_FORECAST if settings.forecast else _LOAD
    if not settings.forecast:
        raise InputError("smard's generation is a forecast; give the series forecast = true")
    return chosen("series", source.series, _GENERATION_FORECASTS)


def _rows(document: Any) -> Iterator[Row]:
    points = [(int(stamp) // 1000, number(value)) for stamp, value in document["series"]]
    seconds = min((later - start for (start, _), (later, _) in pairwise(points)), default=HOUR)
    return (Row(_LABEL, start, seconds, value, None) for start, value in points)


SERVICE = Service(
    title="SMARD",
    kinds=("power_price", "power_load", "generation"),
    takes=("zone",),
    feed=_feed,
    signature=rb'"meta_data"\s*:',
    parse=parse_json,
    rows=_rows,
    lacks_pages=True,
)
