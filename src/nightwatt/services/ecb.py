"""The European Central Bank's reference rates."""

import re
from collections.abc import Iterator
from datetime import date, timedelta
from xml.etree.ElementTree import Element

from nightwatt.errors import InputError
from nightwatt.market_calendar import DAY, Days
from nightwatt.services.documents import parse_xml
from nightwatt.services.service import Dates, Feed, Page, Row, Service, instant, number
from nightwatt.settings.series import SeriesSettings, Source

_RECENT = timedelta(85)


def _feed(source: Source, settings: SeriesSettings) -> Feed:
    if not (currency := re.fullmatch("[A-Z]{3}", source.currency or "")):
        raise InputError('ecb needs a currency\'s code, as in currency = "USD"')
    return Feed("rates", (currency[0],), _pages, date(1999, 1, 4), has_every_day=False, timezone="UTC")


def _pages(days: Days, dates: Dates) -> list[Page]:
    file = "hist-90d" if days.first >= dates.today - _RECENT else "hist"
    return [Page(days, "https://www.ecb.europa.eu", f"/stats/eurofxref/eurofxref-{file}.xml")]


def _rows(document: Element) -> Iterator[Row]:
    if (days := document.find("Cube")) is None:
        raise KeyError("Cube")
    for day in days:
        start = instant(day.attrib["time"])
        for rate in day:
            currency = rate.attrib["currency"]
            yield Row(currency, start, DAY, number(rate.attrib["rate"]), f"{currency}/EUR")


SERVICE = Service(
    title="ECB",
    kinds=("exchange_rate",),
    takes=("currency",),
    feed=_feed,
    signature=rb"/eurofxref[\"']",
    parse=parse_xml,
    rows=_rows,
)
