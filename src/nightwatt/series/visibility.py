"""What a run may see: it stands at the morning of its date, before the noon auction."""

from datetime import UTC, date, datetime, timedelta

import polars as pl

from nightwatt.market_calendar import MarketCalendar
from nightwatt.readers import INSTANT
from nightwatt.series.periods import IS_DAILY, after_start, holds_until_next
from nightwatt.settings.series import AUCTION_RESULTS, PLANT_STATE, SeriesSettings


def visible(values: pl.DataFrame, settings: SeriesSettings, as_of: date, timezone: str) -> pl.DataFrame:
    """The periods that are known on the morning of `as_of`, whatever more the frame holds."""
    if settings.typical_year:
        return values
    limit = horizon(settings, as_of, timezone)
    midpoint, end = after_start(pl.col("hours") / 2), after_start(pl.col("hours"))
    if settings.kind in PLANT_STATE:
        return values.filter(end <= limit + timedelta(seconds=INSTANT))  # a reading at the gate itself counts
    # A gas day or a trading date straddles local midnight, and belongs to the day of its midpoint.
    is_seen = pl.when(IS_DAILY).then(midpoint < limit).otherwise(end <= limit)
    # A month's tariff is known once its first day is.
    has_begun = after_start(pl.col("hours").clip(upper_bound=24) / 2) < limit
    return values.filter(is_seen | (holds_until_next(settings.kind) & has_begun))


def horizon(settings: SeriesSettings, as_of: date, timezone: str) -> datetime:
    """The moment, in UTC, up to which the series is seen: a midnight, or the auction's gate."""
    calendar = MarketCalendar(timezone)
    if settings.kind in PLANT_STATE:
        return calendar.gate(as_of).astimezone(UTC)
    if settings.forecast:
        end = max(clock.midnight(as_of + timedelta(2)) for clock in (calendar, calendar.auction))
    elif settings.kind in AUCTION_RESULTS:
        end = calendar.auction.midnight(as_of + timedelta(1))  # yesterday's auction was for today
    else:
        end = calendar.midnight(as_of)
    return datetime.fromtimestamp(end, UTC)
