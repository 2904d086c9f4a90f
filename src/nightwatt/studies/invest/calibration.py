"""The price process from the warehouse's yearly and quarterly means, where the user gives no figure."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Annotated

import numpy as np
from pydantic import Field

from nightwatt.arrays import Floats
from nightwatt.errors import InputError
from nightwatt.market_calendar import Days
from nightwatt.models.history import History
from nightwatt.settings.base import Number, Positive, Settings
from nightwatt.studies.invest.lattice import PriceProcess, Volatilities

KINDS = ("power_price", "gas_price")

# The paper's, for Germany from 2007 to 2012.
_PAPER = {"lattice": Volatilities(0.275, 0.225, 0.80), "paths": Volatilities(0.301, 0.189, 0.83)}
_MONTHS = {"lattice": 12, "paths": 3}
_LEAST_CHANGES = 4
_ENOUGH_CHANGES = 10
_MOST_YEARS = 20
_LEAST_COVERAGE = 0.9
_OLDEST_PRICES = timedelta(days=92)

Volatility = Annotated[Number, Field(ge=0, le=3)]
Growth = Annotated[Number, Field(gt=-1, le=1)]


class GivenVolatilities(Settings):
    power_volatility: Volatility | None = None
    gas_volatility: Volatility | None = None
    correlation: Annotated[Number, Field(ge=-1, le=1)] | None = None


class Prices(Settings):
    """What is left out is estimated. Gas is on the lower heating value, and rates are for a year."""

    power_eur_mwh: Positive | None = None
    gas_eur_mwh: Positive | None = None
    power_growth: Growth = 0.0
    gas_growth: Growth = 0.0
    lattice: GivenVolatilities = GivenVolatilities()
    paths: GivenVolatilities = GivenVolatilities()
    keep_mean: bool = True


@dataclass(frozen=True, eq=False)
class Calibration:
    given: Prices
    observed: Mapping[str, History]
    as_of: date
    notes: list[str] = field(default_factory=list)

    def process(self) -> PriceProcess:
        given = self.given
        return PriceProcess(
            today=(
                given.power_eur_mwh or self._last_year("power_price"),
                given.gas_eur_mwh or self._last_year("gas_price"),
            ),
            growth=(given.power_growth, given.gas_growth),
            lattice=self._volatilities("lattice", given.lattice),
            paths=self._volatilities("paths", given.paths),
            keep_mean=given.keep_mean,
        )

    def _last_year(self, kind: str) -> float:
        """A whole year's mean has no season in it."""
        history = self.observed[kind]
        remedy = f"add a file, or give prices.{kind.removesuffix('_price')}_eur_mwh"
        if history.values.is_empty() or history.known.end < self.as_of - _OLDEST_PRICES:
            raise InputError(f"series '{history.series}' has no price from the last three months; {remedy}")
        end = min(history.known.end, self.as_of)
        daily = history.table(Days(end - timedelta(365), end), 1)
        if (days := np.isfinite(daily).sum()) < _LEAST_COVERAGE * 365:
            self.notes.append(f"The starting price of '{history.series}' is the mean of only {days} days.")
        if not days or (mean := float(np.nanmean(daily))) <= 0:
            raise InputError(f"series '{history.series}' has no positive mean over the last year; {remedy}")
        return mean

    def _volatilities(self, part: str, given: GivenVolatilities) -> Volatilities:
        changes = np.array([np.diff(self._log_means(kind, _MONTHS[part])) for kind in KINDS])
        power, gas = (own[np.isfinite(own)] for own in changes)
        both = changes[:, np.isfinite(changes).all(axis=0)]
        to_a_year, paper = np.sqrt(12 / _MONTHS[part]), _PAPER[part]
        period = "yearly" if part == "lattice" else "quarterly"

        def settle(key: str, sample: Floats, fallback: float) -> float:
            value: float | None = getattr(given, key)
            count = sample.shape[-1]
            if value is not None:
                return value
            if count < _LEAST_CHANGES:
                self.notes.append(
                    f"The history is too short for prices.{part}.{key} ({count} changes of {period} means, "
                    f"of {_LEAST_CHANGES} needed), so the paper's {fallback:g} is used."
                )
                return fallback
            value = _correlation(sample) if sample.ndim == 2 else float(sample.std(ddof=1) * to_a_year)
            if count < _ENOUGH_CHANGES:
                self.notes.append(
                    f"prices.{part}.{key} = {value:.2f} rests on only {count} changes of {period} means."
                )
            return value

        return Volatilities(
            settle("power_volatility", power, paper.power),
            settle("gas_volatility", gas, paper.gas),
            settle("correlation", both, paper.correlation),
        )

    def _log_means(self, kind: str, months: int) -> Floats:
        """Of each calendar year or quarter that has ended; NaN if too little of it is known."""
        last = (12 * self.as_of.year + self.as_of.month - 1) // months * months
        firsts = [
            date(month // 12, month % 12 + 1, 1) for month in range(last - 12 * _MOST_YEARS, last + 1, months)
        ]
        if kind not in self.observed or self.observed[kind].values.is_empty():
            return np.full(len(firsts) - 1, np.nan)
        daily = self.observed[kind].table(Days(firsts[0], firsts[-1]), 1)[:, 0]
        parts = np.split(daily, [(first - firsts[0]).days for first in firsts[1:-1]])
        means = np.array(
            [np.nanmean(part) if np.isfinite(part).mean() >= _LEAST_COVERAGE else np.nan for part in parts]
        )
        return np.log(np.where(means > 0, means, np.nan))


def _correlation(changes: Floats) -> float:
    return float(np.asarray(np.corrcoef(changes))[0, 1]) if changes.std(axis=1).min() > 1e-12 else 0.0
