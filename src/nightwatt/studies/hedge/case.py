"""A hedge case: a site, its attitude to risk, and the futures on offer."""

from typing import Literal

from nightwatt.plant.papers import InlineSite, Site
from nightwatt.risk import Risk
from nightwatt.studies.hedge.settings import StageFutures
from nightwatt.studies.study import Case

QUANTITIES = ("power_price", "gas_price", "power_load", "heat_load")


class HedgeCase(Case):
    study: Literal["hedge"] = "hedge"
    plant: InlineSite = Site()
    risk: Risk = Risk()
    futures: StageFutures = StageFutures()
