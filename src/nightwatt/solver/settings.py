"""How hard, and for how long, to solve."""

import time
from enum import StrEnum
from typing import Literal

from pydantic import Field

from nightwatt.errors import NoPlanError
from nightwatt.settings.base import Positive, Settings

Method = Literal["fast", "extensive"]


class Status(StrEnum):
    OPTIMAL = "optimal"
    TIME_LIMIT = "time_limit"
    INFEASIBLE = "infeasible"


class SolverSettings(Settings):
    method: Method = "fast"
    gap: float = Field(1e-6, strict=True, ge=0, lt=1)
    time_limit_seconds: Positive = 600.0


class Deadline:
    def __init__(self, seconds: float) -> None:
        self.seconds = seconds
        self._at = time.monotonic() + seconds

    @property
    def seconds_left(self) -> float:
        return max(self._at - time.monotonic(), 0.0)

    def overrun(self) -> NoPlanError:
        message = f"no plan was found within the time limit of {self.seconds:g} s; raise it"
        return NoPlanError(message, Status.TIME_LIMIT)
