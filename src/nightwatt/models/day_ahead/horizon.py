"""The days that a model is asked for: first those that are known, then those to simulate."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nightwatt.arrays import Floats
from nightwatt.errors import InputError
from nightwatt.market_calendar import Days
from nightwatt.models.day_ahead.quarters import Quarters
from nightwatt.models.history import History

LEAST_DAYS = 56
_LEAST_DAYS_TO_FORECAST = 14
# One for each quarter hour, even of an hourly series: it may turn to quarter hours between two fits.
SHOCKS_PER_DAY = 96


@dataclass(frozen=True, eq=False)
class Horizon:
    history: History
    days: Days
    shocks: Floats

    @property
    def ahead(self) -> Days:
        return self.history.unknown(self.days)

    @cached_property
    def shocks_ahead(self) -> Floats:
        """Reflected so that a day's first shock, which trees stratify and correlate, sets the sum of all."""
        shocks, count = self.shocks[:, len(self.days) - len(self.ahead) :], self.shocks.shape[2]
        normal = np.eye(1, count)[0] - 1 / np.sqrt(count)
        reflected: Floats = shocks - 2 * (shocks @ normal)[..., None] * normal / (normal @ normal)
        return reflected

    @cached_property
    def hourly_shocks(self) -> Floats:
        """Paths by days ahead by hours, standard normal."""
        shocks: Floats = self._quarterly_shocks.sum(axis=3) / 2
        return shocks

    def paths(self, hours_ahead: Floats, floor: float = -np.inf) -> dict[str, Floats]:
        """The known days and then `hours_ahead`, in quarter hours if the newest values are that fine."""
        simulated = hours_ahead
        if self.history.values["hours"][-1] < 1:
            simulated = Quarters.of(self.history).divide(hours_ahead, self._quarterly_shocks)
        return {self.history.kind: self.history.after_the_known(self.days, np.maximum(simulated, floor))}

    @property
    def _quarterly_shocks(self) -> Floats:
        return self.shocks_ahead[:, :, :SHOCKS_PER_DAY].reshape(len(self.shocks), len(self.ahead), 24, 4)


def recent_hours(history: History, most_days: int) -> tuple[Days, Floats]:
    """What a fitted model takes its state from. Unlike a fit, it may reach across a long gap."""
    days, table = history.bridged(24, most_days)
    if len(days) < _LEAST_DAYS_TO_FORECAST:
        raise InputError(
            f"series '{history.series}' has only the days {days} to forecast from, and its model needs "
            f"{_LEAST_DAYS_TO_FORECAST}; add older files"
        )
    return days, table


def plausible_range(prices: Floats) -> tuple[float, float]:
    """Bounds on simulated prices, since sinh makes a fantasy of a rare draw.

    They leave less room below, where plants shut down rather than pay to run.
    """
    width = float(np.ptp(prices))
    return 1.5 * min(float(prices.min()), 0) - width / 20, float(prices.max()) + width / 2
