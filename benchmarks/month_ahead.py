"""How often next month's real mean price lies within the scenarios' 90% band.

    python benchmarks/month_ahead.py --data ../shared/data

Each month is forecast on the morning of the 14th before it, by a model fitted on what was known then.
"""

import argparse
import json
from collections.abc import Iterator
from datetime import date
from pathlib import Path

import numpy as np
import polars as pl
from forecast_data import Archive, epftoolbox, germany

from nightwatt.arrays import Floats
from nightwatt.market_calendar import MarketCalendar, Periods, next_month
from nightwatt.models import MODELS
from nightwatt.models.outlook import Fitted, Outlook
from nightwatt.readers import read_series
from nightwatt.settings.reading import ReadOptions

PATHS = 1000
LEVELS = np.array([0.05, 0.5, 0.95])


def energinet(data: Path, file: str, area: str) -> Archive:
    values = read_series(data / "prices" / file, ReadOptions(series=area)).values
    calendar = MarketCalendar(holidays=area[:2])
    return Archive(area, "power_price", values.select("start", "hours", "value"), calendar)


# The first and last year, and the prices. The models' constants were chosen on the first three.
MARKETS = {
    "germany_early": (
        2012,
        2017,
        lambda data: energinet(data, "energinet_elspotprices_de_2011_2018_old_comma.csv", "DE"),
    ),
    "nord_pool": (2014, 2018, lambda data: epftoolbox(data, "NP")[0]),
    "denmark_east": (
        2018,
        2019,
        lambda data: energinet(data, "energinet_elspotprices_dk2_2017_2022.csv", "DK2"),
    ),
    "germany": (2020, 2025, germany),
}


def months(prices: Archive, name: str, first_year: int, last_year: int) -> Iterator[dict[str, float]]:
    calendar, actual = prices.calendar, prices.in_hindsight
    for count in range(12 * first_year - 1, 12 * last_year + 11):
        as_of = date(count // 12, count % 12 + 1, 14)
        days = next_month(as_of)
        if days.end > actual.known.end:
            return
        history = prices.on_the_morning_of(as_of)
        model = MODELS[name].fit(history, MODELS[name].default_history_days)
        month = Periods(np.array([calendar.midnight(days.first), calendar.midnight(days.end)]))
        paths = Outlook({"power_price": Fitted(model, history)}, calendar, 0).paths(days, PATHS, month)
        [real] = actual.means(month.start, month.end)
        yield {"year": days.first.year, **scores(np.quantile(paths["power_price"], LEVELS), real)}


def scores(quantiles: Floats, real: float) -> dict[str, float]:
    """The interval score is the band's width plus 20 times a miss: it rewards neither caution nor daring."""
    low, median, high = quantiles
    return {
        "below": int(real < low),
        "above": int(real > high),
        "width_eur_mwh": high - low,
        "interval_score_eur_mwh": high - low + 20 * max(low - real, real - high, 0),
        "mae_eur_mwh": abs(median - real),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--markets", nargs="+", choices=MARKETS, default=MARKETS)
    parser.add_argument("--models", nargs="+", default=("arima_garch",))
    arguments = parser.parse_args()
    totals = pl.len().alias("months"), pl.sum("below", "above"), pl.mean("^.*_eur_mwh$").round(1)
    for market in arguments.markets:
        first, last, read = MARKETS[market]
        for name in arguments.models:
            table = pl.DataFrame(months(read(arguments.data), name, first, last))
            by_year = table.group_by("year", maintain_order=True).agg(*totals)
            for row in (*table.select(*totals).to_dicts(), *by_year.to_dicts()):
                print(json.dumps({"market": market, "model": name, **row}))


if __name__ == "__main__":
    main()
