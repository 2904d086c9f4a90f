"""Units in their canonical spelling, and the factors between them."""

import re
from typing import NamedTuple

MWH_PER_MMBTU = 0.29307107

# Of natural gas. Methane yields 55.5 MJ/kg with its steam condensed, and 50.0 MJ/kg without.
HIGHER_PER_LOWER_HEATING_VALUE = 1.11

MW_PER_POWER_UNIT = {"W": 1e-6, "kW": 1e-3, "MW": 1.0, "GW": 1e3}
MWH_PER_ENERGY_UNIT = {f"{unit}h": factor for unit, factor in MW_PER_POWER_UNIT.items()} | {
    "MJ": 1 / 3600,
    "GJ": 1 / 3.6,
}

NO_UNIT = "1"
SHARE_PER_RATIO_UNIT = {NO_UNIT: 1.0, "-": 1.0, "share": 1.0, "%": 0.01}

# Wider than the ECB's reference rates have ever been.
PER_EURO: dict[str, tuple[float, float]] = {
    "CHF": (0.7, 1.8),
    "CZK": (20, 42),
    "DKK": (7.2, 7.7),
    "GBP": (0.5, 1.1),
    "HUF": (200, 500),
    "NOK": (6.5, 14),
    "PLN": (3, 5.5),
    "RON": (3, 6.5),
    "SEK": (7.5, 13.5),
    "USD": (0.8, 1.7),
}

_MWH_PER_TRADED_UNIT = MWH_PER_ENERGY_UNIT | {"MMBtu": MWH_PER_MMBTU}
_CURRENCY = re.compile(r"[A-Z]{3}")


class PriceUnit(NamedTuple):
    """A price times `to_per_mwh` is in `currency` per MWh."""

    currency: str
    to_per_mwh: float


def price_unit(unit: str) -> PriceUnit | None:
    """The meaning of a unit such as DKK/MWh, ct/kWh or USD/MMBtu; None when it is no price of energy."""
    money, _, energy = unit.partition("/")
    if energy not in _MWH_PER_TRADED_UNIT:
        return None
    if money == "ct":
        return PriceUnit("EUR", 0.01 / _MWH_PER_TRADED_UNIT[energy])
    return PriceUnit(money, 1 / _MWH_PER_TRADED_UNIT[energy]) if _CURRENCY.fullmatch(money) else None


def currency_per_tonne(unit: str) -> str | None:
    """The currency of a unit such as EUR/t; None when it is no price of a tonne."""
    money, _, mass = unit.partition("/")
    return money if mass == "t" and _CURRENCY.fullmatch(money) else None


def currency_of(unit: str) -> str | None:
    """The currency of a price of energy or of a tonne."""
    return price.currency if (price := price_unit(unit)) else currency_per_tonne(unit)


def impossible_rate(rate: float, currency: str) -> str | None:
    """Why a fixed exchange rate is refused, as one that is upside down or for 100 EUR is."""
    low, high = PER_EURO.get(currency, (0, float("inf")))
    if low / 2 <= rate <= 2 * high:
        return None
    return (
        f"exchange_rate = {rate:g} cannot be right: it is the {currency} that one EUR buys, "
        f"which has been {low:g} to {high:g}"
    )


def is_exchange_rate(unit: str) -> bool:
    """Whether the unit is a currency per euro, as the ECB quotes."""
    money, _, base = unit.partition("/")
    return base == "EUR" and _CURRENCY.fullmatch(money) is not None


def kilo_hint(load_mw: float, possible_mw: float) -> str:
    """For the end of a message on a load that cannot be met."""
    return " (is the load in kW, and read as MW?)" if 0 < 100 * possible_mw < load_mw else ""
