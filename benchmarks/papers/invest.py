"""The invest paper's Tables 5 and 6, on many seeds and both readings of its quarterly volatilities."""

from collections.abc import Iterable, Iterator
from datetime import date
from pathlib import Path

import numpy as np

from benchmarks.papers.nights import EXAMPLES, Nights
from benchmarks.papers.tables import Figures, Runs, Table, below, count, findings, spread, stacked
from nightwatt.arrays import Bools, Floats
from nightwatt.scenarios.tree import Tree
from nightwatt.studies.invest.analysis import Allowed
from nightwatt.studies.invest.case import InvestCase
from nightwatt.studies.invest.investor import Investor
from nightwatt.studies.invest.nightly import Nightly

SEEDS = 20
AS_OF = date(2012, 12, 31)
# The factor on the paths' volatilities, by the span that the paper may mean them for.
READINGS = {"year": 1, "quarter": 2}
BOILERS = (0.9, 0.7)  # it states no efficiency; these are the hedge paper's and the example's

FIGURES = ("cost", "cvar", "kw", "power_futures", "co2", "efficiency")
# MEUR, MEUR, kW, % of the load, kt and %. The risk weight is infinite unless it says otherwise.
PUBLISHED = {
    "nothing": (7.59, 12.83, 0, 0, 59.19, 72.2),
    "power futures": (7.70, 12.02, 0, 9.0, 59.19, 72.2),
    "gas futures": (7.62, 12.63, 0, 0, 59.19, 72.2),
    "both futures": (7.69, 11.97, 0, 7.0, 59.19, 72.2),
    "CHP, weight 0": (7.02, 10.69, 800, 0, 49.14, 79.0),
    "CHP": (7.02, 10.69, 800, 0, 49.14, 79.0),
    "CHP, power futures": (7.03, 10.63, 800, 1.1, 49.14, 79.0),
    "CHP, gas futures": (7.06, 10.48, 800, 0, 48.96, 79.2),
    "CHP, both futures": (7.07, 10.44, 800, 0.7, 48.96, 79.2),
    "turbine, weight 0": (7.59, 12.83, 0, 0, 59.19, 72.2),
    "turbine": (7.88, 12.30, 800, 0, 60.86, 68.1),
    "turbine, power futures": (7.80, 11.96, 400, 6.7, 60.02, 70.0),
    "turbine, gas futures": (7.91, 12.06, 800, 0, 60.87, 68.0),
    "turbine, both futures": (8.10, 11.82, 600, 5.6, 61.20, 68.3),
}
PAPER = stacked([{name: dict(zip(FIGURES, row, strict=True)) for name, row in PUBLISHED.items()}])


def compare(data: Path) -> Iterator[Table]:
    nights = Nights(EXAMPLES / "invest-paper/nightwatt.toml", data)
    ours = {
        f"{reading}, {boiler}": _runs(nights, factor, boiler)
        for boiler in BOILERS
        for reading, factor in READINGS.items()
    }
    columns = {"paper": PAPER, **ours}
    yield _means("Expected cost / CVaR in MEUR", columns, PUBLISHED, cost=".2f", cvar=".2f")
    yield _means(
        "kW built / % of the load in power futures", columns, PUBLISHED, kw=".0f", power_futures=".1f"
    )
    chief = ("nothing", "CHP, weight 0", "turbine")
    yield _means("kt of CO2 / % efficiency", columns, chief, co2=".1f", efficiency=".1f")
    cuts = [
        [name, *(spread(100 * _cvar_cut(runs, name), ".1f") for runs in columns.values())]
        for name in ("power futures", "gas futures", "both futures", "turbine", "CHP", "CHP, both futures")
    ]
    inside = [
        [f"the paper's {label} within our range", "", *(count(_inside(runs, key)) for runs in ours.values())]
        for key, label in (("cost", "costs"), ("cvar", "CVaRs"))
    ]
    yield Table("The cut in CVaR against doing nothing, in %", ["case", *columns], [*cuts, *inside])
    yield findings("Seeds in which it holds", {name: claims(runs) for name, runs in ours.items()})


