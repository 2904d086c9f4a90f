"""What is amiss between a plant and its market's book."""

from collections.abc import Iterator, Sequence

import numpy as np

from nightwatt.alerts import Alert
from nightwatt.market.book import Trade
from nightwatt.market.contracts import Held
from nightwatt.market.today import COMMODITIES, MarketToday
from nightwatt.studies.hedge.on_market.cover import Cover
from nightwatt.studies.hedge.on_plant.exposure import purchase_range_mw
from nightwatt.studies.plant_night import PlantOnTree

# A trade of so many times the most that the plant can buy or sell is more likely a typing error.
_TOO_LARGE = 5


def oversized(market: MarketToday, drawn: PlantOnTree) -> dict[Trade, Alert]:
    """Of the whole book. One lot is never too much."""
    sizes_mw = {
        product: float(np.abs(purchase_range_mw(drawn.plant, drawn.tree, product)).max())
        for product in {each.product for each in market.book.held}
    }
    found = {}
    for trade in market.book.trades:
        product = trade.held.product
        factor, size_mw = market.traded_per_case_mw(product), sizes_mw[product]
        if abs(trade.held.position_mw) * factor > max(
            _TOO_LARGE * size_mw * factor, market.settings.lot_of(product)
        ):
            found[trade] = Alert(
                "position-too-large",
                f"{market.settings.book}: line {trade.line} has {trade.held.position_mw * factor:,g} MW of "
                f"{trade.held}, and the plant buys or sells {size_mw * factor:.3g} MW at the most. Is it "
                "in kW? Nothing is ordered for its months until it is corrected.",
            )
    return found


def out_of_limits(market: MarketToday, cover: Cover, held: Sequence[Held]) -> Iterator[Alert]:
    """Of the book as it is, before tonight's orders."""
    factor, commodity = market.traded_per_case_mw(cover.products[0]), COMMODITIES[cover.kind]
    rows = zip(cover.sample.months, cover.exposure, cover.by(held), cover.beyond(held), strict=True)
    for month, exposure, hedged, beyond in rows:
        if beyond * hedged <= 0:
            continue
        figures = (
            f"the book has {'bought' if hedged > 0 else 'sold'} {abs(hedged) * factor:,.0f} MWh, and the "
            f"plant expects to {'buy' if exposure > 0 else 'sell'} {abs(exposure) * factor:,.0f}."
        )
        which = f"{commodity.capitalize()} for {month.first:%Y-%m} is"
        if hedged * exposure < 0:
            yield Alert("hedged-wrong-way", f"{which} hedged the wrong way: {figures}")
        else:
            share = f" ({hedged / exposure:.0%})" if abs(exposure) >= 1 else ""
            yield Alert("over-hedged", f"{which} over-hedged{share}: {figures}")
