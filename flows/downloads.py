"""URLs and services -> kept answers. Series that ask for the same share its download, or its failure."""

from nightwatt.errors import InputError
from nightwatt.flows.run import Run
from nightwatt.project.kept import Kept
from nightwatt.project.subscription import Subscription
from nightwatt.settings.download import host_of
from nightwatt.settings.series import SeriesSettings, Source
from nightwatt.tasks.download import download_url, update_subscription
from nightwatt.tasks.step import named


class Downloads:
    def __init__(self, run: Run) -> None:
        self._run = run
        self._outcomes: dict[object, str | InputError | None] = {}

    def fetch(self, source: Source, settings: SeriesSettings, kept: Kept) -> str | None:
        """Gives the path of a URL's answer."""
        request = kept.file, source.url, source.since, source.address, source.download.model_dump_json()
        if request not in self._outcomes:
            try:
                self._outcomes[request] = self._ask(source, settings, kept)
            except InputError as error:
                self._outcomes[request] = error
        if isinstance(outcome := self._outcomes[request], InputError):
            raise outcome
        return outcome

    def _ask(self, source: Source, settings: SeriesSettings, kept: Kept) -> str | None:
        as_of, calendar = self._run.as_of, self._run.project.calendar
        if source.url:
            task = named(f"download from {host_of(source.url)}", download_url)
            return task(source.url, source.download, as_of, calendar, kept)
        subscription = Subscription.of(source, settings, kept.home, as_of, calendar.today())
        named(f"download from {subscription.service.title}", update_subscription)(subscription)
        return None
