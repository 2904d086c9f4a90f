"""What becomes of a difference between what the plant sold and what it makes, or of heat that it cannot."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np

from nightwatt.arrays import Floats
from nightwatt.market_calendar import Days, Periods
from nightwatt.plant.fan import Fan
from nightwatt.plant.prices import buying_price, fuel_price
from nightwatt.plant.region import region_of
from nightwatt.plant.settings import Heat, Plant
from nightwatt.risk import Outcomes, Risk

if TYPE_CHECKING:  # the models are slow to import, and a case needs none
    from nightwatt.models.history import History

_HISTORY_DAYS, _LEAST_DAYS = 91, 14
_QUARTERS = 96
# Far above the cost of any unit's heat, yet a rare shortfall does not outweigh a day's running at a loss.
_UNMET_PER_DEAREST_HEAT, _LEAST_UNMET_EUR_MWH = 3, 250.0


def usual_unmet_heat_cost(plant: Plant, fan: Fan) -> float:
    """From the fuel and power that a MWh of heat takes at the mean prices, with no credit for power made."""
    mean, dearest = fan.mean(), 0.0
    for unit in plant.unit:
        region = region_of(unit, mean)
        price = fuel_price(plant, unit, mean) + buying_price(plant, mean) * (unit.kind == "power_to_heat")
        per_heat = region.fuel_per_heat + region.fuel_per_power * (unit.power_to_heat_ratio or 0.0)
        dearest = max(dearest, float(np.average((price * per_heat)[0], weights=mean.hours)))
    return max(_LEAST_UNMET_EUR_MWH, float(round(_UNMET_PER_DEAREST_HEAT * dearest)))


class Intraday(NamedTuple):
    cost_eur_mwh: float  # lost on the day-ahead price, either way
    most_mw: Floats  # by period


@dataclass(frozen=True)
class Balancing:
    imbalance_cost: float  # EUR/MWh that an imbalance loses on the day-ahead price, where it has no price
    has_two_prices: bool = False
    intraday_cost: float | None = None
    unmet_heat_cost: float | None = None  # for a plant that states none, and so meets its load if it can

    def imbalance_prices(self, spot: Floats, surplus_mw: Floats, published: Floats | None) -> Floats:
        """Under two prices, one that helps the system gets the day-ahead price, and so never gains."""
        assumed = spot - self.imbalance_cost * np.sign(surplus_mw)
        price = assumed if published is None else np.where(np.isnan(published), assumed, published)
        return np.where(self.has_two_prices & ((price - spot) * surplus_mw > 0), spot, price)

    def intraday(self, plant: Plant, day: Fan, expected_heat_mw: Floats | None) -> Intraday | None:
        """A period may trade the power that goes with its heat error, and no more. Without that limit, every
        bid could be made again once the prices are known."""
        if self.intraday_cost is None or expected_heat_mw is None:
            return None
        error_mw = np.abs(day.heat_load_mw - expected_heat_mw[: day.shape[1]])
        ratios = []
        for unit in plant.unit:
            region = region_of(unit, day)
            ratio = unit.power_to_heat_ratio if region.power_per_heat is None else region.power_per_heat
            ratios.append(region.can_run * np.abs(np.asarray(ratio)))
        return Intraday(self.intraday_cost, error_mw * np.max(ratios, axis=0))

    def pricing_unmet_heat(self, plant: Plant) -> Plant:
        if plant.heat.unmet_cost is not None or self.unmet_heat_cost is None:
            return plant
        return plant.model_copy(update={"heat": Heat(unmet_cost=self.unmet_heat_cost)})

    def cost_of_a_miss(self, spreads: "Spreads | None", risk: Risk) -> float:
        """What an offer counts for a MWh that the heat may not allow. With a risk weight, that leans to what
        the worst days of the history would have cost."""
        if self.intraday_cost is not None:
            return self.intraday_cost
        if spreads is None:
            return self.imbalance_cost
        return self.imbalance_cost + risk.lean * max(
            spreads.tail_eur_mwh(risk.level) - self.imbalance_cost, 0
        )


@dataclass(frozen=True, eq=False)
class Spreads:
    """The imbalance price less the day-ahead price on recent days, laid on the delivery day's periods."""

    days: tuple[date, ...]
    eur_mwh: Floats  # days by periods
    balancing: Balancing

    @classmethod
    def of(
        cls, imbalance: "History", spot: "History", delivery: Periods, balancing: Balancing
    ) -> Self | None:
        """None if too few days have both prices throughout."""
        calendar, past = spot.calendar, Days(spot.as_of - timedelta(_HISTORY_DAYS), spot.as_of)
        table = imbalance.table(past, _QUARTERS) - spot.table(past, _QUARTERS)
        if len(whole := np.flatnonzero(np.isfinite(table).all(axis=1))) < _LEAST_DAYS:
            return None
        quarters = np.arange(delivery.edges[0], delivery.edges[-1], 900)
        laid = table[whole][:, calendar.slots(quarters, past.first, _QUARTERS) % _QUARTERS]
        means = np.add.reduceat(laid, np.searchsorted(quarters, delivery.start), axis=1) / (
            4 * delivery.hours
        )
        return cls(tuple(past.dates()[k] for k in whole), means, balancing)

    def cost_eur(self, surplus_mwh: Floats) -> Floats:
        """By day: what imbalances of so much in each period lose on the day-ahead price."""
        cost: Floats = (
            -self.balancing.imbalance_prices(0 * self.eur_mwh, surplus_mwh, self.eur_mwh) @ surplus_mwh
        )
        return cost

    def tail_eur_mwh(self, level: float) -> float:
        """The CVaR of a day's loss for each MWh, when it is long throughout or short throughout."""
        even = np.full(self.eur_mwh.shape[1], 1 / self.eur_mwh.shape[1])
        losses = np.r_[self.cost_eur(even), self.cost_eur(-even)]
        return Outcomes.equally_likely(losses).cvar(level)
