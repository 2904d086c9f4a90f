"""Open-Meteo: the weather at a place, past or forecast."""

import os
import re
from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

from nightwatt.errors import InputError
from nightwatt.market_calendar import HOUR, Days
from nightwatt.readers import canonical_unit
from nightwatt.services.documents import parse_json
from nightwatt.services.service import Dates, Feed, Page, Row, Service, instant, number, target, within
from nightwatt.settings.series import SeriesSettings, Source

_KEY = "OPEN_METEO_API_KEY"
_VARIABLES = {"temperature": "temperature_2m", "wind_speed": "wind_speed_10m"}
# Made 48 hours before its hour. That of 24 hours is, for most of a day, later than the auction.
_AS_ISSUED = "_previous_day2"
_RECENT = timedelta(60)  # the forecast's own host keeps 92 days
_OF_THE_HOUR_BEFORE = re.compile(r"radiation|irradiance|precipitation|rain|showers|snowfall|sunshine|gusts")


def _feed(source: Source, settings: SeriesSettings) -> Feed:
    if source.latitude is None or source.longitude is None:
        raise InputError("open_meteo needs the place; add `latitude` and `longitude`")
    variable = source.series or _VARIABLES[settings.kind]
    if source.plus or not re.fullmatch(r"[a-z\d_]+", variable):
        raise InputError("`series` should be one of Open-Meteo's variables, such as wind_speed_100m, alone")
    place = {"latitude": source.latitude, "longitude": source.longitude}

    def pages(host: str, hourly: str, parts: list[Days]) -> Iterator[Page]:
        """In GMT, since a named zone's labels all have the offset of the request's moment."""
        prefix, key = ("customer-", f"&apikey=${{{_KEY}}}") if os.environ.get(_KEY, "").strip() else ("", "")
        for days in parts:
            asked = {
                "hourly": hourly,
                "start_date": days.first,
                "end_date": days.last,
                "wind_speed_unit": "ms",
            }
            yield Page(
                days, f"https://{prefix}{host}.open-meteo.com", target("/v1/forecast", place | asked) + key
            )

    def past(days: Days, dates: Dates) -> Iterator[Page]:
        recent = dates.today - _RECENT
        yield from pages("historical-forecast-api", variable, within(days, end=recent, longest=366))
        yield from pages("api", variable, within(days, recent))

    def forecasts(days: Days, dates: Dates) -> Iterator[Page]:
        """Today's forecast of a day that has passed would know its outcome."""
        live = dates.today if dates.as_of == dates.today else date.max
        yield from pages("previous-runs-api", variable + _AS_ISSUED, within(days, end=live, longest=366))
        yield from pages("api", variable, within(days, live))

    name = f"{variable}-{source.latitude:.4f}-{source.longitude:.4f}".replace(".", "_")
    if not settings.forecast:
        return Feed(
            name, (variable,), past, date(2022, 1, 1), days_ahead=-1, settles_in_days=3, timezone="UTC"
        )
    # A day keeps the forecast of the day before. One more day is fetched, to outlast a night's outage.
    timing: dict[str, Any] = {
        "days_ahead": 2,
        "settles_in_days": -1,
        "usual_history_days": 0,
        "timezone": "UTC",
    }
    return Feed(f"forecast-{name}", (variable, variable + _AS_ISSUED), forecasts, date(2024, 1, 1), **timing)


def _rows(document: Any) -> Iterator[Row]:
    if isinstance(document, list):
        raise InputError("it holds several places; ask for one at a time")
    hourly, offset = document["hourly"], int(document["utc_offset_seconds"])
    stamps = [stamp if isinstance(stamp, int) else instant(stamp) - offset for stamp in hourly["time"]]
    for variable, values in hourly.items():
        if variable != "time":
            unit = canonical_unit(document["hourly_units"][variable][:100]) or None
            earlier = HOUR if _OF_THE_HOUR_BEFORE.search(variable) else 0
            for stamp, value in zip(stamps, values, strict=True):
                yield Row(variable, stamp - earlier, HOUR, number(value), unit)


SERVICE = Service(
    title="Open-Meteo",
    kinds=("temperature", "wind_speed"),
    takes=("latitude", "longitude"),
    feed=_feed,
    signature=rb'"utc_offset_seconds"\s*:',
    parse=parse_json,
    rows=_rows,
)
