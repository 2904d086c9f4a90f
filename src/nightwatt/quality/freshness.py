"""Whether a series reaches close enough to the run's date."""

from datetime import date
from zoneinfo import ZoneInfo

import polars as pl

from nightwatt.market_calendar import DAY
from nightwatt.quality.norms import NORMS
from nightwatt.quality.outcomes import Outcome, as_table
from nightwatt.series.periods import IS_DAILY, after_start, holds_until_next, local_day
from nightwatt.series.visibility import horizon
from nightwatt.settings.series import SeriesSettings

# With more than this missing, a forecast does not reach tomorrow at all.
_FORECAST_MAX_AGE_DAYS = 0.5


def check_freshness(
    values: pl.DataFrame, settings: SeriesSettings, as_of: date, timezone: str
) -> pl.DataFrame:
    """One row of checks. The age runs from the end of the visible values to the end of what may be seen."""
    passed, detail = _judge(values.drop_nulls("value"), settings, as_of, timezone)
    return as_table([Outcome("freshness", passed, "error", 0, detail)])


def _judge(values: pl.DataFrame, settings: SeriesSettings, as_of: date, timezone: str) -> tuple[bool, str]:
    if values.is_empty():
        return False, f"There are no values that a run as of {as_of} may see; put a file in the inbox."
    if settings.typical_year:
        return True, "A typical year does not age."

    last = values.top_k(1, by="start")
    if settings.max_age_days is None and last.select(holds_until_next(settings.kind)).item():
        return True, "A dated value holds until the next, and does not age."

    # A trading date or a gas day counts as the whole of its local day.
    midnight = (local_day(timezone) + pl.duration(days=1)).cast(pl.Datetime("us"))
    local_end = after_start(pl.col("hours")).dt.convert_time_zone(timezone).dt.replace_time_zone(None)
    end = last.select(pl.when(IS_DAILY).then(midnight).otherwise(local_end)).item()
    # On the wall clock, so that a day of 25 hours is one day.
    due = horizon(settings, as_of, timezone).astimezone(ZoneInfo(timezone)).replace(tzinfo=None)
    age_days = max((due - end).total_seconds() / DAY, 0)

    allowed = _max_age_days(settings, last["hours"].item())
    detail = (
        f"The values end on {end:%Y-%m-%d %H:%M}, {round(age_days, 2):g} days short of {due:%Y-%m-%d %H:%M}; "
        f"the limit is {allowed:g}."
    )
    if age_days <= allowed:
        return True, detail
    return False, f"{detail} Put a newer file in the inbox, or raise `max_age_days`."


def _max_age_days(settings: SeriesSettings, period_hours: float) -> float:
    if settings.max_age_days is not None:
        return settings.max_age_days
    if settings.forecast:
        return _FORECAST_MAX_AGE_DAYS
    # A weekly or monthly value is seen only once its period has ended.
    return NORMS[settings.kind].max_age_days + max(round(period_hours / 24) - 1, 0)
