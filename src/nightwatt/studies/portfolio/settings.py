"""The utility's tables, in a case file and in the project file. Prices, costs and fees are in EUR/MWh."""

from typing import Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from nightwatt.arrays import Bools, Floats
from nightwatt.market.contracts import Held
from nightwatt.plant.papers import Chp
from nightwatt.plant.settings import Plant
from nightwatt.settings.base import NonNegative, Number, Settings, Share
from nightwatt.studies.portfolio.measures import MultiperiodRisk
from nightwatt.studies.study import WithEquipment

Listed = Literal["base", "peak"]


class RetailPrices(Settings):
    power: Number
    heat: Number


class Cash(Settings):
    monthly_outgoings: Number = Field(0.0, description="EUR: fixed costs and planned withdrawals.")


class Spot(Settings):
    fee: NonNegative = 0.0


class TradingTerms(Settings):
    """How futures trade."""

    fee: NonNegative = 0.0
    initial_margin: NonNegative = 0.0
    max_position_mw: NonNegative | None = Field(None, description="Long or short, with what is held.")


class Future(Settings):
    product: Listed
    month: str = Field(pattern=r"^\d{4}-\d\d$")


class Target(Future):
    """What is to be held of one future after today's trade; negative if sold."""

    position_mw: Number


class Spread(Future):
    """The ask less the bid. A trade pays half of it."""

    eur_mwh: NonNegative


class Decided(Settings):
    """By the kind of contract: positions that are taken today and held to delivery, with no other trade."""

    none: tuple[Target, ...] | None = None
    fixed: tuple[Target, ...] | None = None
    flexible: tuple[Target, ...] | None = None


class FuturesAccount(TradingTerms):
    held: tuple[Held, ...] = ()
    closed: tuple[Future, ...] = ()  # these are not traded, and what is held of them stays
    spreads: tuple[Spread, ...] = ()
    decided: Decided = Decided()

    @field_validator("held")
    @classmethod
    def _only_power_is_held(cls, held: tuple[Held, ...]) -> tuple[Held, ...]:
        if any(each.product == "gas" for each in held):
            raise ValueError("a portfolio trades no gas futures; leave them out")
        return held


class SupplyContract(Settings):
    share: NonNegative = Field(description="Of each period's expected power load: the schedule.")
    monthly_band: Share = 0.0
    daily_band: Share = 0.0
    peak_rate: Number
    offpeak_rate: Number
    demand_rate: NonNegative = Field(0.0, description="EUR per MW of the highest volume, for the horizon.")

    @property
    def kind(self) -> str:
        return "flexible" if self.monthly_band or self.daily_band else "fixed"

    def rate(self, is_peak: Bools) -> Floats:
        return np.where(is_peak, self.peak_rate, self.offpeak_rate)


NO_CONTRACT = SupplyContract(share=0.0, peak_rate=0.0, offpeak_rate=0.0)


class Offers(Settings):
    """Contracts that the utility may sign, or leave."""

    fixed: SupplyContract | None = None
    flexible: SupplyContract | None = None

    @model_validator(mode="after")
    def _each_is_of_its_kind(self) -> Self:
        if self.fixed and self.fixed.kind != "fixed":
            raise ValueError("fixed has a band; remove it, or name the offer flexible")
        if self.flexible and self.flexible.kind != "flexible":
            raise ValueError("flexible has no band; add monthly_band or daily_band, or name the offer fixed")
        return self


class Utility(WithEquipment):
    """It has a `chp`, or else a plant, which a case and a project each give in their own way."""

    risk: MultiperiodRisk = MultiperiodRisk()
    tariff: RetailPrices
    cash: Cash = Cash()
    spot: Spot = Spot()
    chp: Chp | None = None
    contract: SupplyContract | None = None
    offers: Offers = Offers()

    @model_validator(mode="after")
    def _signed_or_offered(self) -> Self:
        if self.contract and self.offers != Offers():
            raise ValueError("contract is one that is signed, and offers are to choose from; keep only one")
        return self

    @model_validator(mode="after")
    def _has_equipment(self) -> Self:
        if self.chp is None and self.runs_on() is None:
            raise ValueError(
                'chp is missing; add it, or a plant: [[unit]] in a case, plant = "NAME" in a project'
            )
        return self

    @property
    def equipment(self) -> Plant:
        plant = self.chp.as_plant() if self.chp else self.runs_on()
        assert plant
        return plant

    @property
    def choices(self) -> dict[str, SupplyContract]:
        """The contracts to compare, by kind."""
        if self.contract:
            return {self.contract.kind: self.contract}
        return {"none": NO_CONTRACT} | {kind: offer for kind, offer in self.offers if offer}
