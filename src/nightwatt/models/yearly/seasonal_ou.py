"""The daily gas price about its mean for the day of the year, after Diaz, Planas, Andreu and Kortabarria:

    log price[d] = season(d) + deviation * x[d],        x an Ornstein-Uhlenbeck process of variance 1

The paper works on the price itself. In logarithms no price is negative, and a crisis in one of ten autumns
does not become the season of them all.
"""

from typing import Self

import numpy as np

from nightwatt.arrays import Floats
from nightwatt.market_calendar import Days, MarketCalendar
from nightwatt.models.arma import Arma
from nightwatt.models.diagnostics import residual_tests, unit_root_tests
from nightwatt.models.history import History
from nightwatt.models.yearly.past_days import ALL_SEASONS_DAYS, distinct_days
from nightwatt.models.yearly.recursion import Recursion, RecursiveModel
from nightwatt.models.yearly.reversion import Reversion
from nightwatt.models.yearly.season import Season

_LEAST_DAYS = 56
# A mean of fewer years is those years' own path, and would leave no risk around it.
_LEAST_SEASON_DAYS = 3 * ALL_SEASONS_DAYS
_SEASON_WIDTH_DAYS = 15
_MATCHED_DAYS = 90
_LONGEST_HALF_LIFE_DAYS = 730
# One day at or below zero must not pass for the largest move in the history.
_FLOOR_SHARE_OF_MEDIAN = 0.05
_TINY = 1e-9


class SeasonalOu(RecursiveModel):
    quantities = ("gas_price",)
    default_history_days = 3653
    slots = 1

    floor: float  # EUR/MWh; lower prices are read as this
    season: Season  # of the logarithm
    deviation: float
    reversion: Reversion  # in days

    @classmethod
    def fit(cls, history: History, history_days: int) -> Self:
        days, table = distinct_days(history, 1, history_days, _LEAST_DAYS)
        floor = max(_FLOOR_SHARE_OF_MEDIAN * float(np.median(table)), _TINY)
        prices = np.maximum(table[:, 0], floor)
        shape = Season(knots=(0.0,))
        if len(days) >= _LEAST_SEASON_DAYS:
            shape = Season.fit(days, np.log(prices), _SEASON_WIDTH_DAYS)
        remainder = np.log(prices) - shape.on(days)
        deviation = max(float(remainder.std()), _TINY)
        # So that the mean price, not the median, reverts to the history's.
        shift = np.log(prices.mean() / np.exp(shape.on(days)).mean()) - deviation**2 / 2
        return cls(
            history_days=history_days,
            floor=floor,
            season=Season(knots=tuple(np.add(shape.knots, shift))),
            deviation=deviation,
            reversion=Reversion.fit_one(
                (remainder - shift) / deviation, _MATCHED_DAYS, _LONGEST_HALF_LIFE_DAYS
            ),
        )

    @property
    def arma(self) -> Arma:
        return self.reversion.arma

    def diagnose(self, history: History) -> dict[str, float]:
        noise = self._noise(history.calendar, *distinct_days(history, 1, self.history_days))[:, 0]
        residuals = self.arma.residuals(noise)[1:]  # the first day has none before it
        return {"aic": self.reversion.aic, **unit_root_tests(noise), **residual_tests(residuals)}

    def _noise(self, calendar: MarketCalendar, days: Days, table: Floats) -> Floats:
        noise: Floats = np.log(np.maximum(table, self.floor)) - self.season.on(days)[:, None]
        return noise / self.deviation

    def _around(self, calendar: MarketCalendar, days: Days, ar: Floats, ma: Floats) -> Recursion:
        centre = self.season.on(days)[:, None]
        return Recursion(centre, np.full_like(centre, self.deviation), ar, ma, "exp")
