"""Tonight's contracts for a plant: their prices, lots and limits."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np

from nightwatt.market.book import Book, BookFiles
from nightwatt.market.contracts import (
    OR_ONE_FOR_ALL,
    PRODUCTS,
    Contract,
    Delivery,
    Limits,
    Lots,
    held_mw,
    spot_of,
    traded_per_case_mw,
)
from nightwatt.market_calendar import MarketCalendar
from nightwatt.plant.settings import Plant
from nightwatt.scenarios.tree import Tree
from nightwatt.studies.hedge.on_plant.exposure import purchase_range_mw


class Listing(BookFiles):
    """Gas volumes and prices, here and in the files, are on the heating value of the gas source."""

    # The products on offer, each with the share of its price by which a trade is worse than the mean.
    horizon: Limits = Limits()
    lot_mw: Annotated[Lots, OR_ONE_FOR_ALL] = Lots()
    max_position_mw: Annotated[Limits, OR_ONE_FOR_ALL] = Limits()

    def contracts(self, plant: Plant, tree: Tree, book: Book, calendar: MarketCalendar) -> Iterator[Contract]:
        """`tree` is pinned to the book's quotes."""
        for product in PRODUCTS:
            if (premium := self.horizon.of(product)) is None:
                continue
            delivery = Delivery(product=product, first_day=book.horizon.first, last_day=book.horizon.last)
            hours = tree.expected_hours * delivery.share_of_rows(tree, calendar)
            mean = float(np.average(tree[spot_of(product)], weights=hours))
            alike = [each for each in book.held if spot_of(each.product) == spot_of(product)]
            held = sum((held_mw(each, tree, calendar) for each in alike), np.zeros(tree.rows))
            least, most = ((edge - held)[hours > 0] for edge in purchase_range_mw(plant, tree, product))
            factor = traded_per_case_mw(product, book.gas_basis)
            lot_mw, limit_mw = self.lot_mw.of(product), self.max_position_mw.of(product)
            yield Contract(
                **dict(delivery),
                bid=round(mean - premium * abs(mean), 6),
                ask=round(mean + premium * abs(mean), 6),
                buy_max_mw=round(float(most.max(initial=0)), 6) if limit_mw is None else limit_mw / factor,
                sell_max_mw=round(float((-least).max(initial=0)), 6)
                if limit_mw is None
                else limit_mw / factor,
                lot_mw=lot_mw and lot_mw / factor,
            )
