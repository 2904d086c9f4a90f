"""From the values of a series' files to its observations."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Generic, TypeVar

import polars as pl

from nightwatt.project.inbox import Batch, by_precedence, matches
from nightwatt.quality.outcomes import Outcome
from nightwatt.series import convert, lay_typical_year, merge
from nightwatt.settings.quotes import QuoteSource
from nightwatt.settings.series import SeriesSettings, Source

AnySource = TypeVar("AnySource", bound=Source | QuoteSource)


@dataclass(frozen=True)
class Claim(Generic[AnySource]):
    """A file that counts for a series or a market, with the batches of all its versions, oldest first."""

    source: AnySource
    batches: tuple[Batch, ...]

    @property
    def path(self) -> str:
        return self.batches[-1].file

    @property
    def batch_ids(self) -> list[int]:
        return [batch.batch_id for batch in self.batches]


@dataclass(frozen=True, eq=False)
class Assembly:
    observations: pl.DataFrame = field(default_factory=pl.DataFrame)
    disagreements: pl.DataFrame = field(default_factory=pl.DataFrame)
    findings: Sequence[Outcome] = ()


def claims(
    sources: Sequence[AnySource],
    recipe: Callable[[AnySource], str],
    loaded: Sequence[Batch],
    download: Callable[[AnySource], str | None] = lambda source: None,
) -> list[Claim[AnySource]]:
    """In order of precedence. A file counts, in the inbox or not, while a source reads it the same way."""
    found: dict[tuple[str, str], Claim[AnySource]] = {}
    for source in sources:
        own_recipe, downloaded = recipe(source), download(source)
        own = [
            batch
            for batch in loaded
            if batch.recipe == own_recipe and (batch.file == downloaded or matches(batch.path, source.files))
        ]
        for path in by_precedence(batch.file for batch in own):
            found.setdefault((own_recipe, path), Claim(source, tuple(b for b in own if b.file == path)))
    return list(found.values())


def typical_years(settings: SeriesSettings, as_of: date) -> range:
    """The years that a typical year is laid on: enough for any model's past and any study's future."""
    return range(as_of.year - 1, as_of.year + 3) if settings.typical_year else range(0)


def assemble(
    settings: SeriesSettings,
    files: Sequence[tuple[Source, pl.DataFrame, pl.DataFrame | None]],
    as_of: date,
    timezone: str,
) -> Assembly:
    """`files` are, in order of precedence, each file's source, its current values, and its exchange rates."""
    if not files:
        return Assembly()
    converted = pl.concat(
        convert(values, source, settings, rates, timezone).with_columns(rank=rank)
        for rank, (source, values, rates) in enumerate(files)
    )
    merged = merge(converted.drop_nulls("value").sort("start"))
    values = merged.values.select("start", "hours", "value", "unit", "batch_id")
    if years := typical_years(settings, as_of):
        values = lay_typical_year(values, settings, years, timezone)
    without_rate = converted.filter(pl.col("value").is_null())
    findings = [
        warning("exchange_rate", without_rate, "have no exchange rate, and are left out until one arrives"),
        warning("agreement", merged.disagreements, "differ between files; see the table `disagreements`"),
    ]
    return Assembly(values, merged.disagreements, findings)


def warning(check: str, rows: pl.DataFrame, fault: str) -> Outcome:
    if rows.is_empty():
        return Outcome(check, True, "warning", 0, "")
    days = rows["start"].dt.date().sort()
    return Outcome(
        check, False, "warning", len(rows), f"{len(rows):,} values from {days[0]} to {days[-1]} {fault}."
    )
