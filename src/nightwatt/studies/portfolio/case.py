"""A portfolio case: a utility, and the futures that it may trade."""

from typing import Literal

from nightwatt.studies.portfolio.settings import FuturesAccount, Target, Utility
from nightwatt.studies.study import Case

QUANTITIES = ("power_price", "power_load", "heat_load")


class PortfolioCase(Utility, Case):
    study: Literal["portfolio"] = "portfolio"
    futures: FuturesAccount | None = None

    def decided(self, contract: str) -> tuple[Target, ...] | None:
        """The positions that go with this kind of contract; None if the tree is to choose them."""
        return getattr(self.futures.decided, contract) if self.futures else None
