"""Futures: the products, when they deliver, what is on offer and what is held."""

from collections.abc import Mapping
from datetime import date, timedelta
from typing import Annotated, Generic, Literal, Self, TypeVar, get_args

import numpy as np
from pydantic import BeforeValidator, model_validator

from nightwatt.arrays import Bools, Floats
from nightwatt.market_calendar import Days, MarketCalendar
from nightwatt.scenarios.tree import Tree
from nightwatt.settings.base import NonNegative, Number, Positive, Settings, optional
from nightwatt.settings.quotes import HeatingValue as HeatingValue
from nightwatt.settings.quotes import Product as Product
from nightwatt.settings.series import SeriesSettings
from nightwatt.units import HIGHER_PER_LOWER_HEATING_VALUE

PRODUCTS: tuple[Product, ...] = get_args(Product)

Value = TypeVar("Value")


class ByProduct(Settings, Generic[Value]):
    base: Value | None = None
    peak: Value | None = None
    offpeak: Value | None = None
    gas: Value | None = None

    def of(self, product: Product) -> Value | None:
        value: Value | None = getattr(self, product)
        return value


def _for_every_product(given: object) -> object:
    return given if isinstance(given, dict | ByProduct) else dict.fromkeys(PRODUCTS, given)


OR_ONE_FOR_ALL = BeforeValidator(_for_every_product)
Limits = ByProduct[NonNegative]
Numbers = ByProduct[Number]
Lots = ByProduct[Positive]


class Trading(Settings):
    max_position_mw: Annotated[Limits, OR_ONE_FOR_ALL] = Limits()
    settlement: Literal["physical", "financial"] = "physical"


class Delivery(Settings):
    """Both days deliver, from midnight to midnight on the market's clock."""

    product: Product
    first_day: date
    last_day: date

    @model_validator(mode="after")
    def _days_in_order(self) -> Self:
        if self.last_day < self.first_day:
            raise ValueError(f"last_day {self.last_day} is before first_day {self.first_day}")
        return self

    def __str__(self) -> str:
        return f"{self.product} for {self.days}"

    @property
    def days(self) -> Days:
        return Days(self.first_day, self.last_day + timedelta(days=1))

    def span(self, calendar: MarketCalendar) -> tuple[int, int]:
        return calendar.midnight(self.days.first), calendar.midnight(self.days.end)

    def share_of_rows(self, tree: Tree, calendar: MarketCalendar) -> Floats:
        """The part of each row's hours in which it delivers."""
        span = self.span(calendar)
        share: Floats = (np.clip(tree.end, *span) - np.clip(tree.start, *span)) / (tree.end - tree.start)
        if self.product in ("peak", "offpeak"):
            # The clock is slow to read, and all scenarios have the same periods.
            starts = tree.periods.start
            share *= delivers(self.product, calendar.is_peak(starts))[np.searchsorted(starts, tree.start)]
        return share


class Held(Delivery):
    """A position from an earlier trade; negative if sold."""

    position_mw: Number
    price_eur_mwh: Number


class Contract(Delivery):
    """It can be sold at `bid`, and bought at `ask`."""

    bid: Number
    ask: Number
    buy_max_mw: NonNegative | None = None
    sell_max_mw: NonNegative | None = None
    lot_mw: Positive | None = None
    decided_mw: Number | None = optional(None)  # it is traded so, and no longer chosen

    @model_validator(mode="after")
    def _no_gain_in_a_round_trip(self) -> Self:
        if self.bid > self.ask:
            raise ValueError(f"bid ({self.bid:g}) is above ask ({self.ask:g}); it is sold at the lower one")
        return self

    def held(self, position_mw: float) -> Held:
        """Once so much is bought, or sold if that is negative."""
        delivery = {key: getattr(self, key) for key in Delivery.model_fields}
        return Held(
            **delivery, position_mw=position_mw, price_eur_mwh=self.bid if position_mw < 0 else self.ask
        )


def delivers(product: Product, is_peak: Bools) -> Bools:
    return {"peak": is_peak, "offpeak": ~is_peak}.get(product, np.ones_like(is_peak))


def spot_of(product: Product) -> str:
    """The quantity against which it settles."""
    return "gas_price" if product == "gas" else "power_price"


def held_mw(held: Held, tree: Tree, calendar: MarketCalendar) -> Floats:
    """Its mean in each row. What it delivers outside the tree is left out."""
    return held.position_mw * held.share_of_rows(tree, calendar)


def gas_basis_of(series: Mapping[str, SeriesSettings]) -> HeatingValue:
    """That of the gas price's first source."""
    return ("gas_price" in series and series["gas_price"].source[0].heating_value) or "lower"


def traded_per_case_mw(product: Product, gas_basis: HeatingValue) -> float:
    """A case counts gas on the lower heating value; on the higher one, the same gas is more MW."""
    return HIGHER_PER_LOWER_HEATING_VALUE if (product, gas_basis) == ("gas", "higher") else 1.0
