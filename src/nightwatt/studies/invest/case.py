"""An invest case: candidate units, the cost of money, and the futures on offer."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from nightwatt.arrays import Floats
from nightwatt.market.contracts import Trading
from nightwatt.market_calendar import YEAR_HOURS
from nightwatt.plant.papers import Site, SiteUnit
from nightwatt.risk import Risk
from nightwatt.settings.base import NonNegative, Number, Positive, Settings
from nightwatt.settings.inline import Inline
from nightwatt.studies.study import Case

COLUMNS = ("path", "power_price", "gas_price", "power_load", "heat_load")


class Finance(Settings):
    discount_rate: Annotated[Number, Field(gt=-1, le=1)] = 0.0

    def discount(self, hours: Floats) -> Floats:
        return np.exp(-self._force * hours / YEAR_HOURS)

    def share_within(self, horizon_years: float, lifetime_years: float) -> float:
        """Of a capex's annuity, the instalments inside the horizon. Above 1, the unit is replaced."""
        if self.discount_rate == 0:
            return horizon_years / lifetime_years
        return float(np.expm1(-self._force * horizon_years) / np.expm1(-self._force * lifetime_years))

    @property
    def _force(self) -> float:
        return float(np.log1p(self.discount_rate))


class Candidate(SiteUnit):
    capex: NonNegative | None = None
    lifetime_years: Positive | None = None
    built: bool = False  # it stands already, and its capex is sunk

    @model_validator(mode="after")
    def _has_a_price(self) -> Self:
        if self.capex is None and not self.built:
            raise ValueError(f"unit '{self.name}' needs a capex, or built = true")
        return self


class NodePremia(Settings):
    base: Number | None = None
    gas: Number | None = None


class NodeFutures(Trading):
    node: NodePremia = NodePremia()


class SiteWithCandidates(Site):
    unit: tuple[Candidate, ...] = ()


InlineCandidates = Annotated[SiteWithCandidates, Inline(SiteWithCandidates)]


class InvestCase(Case):
    study: Literal["invest"] = "invest"
    plant: InlineCandidates = SiteWithCandidates()
    risk: Risk = Risk()
    finance: Finance = Finance()
    futures: NodeFutures = NodeFutures()

    def build_eur(self, horizon_years: float) -> dict[str, float]:
        """What each candidate costs today."""
        return {
            unit.name: (unit.capex or 0)
            * self.finance.share_within(horizon_years, unit.lifetime_years or horizon_years)
            for unit in self.plant.unit
            if not unit.built
        }
