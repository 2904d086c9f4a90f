"""The hedge paper's power price: a seasonal ARIMA on each day's off-peak and peak means.

    phi(B) Phi(B^14) (1 - B) (1 - B^14) price = theta(B) Theta(B^14) error

The orders are chosen by AIC. Each candidate is fitted by conditional least squares, since the exact
likelihood takes half a minute and does not converge. The parameters are partial autocorrelations, so every
root stays outside the unit circle.
"""

from collections.abc import Mapping
from typing import Self

import numpy as np
from scipy.optimize import least_squares
from scipy.signal import lfilter

from nightwatt.arrays import Floats
from nightwatt.market_calendar import Days
from nightwatt.models.arma import Arma
from nightwatt.models.diagnostics import residual_tests, unit_root_tests
from nightwatt.models.history import History
from nightwatt.models.model import Model

Order = tuple[int, int, int, int]  # p, q, and the seasonal P, Q

_SEASON = 14
_ORDERS = [
    (p, q, *season) for p, q in ((0, 1), (1, 1), (2, 2), (3, 4)) for season in ((0, 1), (1, 1), (1, 2))
]
_DIFFERENCES = np.convolve([1.0, -1.0], [1.0, *np.zeros(_SEASON - 1), -1.0])
# The first errors depend on the unknown ones before them, and are left out of the sum of squares.
_WARM_UP = 2 * _SEASON
_LEAST_DAYS = 56
_IS_PEAK = (np.arange(24) >= 8) & (np.arange(24) < 20)


class SeasonalArima(Model):
    quantities = ("power_price",)
    default_history_days = 1095

    history_days: int
    order: Order
    differenced: Arma  # the ordinary and the seasonal polynomials, multiplied out

    @classmethod
    def fit(cls, history: History, history_days: int) -> Self:
        x = _difference(_blocks(history.unbroken(24, history_days, _LEAST_DAYS)[1]))
        fits = {order: _least_squares(x, order) for order in _ORDERS}
        order = min(fits, key=lambda candidate: fits[candidate].aic)
        return cls(history_days=history_days, order=order, differenced=fits[order])

    @property
    def shocks_per_day(self) -> int:
        return 2

    def diagnose(self, history: History) -> dict[str, float]:
        blocks = _blocks(history.bridged(24, self.history_days)[1])
        errors = self.differenced.residuals(_difference(blocks))[_WARM_UP:]
        return {"aic": self.differenced.aic, **unit_root_tests(blocks), **residual_tests(errors, 2 * _SEASON)}

    def simulate(
        self, history: History, days: Days, shocks: Floats, drivers: Mapping[str, Floats]
    ) -> dict[str, Floats]:
        ahead, past = len(history.unknown(days)), _blocks(history.bridged(24, self.history_days)[1])
        errors = self.differenced.sigma * shocks[:, len(days) - ahead :].reshape(len(shocks), 2 * ahead)
        differenced = self.differenced.continued(_difference(past), errors)
        # Summing the past's own differences again gives the state from which the sums go on.
        state = lfilter([1.0], _DIFFERENCES, lfilter(_DIFFERENCES, [1.0], past), zi=np.zeros(_SEASON + 1))[1]
        blocks = lfilter([1.0], _DIFFERENCES, differenced, zi=np.tile(state, (len(shocks), 1)))[0]
        hourly = blocks.reshape(len(shocks), ahead, 2)[:, :, _IS_PEAK.astype(int)]
        return {history.kind: history.after_the_known(days, hourly)}


def _blocks(hourly: Floats) -> Floats:
    return np.column_stack([hourly[:, ~_IS_PEAK].mean(axis=1), hourly[:, _IS_PEAK].mean(axis=1)]).ravel()


def _difference(blocks: Floats) -> Floats:
    return np.convolve(blocks, _DIFFERENCES, mode="valid").astype(float)


def _least_squares(x: Floats, order: Order) -> Arma:
    from statsmodels.tsa.statespace.tools import constrain_stationary_univariate  # slow to import

    def polynomial(free: Floats, step: int) -> Floats:
        coefficients = np.append(1.0, np.zeros(len(free) * step))
        if len(free):
            coefficients[step::step] = -constrain_stationary_univariate(free)
        return coefficients

    def polynomials(free: Floats) -> tuple[Floats, Floats]:
        ar, ma, seasonal_ar, seasonal_ma = map(
            polynomial, np.split(free, np.cumsum(order)[:-1]), (1, 1, _SEASON, _SEASON)
        )
        return np.convolve(ar, seasonal_ar).astype(float), np.convolve(ma, seasonal_ma).astype(float)

    # The bounds keep each partial autocorrelation within 0.995 of zero.
    fit = least_squares(
        lambda free: lfilter(*polynomials(free), x)[_WARM_UP:],
        np.zeros(sum(order)),
        bounds=(-10, 10),
        ftol=1e-6,
    )
    ar, ma = polynomials(fit.x)
    variance = float(np.mean(fit.fun**2))
    aic = len(fit.fun) * (np.log(2 * np.pi * max(variance, 1e-30)) + 1) + 2 * (sum(order) + 1)
    return Arma(ar=tuple(-ar[1:]), ma=tuple(ma[1:]), sigma=np.sqrt(variance), aic=aic)
