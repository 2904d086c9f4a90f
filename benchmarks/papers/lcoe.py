"""The lcoe paper's three buildings and four configurations, on each year of German prices."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.papers.nights import PROJECT, Nights
from benchmarks.papers.tables import Figures, Runs, Table, below, findings, spread, stacked
from nightwatt.arrays import Bools, Floats
from nightwatt.studies.lcoe.appraisal import Appraisal
from nightwatt.studies.lcoe.nightly import Nightly
from nightwatt.studies.night import Night

YEARS, PAPERS_YEAR = range(2011, 2018), 2014
BUILDINGS = ("hospital", "hotel", "school")
CONFIGURATIONS = ("grid", "microturbine", "wind", "hybrid")
# What the paper's text gives; the rest is only drawn.
PUBLISHED = [
    ("100 kW from the grid, EUR/MWh", "flat grid", "mean", ".1f", "42.3"),
    ("its interquartile range", "flat grid", "iqr", ".1f", "0.2"),
    ("100 kW from the microturbine, EUR/MWh", "flat microturbine", "mean", ".1f", "111.3"),
    ("its interquartile range", "flat microturbine", "iqr", ".1f", "wider"),
    ("hospital, grid alone, EUR/MWh", "hospital grid", "mean", ".1f", "about 58"),
    ("hospital with the microturbine, EUR/MWh", "hospital microturbine", "mean", ".1f", "61.7"),
    ("hotel with the microturbine, EUR/MWh", "hotel microturbine", "mean", ".1f", "67.1"),
    ("microturbine's capacity factor, hospital", "hospital microturbine", "runs", ".1%", "34.1%"),
    ("hotel", "hotel microturbine", "runs", ".1%", "34.0%"),
    ("school", "school microturbine", "runs", ".1%", "28.8%"),
    ("grid's share, hospital", "hospital microturbine", "grid", ".1%", "96.2%"),
    ("hotel", "hotel microturbine", "grid", ".1%", "86.3%"),
    ("school", "school microturbine", "grid", ".1%", "88.0%"),
    ("wind's capacity factor at the windy site", "hospital wind", "blows", ".1%", "31.6%"),
    ("the capex at which wind pays, EUR/kW", "hospital wind", "wind_pays", ",.0f", ""),
]


def compare(data: Path) -> Iterator[Table]:
    nights = Nights(PROJECT, data)
    runs, then = stacked(_year(nights, date(year, 12, 31)) for year in YEARS), YEARS.index(PAPERS_YEAR)
    span = f"{YEARS[0]} to {YEARS[-1]}"
    rows = [
        [label, paper, f"{runs[case][figure][then]:{form}}", spread(runs[case][figure], form)]
        for label, case, figure, form, paper in PUBLISHED
    ]
    yield Table("By the year of prices", ["figure", "paper", str(PAPERS_YEAR), span], rows)

    def box(case: str) -> str:
        return f"{runs[case]['mean'][then]:.1f} ({runs[case]['iqr'][then]:.1f})"

    rows = [[name, *(box(f"{name} {each}") for each in CONFIGURATIONS)] for name in BUILDINGS]
    title = f"Mean LCoE and its interquartile range in EUR/MWh, on the prices of {PAPERS_YEAR}"
    yield Table(title, ["building", *CONFIGURATIONS], rows)
    holds = claims(runs)
    yield findings(
        "Cases in which it holds",
        {str(PAPERS_YEAR): {claim: each[..., then] for claim, each in holds.items()}, span: holds},
    )


def _year(nights: Nights, as_of: date) -> dict[str, Figures]:
    study: Nightly = nights.project.studies["lcoe"]
    figures = {}
    for building in BUILDINGS:
        load = nights.history(building, as_of)
        appraisal = study.assign(nights.night(study, as_of, power_load=load)).appraisal
        figures |= {f"{building} {name}": own for name, own in _configurations(appraisal).items()}
    flat = replace(load, values=load.values.with_columns(value=pl.lit(study.microturbine.capacity_mw)))
    return figures | _alone(study, nights.night(study, as_of, power_load=flat))


def _alone(study: Nightly, night: Night) -> dict[str, Figures]:
    """With a fee on the grid that no gas price reaches, the microturbine serves the whole of a flat load."""
    dear = study.model_copy(update={"site": study.site.model_copy(update={"import_fee": 1e4})})
    return {
        f"flat {name}": _configurations(each.assign(night).appraisal)[name]
        for name, each in (("grid", study), ("microturbine", dear))
    }


def _configurations(appraisal: Appraisal) -> dict[str, Figures]:
    case = appraisal.case
    rows = {each.name: appraisal.figures(each) for each in case.configurations}
    saved_eur = rows["grid"]["expected_cost_eur"] - rows["wind"]["expected_cost_eur"]
    worth_eur = (saved_eur + case.wind.yearly_cost(case.finance)) / case.finance.capital_recovery_factor
    return {
        name: {
            "mean": row["mean_eur_mwh"],
            "iqr": row["q3_eur_mwh"] - row["q1_eur_mwh"],
            "grid": row["grid_share"],
            "runs": row.get("microturbine_capacity_factor", 0),
            "blows": row.get("wind_capacity_factor", 0),
            "wind_pays": worth_eur / case.wind.capacity_mw / 1000,
        }
        for name, row in rows.items()
    }


def claims(runs: Runs) -> dict[str, Bools]:
    def of(figure: str) -> list[Floats]:
        """For each configuration, buildings by years."""
        return [np.array([runs[f"{name} {each}"][figure] for name in BUILDINGS]) for each in CONFIGURATIONS]

    grid, microturbine, wind, hybrid = of("mean")
    flat_grid, flat_microturbine = runs["flat grid"], runs["flat microturbine"]
    return {
        "alone, the microturbine costs more than the grid": below(
            flat_grid["mean"], flat_microturbine["mean"]
        ),
        "a building pays more than a flat load": below(flat_grid["mean"], grid),
        "the microturbine raises a building's LCoE": below(grid, microturbine),
        "it raises the hospital's least": microturbine.argmin(axis=0) == 0,
        "wind at a windy site lowers the LCoE": below(wind, grid),
        "both cost more than wind alone": below(wind, hybrid),
        "both cost less than the microturbine alone": below(hybrid, microturbine),
        "alone, the microturbine's spread is wider than the grid's": below(
            flat_grid["iqr"], flat_microturbine["iqr"]
        ),
        "with wind, the hotel's spread is wider than the hospital's": below(*of("iqr")[2][:2]),
    }
