"""bid: tomorrow's day-ahead curves for a CHP producer."""

from nightwatt.studies.bid.bidder import solve
from nightwatt.studies.bid.case import BidCase
from nightwatt.studies.study import Study

STUDY = Study(BidCase, lambda case: case.plant.columns(), solve)
