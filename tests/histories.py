"""Histories for models, from arrays."""

from datetime import date, timedelta

import numpy as np
import polars as pl

from nightwatt.market_calendar import Days, MarketCalendar, as_timestamps
from nightwatt.models.history import History

UTC_CALENDAR = MarketCalendar("UTC")


def history_of(kind, table, first=date(2020, 1, 6), calendar=UTC_CALENDAR, **others):
    """`table` is days by 1, 24 or 96 slots, from a Monday unless told otherwise. NaN is a gap."""
    table = np.asarray(table, float).reshape(len(table), -1)
    days = Days(first, first + timedelta(len(table)))
    periods = calendar.periods(days, min(24 / table.shape[1], 1))
    value = table.ravel()[calendar.slots(periods.start, first, table.shape[1])]
    values = pl.DataFrame({"start": as_timestamps(periods.start), "hours": periods.hours, "value": value})
    return History(kind, kind, values.drop_nans("value"), calendar, days.end, **others)
