"""The level of the power price: a slow factor on the whole of it, which moves with fuel and carbon.

    level[d] = mean of price / season over the months around d,      in the history
    log level[d] = a random walk from the newest level,              in the future, with no drift in the level

The season here is one shrunk harmonic. It only keeps a dear winter from passing for a dear market.
"""

from dataclasses import replace
from typing import Self

import numpy as np
from pydantic import BaseModel, ConfigDict
from scipy.ndimage import gaussian_filter1d

from nightwatt.arrays import Floats
from nightwatt.market_calendar import Days
from nightwatt.models.history import History

_SMOOTHING_DAYS = 45  # the deviation of the weights; weather's spells are shorter, and stay with the VARMA
_BLOCK_DAYS = 28
# The newest level sees only earlier days, so it is this old already: the mean of a half normal.
_AGE_DAYS = _SMOOTHING_DAYS * np.sqrt(2 / np.pi)
# Smoothing takes this many days' variance off each change of a random walk.
_SMOOTHED_AWAY_DAYS = 2 * _SMOOTHING_DAYS / np.sqrt(np.pi)


class PriceLevel(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    history_days: int
    floor: float  # EUR/MWh, so that prices around zero have a level too
    season: tuple[float, float]  # of the logarithm: a cosine and a sine over the year
    reference: float = 1.0  # EUR/MWh: the level at which the rest of the model is fitted
    volatility: float = 0.0  # of the logarithm, over a day

    @classmethod
    def fit(cls, history: History, history_days: int) -> Self:
        days, table = history.unbroken(24, history_days)
        floor = max(float(np.median(np.abs(table))) / 4, 1.0)
        unscaled = cls(
            history_days=history_days, floor=floor, season=_season(days, table.mean(axis=1), floor)
        )
        levels = unscaled._smoothed(days, table.mean(axis=1))
        lag = min(365, len(days) // 2)
        changes = np.log(levels[lag:] / levels[:-lag])
        variance = np.mean(changes**2) / (lag - _SMOOTHED_AWAY_DAYS)
        return unscaled.model_copy(
            update={"reference": float(levels[-1]), "volatility": float(variance**0.5)}
        )

    def removed_from(self, history: History) -> History:
        """The prices as they would have been at the reference level."""
        days, levels = self._levels(history)
        values = history.values
        day = history.calendar.slots(values["start"].dt.epoch("s").to_numpy(), days.first, 1)
        steady = values["value"] * (self.reference / levels.take(day, mode="clip"))
        return replace(history, values=values.with_columns(steady))

    def factors(self, history: History, days: Days, shocks: Floats) -> Floats:
        """Paths by days: from the reference level to each path's own."""
        age = np.cumsum([day >= history.known.end for day in days.dates()])
        variances = self.volatility**2 * np.diff(np.where(age > 0, age + _AGE_DAYS, 0), prepend=0)
        walk = np.cumsum(np.sqrt(variances) * shocks - variances / 2, axis=1)
        factors: Floats = self._levels(history)[1][-1] / self.reference * np.exp(walk)
        return factors

    def _levels(self, history: History) -> tuple[Days, Floats]:
        days, table = history.bridged(1, self.history_days)
        return days, self._smoothed(days, table[:, 0])

    def _smoothed(self, days: Days, prices: Floats) -> Floats:
        plain = prices / np.exp(_harmonic(days) @ self.season)
        total, weight = gaussian_filter1d([plain, np.ones(len(days))], _SMOOTHING_DAYS, mode="constant")
        levels: Floats = np.maximum(total / weight, self.floor)
        return levels


def _harmonic(days: Days) -> Floats:
    angle = 2 * np.pi * (days.first.toordinal() + np.arange(len(days))) / 365.2425
    return np.column_stack([np.cos(angle), np.sin(angle)])


def _season(days: Days, prices: Floats, floor: float) -> tuple[float, float]:
    """From the changes between blocks of four weeks, in which a wandering level is only noise. The share
    kept is what chance does not explain."""
    older = len(days) % _BLOCK_DAYS
    means = np.maximum(prices[older:].reshape(-1, _BLOCK_DAYS).mean(axis=1), floor)
    waves = np.diff(_harmonic(days)[older:].reshape(-1, _BLOCK_DAYS, 2).mean(axis=1), axis=0)
    changes = np.diff(np.log(means))
    slopes = np.linalg.lstsq(waves, changes)[0]
    explained = np.sum((waves @ slopes) ** 2)
    by_chance = 2 * np.sum((changes - waves @ slopes) ** 2) / (len(changes) - 2)
    cosine, sine = slopes * (1 - by_chance / explained if explained > by_chance else 0.0)
    return float(cosine), float(sine)
