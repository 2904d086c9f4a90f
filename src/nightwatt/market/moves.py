"""How the months' prices of power, gas and carbon can move together, from today to their delivery."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple, Self

import numpy as np
import polars as pl
from scipy.special import ndtri

from nightwatt.arrays import Floats
from nightwatt.market.volatility import Volatility
from nightwatt.market_calendar import Days
from nightwatt.models.history import History

# These were chosen on German power and Dutch gas before 2021.
_APART_MONTHS = 15  # the moves of months that are so far apart have a correlation of 1 / e
_USUAL_CORRELATION, _PRIOR_WEEKS, _HALF_LIFE_DAYS = 0.6, 4, 180
# Over months, prices have gone farther than their daily moves add up to: they trend, and calm spells end.
_WIDENING = 1.3
_USUAL_SURPRISE_CORRELATION, _PRIOR_MONTHS = 0.3, 12

_DAYS_PER_TRADING_DAY = 365 / 253


class Weather(NamedTuple):
    """How much colder than usual months are, in their deviations."""

    past: Mapping[date, float]  # by their first day
    drawn: Floats  # scenarios by months


@dataclass(frozen=True, eq=False)
class Moves:
    as_of: date
    volatility: Mapping[str, Volatility]  # by the kind of the spot series
    correlation: Floats  # of their daily moves

    @classmethod
    def of(cls, quotes: Mapping[str, pl.DataFrame], spot: Mapping[str, History], as_of: date) -> Self:
        """Both are by kind. Carbon's own series stands for its futures."""
        volatility = {
            kind: Volatility.of(_as_quotes(own) if kind == "carbon_price" else quotes[kind], own)
            for kind, own in spot.items()
        }
        # Over a week, it hardly matters that two exchanges settle at different hours.
        weekly = np.array([np.convolve(each.moves, np.ones(7), "valid") for each in volatility.values()])
        weights = 0.5 ** (np.arange(weekly.shape[1])[::-1] / _HALF_LIFE_DAYS) / 7
        return cls(as_of, volatility, _correlation(weekly, weights, _USUAL_CORRELATION, _PRIOR_WEEKS))

    def factors(
        self, months: Sequence[Days], count: int, rng: np.random.Generator, weather: Weather | None = None
    ) -> dict[str, Floats]:
        """Scenarios by months: the mean spot price over the curve's. Each month's have a mean of 1."""
        shape = count, len(self.volatility), len(months)
        cold = weather.drawn if weather else np.empty((count, 0))
        until_then, own = np.split(
            _uncorrelated(rng.standard_normal((count, 2 * shape[1] * shape[2])), cold), 2, 1
        )
        among = self._among_surprises(weather)
        tie, surprises = among[-1, :-1], own.reshape(shape)
        surprises = _root(among[:-1, :-1] - np.outer(tie, tie)) @ surprises
        if weather:
            surprises += tie[:, None] * cold[:, None]
        logs = (until_then @ _root(self._covariance(months, self._days_until(months)))).reshape(shape)
        factors = np.exp(_WIDENING * (logs + surprises * self._surprise(months)))
        return dict(zip(self.volatility, np.moveaxis(factors / factors.mean(axis=0), 1, 0), strict=True))

    def deviations(self, months: Sequence[Days]) -> dict[str, Floats]:
        """Of the logarithm of each month's factor."""
        until_then = np.diag(self._covariance(months, self._days_until(months))).reshape(-1, len(months))
        return dict(
            zip(self.volatility, _WIDENING * np.sqrt(until_then + self._surprise(months) ** 2), strict=True)
        )

    def likely_loss_eur(
        self, months: Sequence[Days], worth_eur: Mapping[str, Floats], trading_days: int, level: float
    ) -> float:
        """The VaR, over so many days, of futures of this worth by kind and month."""
        worth = np.concatenate([worth_eur.get(kind, np.zeros(len(months))) for kind in self.volatility])
        daily = worth @ self._covariance(months, np.zeros(1)) @ worth
        return float(ndtri(level) * np.sqrt(daily * trading_days * _DAYS_PER_TRADING_DAY))

    def _spans(self, months: Sequence[Days]) -> Floats:
        return np.array(
            [[(day - self.as_of).days for day in (each.first, each.end)] for each in months], float
        )

    def _days_until(self, months: Sequence[Days]) -> Floats:
        """From yesterday evening, which is when the quotes were made."""
        return np.arange(0.5, self._spans(months).max())

    def _covariance(self, months: Sequence[Days], days: Floats) -> Floats:
        """Of the moves on these days, by kind and then by month."""
        spans = self._spans(months)
        daily = np.vstack([each.deviations(spans, days) for each in self.volatility.values()])
        apart = np.abs(spans[:, [0]] - spans[:, 0]) / 30
        covariance: Floats = daily @ daily.T * np.kron(self.correlation, np.exp(-apart / _APART_MONTHS))
        return covariance

    def _surprise(self, months: Sequence[Days]) -> Floats:
        return np.array([each.surprise(self._spans(months)) for each in self.volatility.values()])

    def _among_surprises(self, weather: Weather | None) -> Floats:
        """Their correlations, with the weather last."""
        series = [*(each.surprises for each in self.volatility.values()), weather.past if weather else {}]
        firsts = sorted({first for each in series for first in each})
        table = np.array([[each.get(first, 0.0) for first in firsts] for each in series])
        usual = np.pad(np.full([len(self.volatility)] * 2, _USUAL_SURPRISE_CORRELATION), (0, 1))
        return _correlation(table, np.ones(len(firsts)), usual, _PRIOR_MONTHS)


def _as_quotes(spot: History) -> pl.DataFrame:
    """As if each working day had quoted one far delivery."""
    days, prices = spot.bridged(1, 2 * 364)
    far = spot.as_of + timedelta(365)
    return pl.DataFrame({"trade_date": days.dates(), "price_eur_mwh": prices[:, 0]}).with_columns(
        product=pl.lit("carbon"), delivery_start=far, delivery_end=far + timedelta(365)
    )


def _correlation(rows: Floats, weights: Floats, usual: Floats | float, usual_weight: float) -> Floats:
    """About a mean of 0, with 0 for what is not known. The less two rows share, the nearer it is to usual."""
    shared = weights * (rows != 0)[:, None] * (rows != 0)
    products, squares = (shared * rows[:, None] * rows).sum(axis=2), (shared * rows**2).sum(axis=2)
    seen, weight = products / np.maximum(np.sqrt(squares * squares.T), 1e-30), shared.sum(axis=2)
    correlation: Floats = (weight * seen + usual_weight * usual) / (weight + usual_weight)
    np.fill_diagonal(correlation, 1.0)
    return correlation


def _root(covariance: Floats) -> Floats:
    """The symmetric one, which moves little from night to night, and so do the scenarios."""
    values, vectors = np.linalg.eigh(covariance)
    root: Floats = vectors * np.sqrt(values.clip(0)) @ vectors.T
    return root


def _uncorrelated(normals: Floats, given: Floats) -> Floats:
    """With a mean of 0 and a variance of 1. If there are scenarios enough, they are uncorrelated with each
    other and with what is `given`, exactly."""
    count, width = normals.shape
    if count <= 2 * (width + given.shape[1]):
        return normals
    others = np.c_[np.ones(count), given]
    own = normals - others @ np.linalg.lstsq(others, normals)[0]
    whitened: Floats = own @ np.linalg.inv(_root(own.T @ own / count))
    return whitened
