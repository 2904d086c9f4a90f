"""From a price process and the seasons to a tree with paths."""

from dataclasses import dataclass

import numpy as np

from nightwatt.arrays import Floats
from nightwatt.market_calendar import Periods
from nightwatt.scenarios.tree import Tree, with_paths
from nightwatt.studies.invest.lattice import PriceProcess, grow_lattice, walks


@dataclass(frozen=True, eq=False)
class LongTermOutlook:
    """All that a tree is drawn from. Arrays run over the periods of all stages."""

    process: PriceProcess
    stages: int
    years_per_stage: int
    paths: int
    periods: Periods
    price_shape: Floats
    power_load_mw: Floats
    heat_load_mw: Floats
    seed: int

    def tree(self, draw: int = 0) -> Tree:
        """Each `draw` has its own paths on the same lattice."""
        lattice = grow_lattice(self.process, self.stages, self.years_per_stage)
        nodes, quarters, length = (
            len(lattice.names),
            4 * self.years_per_stage,
            len(self.periods) // self.stages,
        )
        node = np.repeat(np.arange(nodes), length)
        period = (lattice.stage[:, None] * length + np.arange(length)).ravel()
        outline = Tree(
            lattice.names,
            lattice.parent,
            lattice.probability,
            node,
            self.periods.start[period],
            self.periods.hours[period],
            {},
        )
        factors = walks(self.process, self.paths, nodes, quarters, np.random.default_rng([self.seed, draw]))
        prices = np.repeat(factors * lattice.prices[:, None], length // quarters, axis=2).reshape(
            self.paths, -1, 2
        )
        quantities = {
            "power_price": prices[:, :, 0] * self.price_shape[period],
            "gas_price": prices[:, :, 1],
            "power_load": self.power_load_mw[period],
            "heat_load": self.heat_load_mw[period],
        }
        labels = [f"{path + 1:0{len(str(self.paths))}}" for path in range(self.paths)]
        return with_paths(outline, labels, {name: np.round(values, 4) for name, values in quantities.items()})
