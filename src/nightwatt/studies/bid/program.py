"""The MILP of `model.py` as sparse arrays: the plant's program with its cuts, and the offers.

A unit that outweighs all the others is committed by price level, and not by scenario.
"""

import numpy as np

from nightwatt.arrays import Floats, Ints
from nightwatt.plant.cuts import tighten
from nightwatt.plant.fan import Fan
from nightwatt.plant.program import PlantProgram
from nightwatt.plant.region import net_range, region_of
from nightwatt.plant.settings import Plant, Unit
from nightwatt.risk import Risk
from nightwatt.solver.affine import Builder, Term, Vector
from nightwatt.solver.cvar import cvar_of_vector
from nightwatt.solver.highs import Linear
from nightwatt.solver.mean_risk import MeanRiskProgram
from nightwatt.studies.bid.balancing import Intraday
from nightwatt.studies.bid.offers import OfferedSchedule, price_levels
from nightwatt.studies.bid.settings import OfferRules

_NEIGHBOURHOODS = 6


class BidProgram:
    """The first `offered` periods have offers, which are given if `sold_mw` is."""

    def __init__(
        self,
        plant: Plant,
        fan: Fan,
        rules: OfferRules,
        offered: int,
        sold_mw: Floats | None = None,
        elastic: bool = False,
        intraday: Intraday | None = None,
    ) -> None:
        self._plant, self._fan, self._rules = plant, fan, rules
        self._intraday = intraday
        self._traded: list[Term] = []
        self._offered = fan.during(slice(offered))
        levels = price_levels(self._offered, rules.price_levels)
        counts = levels.max(axis=0) + 1
        self._level = levels + np.cumsum(counts) - counts  # numbered through the day
        self._period_of_level = np.repeat(np.arange(len(counts)), counts)
        self._steps: list[tuple[float, Ints]] = []  # what the offers rise by at the least, as a unit starts

        self.builder = Builder()
        self.plant = PlantProgram(self.builder, plant, fan, self._switches, elastic=elastic)
        self.plant.trade()
        self.costs = self.plant.costs
        if not elastic:
            tighten(self.plant)
        self._offer_output(sold_mw)

    def mean_risk(self, risk: Risk, first_guess: Floats | None = None) -> MeanRiskProgram:
        """`first_guess` is a commitment, units by periods, to try in every scenario before any search."""
        builder, probability = self.builder, self._fan.probability
        cost = builder.sums(self.costs, probability.shape)
        tail = (
            cvar_of_vector(builder, cost, probability, risk.level) if risk.weight else Vector.of(np.zeros(1))
        )
        program = builder.program(self._neighbourhoods())
        if first_guess is not None:
            guess = builder.lower.copy()
            for unit, on in zip(self.plant.units, first_guess, strict=True):
                if unit.on is not None:
                    guess[unit.on] = on
            program.start_from(guess)
        return MeanRiskProgram(program, builder.total(cost, probability), builder.total(tail, np.ones(1)))

    def expected(self, terms: list[Term]) -> Linear:
        probability = self._fan.probability
        return self.builder.total(self.builder.sums(terms, probability.shape), probability)

    def schedule(self, x: Floats) -> OfferedSchedule:
        traded_mw = -sum(sign * x[columns] for sign, columns in self._traded)
        cost = self._intraday.cost_eur_mwh if self._intraday else 0.0
        return OfferedSchedule.offering(self.plant.schedule(x), x[self._offer], traded_mw, cost)

    def _neighbourhoods(self) -> list[Ints]:
        """The commitments of a few scenarios at a time: those with similar prices limit each other."""
        on = [unit.on for unit in self.plant.units if unit.on is not None]
        by_price = np.argsort(self._fan.price.mean(axis=1))
        if not on or len(by_price) < _NEIGHBOURHOODS:
            return []
        return [np.hstack(on)[scenarios] for scenarios in np.array_split(by_price, _NEIGHBOURHOODS)]

    def _switches(self, unit: Unit) -> Ints:
        def whole(*shape: int) -> Ints:
            return self.builder.columns(shape, upper=1, integer=True)

        scenarios, offered = self._offered.shape
        if unit.firm:
            on = np.broadcast_to(whole(offered), (scenarios, offered))
        elif (step_mw := self._step_mw(unit)) > 0:
            by_level = whole(len(self._period_of_level))
            on, self._steps = self._rising(by_level), [(-step_mw, by_level)]
        else:
            on = whole(scenarios, offered)
        return np.hstack([on, whole(scenarios, self._fan.shape[1] - offered)])

    def _step_mw(self, unit: Unit) -> float:
        """By how much any offer with the unit on is above any without it. If positive, a rising offer never
        stops the unit."""
        fan = self._offered
        if self._rules.imbalance_penalty is not None or not fan.shape[1]:
            return 0.0
        least = most = -fan.values(self._plant.grid.load)
        for other in (region_of(each, fan).net_mw for each in self._plant.unit if each is not unit):
            least, most = least + other.least, most + other.most
        return float(((least + region_of(unit, fan).power_mw.least).min(axis=0) - most.max(axis=0)).min())

    def _rising(self, by_level: Ints, *plus: tuple[float, Ints]) -> Ints:
        """Keeps a column for each price level from falling with the price, and gives it to the scenarios."""
        below = np.flatnonzero(np.diff(self._period_of_level) == 0)
        terms = [(1.0, by_level), *plus]
        self.builder.require(
            [(sign * k, own[at]) for k, own in terms for sign, at in ((1, below + 1), (-1, below))], least=0
        )
        by_scenario: Ints = by_level[self._level]
        return by_scenario

    def _offer_output(self, sold_mw: Floats | None) -> None:
        builder, fan, penalty = self.builder, self._offered, self._rules.imbalance_penalty
        if sold_mw is None:
            least, most = (edge[self._period_of_level] for edge in net_range(self._plant, fan))
            self._offer = self._rising(builder.columns(least.shape, least, most), *self._steps)
        else:
            self._offer = builder.columns(fan.shape, sold_mw, sold_mw)
        offered = np.s_[:, : fan.shape[1]]
        balance: list[Term] = [(-1, self._offer)]
        balance += [(np.broadcast_to(k, own.shape)[offered], own[offered]) for k, own in self.plant.output]
        if penalty is not None:
            balance += builder.slack(fan.shape, fan.hours * penalty, self.costs)
        if self._intraday:
            self._traded = builder.slack(fan.shape, fan.hours * self._intraday.cost_eur_mwh, self.costs)
            for _, columns in self._traded:
                builder.upper[columns] = self._intraday.most_mw
        builder.require([*balance, *self._traded], 0, 0)
