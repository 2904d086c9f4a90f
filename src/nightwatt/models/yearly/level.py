"""How far a whole year's level moves, beyond what a recursion's own spells give.

With `m[k]` the mean of the k-th 365 days, counted back from the last known day,

    deviation**2 = mean(log(m[k] / m[k+1]) ** 2) - 2 * variance(log mean of a simulated year),    at least 0

Two independent simulated years differ by twice their variance, so a history that the model could have made
leaves nothing over.
"""

import numpy as np

from nightwatt.models.history import History
from nightwatt.models.yearly.past_days import is_typical_year
from nightwatt.models.yearly.recursion import Recursion

LEAST_YEARS = 3
_MOST_YEARS = 11
_SIMULATED_YEARS = 200


def level_deviation(history: History, recursion: Recursion) -> float | None:
    """Of the logarithm. None with too few whole years since the last long gap, or with a mean not above 0."""
    if is_typical_year(history):
        return None
    _, daily = history.unbroken(1, 365 * _MOST_YEARS)
    means = daily[len(daily) % 365 :].reshape(-1, 365).mean(axis=1)
    if len(means) < LEAST_YEARS or means.min() <= 0:
        return None
    shocks = np.random.default_rng(0).standard_normal((_SIMULATED_YEARS, *recursion.centre.shape))
    simulated = recursion.run(shocks).mean(axis=(1, 2))
    if simulated.min() <= 0:
        return None
    return float(np.sqrt(max(np.mean(np.diff(np.log(means)) ** 2) - 2 * np.log(simulated).var(), 0)))
