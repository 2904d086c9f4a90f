"""An investment in a plant."""

from dataclasses import dataclass

from nightwatt.arrays import Floats
from nightwatt.plant.relaxed import Operation
from nightwatt.plant.settings import Extension, Purchasable, Unit
from nightwatt.studies.invest.on_plant.ownership import Ownership
from nightwatt.studies.plan import TreePlan


@dataclass(frozen=True, eq=False)
class PlantInvestment(TreePlan):
    ownership: Ownership
    operation: Operation
    sizes: Floats  # of each candidate, from 0 to 1

    @property
    def investments(self) -> list[dict[str, object]]:
        return [
            {
                "unit": name,
                "built": size > 0,
                "already_built": False,
                "size_share": size,
                "capacity_mw": candidate.main_max_mw if isinstance(candidate, Unit) else 0.0,
                "capacity_mwh": candidate.capacity_mwh if isinstance(candidate, Extension) else None,
                "cost_eur": float(capital_eur),
            }
            for (name, candidate, size), capital_eur in zip(
                self._sized, self.ownership.capital_eur, strict=True
            )
        ]

    def as_json(self) -> dict[str, object]:
        return self.figures() | {
            "investments": self.investments,
            "units": self.operation.unit_totals().to_dicts(),
        }

    def describe_building(self) -> str:
        built = [in_words(name, candidate, size) for name, candidate, size in self._sized if size]
        capex = sum(size * (candidate.capex or 0) for _, candidate, size in self._sized)
        return f"Build {' and '.join(built)}, for a capex of {capex:,.0f} EUR." if built else "Build nothing."

    def describe(self) -> list[str]:
        return [self.describe_building(), *self.describe_status(), self.describe_risk()]

    @property
    def _sized(self) -> list[tuple[str, Purchasable, float]]:
        candidates = self.ownership.case.plant.candidates()
        return list(zip(candidates, candidates.values(), self.sizes.tolist(), strict=True))


def in_words(name: str, candidate: Purchasable, size: float = 1.0) -> str:
    if isinstance(candidate, Unit):
        return (
            f"{name} ({size * candidate.main_max_mw:.4g} MW of {'power' if candidate.generates else 'heat'})"
        )
    assert isinstance(candidate, Extension)
    return f"{size * candidate.capacity_mwh:.4g} MWh more store"
