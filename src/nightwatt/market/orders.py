"""What to trade today, in a case's units and as it is traded."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace

import numpy as np
import polars as pl

from nightwatt.arrays import Bools
from nightwatt.market.contracts import (
    HeatingValue,
    Held,
    Product,
    delivers,
    held_mw,
    traded_per_case_mw,
)
from nightwatt.market.payoffs import Payoffs
from nightwatt.market_calendar import MarketCalendar, as_timestamps
from nightwatt.scenarios.tree import Tree


@dataclass(frozen=True)
class Position:
    """What to buy of one product, beyond what is held; negative to sell."""

    term: str
    product: Product
    delivery_start: int
    delivery_end: int
    position_mw: float
    price_eur_mwh: float
    volume_mwh: float

    @classmethod
    def bought(cls, market: Payoffs, purchase: int, mw: float, tree: Tree, rows: Bools) -> "Position":
        """`rows` are all those of the delivery, off-peak hours of a peak product included."""
        own = market.purchases[purchase]
        delivery = (market.gas_mw if own.product == "gas" else market.power_mw).per_mw[:, [purchase]]
        reached = tree.probability[tree.node[rows & (tree.start == tree.start.min())]].sum()
        hours = (tree.expected_hours @ delivery).item() / reached
        start, end = int(tree.start[rows].min()), int(tree.end[rows].max())
        return cls(own.term, own.product, start, end, float(mw), own.price_eur_mwh, float(mw * hours))

    @classmethod
    def traded(cls, trade: Held, tree: Tree, calendar: MarketCalendar) -> "Position":
        volume_mwh = float(tree.expected_hours @ held_mw(trade, tree, calendar))
        return cls(
            "horizon",
            trade.product,
            *trade.span(calendar),
            trade.position_mw,
            trade.price_eur_mwh,
            volume_mwh,
        )

    def mean_held_mw(self, held: Iterable[Held], tree: Tree, calendar: MarketCalendar) -> float:
        """Of its product, over its delivery."""
        rows = (tree.start >= self.delivery_start) & (tree.end <= self.delivery_end)
        hours = tree.expected_hours * rows * delivers(self.product, calendar.is_peak(tree.start))
        alike = [each for each in held if each.product == self.product]
        return float(sum(np.average(held_mw(each, tree, calendar), weights=hours) for each in alike))

    def as_traded(self, gas_basis: HeatingValue) -> "Position":
        factor = traded_per_case_mw(self.product, gas_basis)
        return replace(
            self,
            position_mw=round(self.position_mw * factor, 9),
            volume_mwh=self.volume_mwh * factor,
            price_eur_mwh=self.price_eur_mwh / factor,
        )

    def as_json(self, calendar: MarketCalendar) -> dict[str, object]:
        start, end = (calendar.local(edge).isoformat() for edge in (self.delivery_start, self.delivery_end))
        return asdict(self) | {"delivery_start": start, "delivery_end": end}

    def as_order(self, calendar: MarketCalendar, *remarks: str) -> str:
        side = "Sell" if self.position_mw < 0 else "Buy"
        return (
            f"{side} {abs(self.position_mw):.3f} MW of {self.product} for "
            f"{calendar.describe(self.delivery_start, self.delivery_end)} ({abs(self.volume_mwh):,.1f} MWh) "
            f"at {self.price_eur_mwh:.2f} EUR/MWh{' (' + ', '.join(remarks) + ')' if remarks else ''}."
        )


@dataclass(frozen=True)
class Ticket:
    """A position as the desk sees it."""

    position: Position  # in the case's units, as `held_mw` is
    gas_basis: HeatingValue
    is_quoted: bool = False
    held_mw: float = 0.0

    def as_order(self, calendar: MarketCalendar) -> str:
        basis = [f"{self.gas_basis} heating value"] if self.position.product == "gas" else []
        source = "quoted" if self.is_quoted else "model price"
        return self.position.as_traded(self.gas_basis).as_order(calendar, source, *basis)

    def as_row(self) -> dict[str, object]:
        return asdict(self.position.as_traded(self.gas_basis)) | {
            "held_mw": round(self.held_mw * traded_per_case_mw(self.position.product, self.gas_basis), 9),
            "price_source": "quote" if self.is_quoted else "model",
            "heating_value": self.gas_basis if self.position.product == "gas" else None,
        }


def positions_table(tickets: Iterable[Ticket]) -> pl.DataFrame:
    rows = pl.DataFrame([ticket.as_row() for ticket in tickets], infer_schema_length=None)
    edges = ("delivery_start", "delivery_end") if len(rows) else ()
    return rows.with_columns(as_timestamps(rows[edge].to_numpy()).alias(edge) for edge in edges)


def orders(tickets: Iterable[Ticket], calendar: MarketCalendar, verb: str = "Buy") -> list[str]:
    wanted = [ticket.as_order(calendar) for ticket in tickets if ticket.position.position_mw]
    return wanted or [f"{verb} no futures today."]
