"""The few years that are stored in place of them all."""

import numpy as np

from nightwatt.arrays import Ints
from nightwatt.market_calendar import Periods
from nightwatt.scenarios.tree import ROOT, Tree
from nightwatt.studies.lcoe.appraisal import Appraisal
from nightwatt.studies.lcoe.years import YearSampler

# Ten watts of a load. It keeps stored trees small.
_DECIMALS = 5


def stand_ins(appraisal: Appraisal, years: YearSampler, count: int, periods: Periods, slots: Ints) -> Tree:
    """The years are ranked by cost and cut into `count` equal groups. Each gives the year nearest its mean.

    `slots` are the periods' hours of the wall clock.
    """
    cost = appraisal.cost(appraisal.complete)
    groups = np.array_split(np.argsort(cost, kind="stable"), min(count, len(cost)))
    chosen = np.sort([group[np.abs(cost[group] - cost[group].mean()).argmin()] for group in groups])
    nodes = len(chosen)
    return Tree(
        names=tuple(f"year {year + 1:0{len(str(len(cost)))}}" for year in chosen),
        parent=np.full(nodes, ROOT),
        probability=np.full(nodes, 1 / nodes),
        node=np.repeat(np.arange(nodes), len(periods)),
        start=np.tile(periods.start, nodes),
        hours=np.tile(periods.hours, nodes),
        quantities={
            name: own[:, slots].round(_DECIMALS).ravel() for name, own in years.chosen(chosen).items()
        },
    )
