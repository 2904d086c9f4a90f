"""Nights whose scenarios and series are written out, with no model and no warehouse."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from nightwatt.market_calendar import MarketCalendar, as_timestamps
from nightwatt.models.history import History
from nightwatt.models.outlook import Outlook
from nightwatt.scenarios.tree import Tree

CALENDAR = MarketCalendar()


@dataclass(frozen=True, eq=False)
class WrittenOutlook(Outlook):
    written: Tree | None = None

    def fan(self, *_):
        return self.written


def history(name, kind, first, values, hours=1.0, step=None):
    """Values from midnight of the day `first`, each `step` hours after the one before."""
    seconds = np.rint(np.arange(len(values)) * (step or hours) * 3600).astype(np.int64)
    rows = {"start": as_timestamps(CALENDAR.midnight(first) + seconds), "value": np.array(values, float)}
    return History(name, kind, pl.DataFrame(rows).with_columns(hours=float(hours)), CALENDAR, first)
