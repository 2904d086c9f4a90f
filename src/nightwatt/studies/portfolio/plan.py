"""A portfolio plan, and what it says to do now."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
import polars as pl

from nightwatt.market.orders import Position
from nightwatt.market_calendar import as_timestamps
from nightwatt.scenarios.tree import ROOT
from nightwatt.solver.mean_risk import relative_gap
from nightwatt.solver.settings import Status
from nightwatt.studies.portfolio.measures import MEASURES, Measure, MonthEnds, MultiperiodRisk
from nightwatt.studies.portfolio.problem import Decisions, Problem


@dataclass(frozen=True, eq=False)
class PortfolioPlan:
    status: Status
    risk: MultiperiodRisk
    bound: float  # below the objective of every plan with this contract
    contract: str  # none, fixed or flexible
    problem: Problem
    decisions: Decisions
    cash: MonthEnds

    @cached_property
    def objective(self) -> float:
        return self.cash.objective(self.risk)

    @property
    def gap(self) -> float:
        return relative_gap(self.objective, self.bound)

    @cached_property
    def measures(self) -> dict[Measure, float]:
        return {measure: self.cash.risk(measure, self.risk.level) for measure in MEASURES}

    @property
    def expected_revenue_eur(self) -> float:
        """What customers pay."""
        return float(self.problem.tree.expected_hours @ self.problem.revenue_eur_h)

    @cached_property
    def positions(self) -> list[Position]:
        """Today's trade in each future; a sale is negative."""
        futures, timeline = self.problem.futures, self.problem.timeline
        traded_mw = (self.decisions.position_mw[futures.today] - futures.opening_mw).round(6) + 0.0
        return [
            Position(
                term="month",
                product=product,
                delivery_start=timeline.calendar.midnight(timeline.months[month].first),
                delivery_end=timeline.calendar.midnight(timeline.months[month].end),
                position_mw=float(mw),
                price_eur_mwh=float(price),
                volume_mwh=float(mw * hours),
            )
            for (month, product), mw, price, hours in zip(
                futures.listed, traded_mw, futures.price[ROOT], futures.hours, strict=True
            )
        ]

    def unit_totals(self) -> pl.DataFrame | None:
        """None for a `chp`, which states no fuel."""
        return self.decisions.schedule.unit_totals() if self.problem.case.plant else None

    def volumes(self, day: date) -> pl.DataFrame:
        """Means over the scenarios. Spot and contract are the same in all, if the day's gate is certain."""
        timeline, tree, sourcing = self.problem.timeline, self.problem.tree, self.decisions.sourcing
        columns = {
            "spot_mw": sourcing.spot_mw,
            "contract_mw": sourcing.contract_mw,
            "expected_chp_mw": sourcing.power_mw,
            "expected_load_mw": tree["power_load"],
            "expected_price_eur_mwh": tree["power_price"],
        }
        periods = np.unique(timeline.period[timeline.day == (day - timeline.days.first).days])
        return pl.DataFrame(
            {"start": as_timestamps(timeline.periods.start), "hours": timeline.periods.hours}
            | {name: timeline.expected(values).round(6) + 0.0 for name, values in columns.items()}
        )[periods]

    def as_json(self) -> dict[str, object]:
        timeline, tree = self.problem.timeline, self.problem.tree
        start = pl.col("start").dt.convert_time_zone(timeline.calendar.timezone).dt.strftime("%FT%T%:z")
        return {
            "status": self.status,
            "objective": self.objective,
            "expected_cost": self.cash.terminal.mean,
            "risk": self.measures[self.risk.measure],
            "gap": self.gap,
            "measure": self.risk.measure,
            "measures": self.measures,
            "expected_revenue": self.expected_revenue_eur,
            "contract": self.contract,
            "positions": [each.as_json(timeline.calendar) for each in self.positions],
            "spot_volumes": self.volumes(timeline.days.first).with_columns(start).to_dicts(),
            **({} if (units := self.unit_totals()) is None else {"units": units.to_dicts()}),
            "months": [f"{month.first:%Y-%m}" for month in timeline.months],
            "cash": [
                {"scenario": tree.names[leaf], "probability": tree.probability[leaf], "cost_eur": cost}
                for leaf, cost in zip(tree.leaves, self.cash.cost.tolist(), strict=True)
            ],
        }

    def describe(self) -> list[str]:
        return [
            f"Contract: {self.contract}.",
            *self.describe_trades(),
            *self.describe_volumes(self.problem.timeline.days.first),
            *self.describe_risk(),
            *self.warnings(),
        ]

    def describe_trades(self) -> list[str]:
        calendar, half_spread = self.problem.timeline.calendar, self.problem.futures.half_spread
        trades = [
            f"{'Buy' if each.position_mw > 0 else 'Sell'} {abs(each.position_mw):.3f} MW of {each.product} "
            f"for {calendar.local(each.delivery_start):%Y-%m} at {each.price_eur_mwh:.2f} EUR/MWh."
            for each in self.positions
            if each.position_mw
        ]
        if spread_eur := np.abs([each.volume_mwh for each in self.positions]) @ half_spread:
            trades.append(f"Buying at the ask and selling at the bid costs {spread_eur:,.0f} EUR more.")
        return trades or ["Trade no futures today."]

    def describe_volumes(self, day: date) -> list[str]:
        volumes = self.volumes(day)
        mwh = (volumes["spot_mw"] * volumes["hours"]).to_numpy()
        bought, sold = np.maximum(mwh, 0).sum(), np.maximum(-mwh, 0).sum()
        return [f"Spot for {day}: buy {bought:,.1f} MWh and sell {sold:,.1f} MWh."]

    def describe_risk(self) -> list[str]:
        measures = ", ".join(f"{name} {value:,.0f}" for name, value in self.measures.items())
        return [
            f"Expected cost {self.cash.terminal.mean:,.0f} EUR, "
            f"after {self.expected_revenue_eur:,.0f} EUR of revenue.",
            f"{100 * self.risk.level:g}% CVaR in EUR: {measures}.",
        ]

    def warnings(self) -> list[str]:
        warnings = []
        if self.status == Status.TIME_LIMIT:
            warnings.append("The time limit was reached: a plan of the same risk may cost less.")
        if (month := self.cash.month_with_the_whole_tail(self.risk)) is not None:
            warnings.append(
                f"The whole tail of the measure '{self.risk.measure}' lies in "
                f"{self.problem.timeline.months[month].first:%Y-%m}, so it sees no other month; "
                "set cash.monthly_outgoings near the planned monthly earnings."
            )
        return warnings
