"""The hourly wind speed, at the height where it was measured:

    score[t] = mean[t] + deviation[t] * x[t],        x an ARMA of variance 1
    speed[t] = table(score[t])

Scores are the speeds' ranks as normal quantiles, and their mean and deviation follow the hour and the season.
The table gives each score the speed of the same rank, so that calms and storms keep their shares.

The ARMA is fitted to the normalised speeds, with its order chosen by AIC. Fitted to the scores it would
have too short a memory, since ranks magnify the flutter of light airs. Its `Echo` is
fitted afterwards, to two weeks of autocorrelation.
"""

import warnings
from typing import Self

import numpy as np
from numpy.polynomial import Polynomial
from numpy.polynomial.hermite_e import hermevander
from scipy.signal import lfilter
from scipy.special import factorial, ndtr, ndtri
from scipy.stats import rankdata

from nightwatt.arrays import Floats, Ints
from nightwatt.errors import InputError
from nightwatt.market_calendar import Days, MarketCalendar
from nightwatt.models.arma import Arma
from nightwatt.models.diagnostics import residual_tests, unit_root_tests
from nightwatt.models.history import History
from nightwatt.models.yearly.day_pattern import DayPattern
from nightwatt.models.yearly.echo import Echo
from nightwatt.models.yearly.past_days import distinct_days, tested_hours
from nightwatt.models.yearly.recursion import TABLE_SCORES, Recursion, RecursiveModel

# The paper finds (1, 2) to (1, 4) usual. A second autoregressive term tells gusts from weather systems.
_ORDERS = ((1, 0), (1, 1), (1, 2), (1, 3), (1, 4), (2, 1), (2, 2))
_LONG_AR_HOURS = 48
_MATCHED_HOURS = 14 * 24
_HERMITE_TERMS = 4
_LEAST_DAYS = 56
_SEASON_WIDTH_DAYS = 30
_LARGEST_ROOT = 0.999
_RESPONSE_HOURS = 10_000  # by then even that root has died out


class WindArma(RecursiveModel):
    quantities = ("wind_speed",)
    default_history_days = 1826

    pattern: DayPattern
    process: Arma
    daily_echo: Echo = Echo()
    speeds: tuple[float, ...]  # m/s, at TABLE_SCORES

    @classmethod
    def fit(cls, history: History, history_days: int) -> Self:
        days, table = distinct_days(history, 24, history_days, _LEAST_DAYS)
        speeds = np.maximum(table, 0)
        scores = ndtri((rankdata(speeds).reshape(speeds.shape) - 0.5) / speeds.size)
        pattern = DayPattern.fit(days, _one_type(days), scores, _SEASON_WIDTH_DAYS)
        noise = _normalised(days, speeds)
        candidates = _stable_fits(noise) if np.ptp(speeds) else []
        if not candidates:
            raise InputError(
                f"series '{history.series}' does not rise and fall like wind from {days}; "
                "check it for a stuck or drifting sensor"
            )
        # Over the hours, simulated scores are a mixture of normals, and their ranks are taken in that.
        mean, deviation = pattern.on(days, _one_type(days))
        ranks = [ndtr((score - mean) / deviation).mean() for score in TABLE_SCORES]
        process = min(candidates, key=lambda arma: arma.aic)
        return cls(
            history_days=history_days,
            pattern=pattern,
            process=process,
            daily_echo=Echo.fit(noise, process, _MATCHED_HOURS, _correlation_of_speeds(speeds)),
            speeds=tuple(np.quantile(speeds, ranks)),
        )

    @property
    def arma(self) -> Arma:
        return self.process

    @property
    def echo(self) -> Echo:
        return self.daily_echo

    def diagnose(self, history: History) -> dict[str, float]:
        noise = _normalised(*tested_hours(history, self.history_days))
        residuals = self.echo.around(self.process).residuals(noise)
        return {"aic": self.process.aic, **unit_root_tests(noise), **residual_tests(residuals, lags=48)}

    def _noise(self, calendar: MarketCalendar, days: Days, table: Floats) -> Floats:
        # A speed that many scores give, as a calm is, takes their middle rank.
        speeds, first, count = np.unique(self.speeds, return_index=True, return_counts=True)
        middle = ndtri((ndtr(TABLE_SCORES[first]) + ndtr(TABLE_SCORES[first + count - 1])) / 2)
        return self.pattern.standardised(days, _one_type(days), np.interp(table, speeds, middle))

    def _around(self, calendar: MarketCalendar, days: Days, ar: Floats, ma: Floats) -> Recursion:
        centre, scale = self.pattern.on(days, _one_type(days))
        return Recursion(centre, scale, ar, ma, "table", table=np.array(self.speeds))


def _normalised(days: Days, speeds: Floats) -> Floats:
    """Each hour less its mean, in its deviations."""
    pattern = DayPattern.fit(days, _one_type(days), speeds, _SEASON_WIDTH_DAYS)
    return pattern.standardised(days, _one_type(days), speeds).ravel()


def _correlation_of_speeds(speeds: Floats) -> Polynomial:
    """As a function of that of their scores, which is higher. By Mehler's formula it is

    sum(c[k]**2 * correlation**k) / sum(c[k]**2),        c[k] = E[speed * He[k](score)] / sqrt(k!),  k >= 1
    """
    scores = ndtri((np.arange(speeds.size) + 0.5) / speeds.size)
    moments = np.sort(speeds - speeds.mean(), axis=None) @ hermevander(scores, _HERMITE_TERMS)
    squares = moments**2 / factorial(np.arange(_HERMITE_TERMS + 1))
    return Polynomial(squares / squares.sum())


def _one_type(days: Days) -> Ints:
    """The wind keeps no Sundays."""
    return np.zeros(len(days), dtype=np.int64)


def _stable_fits(x: Floats) -> list[Arma]:
    """By Hannan and Rissanen's regressions, since the exact likelihood of years of hours takes seconds."""
    from statsmodels.tsa.arima.estimators.hannan_rissanen import hannan_rissanen  # slow to import

    fits = []
    for p, q in _ORDERS:
        with warnings.catch_warnings(action="ignore"):  # a poor candidate loses on its AIC
            fit, _ = hannan_rissanen(x, p, q, initial_ar_order=_LONG_AR_HOURS if q else None, unbiased=False)
        ar, ma = np.r_[1, -fit.ar_params], np.r_[1, fit.ma_params]
        if np.abs(np.r_[np.roots(ar), np.roots(ma)]).max() > _LARGEST_ROOT:
            continue
        deviance = len(x) * (np.log(2 * np.pi * np.mean(lfilter(ar, ma, x) ** 2)) + 1)
        response = lfilter(ma, ar, np.eye(1, _RESPONSE_HOURS)[0])
        sigma = 1 / float(np.linalg.norm(response))  # for the variance of 1 that the table counts on
        fits.append(Arma(ar=tuple(-ar[1:]), ma=tuple(ma[1:]), sigma=sigma, aic=deviance + 2 * (p + q + 1)))
    return fits
