"""The hedge paper's hospital on German power prices of 2011 and 2012: its Table 3, and its futures."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.papers.nights import PROJECT, Nights
from benchmarks.papers.tables import Figures, Runs, Table, below, findings, spread, stacked
from nightwatt.arrays import Bools, Floats
from nightwatt.market.contracts import Limits
from nightwatt.models.history import History
from nightwatt.plant.papers import SiteUnit
from nightwatt.scenarios.tree import Tree
from nightwatt.studies.hedge.case import HedgeCase
from nightwatt.studies.hedge.hedger import Hedger
from nightwatt.studies.hedge.nightly import Models, Nightly
from nightwatt.studies.hedge.plan import HedgePlan

# The first Sunday of every other month. The last is the day on which the paper's prices end.
DATES = [date(2012, month, day) for month, day in ((2, 5), (4, 1), (6, 3), (8, 5), (10, 7), (12, 2))]
GAS_EUR_MWH = 21.0  # the invest paper's German price, from the same years
POWER_MW, PEAK_HEAT, OFFPEAK_HEAT = 0.96, 1.6, 1.06  # the heat loads are multiples of the power load
WEIGHT = 10.0
# Expected cost and CVaR in kEUR, and the efficiency.
TABLE_3 = {
    "no unit": (79.6, 86.8, 0.712),
    "turbine 300": (78.7, 86.0, 0.691),
    "turbine 600": (77.9, 85.2, 0.671),
    "turbine 900": (77.0, 84.6, 0.652),
    "CHP 300": (71.8, 78.3, 0.751),
    "CHP 600": (64.0, 70.0, 0.795),
    "CHP 900": (58.1, 64.0, 0.822),
}
PAPER = stacked(
    [{site: dict(zip(("cost", "cvar", "efficiency"), row, strict=True)) for site, row in TABLE_3.items()}]
)
HEDGING = ("no unit", "turbine 600", "CHP 600")


def compare(data: Path) -> Iterator[Table]:
    nights = Nights(PROJECT, data)
    papers: Nightly = nights.project.studies["hedge"]
    studies = {"its models": papers, "our models": papers.model_copy(update={"models": Models()})}
    months = {name: [_month(nights, study, day) for day in DATES] for name, study in studies.items()}
    ours = {"its date and models": stacked(months["its models"][-1:])}
    ours |= {name: stacked(own) for name, own in months.items()}
    columns = {"paper": PAPER, **ours}
    yield Table(
        "Expected cost / CVaR as % of those with no unit / % efficiency, at weight 0",
        ["site", *columns],
        [[site, *(_ratios(runs, site) for runs in columns.values())] for site in TABLE_3],
    )
    figures = [_figures(runs) for runs in ours.values()]
    rows = [
        [label, paper, *(spread(own[label, paper, form], form) for own in figures)]
        for label, paper, form in figures[0]
    ]
    yield Table("With units of 600 kW", ["figure", *columns], rows)
    yield findings("Dates on which it holds", {name: claims(runs) for name, runs in ours.items()})


def _month(nights: Nights, study: Nightly, as_of: date) -> dict[str, Figures]:
    assignment = study.assign(nights.night(study, as_of, gas_price=_gas(nights, as_of)))
    case, tree = assignment.case, assignment.tree
    heat_mw = POWER_MW * np.where(case.calendar.is_peak(tree.start), PEAK_HEAT, OFFPEAK_HEAT)
    loads = {"power_load": np.full(tree.rows, POWER_MW), "heat_load": heat_mw}
    tree = replace(tree, quantities={**tree.quantities, **loads})
    figures = {"prices": {name: _mean(tree, tree[f"{name}_price"]) for name in ("power", "gas")}}
    for site in TABLE_3:
        hedger = Hedger(_equipped(case, site), tree)
        figures[site] = _plan(hedger.optimum(0))
        if site in HEDGING:
            figures[f"{site}, averse"] = _plan(hedger.optimum(WEIGHT))
    return figures


def _gas(nights: Nights, as_of: date) -> History:
    """Henry Hub's moves, shifted so that 2011 and 2012 have the German mean."""
    years = nights.history("henry_hub", DATES[-1]).values.filter(pl.col("start").dt.year() >= 2011)
    gas = nights.history("henry_hub", as_of)
    return replace(gas, values=gas.values.with_columns(pl.col("value") + GAS_EUR_MWH - years["value"].mean()))


def _equipped(case: HedgeCase, site: str) -> HedgeCase:
    kind, kw = site.split()
    units = ()
    if kind != "no":
        heat_ratio = 1.5 if kind == "CHP" else 0.0
        units = (SiteUnit(name=kind, capacity_mw=int(kw) / 1000, efficiency=0.35, heat_ratio=heat_ratio),)
    futures = case.futures.model_copy(update={"max_position_mw": Limits()})
    return case.model_copy(
        update={"plant": case.plant.model_copy(update={"unit": units}), "futures": futures}
    )


