"""files -> read -> validate -> series. A bad file stops only itself."""

import polars as pl

from nightwatt.errors import InputError
from nightwatt.flows.downloads import Downloads
from nightwatt.flows.run import Run
from nightwatt.project.assembly import Assembly, Claim, typical_years
from nightwatt.project.inbox import (
    InboxFile,
    by_precedence,
    fingerprint,
    identify,
    list_inbox,
    matches,
    recipe,
)
from nightwatt.quality.outcomes import Outcome, as_table
from nightwatt.settings.download import download_path
from nightwatt.settings.series import Source
from nightwatt.tasks.ingest import SeriesJob, assemble_series, read_file, validate_batch
from nightwatt.tasks.step import explain, named
from nightwatt.warehouse.series import record_batch, record_checks, record_series

_NO_ROWS = pl.DataFrame()


def ingest(run: Run, download: bool = False) -> None:
    paths = list_inbox(run.project.inbox) if run.project.settings.reads_files else []
    downloads = Downloads(run)
    for name in run.project.series:
        job = run.job(name)
        for source in job.settings.source:
            _load_files(run, job, source, [path for path in paths if matches(path, source.files)])
            if source.url:
                # First what an earlier run fetched, in case that run was never published.
                _load_files(run, job, source, downloads.on_disk(source.url))
            if source.url and download:
                try:
                    _load_files(run, job, source, [downloads.fetch(source.url, source.download)])
                except InputError as error:
                    _refuse(run, job, source, InboxFile(download_path(source.url), "", 0), error)
        _refresh_observations(run, job)


def _load_files(run: Run, job: SeriesJob, source: Source, paths: list[str]) -> None:
    own_recipe, claims = recipe(source, job.settings, job.timezone), job.claims()
    if not paths and not source.url and not any(claim.source == source for claim in claims):
        none = Outcome(
            "files", False, "warning", 0, f"No file in the inbox matches {', '.join(source.files)}."
        )
        record_checks(run.store, as_table([none]), run.run_id, job.name)
    for path in by_precedence(paths):
        try:
            file = identify(run.project.folder_of(path), path)
        except InputError as error:
            _refuse(run, job, source, InboxFile(path, "", 0), error)
            continue
        alike = {
            claim.path: claim.batches[-1].sha256 for claim in claims if claim.batches[-1].recipe == own_recipe
        }
        is_loaded = alike[path] == file.sha256 if path in alike else file.sha256 in alike.values()
        if not is_loaded:
            _load_file(run, job, source, file, claims)
            claims = job.claims()


def _load_file(run: Run, job: SeriesJob, source: Source, file: InboxFile, claims: list[Claim]) -> None:
    path = run.project.folder_of(file.path) / file.path
    try:
        reading = named(f"read {file.path}", read_file)(job, path, source)
        others = [claim for claim in claims if claim.path != file.path]
        verdict = named(f"validate {file.path}", validate_batch)(job, reading, source, others)
    except Exception as error:
        _refuse(run, job, source, file, error)
        return
    message = " ".join(reading.warnings) or None
    if verdict.accepted.is_empty():
        reasons = verdict.checks.filter(~pl.col("passed"), severity="error")["detail"]
        message = f"{path}: no value passed validation. {reasons[0]}"
    about = _about(run, job, source, file)
    earlier = [
        b.batch_id
        for claim in claims
        for b in claim.batches
        if (b.path, b.recipe) == (file.path, about["recipe"])
    ]
    batch_id = record_batch(
        run.store,
        verdict.accepted,
        verdict.quarantined,
        earlier,
        layout=reading.layout,
        message=message,
        **about,
    )
    record_checks(run.store, verdict.checks, run.run_id, job.name, batch_id)


def _refuse(run: Run, job: SeriesJob, source: Source, file: InboxFile, error: Exception) -> None:
    record_batch(run.store, _NO_ROWS, _NO_ROWS, [], message=explain(error), **_about(run, job, source, file))


def _about(run: Run, job: SeriesJob, source: Source, file: InboxFile) -> dict[str, object]:
    return {
        "run_id": run.run_id,
        "series": job.name,
        "file_id": run.record_file(file),
        "recipe": recipe(source, job.settings, job.timezone),
    }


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
