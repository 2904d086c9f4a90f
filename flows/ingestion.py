"""files -> read -> validate -> series and quotes."""

import polars as pl

from nightwatt.errors import InputError
from nightwatt.flows.carrying import check_history, values_without_answers
from nightwatt.flows.downloads import Downloads
from nightwatt.flows.loading import QuotesLoader, SeriesLoader
from nightwatt.flows.run import Run
from nightwatt.project.assembly import Assembly, typical_years
from nightwatt.project.inbox import InboxFile, fingerprint, list_inbox
from nightwatt.project.kept import Kept
from nightwatt.quality.outcomes import Outcome, as_table
from nightwatt.settings.download import ANSWERS
from nightwatt.tasks.ingest import SeriesJob, assemble_series
from nightwatt.tasks.ingest_quotes import QuotesJob
from nightwatt.tasks.step import explain, named
from nightwatt.warehouse.quotes import record_quotes
from nightwatt.warehouse.series import record_checks, record_series


def ingest(run: Run, download: bool = False) -> None:
    settings = run.project.settings
    inbox = list_inbox(run.project.inbox) if settings.reads_files else []
    downloads = Downloads(run) if download else None
    for name in run.project.series:
        job = run.job(name)
        for source in job.settings.source:
            loader = SeriesLoader(run, job, source)
            loader.load_inbox(inbox, may_be_empty=bool(source.url or source.service))
            if file := job.downloaded_file(source):
                _load_downloads(loader, Kept(run.project.home, file), downloads)
        _refresh_observations(run, job)
    for name, market in settings.market.items():
        quotes = QuotesJob(run.store, name, market, settings.timezone)
        for quote_source in market.quotes:
            QuotesLoader(run, quotes, quote_source).load_inbox(inbox)
        _refresh_quotes(run, quotes)


def _load_downloads(loader: SeriesLoader, kept: Kept, downloads: Downloads | None) -> None:
    """With whatever an earlier run fetched and never published, or read under other settings."""
    if (values := values_without_answers(loader.job, loader.source, kept)) is not None:
        loader.load_values(f"{kept.file}{ANSWERS}/earlier", values)
    newest = None
    if downloads:
        try:
            newest = downloads.fetch(loader.source, loader.job.settings, kept)
        except InputError as error:
            loader.refuse(InboxFile(kept.file, "", 0), error)
    loader.load_answers(kept.paths(), again=newest)


def _refresh_observations(run: Run, job: SeriesJob) -> None:
    """Only when something that they are made from has changed."""
    claims = job.claims()
    rates = [run.store.value("fingerprint", series=source.rate_series) for source in job.settings.source]
    made_from = fingerprint(
        [[claim.batch_ids for claim in claims], rates, typical_years(job.settings, job.as_of)]
    )
    if made_from == run.store.value("fingerprint", series=job.name):
        return
    try:
        assembly = named(f"assemble {job.name}", assemble_series)(job, claims)
    except Exception as error:
        # The series is left empty, or the old values would pass for those of the new settings.
        assembly, made_from = Assembly(findings=[Outcome("assembly", False, "error", 0, explain(error))]), ""
    findings = [*assembly.findings, *check_history(job, claims, assembly.observations)]
    record_checks(run.store, as_table(findings), run.run_id, job.name)
    about = {"kind": job.settings.kind, "run_id": run.run_id, "fingerprint": made_from}
    record_series(run.store, job.name, assembly.observations, assembly.disagreements, **about)


def _refresh_quotes(run: Run, job: QuotesJob) -> None:
    batch_ids = [batch_id for claim in job.claims() for batch_id in claim.batch_ids]
    if (made_from := fingerprint(batch_ids)) != run.store.value("fingerprint", series=job.name):
        record_quotes(run.store, job.market, batch_ids)
        about = pl.DataFrame([{"kind": "quotes", "run_id": run.run_id, "fingerprint": made_from}])
        run.store.replace_series("series", job.name, about)
