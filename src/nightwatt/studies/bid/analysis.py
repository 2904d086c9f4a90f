"""Tonight's bid: the curves, what they are worth, and the accounts of earlier days."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
import polars as pl

from nightwatt.alerts import Alert
from nightwatt.arrays import Floats
from nightwatt.errors import NoPlanError
from nightwatt.plant.infeasibility import first_shortfall
from nightwatt.scenarios.tree import Tree
from nightwatt.studies.bid.auction import Auction
from nightwatt.studies.bid.balancing import Spreads
from nightwatt.studies.bid.blocks import UPPER_BOUND, Block, block_rows
from nightwatt.studies.bid.case import BidCase
from nightwatt.studies.bid.curves import as_rows
from nightwatt.studies.bid.ledger import SettledDay
from nightwatt.studies.bid.order import Bidding
from nightwatt.studies.bid.order_files import order_files
from nightwatt.studies.bid.plan import BidPlan
from nightwatt.studies.bid.settings import BidSolver
from nightwatt.studies.bid.tables import account, plan_tables, settlement_tables, storage_table
from nightwatt.studies.bid.terms import BidTerms
from nightwatt.studies.bid.worth import FixedBid, mean_scenario_bid, perfect_foresight, with_other_stores
from nightwatt.studies.night import Assignment, Decision

_LIKELY = 0.1
_STORES_CAVEAT = "The stores are compared on the model's own offers, and not on these curves."


@dataclass(frozen=True, eq=False)
class BidAssignment(Assignment):
    case: BidCase
    tree: Tree
    notes: tuple[str, ...]
    delivery: date
    exchange: Auction
    terms: BidTerms
    opening: str  # where the initial state comes from
    settled: Sequence[SettledDay]
    storage_sizes_mwh: Sequence[float]
    storage_solver: BidSolver
    spreads: Spreads | None

    @cached_property
    def bidding(self) -> Bidding:
        plant = self.case.plant.model_copy(update={"heat": self.terms.plant.heat})
        limits = self.exchange.limits_on(self.delivery)
        return Bidding(plant, self.case, self.tree, self.exchange, limits, self.terms.balancing, self.spreads)

    def decide(self) -> Decision:
        bidding, case = self.bidding, self.case
        best, order, periods = bidding.best, bidding.order, bidding.day.periods
        plan, bids = bidding.sent, as_rows(order.curves, periods)
        fixed = mean_scenario_bid(bidding)
        worth = _worth(plan, fixed)
        stores = with_other_stores(best, self.storage_sizes_mwh, self.storage_solver)
        about = {
            "delivery_day": self.delivery,
            "opening": self.opening,
            "terms": self.terms.model_copy(update={"midnight_mwh": plan.midnight_mwh}).model_dump_json(),
        }
        tables = {
            "bids": bids,
            "bid_blocks": block_rows(order.blocks, periods),
            "bid_metrics": pl.DataFrame([about | worth]),
            "storage_values": storage_table(stores, case.plant.storage.capacity_mwh),
            **plan_tables(plan, fixed, bidding.heat_value, best.gap),
            **settlement_tables(self.settled),
        }
        summary = [
            *plan.describe_day(),
            *best.describe_status(),
            *_describe_blocks(order.blocks) * self.exchange.blocks,
            _describe_heat_value(bidding.heat_value),
            f"The plan starts from {self.opening}.",
            *_describe_worth(worth, stores),
            *[_STORES_CAVEAT] * (not bidding.is_the_model_s and len(stores) > 1),
            *map(_describe_settled, self.settled),
        ]
        orders = order_files(self.delivery, bids, order.blocks, self.exchange, case.calendar)
        return Decision(
            best.status, best.objective, best.gap, summary, tables, orders, tuple(_unmet_heat(plan))
        )


def _unmet_heat(plan: BidPlan) -> Iterator[Alert]:
    day = plan.offered
    unmet_mwh = day.unmet_heat_mw.clip(0) @ day.fan.hours
    if (chance := day.fan.probability @ (unmet_mwh > 0)) >= _LIKELY - 1e-9:
        yield Alert(
            "heat-unmet-likely",
            f"In {chance:.0%} of the scenarios some heat is not delivered, which is "
            f"{day.fan.probability @ unmet_mwh:,.1f} MWh on average. First, "
            f"{first_shortfall(day, plan.case.calendar)}.",
        )


def _describe_heat_value(eur_mwh: Floats) -> str:
    ends = dict.fromkeys(f"{each:z,.0f}" for each in (eur_mwh.min(), eur_mwh.max()))
    return f"A MWh of heat is worth {' to '.join(ends)} EUR."


def _describe_blocks(blocks: Sequence[Block]) -> list[str]:
    if not blocks:
        return ["There is no block order: no slow unit's commitment is open."]
    groups = len({block.group for block in blocks} - {None})
    return [f"Block orders: {len(blocks)}; exclusive groups: {groups}. {UPPER_BOUND}"]


def _worth(plan: BidPlan, fixed: FixedBid | None) -> dict[str, float]:
    """The two values are differences in the objective, since that is what the plan is best at.

    Profits are the delivery day's. Another plan's includes what it gains on this one in the look-ahead.
    """
    risk, foresight, day = plan.case.risk, perfect_foresight(plan), plan.offered_outcomes
    ahead_eur = plan.outcomes.mean - float(plan.outcomes.probability @ plan.day_cost_eur)
    worth = {
        "expected_profit_eur": -day.mean,
        "tail_profit_eur": -day.cvar(risk.level),
        "foresight_profit_eur": ahead_eur - foresight.mean,
        "evpi_eur": plan.objective - foresight.objective(risk),
    }
    if fixed is None:
        return worth
    return worth | {
        "mean_scenario_profit_eur": ahead_eur - fixed.outcomes.mean,
        "mean_scenario_imbalance_mwh": fixed.imbalance_mwh,
        "vss_eur": fixed.outcomes.objective(risk) - plan.objective,
    }


def _describe_worth(worth: dict[str, float], stores: Mapping[float, BidPlan | NoPlanError]) -> Iterator[str]:
    if "vss_eur" in worth:
        yield f"The curves gain {worth['vss_eur']:z,.0f} EUR on the mean scenario's fixed quantities."
    yield f"Perfect foresight would gain {worth['evpi_eur']:z,.0f} EUR on the curves."
    if len(stores) > 1:
        profits = (f"{_profit(plan)} with {size:g} MWh" for size, plan in stores.items())
        yield f"Expected profit by heat store: {'; '.join(profits)}."


def _profit(plan: BidPlan | NoPlanError) -> str:
    return f"{-plan.outcomes.mean:z,.0f} EUR" if isinstance(plan, BidPlan) else "no plan"


def _describe_settled(entry: SettledDay) -> str:
    figures, schedule = account(entry), entry.settlement.schedule
    line = (
        f"{'Provisional' if entry.is_provisional else 'Final'} settlement of {entry.day}: "
        f"{figures['sold_mwh']:z,.1f} MWh sold, {figures['imbalance_mwh']:,.1f} MWh out of balance, "
        f"profit {figures['profit_eur']:z,.0f} EUR."
    )
    if figures["intraday_mwh"]:
        line += f" {figures['intraday_mwh']:,.1f} MWh are taken as traded intraday."
    if entry.blocks_taken is not None:
        line += f" Blocks taken: {entry.blocks_taken}. {UPPER_BOUND}"
    if np.any(schedule.unmet_heat_mw):
        line += f" The units miss the heat load by {figures['unmet_heat_mwh']:,.1f} MWh; check their limits."
    return line
