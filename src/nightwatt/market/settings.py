"""A `[market.NAME]` table of the project file."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from nightwatt.market.contracts import OR_ONE_FOR_ALL, Limits, Lots, Product
from nightwatt.settings.base import Name, NonNegative, Settings
from nightwatt.settings.quotes import HeatingValue, QuoteSource

_LOT_MW = 1.0
_SPREAD = 0.01


class Listed(Settings):
    """How many of each are listed, after the one in delivery."""

    months: int = Field(9, strict=True, ge=0, le=120)
    quarters: int = Field(11, strict=True, ge=0, le=40)
    years: int = Field(6, strict=True, ge=0, le=10)


class Market(Settings):
    """Gas volumes and prices, here and in the book, are on the heating value of the quotes."""

    power_price: Name
    gas_price: Name | None = None
    carbon_price: Name | None = None
    quotes: tuple[QuoteSource, ...] = Field(min_length=1)  # where they overlap, the first wins
    book: Name | None = None
    products: tuple[Product, ...] = ("base", "peak", "gas")
    listed: Listed = Listed()
    lot_mw: Annotated[Lots, OR_ONE_FOR_ALL] = Lots()
    spread: Annotated[Limits, OR_ONE_FOR_ALL] = Limits()  # the ask less the bid, as a share of the price
    max_quote_age_days: NonNegative = 7
    tolerance_eur_mwh: NonNegative = 0.5  # between a quote and the shorter contracts that make it up
    margin_days: int = Field(1, strict=True, ge=1, le=60)

    @model_validator(mode="after")
    def _gas_settles_on_something(self) -> Self:
        bases = {source.heating_value for source in self.quotes} - {None}
        if bases and self.gas_price is None:
            raise ValueError("gas_price is missing; name the series that gas futures settle on")
        if len(bases) > 1:
            raise ValueError("quotes: the sources differ in heating_value; a market has one")
        return self

    @model_validator(mode="after")
    def _spreads_are_shares(self) -> Self:
        if any((spread or 0) >= 0.5 for _, spread in self.spread):
            raise ValueError("spread is a share of the price; write 0.01 for 1%")
        return self

    @property
    def series(self) -> dict[str, str]:
        """By kind."""
        return self.model_dump(include={"power_price", "gas_price", "carbon_price"}, exclude_none=True)

    @property
    def gas_basis(self) -> HeatingValue:
        return next((source.heating_value for source in self.quotes if source.heating_value), "higher")

    def lot_of(self, product: Product) -> float:
        return self.lot_mw.of(product) or _LOT_MW

    def spread_of(self, product: Product) -> float:
        return _SPREAD if (spread := self.spread.of(product)) is None else spread
