"""How the service runs: where it computes, when, and what it keeps. None of it changes a result."""

import re
from datetime import time
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field, field_validator

from nightwatt.settings.base import Name, NonNegative, Positive, Settings


class Compute(Settings):
    workers: int | None = Field(None, strict=True, ge=1, le=256)  # by default, as the cores and work allow
    dask: Name | None = None  # the address of a scheduler
    dask_wait_seconds: Positive = 60.0

    @field_validator("dask")
    @classmethod
    def _is_an_address(cls, address: str) -> str:
        if not re.fullmatch(r"((tcp|tls)://)?[^\s/@]+:\d+", address):
            raise ValueError(f"'{address}' is not a scheduler's address, such as tcp://127.0.0.1:8786")
        return address


def _as_times(given: object) -> object:
    times = given if isinstance(given, list | tuple) else [given]
    for each in times:
        if not (isinstance(each, time) or re.fullmatch(r"([01]?\d|2[0-3]):[0-5]\d", str(each))):
            raise ValueError(f"'{each}' is not a time of day, such as \"05:00\"")
    return [f"{each:%H:%M}" if isinstance(each, time) else str(each).zfill(5) for each in times]


Times = Annotated[
    tuple[str, ...], BeforeValidator(_as_times), AfterValidator(lambda times: tuple(sorted(set(times))))
]


class Timetable(Settings):
    """When `nightwatt serve` starts each flow, on the market's clock."""

    nightly: Times = ("05:00",)
    ingest: Times = ()
    refit: Times = ()
    wait_minutes: NonNegative = 180.0  # for the run before to end


def _days_or_forever(given: object) -> object:
    if given != "forever" and not (type(given) is int and 0 <= given <= 36_500):
        raise ValueError('should be a whole number of days, or "forever"')
    return given


DaysKept = Annotated[int | Literal["forever"], BeforeValidator(_days_or_forever)]


class Retention(Settings):
    trees_days: DaysKept = 14
    cost_distributions_days: DaysKept = 90
    forward_curve_days: DaysKept = 90
