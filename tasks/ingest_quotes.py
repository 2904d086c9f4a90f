"""Tasks that turn files into a market's quotes."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path

from nightwatt.market.settings import Market
from nightwatt.project.assembly import Claim, claims
from nightwatt.project.inbox import quotes_recipe
from nightwatt.project.quotes import series_name, with_days
from nightwatt.quality import Verdict, validate_quotes
from nightwatt.quality.quote_levels import NEAR_DAYS
from nightwatt.readers import QuoteReading, read_quotes
from nightwatt.settings.quotes import QuoteSource
from nightwatt.tasks.ingest import loaded_batches
from nightwatt.tasks.step import step
from nightwatt.warehouse.store import Store


@dataclass(frozen=True)
class QuotesJob:
    """One market in one run."""

    store: Store
    market: str
    settings: Market
    timezone: str

    @property
    def name(self) -> str:
        """In the tables that it shares with series."""
        return series_name(self.market)

    def recipe(self, source: QuoteSource) -> str:
        return quotes_recipe(source, self.timezone)

    def claims(self) -> list[Claim[QuoteSource]]:
        return claims(self.settings.quotes, self.recipe, loaded_batches(self.store, self.name))


@step
def read_quotes_file(path: Path, source: QuoteSource) -> QuoteReading:
    return read_quotes(path, source)


@step
def validate_quotes_batch(job: QuotesJob, reading: QuoteReading, others: Sequence[int]) -> Verdict:
    """Beside the batches of `others` alone: a file's own old version may be what it corrects."""
    days, near = reading.quotes["trade_date"].sort(), timedelta(NEAR_DAYS)
    history = job.store.frame(
        "quotes_of_batches", batch_ids=list(others), since=days[0] - near, until=days[-1] + near
    )
    return validate_quotes(reading.quotes, with_days(history, job.timezone))
