"""files -> read -> validate -> series and quotes."""

import polars as pl

from nightwatt.errors import InputError
from nightwatt.flows.downloads import Downloads
from nightwatt.flows.loading import QuotesLoader, SeriesLoader
from nightwatt.flows.run import Run
from nightwatt.project.assembly import Assembly, typical_years
from nightwatt.project.inbox import InboxFile, fingerprint, list_inbox
from nightwatt.quality.outcomes import Outcome, as_table
from nightwatt.settings.download import download_path
from nightwatt.tasks.ingest import SeriesJob, assemble_series
from nightwatt.tasks.ingest_quotes import QuotesJob
from nightwatt.tasks.step import explain, named
from nightwatt.warehouse.quotes import record_quotes
from nightwatt.warehouse.series import record_checks, record_series


def ingest(run: Run, download: bool = False) -> None:
    settings = run.project.settings
    inbox = list_inbox(run.project.inbox) if settings.reads_files else []
    downloads = Downloads(run)
    for name in run.project.series:
        job = run.job(name)
        for source in job.settings.source:
            loader = SeriesLoader(run, job, source)
            loader.load_inbox(inbox, may_be_empty=bool(source.url))
            if source.url:
                # First what an earlier run fetched, in case that run was never published.
                loader.load(downloads.on_disk(source.url))
            if source.url and download:
                try:
                    loader.load([downloads.fetch(source.url, source.download)])
                except InputError as error:
                    loader.refuse(InboxFile(download_path(source.url), "", 0), error)
        _refresh_observations(run, job)
    for name, market in settings.market.items():
        quotes = QuotesJob(run.store, name, market, settings.timezone)
        for quote_source in market.quotes:
            QuotesLoader(run, quotes, quote_source).load_inbox(inbox)
        _refresh_quotes(run, quotes)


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
    record_checks(run.store, as_table(assembly.findings), run.run_id, job.name)
    about = {"kind": job.settings.kind, "run_id": run.run_id, "fingerprint": made_from}
    record_series(run.store, job.name, assembly.observations, assembly.disagreements, **about)


def _refresh_quotes(run: Run, job: QuotesJob) -> None:
    batch_ids = [batch_id for claim in job.claims() for batch_id in claim.batch_ids]
    if (made_from := fingerprint(batch_ids)) != run.store.value("fingerprint", series=job.name):
        record_quotes(run.store, job.market, batch_ids)
        about = pl.DataFrame([{"kind": "quotes", "run_id": run.run_id, "fingerprint": made_from}])
        run.store.replace_series("series", job.name, about)
