"""The volumes that really cleared, which outrank what the order comes to at the day's prices."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Self

import numpy as np

from nightwatt.alerts import Alert
from nightwatt.arrays import Floats
from nightwatt.market_calendar import Days, Periods
from nightwatt.plant.checks import LOT_MW
from nightwatt.studies.bid.terms import observed
from nightwatt.studies.night import Night


@dataclass(frozen=True, eq=False)
class Cleared:
    day: date
    sold_mw: Floats  # NaN where the user has given none

    @classmethod
    def of(cls, night: Night, day: date, periods: Periods) -> Self:
        """The series counts a sale as negative, as the order does."""
        return cls(day, 0.0 - observed(night.observed, "cleared_volume", periods))

    @property
    def periods(self) -> int:
        return int(np.isfinite(self.sold_mw).sum())

    def over(self, reckoned_mw: Floats) -> Floats:
        return np.where(np.isnan(self.sold_mw), reckoned_mw, self.sold_mw)

    def doubts(self, reckoned_mw: Floats) -> Iterator[Alert]:
        if 0 < self.periods < len(self.sold_mw):
            yield Alert(
                "cleared-in-part",
                f"The cleared volumes of {self.day} cover {self.periods} of {len(self.sold_mw)} periods. "
                "Write 0 for a period in which nothing cleared.",
            )
        as_given, reversed_ = (np.nansum(np.abs(sign * self.sold_mw - reckoned_mw)) for sign in (1, -1))
        if 2 * reversed_ + LOT_MW < as_given:
            yield Alert(
                "cleared-sign",
                f"The cleared volumes of {self.day} are about the opposite of the order's. A sale is "
                "negative; if the file has it positive, give its source scale = -1.",
            )


def unused_volumes(night: Night, bid_for: Collection[date]) -> Iterator[Alert]:
    """Today's, if no night bid for today: there are then no terms to settle them on."""
    today = night.as_of
    periods = night.calendar.auction.periods(Days.of(today), 0.25)
    if today not in bid_for and Cleared.of(night, today, periods).periods:
        yield Alert(
            "cleared-unused",
            f"The cleared volumes of {today} are not used, since the study has no bid for that day. "
            f"Run the night as of {today - timedelta(1)}, and then this one again.",
        )
