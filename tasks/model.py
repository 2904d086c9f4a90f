"""Tasks that turn series into models and forecasts."""

from dataclasses import dataclass

import polars as pl

from nightwatt.models import ModelSettings
from nightwatt.models.fitting import sound_fit
from nightwatt.models.forecast import forecast
from nightwatt.models.history import History
from nightwatt.models.model import Model
from nightwatt.models.outlook import Outlook
from nightwatt.quality import check_freshness
from nightwatt.series import fill_gaps, visible
from nightwatt.tasks.ingest import SeriesJob
from nightwatt.tasks.step import step


@dataclass(frozen=True, eq=False)
class Seen:
    """A series as it stood on a morning."""

    values: pl.DataFrame
    freshness: pl.DataFrame


@step
def look_back(job: SeriesJob) -> Seen:
    """The only way from the warehouse to a model, and so the one place that keeps the future out."""
    values = visible(job.observations(), job.settings, job.as_of, job.timezone)
    return Seen(
        fill_gaps(values, job.settings), check_freshness(values, job.settings, job.as_of, job.timezone)
    )


@step
def fit_model(settings: ModelSettings, history: History) -> tuple[Model, dict[str, float]]:
    model = sound_fit(settings, history)
    return model, model.diagnose(history)


@step
def make_forecast(outlook: Outlook, kind: str) -> pl.DataFrame:
    return forecast(outlook, kind)
