"""A smooth curve through the year."""

from datetime import date
from typing import Self

import numpy as np
from pydantic import BaseModel, ConfigDict

from nightwatt.arrays import Floats
from nightwatt.market_calendar import Days
from nightwatt.models.yearly.past_days import ALL_SEASONS_DAYS

_YEAR_DAYS = 365.2425
_KNOTS = 52


class Season(BaseModel):
    """Straight lines between knots that are evenly spread from 1 January. A single knot is no season."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    knots: tuple[float, ...]

    @classmethod
    def fit(cls, days: Days, values: Floats, width_days: float) -> Self:
        """The mean of all years around each knot, under a normal kernel of deviation `width_days`."""
        if len(days) < ALL_SEASONS_DAYS:
            return cls(knots=(values.mean(),))
        apart = (_phase(days) - np.arange(_KNOTS)[:, None] / _KNOTS + 0.5) % 1 - 0.5
        weights = np.exp(-0.5 * (apart * _YEAR_DAYS / width_days) ** 2)
        return cls(knots=tuple(weights @ values / weights.sum(axis=1)))

    def on(self, days: Days) -> Floats:
        return np.interp(_phase(days), np.arange(len(self.knots)) / len(self.knots), self.knots, period=1)


def _phase(days: Days) -> Floats:
    """The share of its year that has passed on each day."""
    return ((days.first - date(2000, 1, 1)).days + np.arange(len(days))) / _YEAR_DAYS % 1
