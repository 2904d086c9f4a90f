"""A multiplicative seasonal ARIMA of an hourly series, with coefficients at chosen lags only.

    A1(B) A2(B) ... (1 - B^d1) (1 - B^d2) ... x[t] = M1(B) M2(B) ... e[t]

B steps back an hour, and each factor is 1 - sum(c[k] * B^k) over its lags k. The fit is conditional least
squares by linear filters; a state space with 170 lags would take a hundred times as long.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import Self

import numpy as np
from scipy.linalg import solve_triangular, toeplitz
from scipy.optimize import least_squares
from scipy.signal import lfilter

from nightwatt.arrays import Floats
from nightwatt.models.day_ahead.errors import DayErrors
from nightwatt.models.day_ahead.parameters import Parameters
from nightwatt.models.diagnostics import residual_tests

Factor = dict[int, float]  # coefficients by lag

_WARM_UP_DAYS = 8  # the longest lag and the differences
# Every root keeps this far outside the unit circle, so that a filter forgets how it was started.
_LEAST_ROOT = 1.0005


@dataclass(frozen=True)
class Lags:
    differences: tuple[int, ...]
    ar: tuple[tuple[int, ...], ...]
    ma: tuple[tuple[int, ...], ...]


class Polynomials(Parameters):
    differences: tuple[int, ...]
    ar: tuple[Factor, ...]
    ma: tuple[Factor, ...]

    @classmethod
    def fit(cls, x: Floats, lags: Lags) -> Self:
        """By a trust region, from zero. It shrinks away from a step that is not stable, so every fit is."""
        ar, ma = (tuple(dict.fromkeys(factor, 0.0) for factor in side) for side in (lags.ar, lags.ma))
        zero = cls(differences=lags.differences, ar=ar, ma=ma)
        unit = x / (zero.innovations(x).std() or 1)  # the tolerances then hold in any unit

        def errors(coefficients: Floats) -> Floats:
            trial = zero._with(coefficients)
            return trial.innovations(unit) if trial.is_stable else np.full(len(x), np.nan)

        def slopes(coefficients: Floats) -> Floats:
            return zero._with(coefficients)._slopes(unit)

        return zero._with(least_squares(errors, np.zeros(zero.count), slopes, ftol=1e-5, max_nfev=60).x)

    @property
    def is_stable(self) -> bool:
        return all(_has_no_small_root(_product([factor])) for factor in (*self.ar, *self.ma))

    @property
    def count(self) -> int:
        return sum(map(len, (*self.ar, *self.ma)))

    def innovations(self, x: Floats) -> Floats:
        """Zero for the first hours, which the differences use up."""
        changes = np.convolve(x, _product({lag: 1.0} for lag in self.differences))[: len(x)]
        changes[: sum(self.differences)] = 0
        errors: Floats = lfilter(_product(self.ar), _product(self.ma), changes)
        return errors

    def continued(self, x: Floats, innovations: Floats) -> Floats:
        """What follows `x` when each row of `innovations` comes next."""
        ar, ma, hours = self._integrated_ar, _product(self.ma), innovations.shape[1]
        # What the past values and the past innovations still add to each of the coming hours.
        carried = _overhang(self.innovations(x), ma, hours) - _overhang(x, ar, hours)
        paths: Floats = lfilter([1.0], ar, carried) + innovations @ self.response(hours)
        return paths

    def response(self, hours: int) -> Floats:
        """Row t is what an innovation of 1 at hour t adds to each hour."""
        impulse = lfilter(_product(self.ma), self._integrated_ar, np.eye(1, hours)[0])
        response: Floats = np.triu(toeplitz(impulse))
        return response

    @property
    def _integrated_ar(self) -> Floats:
        return _product([*self.ar, *({lag: 1.0} for lag in self.differences)])

    def _slopes(self, x: Floats) -> Floats:
        """Hours by coefficients: de/dc[k] is B^k e over the coefficient's factor, negated on the AR side."""
        errors, slopes = self.innovations(x), []
        for sign, side in ((-1, self.ar), (1, self.ma)):
            for factor in side:
                divided = lfilter([sign], _product([factor]), errors)
                slopes += [np.r_[np.zeros(lag), divided[:-lag]] for lag in factor]
        return np.column_stack(slopes)

    def _with(self, coefficients: Floats) -> Self:
        values = iter(coefficients.tolist())
        ar, ma = (
            tuple({lag: next(values) for lag in factor} for factor in side) for side in (self.ar, self.ma)
        )
        return type(self)(differences=self.differences, ar=ar, ma=ma)


class ArimaProcess(Parameters):
    """Tables are days by hours. A day's innovations are drawn as the errors of its forecast from midnight."""

    polynomials: Polynomials
    errors: DayErrors

    @classmethod
    def fit(cls, table: Floats, end: date, lags: Lags) -> Self:
        polynomials = Polynomials.fit(table.ravel(), lags)
        return cls(polynomials=polynomials, errors=DayErrors.fit(_day_errors(polynomials, table), end))

    def diagnose(self, table: Floats, other_coefficients: int = 0) -> dict[str, float]:
        innovations = self.polynomials.innovations(table.ravel())[24 * _WARM_UP_DAYS :]
        figures = residual_tests(innovations, lags=48)
        if variance := float(np.mean(innovations**2)):
            count = self.polynomials.count + other_coefficients + 1
            figures["aic"] = float(len(innovations) * (np.log(2 * np.pi * variance) + 1) + 2 * count)
        return figures

    def surprises(self, table: Floats) -> Floats:
        means: Floats = _day_errors(self.polynomials, table).mean(axis=1)
        return means

    def simulate(self, table: Floats, end: date, shocks: Floats) -> Floats:
        """Paths by days by hours, as `shocks` are, from the day `end` that follows the table."""
        if not shocks.size:
            return shocks
        volatility = self.errors.volatility(_day_errors(self.polynomials, table), end)
        response = self.polynomials.response(24)
        innovations = np.empty_like(shocks)
        for day in range(shocks.shape[1]):
            errors = self.errors.draw(volatility, shocks[:, day])
            volatility = self.errors.after(volatility, errors)
            innovations[:, day] = solve_triangular(response, errors.T, trans="T").T
        paths = self.polynomials.continued(table.ravel(), innovations.reshape(len(shocks), -1))
        return paths.reshape(shocks.shape)


def _day_errors(polynomials: Polynomials, table: Floats) -> Floats:
    innovations = polynomials.innovations(table.ravel()).reshape(table.shape)
    return innovations[_WARM_UP_DAYS:] @ polynomials.response(24)


def _product(factors: Iterable[Factor]) -> Floats:
    """The coefficients of B^0, B^1, ..."""
    product = np.ones(1)
    for factor in factors:
        polynomial = np.eye(1, max(factor) + 1)[0]
        polynomial[list(factor)] -= list(factor.values())
        product = np.convolve(product, polynomial)
    return product


def _overhang(past: Floats, polynomial: Floats, hours: int) -> Floats:
    """The polynomial in B, applied to `past` and then zeros, for the hours that follow."""
    recent = past[-len(polynomial) :]
    return np.convolve(np.r_[recent, np.zeros(hours)], polynomial)[len(recent) :][:hours]


def _has_no_small_root(polynomial: Floats) -> bool:
    """The Schur-Cohn test, which needs no roots."""
    rest = polynomial * _LEAST_ROOT ** np.arange(len(polynomial))
    while len(rest) > 1:
        reflection = rest[-1] / rest[0]
        if abs(reflection) >= 1:
            return False
        rest = (rest - reflection * rest[::-1])[:-1]
    return True
