"""Whether each candidate would pay, if it alone were built."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from nightwatt.arrays import Floats
from nightwatt.market_calendar import YEAR_HOURS
from nightwatt.risk import Outcomes
from nightwatt.studies.invest.on_plant.investor import PlantInvestor


@dataclass(frozen=True)
class Return:
    """A row of the table `investment_returns`."""

    unit: str
    capex_eur: float
    lifetime_years: float
    yearly_saving_eur: float
    npv_eur: float
    tail_npv_eur: float
    payback_years: float | None
    paying_share: float


def returns(investor: PlantInvestor, nothing: Outcomes) -> Iterator[Return]:
    """The horizon stands for each like span of a candidate's life, so what it gains there after its capital
    charge is that share of its net present value."""
    ownership = investor.ownership
    case, tree = ownership.case, ownership.tree
    discounted_years = float(tree.expected_hours @ ownership.discount) / YEAR_HOURS
    candidates = case.plant.candidates()
    for (name, candidate), sizes, capital_eur in zip(
        candidates.items(), np.eye(len(candidates)), ownership.capital_eur, strict=True
    ):
        gain_eur: Floats = nothing.cost - investor.outcomes(sizes).cost
        loss = Outcomes(-gain_eur / ownership.share_within(candidate), nothing.probability)
        saving_eur, capex_eur = (
            float(nothing.probability @ gain_eur + capital_eur) / discounted_years,
            candidate.capex or 0.0,
        )
        yield Return(
            unit=name,
            capex_eur=capex_eur,
            lifetime_years=candidate.lifetime_years or ownership.horizon_years,
            yearly_saving_eur=saving_eur,
            npv_eur=-loss.mean,
            tail_npv_eur=-loss.cvar(case.risk.level),
            payback_years=capex_eur / saving_eur if round(saving_eur) > 0 else None,
            paying_share=float(nothing.probability @ (gain_eur > 0)),
        )
