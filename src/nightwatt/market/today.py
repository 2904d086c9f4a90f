"""A market as a morning sees it: its curves, how they can move, what can be traded, and what is held."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Self

import polars as pl

from nightwatt.alerts import Alert
from nightwatt.errors import InputError
from nightwatt.market.book import Book, BookFiles, unlikely_price
from nightwatt.market.contracts import Contract, Held, Product, spot_of, traded_per_case_mw
from nightwatt.market.forward_curve import ForwardCurve
from nightwatt.market.listing import trading_on
from nightwatt.market.moves import Moves
from nightwatt.market.quotes import Quote, current_quotes
from nightwatt.market.settings import Market
from nightwatt.market_calendar import Days, MarketCalendar, months_later
from nightwatt.models.history import History

MOST_MONTHS = 36  # that a study may look ahead
COMMODITIES = {"power_price": "power", "gas_price": "gas", "carbon_price": "carbon"}

# The product whose history tells how a commodity moves.
_LEADING: dict[str, Product] = {"power_price": "base", "gas_price": "gas"}
# Nobody has offered a model's price.
_MODEL_SPREAD_FACTOR = 2


@dataclass(frozen=True, eq=False)
class MarketToday:
    """In a case's units, so gas is on the lower heating value. Mappings are by the spot series' kind."""

    name: str
    settings: Market
    as_of: date
    history: pl.DataFrame  # of the quotes, as they are traded
    quotes: Mapping[tuple[Product, Days], Quote]  # the current ones
    curves: Mapping[str, ForwardCurve]  # from this month's first day, for MOST_MONTHS more at least
    moves: Moves
    book: Book

    @classmethod
    def of(
        cls,
        name: str,
        settings: Market,
        history: pl.DataFrame,
        spot: Mapping[str, History],
        trades: pl.DataFrame | None = None,
    ) -> Self:
        as_of, basis = spot["power_price"].as_of, settings.gas_basis
        if not (quotes := current_quotes(history, as_of, settings.max_quote_age_days, basis)):
            raise InputError(f"market '{name}' {_lacks(history, settings)}; add a newer file")
        tables = {} if trades is None else {"held": trades}
        book = Book(BookFiles(held_file=settings.book), tables, as_of, Days(as_of, date.max), spot, basis)
        spans = [Days(months_later(as_of, 0), months_later(as_of, MOST_MONTHS + 1))]
        spans += [each.days for each in quotes] + [each.days for each in book.held]
        days = Days(min(each.first for each in spans), max(each.end for each in spans))
        kinds = [kind for kind in _LEADING if kind in spot]
        curves = {
            kind: ForwardCurve.through([q for q in quotes if spot_of(q.product) == kind], spot[kind], days)
            for kind in kinds
        }
        leading = {
            kind: history.filter(product=_LEADING[kind]).with_columns(
                pl.col("price_eur_mwh") * traded_per_case_mw(_LEADING[kind], basis)
            )
            for kind in kinds
        }
        current = {(each.product, each.days): each for each in quotes}
        return cls(name, settings, as_of, history, current, curves, Moves.of(leading, spot, as_of), book)

    @property
    def calendar(self) -> MarketCalendar:
        return self.curves["power_price"].grid.calendar

    @property
    def trade_date(self) -> date:
        return max(each.trade_date for each in self.quotes.values())

    def price(self, product: Product, days: Days) -> float:
        return self.curves[spot_of(product)].price(product, days)

    def is_quoted(self, product: Product, days: Days) -> bool:
        """Or else its price is a model's."""
        quote = self.quotes.get((product, days))
        return quote is not None and not self._is_contradicted(quote)

    def held(self, horizon: Days) -> tuple[Held, ...]:
        """The book's trades that deliver in it, wholly or in part."""
        return tuple(each for each in self.book.held if each.days.overlaps(horizon))

    def contracts(self, horizon: Days) -> Iterator[Contract]:
        """Those that trade today, deliver within `horizon`, and end no later than their curve's quotes."""
        for product in self.settings.products:
            if curve := self.curves.get(spot_of(product)):
                for days in trading_on(self.as_of, self.settings.listed, product == "gas"):
                    if horizon.first <= days.first and days.end <= min(horizon.end, curve.quoted_until):
                        yield self._contract(product, days)

    def delivery(self, product: Product, days: Days) -> tuple[int, int]:
        """Its start and end as the exchange has them, which for gas is at 06:00."""
        edges = (
            self.calendar.gas_days(days).edges if product == "gas" else self.calendar.periods(days, 24).edges
        )
        return int(edges[0]), int(edges[-1])

    def curve_table(self) -> pl.DataFrame:
        """Rows of `forward_curve`."""
        return pl.concat(
            curve.table().with_columns(pl.col("price_eur_mwh") / self.traded_per_case_mw(_LEADING[kind]))
            for kind, curve in self.curves.items()
        )

    def traded_per_case_mw(self, product: Product) -> float:
        return traded_per_case_mw(product, self.settings.gas_basis)

    @property
    def alerts(self) -> tuple[Alert, ...]:
        return (
            *self._stale(),
            *self._contradictions(),
            *self._unlikely(),
            *self._unsettled(),
            *self.book.alerts,
        )

    def _contract(self, product: Product, days: Days) -> Contract:
        quote = self.quotes[product, days] if self.is_quoted(product, days) else None
        price = quote.price if quote else self.price(product, days)
        half = abs(price) * self.settings.spread_of(product) / 2 * (1 if quote else _MODEL_SPREAD_FACTOR)
        bid, ask = price - half, price + half
        if quote and quote.bid is not None and quote.ask is not None:
            bid, ask = quote.bid, quote.ask
        return Contract(
            product=product,
            first_day=days.first,
            last_day=days.last,
            bid=round(bid, 6),
            ask=round(ask, 6),
            lot_mw=self.settings.lot_of(product) / self.traded_per_case_mw(product),
        )

    def _is_contradicted(self, quote: Quote) -> bool:
        apart = abs(quote.price - self.price(quote.product, quote.days))
        return apart / self.traded_per_case_mw(quote.product) > self.settings.tolerance_eur_mwh + 1e-6

    def _contradictions(self) -> Iterator[Alert]:
        """Of the newest day's quotes. One whose delivery has begun has been overtaken by the spot price."""
        for quote in (each for curve in self.curves.values() for each in curve.overruled):
            is_open = quote.days.first > self.as_of and quote.trade_date == self.trade_date
            if is_open and self._is_contradicted(quote):
                factor = self.traded_per_case_mw(quote.product)
                yield Alert(
                    "quotes-disagree",
                    f"{quote} is quoted at {quote.price / factor:.2f} EUR/MWh, and shorter contracts "
                    f"come to {self.price(quote.product, quote.days) / factor:.2f}. The curve follows those.",
                )

    def _stale(self) -> Iterator[Alert]:
        current = {spot_of(product) for product, _ in self.quotes}
        for kind, product in _LEADING.items():
            own = self.history.filter(product=product)
            if kind not in current and len(own):
                yield Alert(
                    "quote-stale",
                    f"{COMMODITIES[kind].capitalize()} {_lacks(own, self.settings)}. It is priced from its "
                    "spot series, and none is ordered.",
                )

    def _unlikely(self) -> Iterator[Alert]:
        for kind, curve in self.curves.items():
            for quote in curve.quotes[:1]:
                factor = self.traded_per_case_mw(quote.product)
                if why := unlikely_price(quote.price / factor, self.book.spot[kind], factor, str(quote)):
                    yield Alert("price-unlikely", f"The quotes have {why}")

    def _unsettled(self) -> Iterator[Alert]:
        if any(spot_of(each.product) not in self.curves for each in self.book.held):
            message = f"{self.settings.book}: its gas is not counted, since the market has no gas_price."
            yield Alert("trade-not-counted", message)


def _lacks(history: pl.DataFrame, settings: Market) -> str:
    newest = f"; the newest is of {history['trade_date'].max()!s}" if len(history) else ""
    return f"has no quote from the last {timedelta(settings.max_quote_age_days).days} days{newest}"
