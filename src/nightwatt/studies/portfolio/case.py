"""A portfolio case: a utility, and the futures that it may trade."""

from collections.abc import Mapping
from typing import Annotated, Literal

from pydantic import model_validator

from nightwatt.plant.settings import Plant, StandingPlant
from nightwatt.settings.inline import Inline
from nightwatt.studies.portfolio.settings import FuturesAccount, Target, Utility
from nightwatt.studies.study import Case

QUANTITIES = ("power_price", "power_load", "heat_load")


class PortfolioCase(Utility, Case):
    study: Literal["portfolio"] = "portfolio"
    futures: FuturesAccount | None = None
    plant: Annotated[StandingPlant | None, Inline(Plant)] = None

    @model_validator(mode="before")
    @classmethod
    def _is_in_one_form(cls, given: object) -> object:
        if isinstance(given, Mapping) and given.get("chp"):
            for key in (key for key in ("plant", *Plant.model_fields) if key in given):
                raise ValueError(f"{key} belongs to a plant, which runs in place of chp; keep only one")
        return given

    def columns(self) -> list[str]:
        return list(dict.fromkeys([*QUANTITIES, *self.equipment.series()]))

    def decided(self, contract: str) -> tuple[Target, ...] | None:
        """The positions that go with this kind of contract; None if the tree is to choose them."""
        return getattr(self.futures.decided, contract) if self.futures else None
