"""invest on a plant: which of its candidates to build, and how large."""

from nightwatt.studies.invest.on_plant.case import PlantInvestCase
from nightwatt.studies.invest.on_plant.investor import solve
from nightwatt.studies.study import Study

STUDY = Study(PlantInvestCase, lambda case: ["path", *case.plant.columns()], solve)
