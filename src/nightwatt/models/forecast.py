"""What a model expects tonight, in a form that can be scored once it has happened."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import polars as pl

from nightwatt.market_calendar import Days, Periods, as_timestamps
from nightwatt.models.history import History
from nightwatt.models.outlook import Outlook
from nightwatt.series.periods import bounds

_PATHS = 400


def forecast(outlook: Outlook, kind: str) -> pl.DataFrame:
    """Rows of the table `forecasts` for the model of `kind`, and for its companions. Known days have none."""
    fitted = outlook.fitted[kind]
    model, history, calendar = fitted.model, fitted.history, fitted.history.calendar
    days = Days(history.as_of, history.as_of + timedelta(model.forecast_days))
    if model.forecast_days <= 2:
        periods = calendar.periods(days, 1)
    else:
        periods = Periods(np.array([calendar.midnight(day) for day in (*days.dates(), days.end)]))
    needed = {
        own: each
        for own, each in outlook.fitted.items()
        if {own, *each.model.companions} & {kind, *model.drivers}
    }
    paths = replace(outlook, fitted=needed).paths(days, _PATHS, periods, "forecast")

    def rows(own: History) -> pl.DataFrame:
        q05, median, q95 = np.quantile(paths[own.kind], [0.05, 0.5, 0.95], axis=0)
        figures = {"mean": paths[own.kind].mean(axis=0), "q05": q05, "median": median, "q95": q95}
        table = pl.DataFrame(
            {"series": own.series, "start": as_timestamps(periods.start), "hours": periods.hours} | figures
        )
        return table.filter(periods.start >= calendar.midnight(own.known.end))

    return pl.concat(map(rows, (history, *(history.drivers[other] for other in model.companions))))


def actual_values(history: History, periods: pl.DataFrame) -> pl.DataFrame:
    """Those of `periods` that the history covers, with their `value`."""
    return periods.with_columns(value=history.means(*bounds(periods))).drop_nans("value")
