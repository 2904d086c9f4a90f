"""lcoe: the joint cost of energy of grid, microturbine and wind."""

from nightwatt.studies.lcoe.case import LcoeCase
from nightwatt.studies.lcoe.fan import solve
from nightwatt.studies.study import Study

STUDY = Study(LcoeCase, LcoeCase.columns, solve)
