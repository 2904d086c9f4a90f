"""Tonight's hedge on a market, as the warehouse's tables and in words."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from nightwatt.exchange_days import is_exchange_day, next_exchange_day
from nightwatt.market.contracts import Held
from nightwatt.market.listing import term_of
from nightwatt.market.orders import Position, Ticket
from nightwatt.market.today import COMMODITIES, MarketToday
from nightwatt.risk import Outcomes
from nightwatt.solver.settings import Status
from nightwatt.studies.hedge.comparison import Alternative, compared
from nightwatt.studies.hedge.on_market.choice import Choice, Chooser
from nightwatt.studies.hedge.on_market.cover import whole_covers
from nightwatt.studies.hedge.on_market.sample import Sample
from nightwatt.studies.hedge.on_plant.case import PlantHedgeCase
from nightwatt.studies.night import Assignment, Decision
from nightwatt.studies.plan import TreePlan

BAND = 0.05, 0.95


@dataclass(frozen=True, eq=False)
class MarketHedgeAssignment(Assignment):
    """The case has the choice as decided. Its tree is the first part of the chooser's sample."""

    case: PlantHedgeCase
    market: MarketToday
    chooser: Chooser
    choice: Choice
    frontier: Sequence[float]
    unit_totals: pl.DataFrame
    fresh_sample: Callable[[], Sample | None]  # drawn when needed

    def decide(self) -> Decision:
        case, fresh = self.case, self.fresh_sample()
        alternatives = []
        for name, weight, (trades, status) in self._variants():
            risk, cost = (
                case.risk.model_copy(update={"weight": weight}),
                self.chooser.sample.outcomes(trades).cost,
            )
            on_tree = Outcomes.equally_likely(cost[: len(self.tree.leaves)])
            plan = TreePlan(status, risk, on_tree.objective(risk), on_tree, self.tree)
            energy = {"co2_t": float(self.unit_totals["co2_t"].sum()), **self._hedged_shares(trades)}
            alternatives.append(Alternative(name, plan, fresh.outcomes(trades) if fresh else None, energy))
        tickets = list(map(self._ticket, self.choice.trades))
        decision = compared(
            alternatives, case.risk, tickets, case.calendar, list(self._remarks()), may_sell=True
        )
        tables = {"unit_totals": self.unit_totals, "exposures": pl.concat(self._exposures(), how="diagonal")}
        return replace(decision, tables={**decision.tables, **tables})

    def _variants(self) -> Iterator[tuple[str, float, Choice]]:
        """Each with all that it holds."""
        case, held = self.case, list(self.chooser.held)
        for weight in dict.fromkeys([case.risk.weight, *sorted(self.frontier)]):
            risk = case.risk.model_copy(update={"weight": weight})
            own = (
                self.choice if risk == case.risk else self.chooser.best(risk, case.solver.time_limit_seconds)
            )
            yield "plan", weight, Choice([*held, *own.trades], own.status)
        if held:
            yield "held_only", case.risk.weight, Choice(held, Status.OPTIMAL)
        yield "no_futures", case.risk.weight, Choice([], Status.OPTIMAL)

    def _ticket(self, trade: Held) -> Ticket:
        market, sample = self.market, self.chooser.sample
        hours = sample.delivery_hours(trade).sum(axis=0)
        alike = sample.volume_mwh(each for each in self.chooser.held if each.product == trade.product)
        position = Position(
            term_of(trade.days) or "horizon",
            trade.product,
            *market.delivery(trade.product, trade.days),
            trade.position_mw,
            trade.price_eur_mwh,
            trade.position_mw * float(hours.sum()),
        )
        is_quoted, held_mw = market.is_quoted(trade.product, trade.days), alike[hours > 0].sum() / hours.sum()
        return Ticket(position, market.settings.gas_basis, is_quoted, float(held_mw))

    def _hedged_shares(self, trades: Sequence[Held]) -> Mapping[str, float | None]:
        return {
            f"{COMMODITIES[each.kind]}_hedged_share": float(each.by(trades).sum() / total)
            if abs(total := each.exposure.sum()) >= 1
            else None
            for each in whole_covers(self.chooser.sample, self.chooser.shares)
        }

    def _exposures(self) -> Iterator[pl.DataFrame]:
        sample, held, market = self.chooser.sample, self.chooser.held, self.market
        whole = {each.kind: each for each in whole_covers(sample, self.chooser.shares)}
        for kind, commodity in COMMODITIES.items():
            cover, exposure = whole.get(kind), sample.purchases_mw[kind] @ sample.hours
            if cover is None and not exposure.any():
                continue
            factor = market.traded_per_case_mw(cover.products[0]) if cover else 1.0
            columns = {
                "commodity": commodity,
                "month": [month.first for month in sample.months],
                "exposure_mwh": exposure * factor,
                "hedged_mwh": cover.by([*held, *self.choice.trades]) * factor if cover else 0.0,
                "held_mwh": cover.by(held) * factor if cover else 0.0,
            }
            if kind == "carbon_price":
                columns["exposure_t"] = sample.carbon_t_h @ sample.hours
            if kind in sample.prices:
                prices = sample.month_prices(kind) / factor
                low, high = np.quantile(prices, BAND, axis=0)
                columns |= {"price_eur": prices.mean(axis=0), "price_q05_eur": low, "price_q95_eur": high}
            yield pl.DataFrame(columns)

    def _remarks(self) -> Iterator[str]:
        market, horizon = self.market, self.chooser.sample.horizon
        if not is_exchange_day(market.as_of):
            yield f"The exchange is closed today, and opens on {next_exchange_day(market.as_of)}."
        for kind, curve in market.curves.items():
            if curve.quoted_until < horizon.end:
                first = max(curve.quoted_until, horizon.first)
                yield f"From {first}, {COMMODITIES[kind]} has only a model price, and is not ordered."
