"""The bid study's own tables in a case file."""

from pydantic import Field

from nightwatt.settings.base import NonNegative, Settings
from nightwatt.solver.settings import SolverSettings


class OfferRules(Settings):
    """The `[market]` table."""

    imbalance_penalty: NonNegative | None = None  # EUR/MWh; without it, output equals the offer
    price_levels: int | None = Field(None, strict=True, ge=1)  # without it, each price is a level
    bid_days: int | None = Field(None, strict=True, ge=0)  # that have offers; without it, all do


class BidSolver(SolverSettings):
    gap: float = Field(1e-4, strict=True, ge=0, lt=1)
