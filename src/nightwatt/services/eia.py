"""The US Energy Information Administration's API v2: Henry Hub's spot price."""

import json
from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

from nightwatt.errors import InputError
from nightwatt.market_calendar import DAY, Days, months_later
from nightwatt.readers import canonical_unit
from nightwatt.services.documents import parse_json
from nightwatt.services.service import Dates, Feed, Page, Row, Service, instant, number, target, within
from nightwatt.settings.series import SeriesSettings, Source

_HENRY_HUB = "RNGWHHD"
_MOST_ROWS = 5000


def _feed(source: Source, settings: SeriesSettings) -> Feed:
    if source.exchange_rate is None:
        raise InputError(
            "Henry Hub is priced in USD; set `exchange_rate` to a series of USD/EUR, or a number"
        )
    # It is published once a week, up to nine days late.
    timing: dict[str, Any] = {"settles_in_days": 14, "has_every_day": False, "timezone": "UTC"}
    return Feed("henry-hub", (_HENRY_HUB,), _pages, date(1997, 1, 1), **timing)


def _pages(days: Days, dates: Dates) -> Iterator[Page]:
    for part in within(days, longest=_MOST_ROWS - 10):
        asked = {
            "frequency": "daily",
            "data[0]": "value",
            "facets[series][]": _HENRY_HUB,
            # A day more on each side, in case a bound is not included.
            "start": part.first - timedelta(1),
            "end": part.end,
            "sort[0][column]": "period",
            "sort[0][direction]": "asc",
            "offset": 0,
            "length": _MOST_ROWS,
        }
        yield Page(part, "https://api.eia.gov", target("/v2/natural-gas/pri/fut/data/", asked))


def _rows(document: Any) -> Iterator[Row]:
    for row in document["response"]["data"]:
        days, unit = _days(str(row["period"])), row.get("units") or row.get("unit")
        label = row.get("series") or row.get("seriesId") or "value"
        start = instant(str(days.first))
        yield Row(label, start, len(days) * DAY, number(row["value"]), unit and canonical_unit(unit[:100]))


def _days(period: str) -> Days:
    if months := {len("2024"): 12, len("2024-01"): 1}.get(len(period)):
        first = date.fromisoformat(f"{period}-01-01"[:10])
        return Days(first, months_later(first, months))
    return Days.of(date.fromisoformat(period))


def _is_cut(document: Any) -> bool:
    """`total` alone has been twice the truth."""
    response = document["response"]
    return bool(response.get("warnings")) and int(response["total"]) > len(response["data"])


def _without_request(document: Any) -> bytes:
    """The request is repeated, and with it the key."""
    return json.dumps({name: part for name, part in document.items() if name != "request"}).encode()


SERVICE = Service(
    title="EIA",
    kinds=("gas_price",),
    takes=(),
    feed=_feed,
    signature=rb'"response"\s*:\s*\{',
    parse=parse_json,
    rows=_rows,
    headers={"X-Api-Key": "${EIA_API_KEY}"},
    is_cut=_is_cut,
    to_keep=_without_request,
)
