"""What a day's sales come to, once its prices and heat load are known. It serves any policy's sales.

    profit = sum over periods of hours * (price * (sold + traded) - intraday cost * |traded|
                                          + imbalance price * (output - sold - traded)) - running costs

The dispatch never sees the imbalance price, so it cannot be out of balance for gain.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from nightwatt.arrays import Bools, Floats
from nightwatt.errors import NoPlanError
from nightwatt.plant.fan import Fan
from nightwatt.plant.settings import Plant
from nightwatt.solver.highs import Linear
from nightwatt.solver.settings import Deadline, Status
from nightwatt.studies.bid.balancing import Balancing, Intraday
from nightwatt.studies.bid.offers import OfferedSchedule
from nightwatt.studies.bid.program import BidProgram
from nightwatt.studies.bid.settings import OfferRules

# Above every price limit, so that no price pays for a deviation.
_DETERRENT_EUR_MWH = 1e4
_UNMET_HEAT_EUR_MWH = 1e6
# The store is brought to the level that was planned for midnight, unless that costs more than this.
_OFF_PLAN_EUR_MWH = 1.0
# Tight, since the deterrent can dwarf the real costs in the objective.
_GAP = 1e-7
# The last digits of a look-ahead take long to prove, and it is only a forecast.
_GAP_WITH_LOOK_AHEAD = 1e-4
_TIME_LIMIT_SECONDS = 60


class Pinned(NamedTuple):
    """What some units are to make together in the first periods, as nearly as they can."""

    units: Collection[str]
    power_mw: Floats


@dataclass(frozen=True, eq=False)
class Settlement:
    schedule: OfferedSchedule  # of the day that came true; its offers are what was sold
    imbalance_price: Floats  # by period

    @property
    def sales_eur(self) -> Floats:
        fan = self.schedule.fan
        sales: Floats = fan.hours * fan.price[0] * self.schedule.offer_mw[0]
        return sales

    @property
    def imbalance_eur(self) -> Floats:
        """Received for a surplus, or paid for a deficit."""
        received: Floats = self.schedule.fan.hours * self.imbalance_price * self.schedule.imbalance_mw[0]
        return received

    @property
    def intraday_eur(self) -> Floats:
        """Received for what is sold after the auction, or paid for what is bought."""
        day = self.schedule
        received: Floats = (day.fan.hours * day.fan.price * day.intraday_mw - day.intraday_cost_eur)[0]
        return received

    @property
    def profit_eur(self) -> Floats:
        profit: Floats = (
            self.sales_eur + self.intraday_eur + self.imbalance_eur - self.schedule.running_eur[0]
        )
        return profit

    def totals(self) -> dict[str, float]:
        """The day's, by their names in the warehouse."""
        schedule, hours = self.schedule, self.schedule.fan.hours
        by_period = {
            "sales_eur": self.sales_eur,
            "imbalance_eur": self.imbalance_eur,
            "intraday_eur": self.intraday_eur,
            "fuel_cost_eur": schedule.fuel_eur,
            "start_cost_eur": schedule.start_eur,
            "om_cost_eur": schedule.om_eur,
            "grid_cost_eur": schedule.grid_eur,
            "unmet_heat_cost_eur": schedule.unmet_eur,
            "sold_mwh": hours * schedule.offer_mw,
            "imbalance_mwh": hours * np.abs(schedule.imbalance_mw),
            "intraday_mwh": hours * np.abs(schedule.intraday_mw),
            "unmet_heat_mwh": hours * np.abs(schedule.unmet_heat_mw),
        }
        return {name: float(values.sum()) for name, values in by_period.items()}


def settle(
    plant: Plant,
    actual: Fan,
    sold_mw: Floats,
    balancing: Balancing,
    imbalance_price: Floats | None = None,
    midnight_mwh: float | None = None,
    expected_heat_mw: Floats | None = None,
) -> Settlement:
    """`imbalance_price` is NaN where it is not known. Without an expectation, the heat has no error."""
    intraday = balancing.intraday(plant, actual.during(slice(len(sold_mw))), expected_heat_mw)
    day = deliver(plant, actual, sold_mw, midnight_mwh=midnight_mwh, intraday=intraday).first(len(sold_mw))
    price = balancing.imbalance_prices(day.fan.price[0], day.imbalance_mw[0], imbalance_price)
    return Settlement(replace(day, plant=balancing.pricing_unmet_heat(plant)), price)


def deliver(
    plant: Plant,
    actual: Fan,
    sold_mw: Floats,
    penalty: float = _DETERRENT_EUR_MWH,
    held: Mapping[str, Bools] | None = None,
    midnight_mwh: float | None = None,
    intraday: Intraday | None = None,
    pinned: Pinned | None = None,
) -> OfferedSchedule:
    """The dispatch that meets the heat load, then keeps closest to what was sold, and then costs least.

    A day that has passed needs an account, so heat that cannot be met is recorded and is no error. Periods
    beyond those of `sold_mw` are the look-ahead, before which the plan had the store at `midnight_mwh`.
    `held` is the commitment of some units, by name.
    """

    def dispatch(elastic: bool) -> OfferedSchedule:
        rules = OfferRules(imbalance_penalty=penalty)
        program = BidProgram(plant, actual, rules, len(sold_mw), sold_mw, elastic, intraday)
        program.plant.hold(held or {})
        if midnight_mwh is not None:
            level = program.plant.level[:, len(sold_mw)]
            off_plan = program.builder.slack(level.shape, _OFF_PLAN_EUR_MWH, program.costs)
            program.builder.require([(1, level), *off_plan], midnight_mwh, midnight_mwh)
        if pinned is not None:
            _pin(program, pinned)
        return _cheapest(program, _GAP if actual.hours.sum() <= 25 else _GAP_WITH_LOOK_AHEAD)

    try:
        return dispatch(elastic=False)
    except NoPlanError as error:
        if error.status != Status.INFEASIBLE:
            raise
        return dispatch(elastic=True)


def cheapest_dispatch(plant: Plant, certain: Fan, held: Mapping[str, Bools] | None = None) -> OfferedSchedule:
    """With nothing sold beforehand: it offers what it makes."""
    return deliver(plant, certain, np.empty(0), held=held)


def _pin(program: BidProgram, pinned: Pinned) -> None:
    first = np.s_[:, : len(pinned.power_mw)]
    own = (each.power for each in program.plant.units if each.unit.name in pinned.units)
    power = [(np.broadcast_to(factor, columns.shape)[first], columns[first]) for factor, columns in own]
    missed = program.builder.slack(power[0][1].shape, _DETERRENT_EUR_MWH, program.costs)
    program.builder.require([*power, *missed], pinned.power_mw, pinned.power_mw)


def _cheapest(program: BidProgram, gap: float) -> OfferedSchedule:
    objective = program.expected(program.costs).coefficients
    if program.plant.misses:
        objective = objective + _UNMET_HEAT_EUR_MWH * program.expected(program.plant.misses).coefficients
    best = program.builder.program().minimise(Linear(objective), gap, Deadline(_TIME_LIMIT_SECONDS))
    return program.schedule(best.x)
