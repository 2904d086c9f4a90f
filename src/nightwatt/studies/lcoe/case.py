"""An lcoe case: a connection to the grid, and what may be built behind it."""

from dataclasses import dataclass
from typing import Literal

from nightwatt.risk import Risk
from nightwatt.studies.lcoe.settings import Amortisation, Asset, Metering, Microturbine, Wind
from nightwatt.studies.study import Case


def quantities_of(microturbine: Asset | None, wind: Asset | None) -> list[str]:
    wanted = {"gas_price": microturbine, "wind_speed": wind}
    return ["power_price", "power_load", *(name for name, asset in wanted.items() if asset)]


@dataclass(frozen=True)
class Configuration:
    """What stands beside the grid."""

    microturbine: Microturbine | None
    wind: Wind | None

    @property
    def assets(self) -> dict[str, Microturbine | Wind]:
        both = {"microturbine": self.microturbine, "wind": self.wind}
        return {name: asset for name, asset in both.items() if asset is not None}

    @property
    def name(self) -> str:
        return "hybrid" if len(self.assets) == 2 else next(iter(self.assets), "grid")


class LcoeCase(Case):
    study: Literal["lcoe"] = "lcoe"
    finance: Amortisation
    site: Metering = Metering()
    microturbine: Microturbine | None = None
    wind: Wind | None = None
    risk: Risk = Risk()  # nothing is decided ahead of time, so only its level counts: that of `lcoe_cvar`

    @property
    def quantities(self) -> list[str]:
        return quantities_of(self.microturbine, self.wind)

    def columns(self) -> list[str]:
        return list(dict.fromkeys([*self.quantities, *self.site.columns]))

    @property
    def configurations(self) -> list[Configuration]:
        """From the grid alone to all that the case has."""
        every = [Configuration(own, wind) for wind in (None, self.wind) for own in (None, self.microturbine)]
        return list(dict.fromkeys(every))