def _mean(tree: Tree, values: Floats) -> float:
    return float(np.average(values, weights=tree.expected_hours))


def _plan(plan: HedgePlan) -> Figures:
    return {
        "cost": plan.outcomes.mean / 1000,
        "cvar": plan.cvar / 1000,
        "efficiency": plan.energy.efficiency_share,
        "own_power": plan.energy.own_power_share,
        "power_futures": plan.energy.power_hedged_share,
        "gas_futures": plan.energy.gas_hedged_share,
        "gas_futures_mw": _mean(plan.tree, plan.market.gas_mw.at(plan.purchased_mw)),
    }


def _ratios(runs: Runs, site: str) -> str:
    cost, cvar = (runs[site][figure] / runs["no unit"][figure] for figure in ("cost", "cvar"))
    return " / ".join(f"{100 * each.mean():.1f}" for each in (cost, cvar, runs[site]["efficiency"]))


def _cut(runs: Runs, site: str) -> Floats:
    return 1 - runs[f"{site}, averse"]["cvar"] / runs[site]["cvar"]


def _figures(runs: Runs) -> dict[tuple[str, str, str], Floats]:
    """By label, published figure and format."""
    none, turbine, chp = (runs[site] for site in HEDGING)
    averse_none, averse_turbine, averse_chp = (runs[f"{site}, averse"] for site in HEDGING)
    return {
        ("mean power price, EUR/MWh", "", ".1f"): runs["prices"]["power"],
        ("mean gas price, EUR/MWh", "", ".1f"): runs["prices"]["gas"],
        ("expected cost with no unit, kEUR", "79.6", ".1f"): none["cost"],
        ("its CVaR above that", "9.0%", ".1%"): none["cvar"] / none["cost"] - 1,
        ("CVaR cut at weight 10, no unit", "5.6%", ".1%"): _cut(runs, "no unit"),
        ("CVaR cut at weight 10, CHP", "5.9%", ".1%"): _cut(runs, "CHP 600"),
        ("power in futures at weight 10, no unit", "", ".0%"): averse_none["power_futures"],
        ("power in futures at weight 10, CHP", "much less", ".0%"): averse_chp["power_futures"],
        ("gas in futures at weight 10, no unit", "73.7%", ".0%"): averse_none["gas_futures"],
        ("own power at weight 0, turbine", "19.2%", ".1%"): turbine["own_power"],
        ("own power at weight 10, turbine", "16.5%", ".1%"): averse_turbine["own_power"],
        ("own power at weight 0, CHP", "56.3%", ".1%"): chp["own_power"],
        ("own power at weight 10, CHP", "57.7%", ".1%"): averse_chp["own_power"],
    }


def claims(runs: Runs) -> dict[str, Bools]:
    none, turbine, chp = (runs[site] for site in HEDGING)
    averse_none, _, averse_chp = (runs[f"{site}, averse"] for site in HEDGING)
    return {
        "no futures are bought at weight 0": sum(
            runs[site]["power_futures"] + runs[site]["gas_futures"] for site in TABLE_3
        )
        < 1e-6,
        "300 kW of CHP save more than 900 kW of turbine": below(
            runs["CHP 300"]["cost"], runs["turbine 900"]["cost"]
        ),
        "CHP raises the efficiency, and a turbine lowers it": below(none["efficiency"], chp["efficiency"])
        & below(turbine["efficiency"], none["efficiency"]),
        "CHP cuts CVaR by more EUR than expected cost": below(
            chp["cvar"] - chp["cost"], none["cvar"] - none["cost"]
        ),
        "a turbine cuts CVaR by fewer EUR than expected cost": below(
            none["cvar"] - none["cost"], turbine["cvar"] - turbine["cost"]
        ),
        "futures cut CVaR more than a turbine does": below(averse_none["cvar"], turbine["cvar"]),
        "CHP cuts CVaR more than futures do": below(chp["cvar"], averse_none["cvar"]),
        "futures cut CVaR by a larger share with CHP": below(_cut(runs, "no unit"), _cut(runs, "CHP 600")),
        "substitutes: CHP displaces power futures": below(
            averse_chp["power_futures"], averse_none["power_futures"]
        ),
        "complements: CHP raises gas futures": below(
            averse_none["gas_futures_mw"], averse_chp["gas_futures_mw"]
        ),
        "complements: the hedged site runs its CHP more": below(chp["own_power"], averse_chp["own_power"]),
    }
