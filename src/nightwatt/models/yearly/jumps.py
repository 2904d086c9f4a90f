"""Price spikes that last a day: `jump = Bernoulli(rate) * normal(mean, deviation)`."""

from typing import Self

import numpy as np
from pydantic import BaseModel, ConfigDict
from scipy.special import ndtr

from nightwatt.arrays import Bools, Floats
from nightwatt.market_calendar import Days
from nightwatt.models.yearly.past_days import months


class Jumps(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    rate: float = 0.0  # a day
    mean: float = 0.0  # EUR/MWh
    deviation: float = 0.0

    @classmethod
    def fit(cls, sizes: Floats) -> Self:
        """`sizes` is zero on days without a jump."""
        seen = sizes[sizes > 0]
        return (
            cls(rate=len(seen) / len(sizes), mean=seen.mean(), deviation=seen.std()) if len(seen) else cls()
        )

    def draw(self, whether: Floats, how_far: Floats) -> Floats:
        """From two standard normal numbers for each day; higher ones never give a lower price."""
        return np.where(ndtr(-whether) < self.rate, np.maximum(self.mean + self.deviation * how_far, 0), 0)


def is_summer(days: Days) -> Bools:
    """April to September, as in the exchanges' season contracts."""
    return np.isin(months(days), range(3, 9))
