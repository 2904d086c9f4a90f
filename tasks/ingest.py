"""Tasks that turn files into series."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import polars as pl

from nightwatt.errors import located
from nightwatt.project.assembly import Assembly, Claim, assemble, claims
from nightwatt.project.inbox import Batch, downloaded_file, recipe
from nightwatt.quality import Verdict, validate
from nightwatt.series import SourceReading, read_source
from nightwatt.settings.series import SeriesSettings, Source
from nightwatt.tasks.step import step
from nightwatt.warehouse.store import Store


@dataclass(frozen=True)
class SeriesJob:
    """One series in one run."""

    store: Store
    name: str
    settings: SeriesSettings
    timezone: str
    as_of: date

    def recipe(self, source: Source) -> str:
        return recipe(source, self.settings, self.timezone)

    def downloaded_file(self, source: Source) -> str | None:
        return downloaded_file(source, self.settings)

    def claims(self) -> list[Claim[Source]]:
        return claims(
            self.settings.source, self.recipe, loaded_batches(self.store, self.name), self.downloaded_file
        )

    def observations(self) -> pl.DataFrame:
        return self.store.frame("observations", series=self.name)


def loaded_batches(store: Store, name: str) -> list[Batch]:
    return [Batch(**row) for row in store.frame("loaded_batches", series=name).iter_rows(named=True)]


@step
def read_file(job: SeriesJob, path: Path, source: Source) -> SourceReading:
    return read_source(path, source, job.settings, job.timezone)


@step
def validate_batch(job: SeriesJob, reading: SourceReading, source: Source, others: Sequence[int]) -> Verdict:
    """Beside the batches of `others` alone: a file's own old version may be what it corrects."""
    is_history = pl.col("batch_id").is_in(others)
    if source.service:
        # A few days alone cannot tell a windy week from a change of unit.
        own = [batch_id for claim in job.claims() if claim.source == source for batch_id in claim.batch_ids]
        is_history |= pl.col("batch_id").is_in(own) & (pl.col("start") < reading.values["start"].min())
    history = job.observations().filter(is_history)
    return validate(reading.values, source, job.settings, None if history.is_empty() else history)


@step
def assemble_series(job: SeriesJob, files: Sequence[Claim[Source]]) -> Assembly:
    names = {claim.source.rate_series for claim in files}
    rates = {name: job.store.frame("observations", series=name) if name else None for name in names}
    parts = [
        (
            claim.source,
            job.store.frame("current_revisions", batch_ids=claim.batch_ids),
            rates[claim.source.rate_series],
        )
        for claim in files
    ]
    with located(f"series '{job.name}'"):
        return assemble(job.settings, parts, job.as_of, job.timezone)


@step
def read_study_file(path: Path, reader: Callable[[Path], pl.DataFrame]) -> pl.DataFrame:
    """A table that is no series, and goes straight to its study."""
    return reader(path)
