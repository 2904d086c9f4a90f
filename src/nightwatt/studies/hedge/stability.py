"""The hedge paper's stability test, with each tree's decision also tried on the same fresh paths."""

from typing import Any

import polars as pl

from nightwatt.studies.hedge.nightly import Nightly
from nightwatt.studies.hedge.on_plant import nightly as on_plant
from nightwatt.studies.night import Night

HedgeStudy = Nightly | on_plant.Nightly


def independent_optima(study: HedgeStudy, night: Night, branching: int, trees: int) -> pl.DataFrame:
    """Rows of the table `stability_tests`."""
    even = study.model_copy(update={"scenarios": study.scenarios.with_branching(branching)})
    rows = []
    fresh: Any = None  # of the plan's own form
    for number in range(1, trees + 1):
        assignment = even.assign(night, purpose=f"stability {branching} {number}")
        plan, fresh = assignment.plan(), fresh or assignment.fresh()
        rows.append(
            {
                "branching": branching,
                "tree": number,
                "scenarios": len(assignment.tree.leaves),
                "objective_eur": plan.objective,
                "out_of_sample_objective_eur": fresh and fresh.outcomes(plan).objective(plan.risk),
            }
        )
    return pl.DataFrame(rows)
