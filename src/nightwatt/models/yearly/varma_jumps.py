"""The power price, the power load and the heat load together, as in the portfolio paper. By day:

    mean[d] = trend[d] + deviation[d] * marginal(x[d]),        and for the price, + jump[d]

The three `x` follow one vector ARMA. Each day then takes its hours from a historical day of its cluster.
Unlike in the paper, the price is all this times a level that moves; see `price_level.py`.
"""

from collections.abc import Mapping
from datetime import date, timedelta
from itertools import product
from typing import Self

import numpy as np
from scipy.special import ndtr

from nightwatt.arrays import Floats
from nightwatt.errors import InputError
from nightwatt.market_calendar import Days
from nightwatt.models.diagnostics import residual_tests, unit_root_tests
from nightwatt.models.history import History
from nightwatt.models.model import Model
from nightwatt.models.yearly.jumps import Jumps, is_summer
from nightwatt.models.yearly.marginal import Marginal
from nightwatt.models.yearly.past_days import ALL_SEASONS_DAYS, distinct_days, is_typical_year
from nightwatt.models.yearly.price_level import PriceLevel
from nightwatt.models.yearly.shapes import Shapes, calendar_cells, draw_spikes
from nightwatt.models.yearly.trend import Trend
from nightwatt.models.yearly.varma import Varma

_PRICE = "power_price"
_LOADS = ("power_load", "heat_load")
_KINDS = (_PRICE, *_LOADS)
_CLUSTERS = {_PRICE: 10, "power_load": 9, "heat_load": 7}  # the paper's
_ORDERS = tuple(product((1, 2), (0, 1, 2)))
_STATE_DAYS = 180
# A price far beyond all that an old fit has seen must not drag the loads along with it.
_FURTHEST_SCORE = 6.0
# A day's shocks: the three errors, whether the price jumps and how far, the three shapes, and the level.
_ERRORS, _WHETHER, _HOW_FAR, _SHAPES, _LEVEL = slice(0, 3), 3, 4, slice(5, 8), 8


class VarmaJumps(Model):
    quantities = (_PRICE,)
    drivers = _LOADS
    companions = _LOADS
    default_history_days = 1096

    history_days: int
    trends: dict[str, Trend]
    shapes: dict[str, Shapes]
    marginals: dict[str, Marginal]
    varma: Varma  # of the price, the power load and the heat load, in that order
    summer_jumps: Jumps
    winter_jumps: Jumps
    level: PriceLevel | None = None

    @classmethod
    def fit(cls, history: History, history_days: int) -> Self:
        _past_tables(history, history_days)  # refuses a history that is too short for the level too
        level = PriceLevel.fit(history, history_days)
        steady = cls.fit_at_fixed_level(level.removed_from(history), history_days)
        return steady.model_copy(update={"level": level})

    @classmethod
    def fit_at_fixed_level(cls, history: History, history_days: int) -> Self:
        """The paper's form, in which the history's trend is next year's."""
        tables = _past_tables(history, history_days)
        trends = {
            kind: Trend.fit(history.calendar, days, table.mean(axis=1), is_load=kind in _LOADS)
            for kind, (days, table) in tables.items()
        }
        parts = {
            kind: trends[kind].split(history.calendar, days, table.mean(axis=1))
            for kind, (days, table) in tables.items()
        }
        marginals = {kind: Marginal.fit(remainder) for kind, (remainder, _) in parts.items()}
        (days, prices), (_, jumps) = tables[_PRICE], parts[_PRICE]
        floor = max(float(np.median(np.abs(prices))), 1.0)
        return cls(
            history_days=history_days,
            trends=trends,
            shapes={
                kind: Shapes.fit(table, _CLUSTERS[kind], floor if kind == _PRICE else 0.0)
                for kind, (_, table) in tables.items()
            },
            marginals=marginals,
            varma=Varma.by_aic(_scores(history, trends, marginals, tables), _ORDERS),
            summer_jumps=Jumps.fit(jumps[is_summer(days)]),
            winter_jumps=Jumps.fit(jumps[~is_summer(days)]),
        )

    @property
    def shocks_per_day(self) -> int:
        return _LEVEL + (self.level is not None)

    def diagnose(self, history: History) -> dict[str, float]:
        """The price's tests go by their plain names, and the loads' after their kind."""
        if self.level:
            history = self.level.removed_from(history)
        scores = _scores(history, self.trends, self.marginals, _past_tables(history, self.history_days))
        figures = {"aic": self.varma.aic, "ar_order": len(self.varma.ar), "ma_order": len(self.varma.ma)}
        if self.level:
            figures["level_volatility"] = self.level.volatility * np.sqrt(365)
        for kind, x, residuals in zip(_KINDS, scores.T, self.varma.residuals(scores).T, strict=True):
            if x.any():
                prefix = "" if kind == _PRICE else f"{kind}_"
                tests = unit_root_tests(x) | residual_tests(residuals)
                figures |= {prefix + name: figure for name, figure in tests.items()}
        return {name: float(figure) for name, figure in figures.items()}

    def monthly_anomalies(self, history: History, kind: str) -> dict[date, float]:
        """How far a measured load lay above its trend in each past month, by the month's first day."""
        if kind not in _measured(history):
            return {}
        days, table = distinct_days(history.drivers[kind], 24, self.history_days)
        remainder, _ = self.trends[kind].split(history.calendar, days, table.mean(axis=1))
        # A month that was seen once is its own trend, and its anomaly is rounded to none.
        return {
            month.first: round(float(remainder[(month.first - days.first).days :][: len(month)].mean()), 9)
            for month in days.months()[1:-1]
        }

    def simulate(
        self, history: History, days: Days, shocks: Floats, drivers: Mapping[str, Floats]
    ) -> dict[str, Floats]:
        if self.level is None:
            return self._at_fixed_level(history, days, shocks)
        paths = self._at_fixed_level(self.level.removed_from(history), days, shocks)
        prices, known = paths[_PRICE], history.table(days, 24)
        prices *= self.level.factors(history, days, shocks[..., _LEVEL])[..., None]
        # A dear market does not deepen negative prices.
        prices.clip(min=min(history.bridged(24, self.history_days)[1].min(), 0), out=prices)
        np.copyto(prices, known, where=np.isfinite(known))
        return paths

    def _at_fixed_level(self, history: History, days: Days, shocks: Floats) -> dict[str, Floats]:
        scores, uniforms = (
            self._drawn_scores(history, days, shocks[..., _ERRORS]),
            ndtr(shocks[..., _SHAPES]),
        )
        paths = {}
        for column, (kind, series) in enumerate(_series(history).items()):
            trend, deviation = self.trends[kind].on(series.calendar, days)
            means = trend + deviation * self.marginals[kind].values(scores[..., column])
            if kind == _PRICE:
                paths[kind] = self._prices(series, days, means, shocks, uniforms[..., column])
            else:
                paths[kind] = self._loads(kind, series, days, means, uniforms[..., column])
            known = series.table(days, 24)
            np.copyto(paths[kind], known, where=np.isfinite(known))
        return paths

    def _drawn_scores(self, history: History, days: Days, shocks: Floats) -> Floats:
        """Paths by days by series. A series that is known for longer tells on the others meanwhile."""
        series = _series(history)
        first = min(days.first, *(each.known.end for each in series.values())) - timedelta(_STATE_DAYS)
        window = Days(first, days.end)
        tables = {kind: (window, each.table(window, 24)) for kind, each in series.items()}
        seen = _scores(history, self.trends, self.marginals, tables)
        padded = np.pad(shocks, ((0, 0), (len(window) - len(days), 0), (0, 0)))
        return self.varma.completed(seen, padded)[:, -len(days) :]

    def _prices(self, series: History, days: Days, means: Floats, shocks: Floats, uniforms: Floats) -> Floats:
        """Adds the jumps, and shapes a day that has one like a day that had one."""
        whether, how_far = shocks[..., _WHETHER], shocks[..., _HOW_FAR]
        summer, winter = (each.draw(whether, how_far) for each in (self.summer_jumps, self.winter_jumps))
        jumps = np.where(is_summer(days), summer, winter)

        calendar, shapes = series.calendar, self.shapes[_PRICE]
        past, table = distinct_days(series, 24, self.history_days)
        _, past_jumps = self.trends[_PRICE].split(calendar, past, table.mean(axis=1))
        plain = np.flatnonzero(past_jumps == 0)
        cells = calendar_cells(calendar, past)[plain], calendar_cells(calendar, days)
        usual = plain[shapes.draw(table[plain], *cells, uniforms)]
        spikes = draw_spikes(past, past_jumps, days, ndtr(how_far), uniforms)
        return shapes.hours(means + jumps, table, np.where((jumps > 0) & (spikes >= 0), spikes, usual))

    def _loads(self, kind: str, series: History, days: Days, means: Floats, uniforms: Floats) -> Floats:
        past, table = distinct_days(series, 24, self.history_days)
        table, shapes = np.maximum(table, 0), self.shapes[kind]
        cells = calendar_cells(series.calendar, past), calendar_cells(series.calendar, days)
        return shapes.hours(np.maximum(means, 0), table, shapes.draw(table, *cells, uniforms))


