"""The one interface of price and load models."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import ClassVar, Self

import numpy as np
from pydantic import BaseModel, ConfigDict

from nightwatt.arrays import Floats
from nightwatt.market_calendar import Days
from nightwatt.models.history import History


class Model(BaseModel, ABC):
    """An instance is a set of fitted parameters. Its state comes from the history, however old the fit."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    quantities: ClassVar[tuple[str, ...]]  # the kinds of series that it can be a model of
    drivers: ClassVar[tuple[str, ...]] = ()  # the study's other series that it reads
    companions: ClassVar[tuple[str, ...]] = ()  # those of the drivers that it simulates too
    input_kinds: ClassVar[tuple[str, ...]] = ()  # the kinds of series that a user may add as `inputs`
    inputs_are_forecasts: ClassVar[bool] = False  # whether measured inputs are of no use to it
    default_history_days: ClassVar[int] = 730
    forecast_days: ClassVar[int] = (
        45  # how far the stored forecast reaches; hourly up to 2 days, or else daily
    )

    @classmethod
    @abstractmethod
    def fit(cls, history: History, history_days: int) -> Self:
        """Raises InputError when the history does not allow a sound fit."""

    @property
    @abstractmethod
    def shocks_per_day(self) -> int:
        """How many independent standard normal numbers make a day; 0 if nothing is random."""

    @abstractmethod
    def diagnose(self, history: History) -> dict[str, float]: ...

    @abstractmethod
    def simulate(
        self, history: History, days: Days, shocks: Floats, drivers: Mapping[str, Floats]
    ) -> dict[str, Floats]:
        """Paths by days by slots of the wall clock, under `history.kind` and under each companion.

        `shocks` are paths by days by `shocks_per_day`, and a day depends on no later one. `days` begin no
        later than the first unknown day, and known days keep their values. `drivers` are the paths of the
        drivers that have models of their own.
        """

    def temperatures(self, history: History, days: Days, shocks: Floats) -> Floats | None:
        """The outdoor temperatures behind the paths that `simulate` makes of these shocks, if it has any."""
        return None

    def surprises(self, history: History) -> Floats:
        """What each day's first shock has been, on any scale, up to the last known day.

        The models of one study are correlated as their surprises were. One that gives none is independent.
        """
        return np.empty(0)

    def store(self) -> str:
        return self.model_dump_json()

    @classmethod
    def load(cls, stored: str) -> Self:
        return cls.model_validate_json(stored)
