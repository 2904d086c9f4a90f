"""Scores a market's curves and bands on real quotes.

    nightwatt ingest --config examples/hedge-2021-2024/nightwatt.toml --inbox DATA --home DIR
    python -m benchmarks.market --home DIR --from 2021-07-01 --to 2024-06-30

Every `--step`th trading day is a morning, which sees what a night would have. Its next month is then scored:
the hourly curve against the spot prices that came, and the 90% band against their mean.
"""

import argparse
import json
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import polars as pl
from scipy.special import ndtri

from benchmarks.forecast_data import Archive
from nightwatt.exchange_days import is_exchange_day
from nightwatt.market.settings import Market
from nightwatt.market.today import COMMODITIES, MarketToday
from nightwatt.market.volatility import HISTORY_DAYS
from nightwatt.market_calendar import Days, next_month
from nightwatt.project.settings import load_project
from nightwatt.warehouse.store import published

EXAMPLE = Path(__file__).parents[1] / "examples/hedge-2021-2024/nightwatt.toml"


@dataclass(frozen=True, eq=False)
class Past:
    """All of a market's quotes and spot prices."""

    settings: Market
    quotes: pl.DataFrame
    spot: dict[str, Archive]

    @classmethod
    def in_warehouse(cls, home: Path) -> "Past":
        project = load_project(EXAMPLE, inbox=home)
        [(name, settings)], calendar = project.settings.market.items(), project.calendar
        with published(home) as store:
            span = {"since": date.min, "as_of": date.max, "timezone": calendar.timezone}
            spot = {
                kind: Archive(
                    own, project.series[own].kind, store.frame("observations", series=own), calendar
                )
                for kind, own in settings.series.items()
                if kind != "carbon_price"
            }
            return cls(settings, store.frame("visible_quotes", market=name, **span), spot)

    def on_the_morning_of(self, day: date) -> MarketToday:
        seen = self.quotes.filter(pl.col("trade_date").is_between(day - timedelta(HISTORY_DAYS), day, "left"))
        return MarketToday.of(
            "", self.settings, seen, {k: own.on_the_morning_of(day) for k, own in self.spot.items()}
        )


def shapes(past: Past, market: MarketToday) -> dict[str, float]:
    """Mean absolute errors in EUR/MWh. Each curve is scaled to the real mean, so only its shape counts."""
    month, actual = next_month(market.as_of), past.spot["power_price"].in_hindsight
    hours = market.calendar.periods(month, 1)
    real = actual.means(hours.start, hours.end)
    year = 364 * 24 * 3600
    curves = {
        "nightwatt": market.curves["power_price"].means(hours),
        "flat": np.ones(len(hours)),
        "last_year": actual.means(hours.start - year, hours.end - year),
    }
    return {name: float(np.abs(own * real.mean() / own.mean() - real).mean()) for name, own in curves.items()}


def misses(past: Past, market: MarketToday) -> Iterator[tuple[str, float]]:
    """How far next month's real mean lay from the scenarios' median, in their deviations."""
    month = next_month(market.as_of)
    first, end = (np.array([market.calendar.midnight(day)]) for day in (month.first, month.end))
    for kind, [deviation] in market.moves.deviations([month]).items():
        [real] = past.spot[kind].in_hindsight.means(first, end)
        if market.is_quoted(product := "gas" if kind == "gas_price" else "base", month):
            yield (
                COMMODITIES[kind],
                (np.log(real / market.price(product, month)) + deviation**2 / 2) / deviation,
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--home", type=Path, required=True)
    parser.add_argument("--from", dest="first", type=date.fromisoformat, required=True)
    parser.add_argument("--to", dest="last", type=date.fromisoformat, required=True)
    parser.add_argument("--step", type=int, default=1)
    arguments = parser.parse_args()
    past, rows = Past.in_warehouse(arguments.home), []
    for day in [*filter(is_exchange_day, Days(arguments.first, arguments.last + timedelta(1)).dates())][
        :: arguments.step
    ]:
        market = past.on_the_morning_of(day)
        rows.append({"year": day.year, **shapes(past, market), **dict(misses(past, market))})
    table, edge = pl.DataFrame(rows, infer_schema_length=None).fill_nan(None), ndtri(0.95)
    scores = [
        pl.len().alias("mornings"),
        pl.col("nightwatt", "flat", "last_year").mean().round(2).name.suffix("_mae_eur_mwh"),
        (pl.col("power", "gas").abs() <= edge).mean().round(3).name.suffix("_covered"),
        (pl.col("power", "gas") > edge).mean().round(3).name.suffix("_above"),
    ]
    for row in (
        *table.select(scores).to_dicts(),
        *table.group_by("year", maintain_order=True).agg(scores).to_dicts(),
    ):
        print(json.dumps(row))


if __name__ == "__main__":
    main()
