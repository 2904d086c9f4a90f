"""A value of the plant's: a number, the name of a series or column, a tariff, or a curve over a series."""

import re
from collections.abc import Callable
from datetime import timedelta
from itertools import pairwise
from typing import Annotated, Literal, Self, get_args

import numpy as np
from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from nightwatt.arrays import Bools, Floats, Ints
from nightwatt.market_calendar import DAY, HOUR, Days, MarketCalendar
from nightwatt.settings.base import Name, Number, Settings

Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun", "holiday"]
_Hour = Annotated[float, Field(strict=True, ge=0, le=24, multiple_of=0.25)]
_QUOTED_NUMBER = re.compile(r"[-+]?[\d.,]+([eE][-+]?\d+)? ?%?")


class Rate(Settings):
    """It holds where all that it names holds. Hours are on the market's clock, and may pass midnight."""

    value: Number
    months: tuple[Annotated[int, Field(strict=True, ge=1, le=12)], ...] = ()
    weekdays: tuple[Weekday, ...] = ()
    from_hour: _Hour = 0.0
    to_hour: _Hour = 24.0

    @model_validator(mode="after")
    def _has_hours(self) -> Self:
        if self.from_hour == self.to_hour:
            raise ValueError("from_hour and to_hour are the same; leave both out for the whole day")
        return self

    def holds_at(self, instants: Ints, calendar: MarketCalendar) -> Bools:
        day, second = np.divmod(calendar.wall_clock(instants), DAY)
        after, before = second >= self.from_hour * HOUR, second < self.to_hour * HOUR
        holds: Bools = after & before if self.from_hour < self.to_hour else after | before
        if self.months:
            holds &= np.isin(day.astype("M8[D]").astype("M8[M]").astype(int) % 12 + 1, self.months)
        if self.weekdays:
            on_the_day = np.isin((day + 3) % 7, [get_args(Weekday).index(each) for each in self.weekdays])
            if "holiday" in self.weekdays:
                first, last = (calendar.local(edge).date() for edge in (instants.min(), instants.max()))
                on_the_day |= calendar.is_holiday(Days(first, last + timedelta(1)))[day - day.min()]
            holds &= on_the_day
        return holds


class Tariff(Settings):
    """The first rate that holds counts."""

    rates: tuple[Rate, ...] = Field(min_length=1)
    otherwise: Number

    def at(self, instants: Ints, calendar: MarketCalendar) -> Floats:
        holds = [rate.holds_at(instants, calendar) for rate in self.rates]
        return np.select(holds, [rate.value for rate in self.rates], self.otherwise)


class Curve(Settings):
    """Linear between its points, and flat beyond."""

    of: Name
    points: tuple[tuple[Number, Number], ...] = Field(min_length=2)

    @model_validator(mode="after")
    def _points_rise(self) -> Self:
        for (before, _), (after, _) in pairwise(self.points):
            if after <= before:
                raise ValueError(f"points: {after:g} follows {before:g}; list them by rising '{self.of}'")
        return self

    def at(self, values: Floats) -> Floats:
        return np.asarray(np.interp(values, *np.transpose(self.points)))


def _form(given: object) -> str:
    if isinstance(given, dict):
        return "[Curve]" if given.keys() & Curve.model_fields else "[Tariff]"
    if isinstance(given, Curve | Tariff):
        return f"[{type(given).__name__}]"
    return "[name]" if isinstance(given, str) and not _QUOTED_NUMBER.fullmatch(given.strip()) else "[number]"


Value = Annotated[
    Annotated[Number, Tag("[number]")]
    | Annotated[Name, Tag("[name]")]
    | Annotated[Tariff, Tag("[Tariff]")]
    | Annotated[Curve, Tag("[Curve]")],
    Discriminator(_form),
]


def typed_numbers(value: Value) -> list[float]:
    """Those that stand in the settings. A series has none."""
    if isinstance(value, Tariff):
        return [value.otherwise, *(rate.value for rate in value.rates)]
    if isinstance(value, Curve):
        return [y for _, y in value.points]
    return [] if isinstance(value, str) else [value]


def scaled(value: Value, factor: float) -> Value:
    """Its typed numbers times `factor`."""
    if isinstance(value, Tariff):
        rates = tuple(rate.model_copy(update={"value": rate.value * factor}) for rate in value.rates)
        return Tariff(rates=rates, otherwise=value.otherwise * factor)
    if isinstance(value, Curve):
        return Curve(of=value.of, points=tuple((x, y * factor) for x, y in value.points))
    return value if isinstance(value, str) else value * factor


def series_in(value: Value) -> str | None:
    return value.of if isinstance(value, Curve) else value if isinstance(value, str) else None


def each_number(holds: Callable[[float], bool], rule: str) -> AfterValidator:
    def checked(value: Value) -> Value:
        for number in typed_numbers(value):
            if not holds(number):
                raise ValueError(f"should be {rule} (it is {number:g})")
        return value

    return AfterValidator(checked)
