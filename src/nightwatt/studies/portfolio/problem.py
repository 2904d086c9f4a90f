"""One case on one tree with one contract: what both methods start from, and what they hand back."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nightwatt.arrays import Floats
from nightwatt.plant.fan import Fan
from nightwatt.plant.schedule import Schedule
from nightwatt.plant.settings import Plant
from nightwatt.scenarios.tree import Tree
from nightwatt.studies.portfolio.case import PortfolioCase
from nightwatt.studies.portfolio.month_futures import MonthFutures
from nightwatt.studies.portfolio.settings import SupplyContract
from nightwatt.studies.portfolio.timeline import Timeline


@dataclass(frozen=True, eq=False)
class Problem:
    case: PortfolioCase
    contract: SupplyContract
    futures: MonthFutures

    @property
    def timeline(self) -> Timeline:
        return self.futures.timeline

    @property
    def tree(self) -> Tree:
        return self.timeline.tree

    @cached_property
    def plant(self) -> Plant:
        return self.case.equipment

    @cached_property
    def rows(self) -> Fan:
        return Fan.of_rows(self.tree)

    @cached_property
    def schedule_mw(self) -> Floats:
        """The contract's, in each row."""
        timeline = self.timeline
        return self.contract.share * timeline.expected(self.tree["power_load"])[timeline.period]

    @cached_property
    def revenue_eur_h(self) -> Floats:
        tariff = self.case.tariff
        return tariff.power * self.tree["power_load"] + tariff.heat * self.tree["heat_load"]

    @cached_property
    def demand_charge_eur_mw(self) -> Floats:
        """By span: the part of the demand rate that is due by the end of its month."""
        timeline = self.timeline
        return self.contract.demand_rate * (timeline.spans.month + 1.0) / len(timeline.months)

    @cached_property
    def given_cost_eur(self) -> Floats:
        """By span: the part of its month-end cash that comes from outgoings and held positions."""
        spans = self.timeline.spans
        outgoings = (spans.month + 1.0) * self.case.cash.monthly_outgoings
        return np.subtract(outgoings, self.futures.held_gain_eur[spans.node])

    def decisions(
        self, by_row: Schedule, spot_mw: Floats, contract_mw: Floats, position_mw: Floats
    ) -> "Decisions":
        """`by_row` is the plant's schedule on `rows`."""
        timeline, running_eur_h = self.timeline, np.empty(self.tree.rows)
        schedule = by_row.along(timeline.scenarios, timeline.scenario_rows)
        running_eur_h[timeline.scenario_rows] = schedule.running_eur / schedule.fan.hours
        sourcing = Sourcing(delivered_mw(by_row)[0], running_eur_h, spot_mw, contract_mw)
        return Decisions(sourcing, position_mw, schedule)


def customers_on_site_mw(plant: Plant, fan: Fan) -> Floats:
    """A plant whose own load is the customers' has them behind its meter, and that load counts once."""
    return fan.values("power_load" if plant.grid.load == "power_load" else 0.0)


def delivered_mw(schedule: Schedule) -> Floats:
    """What the plant gives to the utility's balance; negative where it draws power."""
    return schedule.output_mw + customers_on_site_mw(schedule.plant, schedule.fan)


@dataclass(frozen=True, eq=False)
class Sourcing:
    """In MW, with the shape of the prices and loads that it meets."""

    power_mw: Floats  # the plant's
    running_eur_h: Floats  # all that the plant costs but the power price
    spot_mw: Floats  # negative if sold
    contract_mw: Floats


@dataclass(frozen=True, eq=False)
class Decisions:
    sourcing: Sourcing  # in each row
    position_mw: Floats  # trades by futures: what is held after each
    schedule: Schedule  # the plant's, by scenario
