"""Downloaded history across a change of settings, where its answers cannot be read again."""

import tomllib
from collections.abc import Sequence

import polars as pl

from nightwatt.project.assembly import Claim, warning
from nightwatt.project.inbox import recipe
from nightwatt.project.kept import Kept
from nightwatt.quality.outcomes import Outcome
from nightwatt.settings.download import DOWNLOADS
from nightwatt.settings.series import SeriesSettings, Source
from nightwatt.tasks.ingest import SeriesJob, loaded_batches


def values_without_answers(job: SeriesJob, source: Source, kept: Kept) -> pl.DataFrame | None:
    """The warehouse's own, if the settings are new, an answer is gone, and it would be read as it was."""
    batches = [batch for batch in loaded_batches(job.store, job.name) if batch.file == kept.file]
    if not batches or any(batch.recipe == job.recipe(source) for batch in batches):
        return None
    for old_recipe in dict.fromkeys(batch.recipe for batch in reversed(batches)):
        own = [batch for batch in batches if batch.recipe == old_recipe]
        paths = [batch.path for batch in own]
        is_all_kept = len(set(paths)) == len(paths) and set(paths) <= set(kept.paths())
        if not is_all_kept and _reads_alike(job, source, old_recipe, own[-1].batch_id):
            return job.store.frame("values_as_read", batch_ids=[batch.batch_id for batch in own])
    return None


def _reads_alike(job: SeriesJob, source: Source, old_recipe: str, batch_id: int) -> bool:
    project = tomllib.loads(job.store.value("settings_of_batch", batch_id=batch_id))
    old = SeriesSettings.model_validate(project["series"][job.name])
    return any(
        recipe(own, old, project["timezone"]) == old_recipe
        and (old.kind, own.read_options, own.plus) == (job.settings.kind, source.read_options, source.plus)
        for own in old.source
    )


def check_history(job: SeriesJob, claims: Sequence[Claim[Source]], assembled: pl.DataFrame) -> list[Outcome]:
    """Says so if downloaded periods leave the series with their source, or with its old settings."""
    claimed = {batch_id for claim in claims for batch_id in claim.batch_ids}
    downloaded = {
        b.batch_id for b in loaded_batches(job.store, job.name) if b.path.startswith(f"{DOWNLOADS}/")
    }
    if not (disowned := downloaded - claimed):
        return []
    lost = job.observations().filter(pl.col("batch_id").is_in(disowned))
    if not assembled.is_empty():
        lost = lost.join(assembled.select("start"), on="start", how="anti")
    fault = "were downloaded, and do not count under the new settings; the old settings bring them back"
    return [] if lost.is_empty() else [warning("history", lost, fault)]
