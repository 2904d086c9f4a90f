"""The gas price as a regression on its own past and on the power price, by day:

    log gas[d] = constant + sum(own[k] * log gas[d-1-k])
                          + sum(on_power[k] * asinh(power[d-k] / scale)) + error

The number of lags is chosen by AIC. In logarithms, a gas price never falls below zero.
"""

import warnings
from collections.abc import Mapping
from datetime import timedelta
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from nightwatt.arrays import Floats
from nightwatt.errors import InputError
from nightwatt.market_calendar import Days
from nightwatt.models.diagnostics import residual_tests, unit_root_tests
from nightwatt.models.history import History
from nightwatt.models.model import Model
from nightwatt.models.monthly.garch import Garch

_MOST_LAGS = 7
_LEAST_DAYS = 56
_LOWEST_PRICE = 0.01
# A simulated price stays within this of the history's range, in logarithms: a factor of four.
_REACH = 1.4


class DynamicRegression(Model):
    quantities = ("gas_price",)
    drivers = ("power_price",)

    history_days: int
    power_scale: float
    constant: float
    own: tuple[float, ...]
    on_power: tuple[float, ...]
    errors: Garch
    aic: float

    @classmethod
    def fit(cls, history: History, history_days: int) -> Self:
        gas, power = _log_gas_and_power(history, _days_to_fit(history, history_days))
        scale = max(float(np.median(np.abs(power))), 1.0)
        candidates = [
            cls._least_squares(gas, np.arcsinh(power / scale), lags, random_walk, history_days, scale)
            for lags in range(1, _MOST_LAGS + 1)
            for random_walk in (False, True)
        ]
        return min((model for model in candidates if not model._explodes), key=lambda model: model.aic)

    @classmethod
    def _least_squares(
        cls, gas: Floats, power: Floats, lags: int, random_walk: bool, history_days: int, scale: float
    ) -> Self:
        """A random walk is the same regression on daily changes, without a constant."""
        from statsmodels.regression.linear_model import OLS  # slow to import

        today, own, on_power = _lagged(gas, 0)[:, 0], _lagged(gas, lags)[:, 1:], _lagged(power, lags)
        if random_walk:
            regressors = np.c_[-np.diff(own), -np.diff(on_power)]
        else:
            regressors = np.c_[own, on_power, np.ones(len(today))]
        with warnings.catch_warnings(action="ignore"):  # a fixed price leaves no error and no likelihood
            fit = OLS(today - own[:, 0], regressors).fit()
            aic = max(float(fit.aic), -1e12)
        if random_walk:
            mine, theirs = (np.diff(np.r_[0, part, 0]) for part in np.split(fit.params, [lags - 1]))
        else:
            mine, theirs = fit.params[:lags], fit.params[lags:-1]
        return cls(
            history_days=history_days,
            power_scale=scale,
            constant=0.0 if random_walk else fit.params[-1],
            own=(mine[0] + 1, *mine[1:]),
            on_power=tuple(theirs),
            errors=Garch.constant(fit.resid),
            aic=aic,
        )

    @property
    def _explodes(self) -> bool:
        return bool(np.abs(np.roots([1.0, *np.negative(self.own)])).max(initial=0) > 1 + 1e-9)

    @property
    def shocks_per_day(self) -> int:
        return 1

    def diagnose(self, history: History) -> dict[str, float]:
        gas = self._past(history)[0]
        tests = residual_tests(self.errors.standardised(self._residuals(history)))
        return {"aic": self.aic, **unit_root_tests(gas), **tests}

    def _past(self, history: History) -> tuple[Floats, Floats]:
        return _log_gas_and_power(history, history.bridged(1, self.history_days)[0])

    def _residuals(self, history: History) -> Floats:
        gas, power = self._past(history)
        lags = len(self.own)
        fitted = self._expected(
            _lagged(gas, lags)[:, 1:], _lagged(np.arcsinh(power / self.power_scale), lags)
        )
        return gas[_MOST_LAGS:] - fitted

    def simulate(
        self, history: History, days: Days, shocks: Floats, drivers: Mapping[str, Floats]
    ) -> dict[str, Floats]:
        lags = len(self.own)
        window = Days(days.first - timedelta(lags), days.end)
        known = (history.known.end - window.first).days
        gas = np.tile(_logarithm(_bridged(history, window)), (len(shocks), 1))
        power = np.tile(_bridged(history.drivers["power_price"], window), (len(shocks), 1))
        simulated = drivers["power_price"].mean(axis=2)
        power[:, lags:] = np.where(np.isnan(simulated), power[:, lags:], simulated)
        power = np.arcsinh(power / self.power_scale)
        past = self._past(history)[0]
        errors = self.errors.continued(self._residuals(history), shocks[:, known - lags :, 0])
        for day, error in enumerate(errors.T, start=known):
            before = day - np.arange(lags + 1)
            price = self._expected(gas[:, before[1:]], power[:, before]) + error
            gas[:, day] = np.clip(price, past.min() - _REACH, past.max() + _REACH)
        return {history.kind: np.exp(gas[:, lags:, None])}

    def _expected(self, own: Floats, on_power: Floats) -> Floats:
        expected: Floats = self.constant + own @ self.own + on_power @ self.on_power
        return expected


class DynamicRegressionGarch(DynamicRegression):
    """The same, with errors whose volatility follows that of the last days."""

    @classmethod
    def fit(cls, history: History, history_days: int) -> Self:
        model = super().fit(history, history_days)
        return model.model_copy(update={"errors": Garch.fit(model._residuals(history))})


def _days_to_fit(history: History, history_days: int) -> Days:
    power = history.drivers["power_price"]
    gas_days, power_days = (each.unbroken(1, history_days, _LEAST_DAYS)[0] for each in (history, power))
    days = Days(max(gas_days.first, power_days.first), min(gas_days.end, power_days.end))
    if (days.end - days.first).days < _LEAST_DAYS:
        raise InputError(
            f"series '{history.series}' and '{power.series}' share fewer than {_LEAST_DAYS} days; "
            "add older files"
        )
    return days


def _log_gas_and_power(history: History, days: Days) -> tuple[Floats, Floats]:
    return _logarithm(_bridged(history, days)), _bridged(history.drivers["power_price"], days)


def _bridged(history: History, days: Days) -> Floats:
    """Daily means, with a line across gaps and the nearest value beyond the ends."""
    means = history.table(days, 1)[:, 0]
    known = np.flatnonzero(np.isfinite(means))
    return np.interp(np.arange(len(days)), known, means[known])


def _logarithm(prices: Floats) -> Floats:
    return np.log(np.maximum(prices, _LOWEST_PRICE))


def _lagged(x: Floats, lags: int) -> Floats:
    """Today and the `lags` days before. Every candidate gets the same days, so that their AICs compare."""
    return sliding_window_view(x, _MOST_LAGS + 1)[:, ::-1][:, : lags + 1]
