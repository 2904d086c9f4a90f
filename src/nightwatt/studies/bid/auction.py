"""What the exchange takes: Nord Pool's rules for a curve order, and the file that a trader sends."""

from collections.abc import Sequence
from datetime import date
from typing import Annotated, Literal, Self

import polars as pl
from pydantic import Field, model_validator

from nightwatt.errors import InputError
from nightwatt.market_calendar import MarketCalendar
from nightwatt.plant.checks import LOT_MW
from nightwatt.settings.base import Settings

LOTS_PER_MW = round(1 / LOT_MW)
TICKS_PER_EUR = 10
QUARTER_HOURS_FROM = date(2025, 10, 1)

Price = Annotated[float, Field(strict=True, multiple_of=1)]


class PriceLimits(Settings):
    first_day: date  # of delivery
    floor: Price
    cap: Price

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.floor >= self.cap:
            raise ValueError(f"floor ({self.floor:g}) is not below cap ({self.cap:g})")
        return self


class Auction(Settings):
    period_minutes: Literal[15, 30, 60] | None = None  # by default, the market's on the delivery day
    shape: Literal["steps", "ramps", "merit_order"] = "steps"
    max_points: int = Field(200, strict=True, ge=2, le=200)
    limits: tuple[PriceLimits, ...] = (
        PriceLimits(first_day=date(2000, 1, 1), floor=-500.0, cap=4000.0),
        PriceLimits(first_day=date(2026, 5, 29), floor=-600.0, cap=4000.0),
    )

    def period_hours(self, delivery: date) -> float:
        return (self.period_minutes or (15 if delivery >= QUARTER_HOURS_FROM else 60)) / 60

    def limits_on(self, delivery: date) -> PriceLimits:
        in_force: Sequence[PriceLimits] = [each for each in self.limits if each.first_day <= delivery]
        if not in_force:
            raise InputError(
                f"exchange.limits: none is in force on {delivery}; add one with an earlier first_day"
            )
        return max(in_force, key=lambda each: each.first_day)


def order_file(bids: pl.DataFrame, calendar: MarketCalendar) -> str:
    """CSV with a row for each point of `bids`. Offsets tell apart the hours that autumn repeats."""

    def local(instant: pl.Expr) -> pl.Expr:
        return instant.dt.convert_time_zone(calendar.timezone).dt.strftime("%Y-%m-%dT%H:%M:%S%:z")

    start = pl.col("start")
    return bids.select(
        period=start.rank("dense"),
        start=local(start),
        end=local(start + pl.duration(minutes=(60 * pl.col("hours")).cast(pl.Int64))),
        price_eur_mwh="price_eur_mwh",
        volume_mw="volume_mw",
    ).write_csv(float_precision=1)
