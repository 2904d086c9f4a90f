"""Models that are a few arrays and one linear recursion, so that compiled code can run them too."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import timedelta
from typing import ClassVar, Literal

import numpy as np
from scipy.signal import lfilter
from scipy.stats import norm

from nightwatt.arrays import Floats
from nightwatt.market_calendar import Days, MarketCalendar
from nightwatt.models.arma import Arma
from nightwatt.models.history import History
from nightwatt.models.model import Model
from nightwatt.models.yearly.echo import Echo

TABLE_SCORES = np.linspace(-4.5, 4.5, 361)
_STATE_DAYS = 120


@dataclass(frozen=True, eq=False)
class Recursion:
    """With standard normal `e`, and with `e` and `y` at zero before the first step:

        u[t]     = e[t] + its `echo` from the days before
        y[t]     = sum(ar[k] * y[t-1-k]) + u[t] + sum(ma[k] * u[t-1-k])
        value[t] = link(centre[t] + scale[t] * y[t])

    The link `floor` is `max(x, floor)`. The link `table` interpolates `table` over the evenly spaced
    `TABLE_SCORES`, and keeps its ends beyond them.
    """

    highest_score: ClassVar[float] = float(TABLE_SCORES[-1])

    centre: Floats  # days by slots of the wall clock; the steps run through it row by row
    scale: Floats
    ar: Floats
    ma: Floats
    link: Literal["floor", "exp", "table"]
    floor: float = 0.0
    table: Floats = field(default_factory=lambda: np.empty(0))
    echo: Echo = field(default_factory=Echo)

    def run(self, shocks: Floats) -> Floats:
        """Paths by days by slots, from shocks of that shape."""
        x: Floats = self.centre + self.scale * self._filtered(shocks)
        match self.link:
            case "floor":
                return np.maximum(x, self.floor)
            case "exp":
                return np.exp(x)
            case "table":
                return np.interp(x, TABLE_SCORES, self.table)

    def mean(self) -> Floats:
        """Days by slots: the expected value, for the links of prices."""
        deviation = self.scale * np.sqrt(np.cumsum(self.response() ** 2)).reshape(self.centre.shape)
        if self.link == "exp":
            return np.exp(self.centre + deviation**2 / 2)
        assert self.link == "floor"
        above = self.centre - self.floor
        z = above / np.maximum(deviation, 1e-12)
        mean: Floats = self.floor + above * norm.cdf(z) + deviation * norm.pdf(z)
        return mean

    def response(self) -> Floats:
        """Of `y` in each step, to a shock of 1 in the first."""
        return self._filtered(np.eye(1, self.centre.size).reshape(1, *self.centre.shape)).ravel()

    def _filtered(self, shocks: Floats) -> Floats:
        strength, persistence = self.echo.strength, self.echo.persistence
        u = lfilter([1, strength - persistence], [1, -persistence], shocks, axis=1)
        y: Floats = lfilter(np.r_[1, self.ma], np.r_[1, -self.ar], u.reshape(len(shocks), -1))
        return y.reshape(shocks.shape)


class RecursiveModel(Model):
    """A deterministic part, and around it an ARMA noise of variance 1."""

    slots: ClassVar[int] = 24

    history_days: int

    @property
    @abstractmethod
    def arma(self) -> Arma:
        """The noise without its echo."""

    @property
    def echo(self) -> Echo:
        return Echo()

    @abstractmethod
    def _noise(self, calendar: MarketCalendar, days: Days, table: Floats) -> Floats:
        """The noise behind the values in `table`."""

    @abstractmethod
    def _around(self, calendar: MarketCalendar, days: Days, ar: Floats, ma: Floats) -> Recursion:
        """The recursion that turns this noise into values."""

    @property
    def shocks_per_day(self) -> int:
        return self.slots

    def noise(self, history: History, days: Days) -> Floats:
        """Days by slots; NaN where nothing is known."""
        return self._noise(history.calendar, days, history.table(days, self.slots))

    def recursion(self, history: History, days: Days) -> Recursion:
        """All of `days` as random, even those that a typical year knows. `centre` carries the state that
        the history gives before them, which is taken as certain."""
        end = min(days.first, history.known.end)
        past, arma = Days(end - timedelta(_STATE_DAYS), end), self.echo.around(self.arma)
        noise = self.noise(history, past).ravel()
        ahead = np.zeros((1, len(Days(end, days.end)) * self.slots))
        expected = arma.continued(_bridged(noise), ahead).reshape(-1, self.slots)[-len(days) :]
        at_rest = self._around(history.calendar, days, np.array(self.arma.ar), np.array(self.arma.ma))
        centre = at_rest.centre + at_rest.scale * expected
        return replace(at_rest, centre=centre, scale=arma.sigma * at_rest.scale, echo=self.echo)

    def simulate(
        self, history: History, days: Days, shocks: Floats, drivers: Mapping[str, Floats]
    ) -> dict[str, Floats]:
        ahead = history.unknown(days)
        known = Days(days.first, ahead.first)
        paths = np.empty((len(shocks), len(days), self.slots))
        if len(known):  # for its gaps
            calm = np.zeros((1, len(known), self.slots))
            paths[:, : len(known)] = self.recursion(history, known).run(calm)
        if len(ahead):
            paths[:, len(known) :] = self.recursion(history, ahead).run(shocks[:, len(known) :])
        table = history.table(days, self.slots)
        np.copyto(paths, table, where=np.isfinite(table))
        return {history.kind: paths}


def _bridged(noise: Floats) -> Floats:
    """A straight line across gaps; at rest if nothing is known."""
    known = np.flatnonzero(np.isfinite(noise))
    return np.interp(np.arange(len(noise)), known, noise[known]) if len(known) else np.zeros(len(noise))
