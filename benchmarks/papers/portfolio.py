"""The portfolio paper's form of the model on the utility of examples/real-2016: contracts and measures."""

from collections.abc import Iterator
from datetime import date
from pathlib import Path

import numpy as np

from benchmarks.papers.nights import EXAMPLES, Nights, reseeded
from benchmarks.papers.tables import Figures, Runs, Table, below, findings, spread, stacked
from nightwatt.arrays import Bools, Floats
from nightwatt.scenarios.tree import Tree
from nightwatt.studies.night import Night
from nightwatt.studies.portfolio.case import PortfolioCase
from nightwatt.studies.portfolio.nightly import Nightly
from nightwatt.studies.portfolio.plan import PortfolioPlan
from nightwatt.studies.portfolio.planner import planners
from nightwatt.studies.portfolio.settings import Offers

AS_OF = date(2016, 12, 31)
SEEDS = 1  # as in the paper; each takes minutes
WEIGHT = 9.0
CONTRACTS = ("fixed", "flexible")
# The paper's optimal values in EUR, with no contract and with each of the two.
PUBLISHED = {
    "mean": (3_072_310, 3_120_760, 3_339_230),
    "terminal": (3_088_140, 3_135_020, 3_354_510),
    "level": (3_181_670, 3_615_910, 4_051_270),
    "path_mean": (1_446_890, 1_557_700, 1_742_990),
}
UNPUBLISHED = ("average", "worst")


def compare(data: Path) -> Iterator[Table]:
    nights = Nights(EXAMPLES / "real-2016/nightwatt.toml", data)
    study: Nightly = nights.project.studies["utility"]
    study = study.model_copy(
        update={
            "scenarios": study.scenarios.model_copy(update={"price_level": "fixed"}),
            "futures": study.futures.model_copy(update={"chosen_on": "tree"}),
        }
    )
    night = nights.night(study, AS_OF)
    runs = stacked(_year(study, reseeded(night, seed)) for seed in range(SEEDS))

    def dearer(measure: str, contract: str) -> list[str]:
        none, *signed = PUBLISHED[measure]
        ours = runs[f"{measure} {contract}"]["value"] - runs[f"{measure} none"]["value"]
        return [f"{(signed[CONTRACTS.index(contract)] - none) / 1000:,.0f}", spread(ours, ",.0f")]

    yield Table(
        "What a contract adds to 0.1 * expected cost + 0.9 * risk, in kEUR",
        ["measure", "fixed: paper", "ours", "flexible: paper", "ours"],
        [[measure, *dearer(measure, "fixed"), *dearer(measure, "flexible")] for measure in PUBLISHED],
    )
    worth = [
        [each, spread((runs["mean none"]["value"] - own["value"]) / own["contract_gwh"], ".2f")]
        for each in CONTRACTS
        for own in [runs[f"mean {each}"]]
    ]
    yield Table(
        "The premium at which a contract's expected cost is that of none", ["contract", "EUR/MWh"], worth
    )
    yield Table(
        "With no contract, in kEUR: the spread of cash from the best scenario to the worst",
        ["measure", "at the year's end", "widest month", "mean month", "lowest cash"],
        [
            [
                measure,
                *(
                    spread(runs[f"{measure} none"][key], ",.0f")
                    for key in ("last", "widest", "usual", "floor")
                ),
            ]
            for measure in (*PUBLISHED, *UNPUBLISHED)
        ],
    )
    yield findings("Seeds, or seeds and measures, in which it holds", {"cases": claims(runs)})


def _year(study: Nightly, night: Night) -> dict[str, Figures]:
    assignment = study.assign(night)
    tree, case = assignment.tree, _at_fair_rates(assignment.case, assignment.tree)
    figures = {}
    for measure in (*list(PUBLISHED)[1:], *UNPUBLISHED):
        risk = case.risk.model_copy(update={"measure": measure})
        offers = Offers() if measure in UNPUBLISHED else case.offers
        for planner in planners(case.model_copy(update={"risk": risk, "offers": offers}), tree):
            plans = {"mean": planner.plan(0)} if measure == "terminal" else {}
            plans[measure] = planner.plan(WEIGHT)
            figures |= {f"{name} {plan.contract}": _figures(plan) for name, plan in plans.items()}
    return figures


def _at_fair_rates(case: PortfolioCase, tree: Tree) -> PortfolioCase:
    """The paper's rates are private. Here a schedule costs what the spot market is expected to ask for it."""
    period = np.unique(tree.start, return_inverse=True)[1]
    schedule_mw = np.bincount(period, tree.expected_hours * tree["power_load"])[period] / tree.hours
    mwh, is_peak = tree.expected_hours * schedule_mw, case.calendar.is_peak(tree.start)
    rates = {
        key: float(np.average(tree["power_price"], weights=mwh * rows))
        for key, rows in (("peak_rate", is_peak), ("offpeak_rate", ~is_peak))
    }
    offers = Offers(**{kind: getattr(case.offers, kind).model_copy(update=rates) for kind in CONTRACTS})
    return case.model_copy(update={"offers": offers})


def _figures(plan: PortfolioPlan) -> Figures:
    cash_keur, futures = -plan.cash.cost / 1000, plan.problem.futures
    spreads = np.ptp(cash_keur, axis=0)
    return {
        "value": plan.objective / (1 + plan.risk.weight) / 1000,
        "contract_gwh": plan.problem.tree.expected_hours @ plan.decisions.sourcing.contract_mw / 1000,
        "futures_gwh": np.abs(plan.decisions.position_mw).mean(axis=0) @ futures.hours / 1000,
        "last": spreads[-1],
        "widest": spreads.max(),
        "usual": spreads.mean(),
        "floor": cash_keur.min(),
    }


def claims(runs: Runs) -> dict[str, Bools]:
    none = {measure: runs[f"{measure} none"] for measure in PUBLISHED}

    def by_measure(contract: str, figure: str, first: int = 0) -> Floats:
        return np.array([runs[f"{measure} {contract}"][figure] for measure in list(PUBLISHED)[first:]])

    return {
        **{
            f"no contract beats the {each} one": below(by_measure("none", "value"), by_measure(each, "value"))
            for each in CONTRACTS
        },
        "without a risk term no futures are traded": none["mean"]["futures_gwh"] < 1e-6,
        "the fixed contract displaces futures": below(
            by_measure("fixed", "futures_gwh", 1), by_measure("none", "futures_gwh", 1)
        ),
        "`terminal` leaves a wider spread inside the year than at its end": below(
            none["terminal"]["last"], none["terminal"]["widest"]
        ),
        **{
            f"`{each}` narrows the mean month's spread": below(none[each]["usual"], none["terminal"]["usual"])
            for each in ("level", "path_mean")
        },
        "`level` raises the lowest cash": below(none["terminal"]["floor"], none["level"]["floor"]),
    }
