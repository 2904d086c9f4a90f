"""The power price by regularised regression on past prices, the calendar, and forecasts of load and weather.

    z[d, h] = ridge(x[d, h]) + error[d, h]                                      without inputs
    z[d, h] = 0.3 * ridge(x[d, h]) + 0.7 * network(x[d, h]) + error[d, h]       with them

`features` defines z and x. Both regressions are fitted, and a day that the inputs do not reach gets the
first, with its wider errors. Each simulated day becomes the past of the next.
"""

from collections.abc import Mapping
from datetime import date, timedelta
from typing import Self

import numpy as np

from nightwatt.arrays import Floats
from nightwatt.errors import InputError
from nightwatt.market_calendar import Days
from nightwatt.models.day_ahead.errors import DayErrors, Volatility
from nightwatt.models.day_ahead.features import Record, Scales
from nightwatt.models.day_ahead.horizon import (
    LEAST_DAYS,
    SHOCKS_PER_DAY,
    Horizon,
    plausible_range,
    recent_hours,
)
from nightwatt.models.day_ahead.network import Network
from nightwatt.models.day_ahead.parameters import Parameters
from nightwatt.models.day_ahead.ridge import Ridge
from nightwatt.models.diagnostics import residual_tests, unit_root_tests
from nightwatt.models.history import History
from nightwatt.models.model import Model

_HALF_LIFE_DAYS = 1000
_NETWORK_SHARE = 0.7
_LEAST_EXAMPLES = 42
_RECENT_DAYS = 364


class Regression(Parameters):
    input_scales: dict[str, float]
    ridge: Ridge
    network: Network | None
    errors: DayErrors

    @classmethod
    def fit(cls, record: Record, scales: Scales) -> Self:
        examples = record.examples(scales)
        usable = np.flatnonzero(np.isfinite(examples.z[:, 0]))
        if len(usable) < _LEAST_EXAMPLES:
            raise InputError(
                f"the inputs {', '.join(scales)} share {len(usable)} days with the prices, and the model "
                f"needs {_LEAST_EXAMPLES}; add older files, or take the shortest input out"
            )
        x, z = examples.x[usable], examples.z[usable]
        weights = 0.5 ** ((usable[-1] - usable) / _HALF_LIFE_DAYS)
        ridge, left_out = Ridge.fit(x, z, weights)
        network = None
        if scales:
            network, unseen = Network.fit(x, z, weights)
            left_out += _NETWORK_SHARE * (unseen - left_out)
        errors = DayErrors.fit(z - left_out, record.days.end)
        return cls(input_scales=dict(scales), ridge=ridge, network=network, errors=errors)

    def predict(self, x: Floats) -> Floats:
        z = self.ridge.predict(x)
        return z + _NETWORK_SHARE * (self.network.predict(x) - z) if self.network else z

    def residuals(self, record: Record, since: date = date.min) -> Floats:
        examples = record.examples(self.input_scales, since)
        return examples.z - self.predict(examples.x)

    def volatility(self, record: Record) -> Volatility:
        return self.errors.volatility(self.residuals(record, self.errors.end), record.days.end)


class DayAheadRegression(Model):
    quantities = ("power_price",)
    input_kinds = ("power_load", "generation", "wind_speed", "temperature")
    inputs_are_forecasts = True
    default_history_days = 1456
    forecast_days = 2

    without_inputs: Regression
    with_inputs: Regression | None

    @classmethod
    def fit(cls, history: History, history_days: int) -> Self:
        record = Record.of(history, *history.unbroken(24, history_days, LEAST_DAYS))
        # A measurement ends before the run's date, and would keep the true forecasts from ever being used.
        ahead = max(history.as_of, record.days.end)
        forecasts = [given for given in history.inputs if len(given.values) and given.known.end > ahead]
        scales = {given.series: _variation(record.inputs[given.series].values) for given in forecasts}
        return cls(
            without_inputs=Regression.fit(record, {}),
            with_inputs=Regression.fit(record, scales) if scales else None,
        )

    @property
    def shocks_per_day(self) -> int:
        return SHOCKS_PER_DAY

    def diagnose(self, history: History) -> dict[str, float]:
        """There is no AIC, as there is no likelihood; the mean error out of sample serves its purpose."""
        record = Record.of(history, *recent_hours(history, _RECENT_DAYS))
        best = self._regressions(record)[0]
        return {
            "inputs_used": float(len(best.input_scales)),
            "left_out_error": float(np.mean(best.errors.usual)),
            **residual_tests(self.surprises(history)),
            **unit_root_tests(record.prices.mean(axis=1)),
        }

    def surprises(self, history: History) -> Floats:
        record = Record.of(history, *recent_hours(history, _RECENT_DAYS))
        by_regression = [
            regression.residuals(record).mean(axis=1) for regression in self._regressions(record)
        ]
        best: Floats = np.where(np.isnan(by_regression[0]), by_regression[-1], by_regression[0])
        return best

    def simulate(
        self, history: History, days: Days, shocks: Floats, drivers: Mapping[str, Floats]
    ) -> dict[str, Floats]:
        horizon = Horizon(history, days, shocks)
        record = Record.of(history, *recent_hours(history, _RECENT_DAYS), len(horizon.ahead))
        regressions, bounds = self._regressions(record), plausible_range(record.prices)
        prices, in_use = np.empty_like(horizon.hourly_shocks), None
        for offset in range(len(horizon.ahead)):
            day = horizon.ahead.first + timedelta(offset)
            regression = next(each for each in regressions if record.has(each.input_scales, day))
            if regression is not in_use:
                in_use, volatility = regression, regression.volatility(record)
            features = record.features_ahead(regression.input_scales, prices[:, :offset])
            errors = regression.errors.draw(volatility, horizon.hourly_shocks[:, offset])
            volatility = regression.errors.after(volatility, errors)
            prices[:, offset] = np.clip(features.prices(regression.predict(features.x) + errors), *bounds)
        return horizon.paths(prices)

    def _regressions(self, record: Record) -> list[Regression]:
        """Those whose inputs the history still names, the best first."""
        fitted = self.with_inputs, self.without_inputs
        return [each for each in fitted if each and each.input_scales.keys() <= record.inputs.keys()]


def _variation(values: Floats) -> float:
    return float(2 * np.abs(values - values.mean()).mean()) or 1.0
