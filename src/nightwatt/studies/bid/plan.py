"""A bid plan, and what comes of it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from nightwatt.arrays import Floats
from nightwatt.risk import Outcomes
from nightwatt.solver.mean_risk import relative_gap
from nightwatt.solver.settings import Status
from nightwatt.studies.bid.balancing import Spreads
from nightwatt.studies.bid.case import BidCase
from nightwatt.studies.bid.offers import OfferedSchedule


@dataclass(frozen=True, eq=False)
class BidPlan:
    case: BidCase
    schedule: OfferedSchedule
    status: Status
    bound: float  # below the objective of every plan
    spreads: Spreads | None = None  # that its imbalances may meet

    @cached_property
    def outcomes(self) -> Outcomes:
        cost = self.schedule.cost_eur(self.case.market.imbalance_penalty)
        return Outcomes(cost, self.schedule.fan.probability)

    @cached_property
    def offered(self) -> OfferedSchedule:
        """The schedule without its look-ahead."""
        return self.schedule.first(self.case.offered(self.schedule.fan))

    @property
    def looks_ahead(self) -> bool:
        return 0 < self.offered.fan.shape[1] < self.schedule.fan.shape[1]

    @cached_property
    def day_cost_eur(self) -> Floats:
        """By scenario, without the look-ahead if there is one."""
        return (
            self.offered.cash_eur(self.case.market.imbalance_penalty)
            if self.looks_ahead
            else self.outcomes.cost
        )

    @cached_property
    def day_costs(self) -> pl.DataFrame:
        """Rows of `cost_distributions`. A scenario with an imbalance meets each past day's spreads."""
        day, penalty = self.offered, self.case.market.imbalance_penalty or 0.0
        rows: list[tuple[str, str | None, float, float]] = []
        for name, probability, cost, surplus_mwh in zip(
            day.fan.names,
            day.fan.probability,
            self.day_cost_eur,
            day.fan.hours * day.imbalance_mw,
            strict=True,
        ):
            if self.spreads is None or not surplus_mwh.any():
                rows.append((name, None, probability, cost))
                continue
            costs = cost - penalty * np.abs(surplus_mwh).sum() + self.spreads.cost_eur(surplus_mwh)
            rows += [
                (name, str(past), probability / len(costs), own)
                for past, own in zip(self.spreads.days, costs, strict=True)
            ]
        schema = {"scenario": pl.String, "path": pl.String, "probability": pl.Float64, "cost_eur": pl.Float64}
        return pl.DataFrame(rows, schema, orient="row")

    @property
    def offered_outcomes(self) -> Outcomes:
        return Outcomes(self.day_costs["cost_eur"].to_numpy(), self.day_costs["probability"].to_numpy())

    @property
    def midnight_mwh(self) -> float | None:
        """The store's mean level before the look-ahead, if there are both."""
        if not (self.looks_ahead and self.case.plant.storage.capacity_mwh):
            return None
        return round(float(self.outcomes.probability @ self.offered.stored_mwh[:, -1]), 6)

    @property
    def objective(self) -> float:
        return self.outcomes.objective(self.case.risk)

    @property
    def cvar(self) -> float:
        return self.outcomes.cvar(self.case.risk.level)

    @property
    def gap(self) -> float:
        """Infinite if time ran out before there was a bound."""
        return relative_gap(self.objective, self.bound)

    def as_json(self) -> dict[str, object]:
        fan, offer_mw = self.offered.fan, self.offered.offer_mw
        offers = []
        for period, start in enumerate(fan.start):
            prices, scenarios = np.unique(fan.price[:, period], return_index=True)
            offers.append(
                {
                    "start": self.case.calendar.local(start).isoformat(),
                    "price_eur_mwh": prices.tolist(),
                    "offer_mw": np.maximum.accumulate(offer_mw[scenarios, period]).tolist(),
                }
            )
        return {
            "status": self.status,
            "objective": self.objective,
            "expected_cost": self.outcomes.mean,
            "risk": self.cvar,
            "var": self.outcomes.var(self.case.risk.level),
            "gap": self.gap if np.isfinite(self.gap) else None,
            "offers": offers,
            "units": self.schedule.unit_totals().to_dicts(),
        }

    def describe(self) -> list[str]:
        return [*self.describe_day(), *self.describe_status()]

    def describe_day(self) -> list[str]:
        shown = self.offered if self.offered.fan.shape[1] else self.schedule
        fan, outcomes, level = shown.fan, self.offered_outcomes, self.case.risk.level
        span, sold_mwh = self.case.calendar.describe(*fan.periods.edges[[0, -1]]), shown.offer_mw @ fan.hours
        lines = [
            f"{'Curves' if shown is self.offered else 'A schedule'} for {span}: {fan.shape[1]} periods, "
            f"on {len(fan.names):,} scenarios.",
            f"Net sale: {fan.probability @ sold_mwh:,.0f} MWh on average, "
            f"from {sold_mwh.min():,.0f} to {sold_mwh.max():,.0f}.",
            f"Profit before heat sales: {-outcomes.mean:,.0f} EUR on average, "
            f"{-outcomes.cvar(level):,.0f} EUR in the worst {100 * (1 - level):.3g}% (CVaR).",
        ]
        if self.looks_ahead:
            ahead = self.case.calendar.describe(fan.periods.edges[-1], self.schedule.fan.periods.edges[-1])
            lines.append(f"With the look-ahead over {ahead}, the profit is {-self.outcomes.mean:,.0f} EUR.")
        if self.midnight_mwh is not None:
            lines.append(
                f"The store goes from {self.case.plant.storage.initial_mwh:,.1f} MWh to "
                f"{self.midnight_mwh:,.1f} at midnight, on average."
            )
        return lines

    def describe_status(self) -> list[str]:
        reach = f"is within {self.gap:.2%} of" if np.isfinite(self.gap) else "may be far from"
        return [f"The time limit was reached; this plan {reach} the best."] * (
            self.status == Status.TIME_LIMIT
        )
