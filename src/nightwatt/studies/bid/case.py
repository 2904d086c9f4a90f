"""A bid case: a plant, its attitude to risk, and the market's rules."""

from datetime import timedelta
from typing import Literal

import numpy as np

from nightwatt.plant.fan import Fan
from nightwatt.plant.settings import StandingPlant
from nightwatt.risk import Risk
from nightwatt.studies.bid.settings import BidSolver, OfferRules
from nightwatt.studies.study import Case


class BidCase(Case):
    study: Literal["bid"] = "bid"
    solver: BidSolver = BidSolver()
    plant: StandingPlant
    risk: Risk = Risk()
    market: OfferRules = OfferRules()

    def offered(self, fan: Fan) -> int:
        """How many of the periods have offers. The rest are the look-ahead."""
        days, periods = self.market.bid_days, fan.shape[1]
        if days is None or days > fan.hours.sum() / 24 + 2:
            return periods
        end = self.calendar.midnight(self.calendar.local(fan.start[0]).date() + timedelta(days))
        return int(np.searchsorted(fan.start, end))
