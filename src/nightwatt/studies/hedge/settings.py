"""The hedge study's tables in a case file."""

from typing import Annotated, Literal, Self, get_args

from pydantic import Field, model_validator

from nightwatt.market.contracts import OR_ONE_FOR_ALL, PRODUCTS, Held, Lots, Numbers, Product, Trading
from nightwatt.settings.base import Settings

Term = Literal["horizon", "stage"]
TERMS: tuple[Term, ...] = get_args(Term)


class ByTerm(Settings):
    horizon: Numbers = Numbers()
    stage: Numbers = Numbers()

    def of(self, term: str, product: Product) -> float | None:
        return (self.horizon if term == "horizon" else self.stage).of(product)


class StageOffers(Trading, ByTerm):
    """What is on offer, at which risk premia, and how it trades."""

    lot_mw: Annotated[Lots, OR_ONE_FOR_ALL] = Lots()


class StageFutures(StageOffers):
    quotes: ByTerm = Field(ByTerm(), description="Payoffs prices of today's purchases, in EUR/MWh.")
    held: tuple[Held, ...] = ()
    stage_not_today: tuple[Product, ...] = Field((), description="Stage products for later nodes only.")

    @model_validator(mode="after")
    def _quotes_are_on_offer(self) -> Self:
        for term in TERMS:
            for product in PRODUCTS:
                if self.quotes.of(term, product) is not None and self.of(term, product) is None:
                    raise ValueError(f"quotes.{term}.{product} is for a product that '{term}' does not list")
        return self
