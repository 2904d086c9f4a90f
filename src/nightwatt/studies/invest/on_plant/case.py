"""An invest case: a plant with candidates, and the cost of money."""

from typing import Annotated, Literal

from pydantic import AfterValidator

from nightwatt.plant.settings import CasePlant, closing_where_it_began
from nightwatt.risk import Risk
from nightwatt.studies.invest.case import Finance
from nightwatt.studies.study import Case


class PlantInvestCase(Case):
    study: Literal["invest"] = "invest"
    plant: Annotated[CasePlant, AfterValidator(closing_where_it_began)]
    risk: Risk = Risk()
    finance: Finance = Finance()
