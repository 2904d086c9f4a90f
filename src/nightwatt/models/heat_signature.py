"""The heat load as a function of the weather alone, for years in which it was not measured."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.optimize import lsq_linear

from nightwatt.arrays import Floats
from nightwatt.models.day_ahead.temperature import heating_degrees


@dataclass(frozen=True, eq=False)
class HeatSignature:
    """load = a level for each hour of the day + sum(b[k] * heating degrees[k]), with no b below 0."""

    effects: Floats
    days: int  # on which it was fitted
    coldest_c: float  # of their mean temperatures
    error_mw: float  # the root mean square of what it leaves

    @classmethod
    def fit(cls, load_mw: Floats, temperature_c: Floats) -> Self:
        """Both are days by hours. The load is NaN where it was not measured."""
        is_whole = np.isfinite(load_mw).all(axis=1)
        regressors = _regressors(temperature_c)[:, is_whole]
        rows, load = regressors.reshape(len(regressors), -1).T, load_mw[is_whole].ravel()
        effects = lsq_linear(rows, load, (0, np.inf), "bvls").x
        error_mw = float(np.sqrt(np.mean((rows @ effects - load) ** 2)))
        return cls(effects, int(is_whole.sum()), float(temperature_c[is_whole].mean(axis=1).min()), error_mw)

    def load_mw(self, temperature_c: Floats) -> Floats:
        return np.tensordot(self.effects, _regressors(temperature_c), 1)


def _regressors(temperature_c: Floats) -> Floats:
    hours = np.broadcast_to(np.eye(24)[:, None], (24, *temperature_c.shape))
    return np.concatenate([hours, heating_degrees(temperature_c, before=temperature_c[:1])])
