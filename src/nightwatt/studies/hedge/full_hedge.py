"""The rule of thumb that a hedge is compared with: buy all that the site expects to need."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.optimize import lsq_linear

from nightwatt.arrays import Floats
from nightwatt.market.contracts import Held, delivers, spot_of
from nightwatt.market_calendar import MarketCalendar
from nightwatt.scenarios.tree import Tree
from nightwatt.studies.hedge.case import HedgeCase
from nightwatt.studies.hedge.out_of_sample import FreshPaths


def full_hedge(case: HedgeCase, fan: Tree, paths: FreshPaths, offers: Sequence[Held]) -> list[Held]:
    """Of the `offers`, which deliver throughout, the mix that comes closest to the site's expected purchases
    of power and of gas on `fan`, less what it holds."""
    spot = paths.dispatch(paths.market([], case.futures))
    held = paths.market(case.futures.held, case.futures)
    power_mw = fan["power_load"] - spot.power_made_mw - held.power_mw.held
    gas_mw = spot.gas_burnt_mw - held.gas_mw.held
    return covering(offers, {"power_price": power_mw, "gas_price": gas_mw}, fan, case.calendar, least_mw=0)


def covering(
    offers: Sequence[Held],
    need_mw: Mapping[str, Floats],
    fan: Tree,
    calendar: MarketCalendar,
    least_mw: float,
) -> list[Held]:
    """`need_mw` has each row's purchases, by the price that they are made at."""
    return [
        position
        for spot, own_mw in need_mw.items()
        for position in _closest(
            [each for each in offers if spot_of(each.product) == spot], own_mw, fan, calendar, least_mw
        )
    ]


def _closest(
    offers: Sequence[Held], need_mw: Floats, fan: Tree, calendar: MarketCalendar, least_mw: float
) -> list[Held]:
    if not offers:
        return []
    # Peak and off-peak hours are all that the products tell apart.
    is_peak = calendar.is_peak(fan.start)
    hours, need_mwh = (np.bincount(is_peak, fan.expected_hours * mw, 2) for mw in (1.0, need_mw))
    delivery = np.column_stack([delivers(offer.product, np.array([False, True])) for offer in offers])
    weights = np.sqrt(hours)
    bought_mw = lsq_linear(delivery * weights[:, None], need_mwh / weights, (least_mw, np.inf), "bvls").x
    return [
        offer.model_copy(update={"position_mw": float(mw)})
        for offer, mw in zip(offers, bought_mw, strict=True)
    ]
