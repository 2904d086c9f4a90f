"""The power price by the seasonal ARIMA of Dimoulkas and Amelin (2014), equation 2.

    x[t] = asinh(price[t] / scale)
    AR(1, 2) AR(23, 24) (1 - B) (1 - B^24) x[t] = MA(1, ..., 5) MA(23, 24, 25, 168) e[t]

The paper takes logarithms, which negative prices do not have, and normal errors of one size.
"""

from collections.abc import Mapping
from typing import Self

import numpy as np

from nightwatt.arrays import Floats
from nightwatt.market_calendar import Days
from nightwatt.models.day_ahead.horizon import (
    LEAST_DAYS,
    SHOCKS_PER_DAY,
    Horizon,
    plausible_range,
    recent_hours,
)
from nightwatt.models.day_ahead.seasonal_arima import ArimaProcess, Lags
from nightwatt.models.diagnostics import unit_root_tests
from nightwatt.models.history import History
from nightwatt.models.model import Model

LAGS = Lags(differences=(1, 24), ar=((1, 2), (23, 24)), ma=((1, 2, 3, 4, 5), (23, 24, 25, 168)))


class HourlyArima(Model):
    quantities = ("power_price",)
    default_history_days = 364
    forecast_days = 2

    history_days: int
    scale_eur_mwh: float
    arima: ArimaProcess

    @classmethod
    def fit(cls, history: History, history_days: int) -> Self:
        days, prices = history.unbroken(24, history_days, LEAST_DAYS)
        scale = max(float(np.median(np.abs(prices))), 1.0)
        arima = ArimaProcess.fit(np.arcsinh(prices / scale), days.end, LAGS)
        return cls(history_days=history_days, scale_eur_mwh=scale, arima=arima)

    @property
    def shocks_per_day(self) -> int:
        return SHOCKS_PER_DAY

    def diagnose(self, history: History) -> dict[str, float]:
        x = self._scaled(recent_hours(history, self.history_days)[1])
        return self.arima.diagnose(x) | unit_root_tests(x.mean(axis=1))

    def surprises(self, history: History) -> Floats:
        return self.arima.surprises(self._scaled(recent_hours(history, self.history_days)[1]))

    def simulate(
        self, history: History, days: Days, shocks: Floats, drivers: Mapping[str, Floats]
    ) -> dict[str, Floats]:
        horizon = Horizon(history, days, shocks)
        past, prices = recent_hours(history, self.history_days)
        x = self.arima.simulate(self._scaled(prices), past.end, horizon.hourly_shocks)
        lowest, highest = self._scaled(np.array(plausible_range(prices)))
        return horizon.paths(self.scale_eur_mwh * np.sinh(np.clip(x, lowest, highest)))

    def _scaled(self, prices: Floats) -> Floats:
        x: Floats = np.arcsinh(prices / self.scale_eur_mwh)
        return x
