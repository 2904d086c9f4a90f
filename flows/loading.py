"""Each new version of a source's files becomes a batch. A bad file stops only itself."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, Protocol, TypeVar

import polars as pl

from nightwatt.errors import InputError
from nightwatt.flows.run import Run
from nightwatt.project.assembly import AnySource, Claim
from nightwatt.project.inbox import Batch, InboxFile, by_precedence, fingerprint, identify, matches
from nightwatt.project.quotes import as_quarantine, with_instants
from nightwatt.quality import Verdict
from nightwatt.quality.outcomes import Outcome, as_table
from nightwatt.readers import QuoteReading
from nightwatt.series import SourceReading
from nightwatt.settings.download import file_of
from nightwatt.settings.quotes import QuoteSource
from nightwatt.settings.series import Source
from nightwatt.tasks.ingest import SeriesJob, read_file, validate_batch
from nightwatt.tasks.ingest_quotes import QuotesJob, read_quotes_file, validate_quotes_batch
from nightwatt.tasks.step import explain, named
from nightwatt.warehouse.quotes import revise_quotes
from nightwatt.warehouse.series import record_batch, record_checks, record_quarantine, revise_series

Reading = TypeVar("Reading", SourceReading, QuoteReading)


class Job(Protocol[AnySource]):
    @property
    def name(self) -> str: ...
    def recipe(self, source: AnySource) -> str: ...
    def claims(self) -> list[Claim[AnySource]]: ...


@dataclass(frozen=True)
class Loader(ABC, Generic[AnySource, Reading]):
    run: Run
    job: Job[AnySource]
    source: AnySource

    def load_inbox(self, inbox: Sequence[str], may_be_empty: bool = False) -> None:
        paths = [path for path in inbox if matches(path, self.source.files)]
        if not (paths or may_be_empty or any(claim.source == self.source for claim in self.job.claims())):
            detail = f"No file in the inbox matches {', '.join(self.source.files)}."
            self._record_checks(as_table([Outcome("files", False, "warning", 0, detail)]))
        self.load(paths)

    def load(self, paths: Sequence[str]) -> None:
        recipe, claims = self.job.recipe(self.source), self.job.claims()
        for path in by_precedence(paths):
            try:
                file = identify(self.run.project.folder_of(path), path)
            except InputError as error:
                self.refuse(InboxFile(path, "", 0), error)
                continue
            alike = {
                claim.path: claim.batches[-1].sha256 for claim in claims if claim.batches[-1].recipe == recipe
            }
            is_loaded = alike[path] == file.sha256 if path in alike else file.sha256 in alike.values()
            if not is_loaded:
                self._load_file(file, claims)
                claims = self.job.claims()

    def refuse(self, file: InboxFile, error: Exception) -> None:
        self._record_batch(file, 0, 0, message=explain(error))

    @abstractmethod
    def _judge(self, label: str, path: Path, others: list[int]) -> tuple[Reading, Verdict]:
        """Reads a file, and validates it beside the batches of other files."""

    @abstractmethod
    def _keep(self, reading: Reading, verdict: Verdict, batch_id: int, earlier: list[int]) -> None:
        """`earlier` are the batches of the file's older versions."""

    def _load_file(self, file: InboxFile, claims: list[Claim[AnySource]]) -> None:
        path = self.run.project.folder_of(file.path) / file.path
        batches = [batch for claim in claims for batch in claim.batches]
        try:
            reading, verdict = self._judge(
                file.path, path, [b.batch_id for b in batches if b.file != file_of(file.path)]
            )
        except Exception as error:
            self.refuse(file, error)
            return
        self._record(file, reading, verdict, batches)

    def _record(self, file: InboxFile, reading: Reading, verdict: Verdict, batches: list[Batch]) -> None:
        path, recipe = self.run.project.folder_of(file.path) / file.path, self.job.recipe(self.source)
        message = " ".join(reading.warnings) or None
        if verdict.accepted.is_empty():
            reasons = verdict.checks.filter(~pl.col("passed"), severity="error")["detail"]
            message = f"{path}: no value passed validation. {reasons[0]}"
        counts = len(verdict.accepted), len(verdict.quarantined)
        batch_id = self._record_batch(file, *counts, layout=reading.layout, message=message)
        earlier = [b.batch_id for b in batches if (b.file, b.recipe) == (file_of(file.path), recipe)]
        self._keep(reading, verdict, batch_id, earlier)
        self._record_checks(verdict.checks, batch_id)

    def _record_batch(self, file: InboxFile, accepted: int, quarantined: int, **about: object) -> int:
        return record_batch(
            self.run.store,
            accepted,
            quarantined,
            run_id=self.run.run_id,
            series=self.job.name,
            file_id=self.run.record_file(file),
            recipe=self.job.recipe(self.source),
            **about,
        )

    def _record_checks(self, checks: pl.DataFrame, batch_id: int | None = None) -> None:
        record_checks(self.run.store, checks, self.run.run_id, self.job.name, batch_id)


@dataclass(frozen=True)
class SeriesLoader(Loader[Source, SourceReading]):
    job: SeriesJob

    def load_answers(self, paths: Sequence[str], again: str | None = None) -> None:
        """A download's versions, oldest first. One that was refused would overwrite its successors if it were
        tried later, so only the newest is, as `again`."""
        asked = {"series": self.job.name, "recipe": self.job.recipe(self.source)}
        is_loaded = dict(self.run.store.frame("tried_files", **asked).rows())
        for path in paths:
            if path not in is_loaded or (path == again and not is_loaded[path]):
                try:
                    self._load_file(identify(self.run.project.home, path), self.job.claims())
                except InputError as error:
                    self.refuse(InboxFile(path, "", 0), error)

    def load_values(self, path: str, values: pl.DataFrame) -> None:
        """As the first version of a download."""
        reading = SourceReading("earlier downloads", (), values)
        verdict = named(f"validate {path}", validate_batch)(self.job, reading, self.source, [])
        self._record(InboxFile(path, fingerprint(values.rows()), 0), reading, verdict, [])

    def _judge(self, label: str, path: Path, others: list[int]) -> tuple[SourceReading, Verdict]:
        reading = named(f"read {label}", read_file)(self.job, path, self.source)
        return reading, named(f"validate {label}", validate_batch)(self.job, reading, self.source, others)

    def _keep(self, reading: SourceReading, verdict: Verdict, batch_id: int, earlier: list[int]) -> None:
        record_quarantine(self.run.store, verdict.quarantined, self.job.name, batch_id)
        if not verdict.accepted.is_empty():
            revise_series(self.run.store, self.job.name, verdict.accepted, batch_id=batch_id, earlier=earlier)


@dataclass(frozen=True)
class QuotesLoader(Loader[QuoteSource, QuoteReading]):
    job: QuotesJob

    def _judge(self, label: str, path: Path, others: list[int]) -> tuple[QuoteReading, Verdict]:
        reading = named(f"read {label}", read_quotes_file)(path, self.source)
        return reading, named(f"validate {label}", validate_quotes_batch)(self.job, reading, others)

    def _keep(self, reading: QuoteReading, verdict: Verdict, batch_id: int, earlier: list[int]) -> None:
        store, job = self.run.store, self.job
        record_quarantine(store, as_quarantine(verdict.quarantined, job.timezone), job.name, batch_id)
        if not verdict.accepted.is_empty():
            accepted, quarantined = (
                with_instants(rows, job.timezone) for rows in (verdict.accepted, verdict.quarantined)
            )
            revise_quotes(
                store, job.market, accepted, quarantined, reading.is_whole, batch_id=batch_id, earlier=earlier
            )
