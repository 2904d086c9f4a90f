"""The ENTSO-E Transparency Platform: day-ahead prices, load, and forecasts of wind and solar power."""

import re
from collections.abc import Iterator
from datetime import UTC, date, datetime
from xml.etree.ElementTree import Element

from nightwatt.errors import InputError
from nightwatt.market_calendar import Days, MarketCalendar
from nightwatt.readers.faults import quoted
from nightwatt.services.documents import parse_xml
from nightwatt.services.service import (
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

_HOST = "https://web-api.tp.entsoe.eu"
_ZONES = {
    "DK1": "10YDK-1--------W",
    "DK2": "10YDK-2--------M",
    "DE-LU": "10Y1001A1001A82H",
    "DE-AT-LU": "10Y1001A1001A63L",
}
_WITH_TWO_AUCTIONS = (_ZONES["DE-LU"], _ZONES["DE-AT-LU"], "10YAT-APG------L")
_TECHNOLOGIES = {"B16": "solar", "B18": "offshore", "B19": "onshore"}
_SEQUENCE = "classificationSequence_AttributeInstanceComponent.position"
_PRICE = "day-ahead price"
_PAGE_DAYS = 31
_MOST_POSITIONS = 367 * 96  # no request may span more than a year
_MOST_SERIES = 100  # of prices, in one answer


def _feed(source: Source, settings: SeriesSettings) -> Feed:
    is_code = re.fullmatch(r"\d\dY[\w-]{13}", source.zone or "")
    zone = is_code[0] if is_code else chosen("zone", source.zone, _ZONES)
    if settings.kind == "power_price":
        name, label = "prices", _PRICE
        asked = {"documentType": "A44", "in_Domain": zone, "out_Domain": zone}
        asked |= {"contract_MarketAgreement.type": "A01"}
        asked |= {_SEQUENCE: "1"} if zone in _WITH_TWO_AUCTIONS else {}
    elif settings.kind == "power_load":
        name, label, process = (
            ("load-forecast", "load", "A01") if settings.forecast else ("load", "load", "A16")
        )
        asked = {"documentType": "A65", "processType": process, "outBiddingZone_Domain": zone}
    elif settings.forecast:
        name, label = "wind-solar", chosen("series", source.series, {n: n for n in _TECHNOLOGIES.values()})
        asked = {"documentType": "A69", "processType": "A01", "in_Domain": zone}
    else:
        raise InputError("entsoe's generation is a forecast; give the series forecast = true")

    def pages(days: Days, dates: Dates) -> Iterator[Page]:
        for part in within(days, longest=_PAGE_DAYS):
            bounds = {"periodStart": _midnight(part.first), "periodEnd": _midnight(part.end)}
            yield Page(part, _HOST, target("/api", asked | bounds))

    return Feed(f"{name}-{zone.replace('-', '')}", (label,), pages, date(2015, 1, 1), int(name != "load"))


def _midnight(day: date) -> str:
    return f"{datetime.fromtimestamp(MarketCalendar().midnight(day), UTC):%Y%m%d%H%M}"


def _reason(document: Element) -> str:
    return document.findtext("Reason/text", "")


def _is_empty(document: Element) -> bool:
    """A bad request has the same code, so only the text tells."""
    return _reason(document).startswith("No matching data found")


def _is_cut(document: Element) -> bool:
    prices = document.findall("TimeSeries") if document.tag == "Publication_MarketDocument" else []
    return len(prices) >= _MOST_SERIES or "exceeds" in _reason(document)


def _rows(document: Element) -> Iterator[Row]:
    if _is_empty(document):
        return
    if document.tag not in ("Publication_MarketDocument", "GL_MarketDocument"):
        raise InputError(f"it holds no data, but {quoted(_reason(document) or document.tag)}")
    for series in document.iterfind("TimeSeries"):
        label, field, unit = _meaning(series)
        omits_repeats = series.findtext("curveType") == "A03"
        for period in series.iterfind("Period"):
            for start, seconds, value in _points(period, field, omits_repeats):
                yield Row(label, start, seconds, value, unit)


def _meaning(series: Element) -> tuple[str, str, str]:
    """Its label, the element that holds a value, and the unit."""
    if currency := series.findtext("currency_Unit.name"):
        sequence = series.findtext(_SEQUENCE, "1")
        label = _PRICE if sequence == "1" else f"auction {sequence}"
        is_day_ahead = series.findtext("contract_MarketAgreement.type", "A01") == "A01"
        return label if is_day_ahead else f"intraday {sequence}", "price.amount", f"{currency}/MWh"
    unit, technology = (
        _text(series, "quantity_Measure_Unit.name"),
        series.findtext("MktPSRType/psrType", "load"),
    )
    return _TECHNOLOGIES.get(technology, technology), "quantity", {"MAW": "MW", "MWH": "MWh"}.get(unit, unit)


def _points(period: Element, field: str, omits_repeats: bool) -> Iterator[tuple[int, int, float | None]]:
    """An omitted point repeats the one before, up to the period's end. One without a value is a gap."""
    start, end = (instant(_text(period, f"timeInterval/{side}")) for side in ("start", "end"))
    if not (minutes := re.fullmatch(r"PT(\d+)M", resolution := _text(period, "resolution"))):
        raise ValueError(f"the resolution is {resolution}")
    seconds = 60 * int(minutes[1])
    positions = range(1, (end - start) // seconds + 1)
    if len(positions) > _MOST_POSITIONS:
        raise ValueError(f"a period has {len(positions):,} positions")
    given = {
        int(_text(point, "position")): number(point.findtext(field)) for point in period.iterfind("Point")
    }
    if strays := [position for position in given if position not in positions]:
        raise ValueError(f"position {strays[0]} is outside its period")
    value = None
    for position in positions:
        value = given.get(position, value if omits_repeats else None)
        yield start + (position - 1) * seconds, seconds, value


def _text(element: Element, path: str) -> str:
    if (text := element.findtext(path)) is None:
        raise KeyError(path)
    return text.strip()


SERVICE = Service(
    title="ENTSO-E",
    kinds=("power_price", "power_load", "generation"),
    takes=("zone",),
    feed=_feed,
    signature=rb"_MarketDocument\b",
    parse=parse_xml,
    rows=_rows,
    headers={"SECURITY_TOKEN": "${ENTSOE_API_KEY}"},
    is_cut=_is_cut,
    is_empty=_is_empty,
)
