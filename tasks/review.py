"""A run's outcome, gathered with the same few queries however many studies there are.

Flows make a task of it, since a report is also written again before Prefect has started.
"""

import logging
import tomllib
from collections.abc import Callable, Mapping
from datetime import UTC, date, datetime, timedelta
from typing import Any

import polars as pl
import polars.selectors as cs

from nightwatt.market_calendar import MarketCalendar
from nightwatt.project.quotes import series_name
from nightwatt.report import Review
from nightwatt.series.visibility import horizon
from nightwatt.settings.series import SeriesSettings
from nightwatt.warehouse.store import Store

Frames = dict[str, pl.DataFrame]
Read = Callable[..., pl.DataFrame]

_RESULT_TABLES = (
    "positions",
    "risk_metrics",
    "comparisons",
    "bids",
    "bid_metrics",
    "bid_periods",
    "bid_blocks",
    "storage_values",
    "investments",
    "investment_cases",
    "investment_returns",
    "unit_totals",
    "exposures",
    "contract_choices",
    "spot_volumes",
    "lcoe_metrics",
    "lcoe_sweeps",
)
_HISTORY_DAYS = 90


def review_run(store: Store, run_id: int) -> Review:
    run = store.frame("run", run_id=run_id).row(0, named=True)
    settings, as_of = tomllib.loads(run["settings_toml"]), run["as_of"]
    studies, calendar = settings["study"], MarketCalendar(run["timezone"], settings["peak_days"])
    this_run = {"run_id": run_id, "as_of": as_of}
    seen = _horizons(settings["series"], as_of, calendar.timezone)

    def read(query: str, **parameters: object) -> pl.DataFrame:
        rows = store.frame(query, **parameters)
        return rows.with_columns(cs.datetime().dt.convert_time_zone(calendar.timezone))

    standing = read("run_standing", **this_run, names=list(studies), kinds=_kinds(studies))
    results = _keys(standing)
    series = read("series_overview", run_id=run_id, **seen, kinds=_kinds(settings["series"]))
    models = read("run_models", **this_run, **results, **seen)
    details = {table: read("run_results", source=table, **results) for table in _RESULT_TABLES}
    details["horizons"] = read("run_horizons", **results)
    details |= {table: read(f"run_{table}", run_id=run_id) for table in ("markets", "marks")}
    details |= _if_readable(lambda: {"curves": read("run_curves", **this_run, timezone=calendar.timezone)})
    details |= _if_readable(lambda: {"cost_bins": read("run_cost_bins", **results)})
    details |= _if_readable(lambda: {"cash_bands": read("run_cash_bands", **results)})
    details |= _if_readable(lambda: {"loads": read("run_loads", **results)})
    details |= _if_readable(lambda: {"heat": read("run_heat", **results)})
    details |= _if_readable(lambda: {"earnings": read("run_earnings", **this_run)})
    details |= _if_readable(lambda: _forecasts(read, models, standing, series, as_of))
    details |= _if_readable(lambda: _backtests(read, run_id, calendar.midnight(as_of)))
    return Review(
        run_id=run_id,
        flow=run["flow"],
        as_of=as_of,
        status=run["status"],
        synthetic=run["synthetic"],
        calendar=calendar,
        studies=read("run_studies", run_id=run_id),
        standing=standing,
        alerts=read("run_alerts", run_id=run_id),
        changes=read("run_changes", **_keys(standing.filter(pl.col("failed_as_of").is_null(), as_of=as_of))),
        models=models.drop("run_id", "model_id").join(
            series.select("series", "unit"), on="series", how="left", maintain_order="left"
        ),
        refusals=read("run_refusals", run_id=run_id),
        failed_checks=read(
            "run_failed_checks", run_id=run_id, **_with_markets(seen, settings, calendar.midnight(as_of))
        ),
        series=series,
        details=details,
    )


def _kinds(tables: Mapping[str, Any]) -> list[str]:
    return [table["kind"] for table in tables.values()]


def _keys(results: pl.DataFrame) -> dict[str, list[Any]]:
    return {"names": results["name"].to_list(), "run_ids": results["run_id"].to_list()}


def _horizons(tables: Mapping[str, Any], as_of: date, timezone: str) -> dict[str, list[Any]]:
    """Up to when the run sees each series; None for a typical year, which it always sees."""
    series = [SeriesSettings.model_construct(**table) for table in tables.values()]  # validated by the run
    horizons = [None if each.typical_year else horizon(each, as_of, timezone) for each in series]
    return {"series": list(tables), "horizons": horizons}


def _with_markets(
    seen: dict[str, list[Any]], settings: Mapping[str, Any], midnight: int
) -> dict[str, list[Any]]:
    """A run sees the quotes of earlier days."""
    names = [series_name(market) for market in settings.get("market", {})]
    horizons = [datetime.fromtimestamp(midnight, UTC)] * len(names)
    return {"series": seen["series"] + names, "horizons": seen["horizons"] + horizons}


def _if_readable(gather: Callable[[], Frames]) -> Frames:
    """For what only charts need. The page says which are missing; the night is worth more than they are."""
    try:
        return gather()
    except Exception:
        logging.getLogger(__name__).exception("A query of the report failed")
        return {}


def _forecasts(
    read: Read, models: pl.DataFrame, standing: pl.DataFrame, series: pl.DataFrame, as_of: date
) -> Frames:
    fits = {"model_ids": models["model_id"].to_list(), "model_run_ids": models["run_id"].to_list()}
    forecasts = read("run_forecasts", **fits, **_keys(standing))
    seen = {"series": series["series"].to_list(), "lasts": series["last"].to_list()}
    history = read("run_history", **seen, since=as_of - timedelta(_HISTORY_DAYS), until=as_of + timedelta(1))
    return {"forecasts": forecasts, "history": history}


def _backtests(read: Read, run_id: int, midnight: int) -> Frames:
    backtests = read("run_backtests", run_id=run_id, midnight=midnight)
    return {"backtests": backtests} | {
        table: read("run_results", source=table, **_keys(backtests))
        for table in ("backtest_summary", "backtest_scores")
    }
