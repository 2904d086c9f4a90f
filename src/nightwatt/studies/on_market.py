"""A study that may name a market, and then shares its series and its prices."""

from collections.abc import Mapping
from typing import Self

from pydantic import model_validator

from nightwatt.market.settings import Market
from nightwatt.settings.base import optional
from nightwatt.studies.night import NightlyStudy


class OnMarket(NightlyStudy):
    """It has a table `series`, whose `power_price` may then be left out. `Night.market` is that market."""

    market: Market | None = optional(None)

    @model_validator(mode="before")
    @classmethod
    def _takes_the_power_price(cls, given: object) -> object:
        if not isinstance(given, Mapping) or not isinstance(market := given.get("market"), Market):
            return given
        series = given.get("series", {})
        if not isinstance(series, Mapping):
            return given
        return {**given, "series": {"power_price": market.power_price, **series}}

    @model_validator(mode="after")
    def _has_no_other_prices(self) -> Self:
        for kind, series in self.market.series.items() if self.market else ():
            if getattr(getattr(self, "series", None), kind, None) not in (None, series):
                raise ValueError(f"series.{kind} is not the market's, which is '{series}'; remove it")
        return self

    def trades_on(self) -> Market | None:
        return self.market
