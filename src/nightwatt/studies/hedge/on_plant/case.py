"""A hedge case: a plant, its attitude to risk, and the contracts on offer."""

from typing import Annotated, Literal

from pydantic import AfterValidator

from nightwatt.market.contracts import Contract, Held, spot_of
from nightwatt.plant.settings import StandingPlant, closing_where_it_began
from nightwatt.risk import Risk
from nightwatt.settings.base import Settings
from nightwatt.studies.study import Case


class ListedFutures(Settings):
    contract: tuple[Contract, ...] = ()
    held: tuple[Held, ...] = ()


class PlantHedgeCase(Case):
    study: Literal["hedge"] = "hedge"
    plant: Annotated[StandingPlant, AfterValidator(closing_where_it_began)]
    risk: Risk = Risk()
    futures: ListedFutures = ListedFutures()

    def columns(self) -> list[str]:
        traded = (spot_of(each.product) for each in (*self.futures.contract, *self.futures.held))
        return list(dict.fromkeys([*self.plant.columns(), *traded]))
