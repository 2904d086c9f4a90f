"""hedge on a plant: futures that are bought or sold today, and settled in cash."""

from nightwatt.studies.hedge.on_plant.case import PlantHedgeCase
from nightwatt.studies.hedge.on_plant.hedger import solve
from nightwatt.studies.study import Study

STUDY = Study(PlantHedgeCase, PlantHedgeCase.columns, solve)
