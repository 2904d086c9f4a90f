"""Keeping a service's answers up to date. Those that are kept say what is due, so a stop loses nothing."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import groupby
from pathlib import Path
from typing import Self

import httpx
import polars as pl

from nightwatt.errors import InputError, located
from nightwatt.market_calendar import HOUR, Days, MarketCalendar
from nightwatt.project.download import RefusalError, Tell, download_patiently
from nightwatt.project.kept import Kept
from nightwatt.readers import archive
from nightwatt.series.periods import IS_DAILY, LONGEST_DAY_HOURS, local_day
from nightwatt.services import feed_of, service_of, service_path
from nightwatt.services.answers import labelled, understanding, values_in
from nightwatt.services.documents import MAX_MB
from nightwatt.services.service import Dates, Feed, Page, Service
from nightwatt.settings.series import SeriesSettings, Source

# A day without all its values is asked for until it is this old.
PATIENCE = timedelta(30)


@dataclass(frozen=True)
class Subscription:
    source: Source
    service: Service
    feed: Feed
    kept: Kept
    dates: Dates

    @classmethod
    def of(cls, source: Source, settings: SeriesSettings, home: Path, as_of: date, today: date) -> Self:
        kept = Kept(home, service_path(source, settings))
        return cls(
            source, service_of(source), feed_of(source, settings), kept, Dates(min(as_of, today), today)
        )

    def pages_due(self) -> list[Page]:
        """Newest first: tomorrow's order needs those most."""
        feed, as_of = self.feed, self.dates.as_of
        finals = [answer.final for answer in self.kept.answers() if answer.final is not None]
        usual = min([as_of - timedelta(feed.usual_history_days), *(days.first for days in finals)])
        first = max(self.source.since or usual, feed.first_day)
        wanted = Days(first, max(first, as_of + timedelta(feed.days_ahead + 1)))
        settled = {day for days in finals for day in days.dates()}
        runs = [list(run) for is_due, run in groupby(wanted.dates(), lambda d: d not in settled) if is_due]
        pages = {page: None for run in runs for page in feed.pages(Days.of(run[0], len(run)), self.dates)}
        return list(reversed(pages))

    def update(self, tell: Tell) -> None:
        """Stops at the first failure, and keeps the pages before it."""
        due, done, absent = self.pages_due(), 0, None
        while due:
            page, done = due.pop(0), done + 1
            tell(f"download {page.days} from {self.service.title} ({done} of {done + len(due)})")
            try:
                with located(f"{self._url(page)}: cannot be downloaded from {self.service.title}"):
                    due[:0] = self._fetch(page, tell)
            except RefusalError as error:
                if not (self.service.lacks_pages and error.status == httpx.codes.NOT_FOUND):
                    raise
                # Only the coming week's may be absent without a word, and none holds up the others.
                absent = absent or (error if page.days.first < self.dates.as_of else None)
        if absent:
            raise absent

    def _url(self, page: Page) -> str:
        return (self.source.address or page.host).rstrip("/") + page.target

    def _fetch(self, page: Page, tell: Tell) -> list[Page]:
        """Keeps the page's answer, or gives the shorter pages that are to be asked for in its place."""
        service, content = self.service, self._content(page, tell)
        document = service.parse(content)
        with understanding(service):
            if service.is_cut(document):
                return self._halves(page)
        values = values_in(document, service)
        content = service.to_keep(document) if service.to_keep else content
        final_days = self._final_days(page.days, labelled(values, self.feed.labels))
        self.kept.add_page(content, page.days, final_days, values.is_empty())
        return []

    def _content(self, page: Page, tell: Tell) -> bytes:
        service, own = self.service, self.source.download
        headers = {**service.headers, **own.headers}
        settings = own.model_copy(update={"headers": headers, "max_mb": min(own.max_mb, MAX_MB)})
        try:
            content = download_patiently(self._url(page), settings, self.dates.as_of, MarketCalendar(), tell)
        except RefusalError as error:
            if error.status == httpx.codes.BAD_REQUEST:
                with suppress(InputError), understanding(service):
                    if service.is_empty(document := service.parse(error.body)) or service.is_cut(document):
                        return error.body
            raise
        return archive.unpacked(Path("the answer"), content, most_mb=MAX_MB)

    def _halves(self, page: Page) -> list[Page]:
        days = page.days
        if len(days) == 1:
            raise InputError("even one day's answer is more than the service sends at once")
        middle = days.first + timedelta(len(days) // 2)
        halves = Days(middle, days.end), Days(days.first, middle)
        return [own for half in halves for own in self.feed.pages(half, self.dates)]

    def _final_days(self, days: Days, values: pl.DataFrame) -> int:
        """How many days, from the first, are too old to be corrected, and whole or past waiting for."""
        as_of, whole = self.dates.as_of, set(self._whole_days(days, values))
        for count, day in enumerate(days.dates()):
            if (as_of - day).days < self.feed.settles_in_days or not (day in whole or as_of - day > PATIENCE):
                return count
        return len(days)

    def _whole_days(self, days: Days, values: pl.DataFrame) -> Iterator[date]:
        calendar = MarketCalendar(self.feed.timezone)
        by_day = values.group_by(day=local_day(calendar.timezone)).agg(
            pl.when(IS_DAILY).then(LONGEST_DAY_HOURS).otherwise("hours").sum()
        )
        hours, newest = dict(by_day.rows()), max(by_day["day"], default=date.min)
        for day in days.dates():
            length = (calendar.midnight(day + timedelta(1)) - calendar.midnight(day)) / HOUR
            if hours.get(day, 0) >= length if self.feed.has_every_day else day <= newest:
                yield day
