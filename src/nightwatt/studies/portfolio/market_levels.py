"""Simulated years whose months move as a market's do. Within a month, the swings stay the model's."""

from collections.abc import Mapping
from typing import cast

import numpy as np

from nightwatt.arrays import Floats
from nightwatt.market.anchoring import group_means
from nightwatt.market.moves import Weather
from nightwatt.market.shape import size_of
from nightwatt.market.today import MarketToday
from nightwatt.market_calendar import Days, Periods
from nightwatt.models.outlook import Fitted
from nightwatt.models.yearly.varma_jumps import VarmaJumps


def at_market_levels(
    paths: Mapping[str, Floats],
    periods: Periods,
    horizon: Days,
    market: MarketToday,
    fitted: Fitted,
    rng: np.random.Generator,
) -> Floats:
    """The prices, years by periods. A month in delivery is left to the model, which knows its last days."""
    price = paths["power_price"].copy()
    if not (months := [month for month in horizon.months() if month.first > market.as_of]):
        return price
    starts = np.searchsorted(periods.start, [market.calendar.midnight(month.first) for month in months])
    ahead, firsts = np.s_[:, starts[0] :], starts - starts[0]
    month = np.repeat(np.arange(len(months)), np.diff([*starts, len(periods)]))
    own, heat_mw = (
        group_means(paths[name][ahead], periods.hours[starts[0] :], month)
        for name in ("power_price", "heat_load")
    )
    cold = heat_mw[:, firsts] - heat_mw[:, firsts].mean(axis=0)
    past = cast(VarmaJumps, fitted.model).monthly_anomalies(fitted.history, "heat_load")
    weather = Weather(past, cold / cold.std(axis=0)) if past and cold.std(axis=0).min() > 1e-9 else None
    factors = market.moves.factors(months, len(price), rng, weather)["power_price"]
    curve = np.array([market.price("base", each) for each in months])
    level = (curve + size_of(curve) * (factors - 1))[:, month]
    price[ahead] = level + (price[ahead] - own) * size_of(level) / size_of(own)
    return price
