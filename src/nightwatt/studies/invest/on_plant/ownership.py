"""What it costs to own a plant, whether it runs or not: capital charges and fixed O&M, discounted."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from nightwatt.arrays import Floats
from nightwatt.market.payoffs import Affine
from nightwatt.market_calendar import HOUR, YEAR_HOURS
from nightwatt.plant.settings import Purchasable
from nightwatt.scenarios.tree import ROOT, Tree
from nightwatt.studies.invest.on_plant.case import PlantInvestCase


@dataclass(frozen=True, eq=False)
class Ownership:
    case: PlantInvestCase
    tree: Tree

    @property
    def horizon_years(self) -> float:
        return float(self.tree.end.max() - self.tree.start.min()) / HOUR / YEAR_HOURS

    @cached_property
    def discount(self) -> Floats:
        """Of each row, whose costs are paid at its end."""
        return self.case.finance.discount((self.tree.end - self.tree.start.min()) / HOUR)

    def share_within(self, candidate: Purchasable) -> float:
        """Of its life's worth, what falls inside the horizon."""
        return self.case.finance.share_within(
            self.horizon_years, candidate.lifetime_years or self.horizon_years
        )

    @cached_property
    def capital_eur(self) -> Floats:
        """Of each candidate, at full size."""
        return np.array(
            [(each.capex or 0) * self.share_within(each) for each in self.case.plant.candidates().values()]
        )

    @cached_property
    def cost_eur(self) -> Affine:
        """Of each node, in the sizes. The root's children bear the capital, since each scenario has one."""
        plant, years = self.case.plant, self.tree.node_hours @ self.discount / YEAR_HOURS
        owned = filter(None, (*plant.unit, plant.storage.extension))
        upkeep = np.outer(years, [each.fixed_om for each in plant.candidates().values()])
        standing = sum(each.fixed_om for each in owned if not each.is_candidate)
        return Affine(
            sparse.csr_array(np.outer(self.tree.parent == ROOT, self.capital_eur) + upkeep), years * standing
        )
