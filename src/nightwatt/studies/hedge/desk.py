"""The trading desk's side of tonight's case: market quotes, positions held, and limits."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from pydantic import Field

from nightwatt.market.book import Book, BookFiles
from nightwatt.market.contracts import (
    PRODUCTS,
    HeatingValue,
    Limits,
    Lots,
    Product,
    delivers,
    gas_basis_of,
    held_mw,
    traded_per_case_mw,
)
from nightwatt.market.curve import pinned
from nightwatt.market_calendar import Days
from nightwatt.plant.papers import Site
from nightwatt.scenarios.tree import Tree
from nightwatt.studies.hedge.settings import (
    TERMS,
    ByTerm,
    StageFutures,
    StageOffers,
    Term,
)
from nightwatt.studies.night import Night
from nightwatt.studies.procurement.dispatch import most_gas_mw


class DeskFutures(BookFiles, StageOffers):
    """Gas volumes and prices, here and in the files, are on the heating value of the gas source."""

    pin_to_quotes: bool = True
    stage_lead_days: int = Field(7, strict=True, ge=0)


@dataclass(frozen=True, eq=False)
class Desk:
    settings: DeskFutures
    night: Night
    weeks: Sequence[Days]

    @property
    def gas_basis(self) -> HeatingValue:
        return gas_basis_of(self.night.series)

    @cached_property
    def book(self) -> Book:
        return self.night.book(self.settings, self.horizon)

    @property
    def notes(self) -> tuple[str, ...]:
        return self.book.notes

    def pinned(self, tree: Tree) -> Tree:
        """Each quoted delivery gets the mean that, with its premium, makes the quote.

        Otherwise the plan would bet on the gap between model and market, and not hedge.
        """
        if not self.settings.pin_to_quotes:
            return tree
        means = {}
        for (product, days), price in self.book.quotes.items():
            premium = self.settings.of("horizon" if days == self.horizon else "stage", product) or 0.0
            means[product, days] = price / (1 + premium * np.sign(price))
        return pinned(tree, means, self.night.calendar)

    def futures(self, site: Site, tree: Tree) -> StageFutures:
        settings = self.settings
        lots = {product: self._in_case(product, settings.lot_mw.of(product)) for product in PRODUCTS}
        return StageFutures(
            horizon=settings.horizon,
            stage=settings.stage,
            settlement=settings.settlement,
            lot_mw=Lots(**lots),
            max_position_mw=Limits(**{product: self._limit_mw(product, site, tree) for product in PRODUCTS}),
            quotes=ByTerm.model_validate({term: self._quotes_on_offer(term) for term in TERMS}),
            held=self.book.held,
            stage_not_today=self._too_early(),
        )

    @property
    def horizon(self) -> Days:
        return Days(self.weeks[0].first, self.weeks[-1].end)

    def _in_case(self, product: Product, traded_mw: float | None) -> float | None:
        return None if traded_mw is None else traded_mw / traded_per_case_mw(product, self.gas_basis)

    def _quotes_on_offer(self, term: Term) -> dict[str, float | None]:
        days = self.horizon if term == "horizon" else self.weeks[0]
        offered = [product for product in PRODUCTS if self.settings.of(term, product) is not None]
        return {product: self.book.quotes.get((product, days)) for product in offered}

    def _too_early(self) -> tuple[Product, ...]:
        """A week's premium is for a week's risk. Bought long before, its future would insure the whole
        horizon's level at that premium, and the plan would pile it up."""
        if (self.horizon.first - self.night.as_of).days <= self.settings.stage_lead_days:
            return ()
        quotes = self._quotes_on_offer("stage")
        return tuple(product for product in PRODUCTS if product in quotes and quotes[product] is None)

    def _limit_mw(self, product: Product, site: Site, tree: Tree) -> float:
        """By default, the most that the site can need in the product's hours, less what it holds."""
        if (given := self._in_case(product, self.settings.max_position_mw.of(product))) is not None:
            return given
        calendar = self.night.calendar
        alike = [held for held in self.book.held if (held.product == "gas") == (product == "gas")]
        need = most_gas_mw(site, tree) if product == "gas" else tree["power_load"]
        uncovered = need - sum(held_mw(held, tree, calendar) for held in alike)
        return round(float(uncovered[delivers(product, calendar.is_peak(tree.start))].max(initial=0)), 6)
