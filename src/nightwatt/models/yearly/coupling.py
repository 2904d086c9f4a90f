"""Two hourly recursions that swing together, as wind and the power price do.

Each hour's shock of the one takes a share of the other's, which leaves each process as it was on its own:

    e2[t] = share * e1[t] + sqrt(1 - share**2) * own[t]

With `g` the response of a day's mean noise to one shock, the daily means then have the correlation

    share * sum(g1 * g2) / sqrt(sum(g1**2) * sum(g2**2))
"""

from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from nightwatt.arrays import Floats
from nightwatt.market_calendar import Days
from nightwatt.models.history import History
from nightwatt.models.yearly.past_days import is_typical_year
from nightwatt.models.yearly.recursion import Recursion, RecursiveModel

LEAST_DAYS = 56


@dataclass(frozen=True)
class Coupling:
    days: int  # that both histories have
    seen: float  # the correlation of their daily mean noise
    most: float  # the models' own, if they had the same shocks

    @property
    def share(self) -> float:
        return float(np.clip(self.seen / self.most, -1, 1))


def coupling(*pair: tuple[RecursiveModel, History]) -> Coupling | None:
    """None with too few common days. A typical year has none: its weather is not what moved the prices."""
    if any(is_typical_year(history) for _, history in pair):
        return None
    end = min(history.known.end for _, history in pair)
    days = Days(end - timedelta(min(model.history_days for model, _ in pair)), end)
    daily = np.array([model.noise(history, days).mean(axis=1) for model, history in pair])
    daily = daily[:, np.isfinite(daily).all(axis=0)]
    if daily.shape[1] < LEAST_DAYS or not np.ptp(daily, axis=1).all():
        return None
    first, second = (_daily_response(model.recursion(history, Days.of(end, 365))) for model, history in pair)
    return Coupling(daily.shape[1], float(np.corrcoef(daily)[0, 1]), float(first @ second))


def _daily_response(recursion: Recursion) -> Floats:
    """Of length 1."""
    response = np.convolve(recursion.response(), np.ones(24))
    return response / float(np.linalg.norm(response))
