"""portfolio: a municipal utility's year of spot, futures, a supply contract and CHP."""

from nightwatt.studies.portfolio.case import PortfolioCase
from nightwatt.studies.portfolio.planner import solve
from nightwatt.studies.study import Study

STUDY = Study(PortfolioCase, PortfolioCase.columns, solve)
