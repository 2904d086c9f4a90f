"""The task of the stability test."""

import polars as pl

from nightwatt.studies.hedge.stability import HedgeStudy, independent_optima
from nightwatt.studies.night import Night
from nightwatt.tasks.step import step


@step
def solve_trees(study: HedgeStudy, night: Night, branching: int, trees: int) -> pl.DataFrame:
    return independent_optima(study, night, branching, trees)