def _series(history: History) -> dict[str, History]:
    return {_PRICE: history} | {kind: history.drivers[kind] for kind in _LOADS}


def _measured(history: History) -> dict[str, History]:
    """A typical year's weather is not the weather that moved the prices, so it stays out of the VARMA."""
    return {
        kind: series
        for kind, series in _series(history).items()
        if kind == _PRICE or not is_typical_year(series)
    }


def _past_tables(history: History, history_days: int) -> dict[str, tuple[Days, Floats]]:
    """The hours of the days that the measured series share, and of each typical year."""
    own = {kind: distinct_days(series, 24, history_days) for kind, series in _series(history).items()}
    measured = _measured(history)
    shared = Days(max(own[kind][0].first for kind in measured), min(own[kind][0].end for kind in measured))
    tables = {}
    for kind, (days, table) in own.items():
        used = shared if kind in measured else days
        if (count := (used.end - used.first).days) < ALL_SEASONS_DAYS:
            spans = ", ".join(f"'{each.series}' {own[role][0]}" for role, each in _series(history).items())
            raise InputError(
                f"varma_jumps needs the price and both loads on the same {ALL_SEASONS_DAYS} days, to see "
                f"every month, and has {max(count, 0)} without a long gap ({spans}); "
                "add older files, or raise history_days if that is the limit"
            )
        tables[kind] = used, table[(used.first - days.first).days :][:count]
    return tables


def _scores(
    history: History,
    trends: Mapping[str, Trend],
    marginals: Mapping[str, Marginal],
    tables: Mapping[str, tuple[Days, Floats]],
) -> Floats:
    """Days by series: what the VARMA sees of them."""
    scores = np.zeros((len(tables[_PRICE][0]), len(_KINDS)))
    for kind in _measured(history):
        days, table = tables[kind]
        remainder, _ = trends[kind].split(history.calendar, days, table.mean(axis=1))
        scores[:, _KINDS.index(kind)] = marginals[kind].scores(remainder)
    return np.clip(scores, -_FURTHEST_SCORE, _FURTHEST_SCORE)