def _runs(nights: Nights, factor: float, efficiency: float) -> Runs:
    study: Nightly = nights.project.studies["paper"]
    paths = study.prices.paths
    scaled = {key: factor * getattr(paths, key) for key in ("power_volatility", "gas_volatility")}
    prices = study.prices.model_copy(update={"paths": paths.model_copy(update=scaled)})
    boiler = study.plant.boiler.model_copy(update={"efficiency": efficiency})
    study = study.model_copy(
        update={"prices": prices, "plant": study.plant.model_copy(update={"boiler": boiler})}
    )
    assignment = study.assign(nights.night(study, AS_OF))
    trees = map(assignment.years.tree, range(SEEDS))
    return stacked({name: _solve(name, assignment.case, tree) for name in PUBLISHED} for tree in trees)


def _solve(name: str, case: InvestCase, tree: Tree) -> Figures:
    allowed = Allowed(
        heat_recovery="CHP" in name,
        investment="CHP" in name or "turbine" in name,
        power_futures="power" in name or "both" in name,
        gas_futures="gas" in name or "both" in name,
    )
    plan = Investor(allowed.restrict(case, tree), tree).optimum(0 if "weight 0" in name else np.inf)
    return {
        "cost": plan.outcomes.mean / 1e6,
        "cvar": plan.cvar / 1e6,
        "kw": round(1000 * plan.new_capacity_mw),
        "power_futures": 100 * plan.energy.power_hedged_share,
        "co2": plan.energy.co2_t / 1000,
        "efficiency": 100 * plan.energy.efficiency_share,
    }


def _means(title: str, columns: dict[str, Runs], cases: Iterable[str], **forms: str) -> Table:
    def cell(runs: Runs, name: str) -> str:
        return " / ".join(f"{runs[name][figure].mean():{form}}" for figure, form in forms.items())

    rows = [[name, *(cell(runs, name) for runs in columns.values())] for name in cases]
    return Table(title, ["case", *columns], rows)


def _cvar_cut(runs: Runs, name: str) -> Floats:
    return 1 - runs[name]["cvar"] / runs["nothing"]["cvar"]


def _inside(runs: Runs, figure: str) -> Bools:
    return np.array(
        [own[figure].min() <= PAPER[name][figure] <= own[figure].max() for name, own in runs.items()]
    )


def claims(runs: Runs) -> dict[str, Bools]:
    cost, cvar, kw, hedged, co2, _ = ({name: own[key] for name, own in runs.items()} for key in FIGURES)
    return {
        "CHP lowers expected cost and CO2": below(cost["CHP, weight 0"], cost["nothing"])
        & below(co2["CHP, weight 0"], co2["nothing"]),
        "800 kW of CHP is built at weight 0": kw["CHP, weight 0"] == 800,
        "risk aversion builds no more CHP": kw["CHP"] <= kw["CHP, weight 0"],
        "CHP cuts CVaR more than both futures do": below(cvar["CHP"], cvar["both futures"]),
        "power futures cut CVaR more than gas futures": below(cvar["power futures"], cvar["gas futures"]),
        "no turbine is built at weight 0": kw["turbine, weight 0"] == 0,
        "a risk-averse site builds turbines": kw["turbine"] > 0,
        "both futures cut CVaR more than turbines do": below(cvar["both futures"], cvar["turbine"]),
        "CHP displaces power futures": below(hedged["CHP, power futures"], hedged["power futures"]),
        "power futures displace turbines": kw["turbine, power futures"] < kw["turbine"],
        "gas futures bring turbines back": kw["turbine, both futures"] > kw["turbine, power futures"],
        "gas futures cut CVaR by a larger share with CHP": below(
            cvar["CHP, gas futures"] / cvar["CHP"], cvar["gas futures"] / cvar["nothing"]
        ),
    }
