"""What the exchange takes: Nord Pool's rules for a curve order, and who sends it."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from nightwatt.errors import InputError
from nightwatt.market_calendar import CENTRAL_EUROPE, Days, MarketCalendar
from nightwatt.plant.checks import LOT_MW
from nightwatt.settings.base import Flag, Settings
from nightwatt.studies.bid.nord_pool import NordPool

LOTS_PER_MW = round(1 / LOT_MW)
TICKS_PER_EUR = 10
QUARTER_HOURS_FROM = date(2025, 10, 1)

Price = Annotated[float, Field(strict=True, multiple_of=1)]


class PriceLimits(Settings):
    first_day: date  # of delivery
    floor: Price
    cap: Price
    last_day: date | None = None

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.floor >= self.cap:
            raise ValueError(f"floor ({self.floor:g}) is not below cap ({self.cap:g})")
        if self.last_day and self.last_day < self.first_day:
            raise ValueError(f"last_day ({self.last_day}) is before first_day ({self.first_day})")
        return self


class Auction(Settings):
    period_minutes: Literal[15, 30, 60] | None = None  # by default, the market's on the delivery day
    shape: Literal["break_even", "steps", "ramps", "merit_order"] = "break_even"
    blocks: Flag = False
    max_blocks_in_group: int = Field(24, strict=True, ge=1)
    max_points: int = Field(200, strict=True, ge=2, le=200)
    limits: tuple[PriceLimits, ...] = (
        PriceLimits(first_day=date(2000, 1, 1), floor=-500.0, cap=4000.0),
        PriceLimits(first_day=date(2026, 5, 29), floor=-600.0, cap=4000.0),
        PriceLimits(first_day=date(2000, 1, 1), last_day=date(2022, 5, 10), floor=-500.0, cap=3000.0),
    )
    nord_pool: NordPool | None = None

    @model_validator(mode="after")
    def _contracts_fit_the_periods(self) -> Self:
        if self.nord_pool is None:
            return self
        if (minutes := self.nord_pool.contract_minutes or 0) > (self.period_minutes or 15):
            raise ValueError(f"nord_pool.contract_minutes is {minutes}; set period_minutes to that too")
        for number, listed in enumerate(self.nord_pool.contracts, start=1):
            periods = MarketCalendar(CENTRAL_EUROPE).periods(
                Days.of(listed.day), self.contract_hours(listed.day)
            )
            if len(listed.ids) != len(periods):
                raise ValueError(
                    f"nord_pool.contracts[{number}].ids: {listed.day} has {len(periods)} contracts, "
                    f"and {len(listed.ids)} are listed"
                )
        return self

    def period_hours(self, delivery: date) -> float:
        return (self.period_minutes or _market_minutes(delivery)) / 60

    def contract_hours(self, delivery: date) -> float:
        stated = self.nord_pool and self.nord_pool.contract_minutes
        return min((stated or _market_minutes(delivery)) / 60, self.period_hours(delivery))

    def limits_on(self, delivery: date) -> PriceLimits:
        """Of those in force, the one that began last, and of those the one that ends."""
        in_force = [each for each in self.limits if each.first_day <= delivery <= (each.last_day or date.max)]
        if not in_force:
            raise InputError(
                f"exchange.limits: none is in force on {delivery}; add one with an earlier first_day"
            )
        return max(in_force, key=lambda each: (each.first_day, each.last_day is not None))


def _market_minutes(delivery: date) -> int:
    return 15 if delivery >= QUARTER_HOURS_FROM else 60
