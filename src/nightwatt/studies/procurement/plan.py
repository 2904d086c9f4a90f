"""A plan for the papers' site: its purchases, and what they mean in energy."""

from dataclasses import asdict, dataclass

from nightwatt.arrays import Floats
from nightwatt.market.payoffs import Payoffs
from nightwatt.studies.plan import TreePlan
from nightwatt.studies.procurement.energy import EnergyBalance


@dataclass(frozen=True, eq=False)
class SitePlan(TreePlan):
    energy: EnergyBalance
    purchased_mw: Floats  # of each of the market's purchases, later ones too
    market: Payoffs

    def figures(self) -> dict[str, object]:
        return super().figures() | asdict(self.energy)
