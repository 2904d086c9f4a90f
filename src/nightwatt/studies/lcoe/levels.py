"""What is assumed about each quantity's level in the year ahead, and how the user is told."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from nightwatt.errors import InputError
from nightwatt.models.history import History
from nightwatt.models.yearly.level import LEAST_YEARS, level_deviation
from nightwatt.models.yearly.recursion import Recursion
from nightwatt.settings.base import Number, Settings

_WORDS = {"power_price": "power price", "gas_price": "gas price", "power_load": "load", "wind_speed": "wind"}


def _share_or_word(given: object) -> object:
    is_share = isinstance(given, int | float) and not isinstance(given, bool) and 0 <= given <= 1
    if not is_share and given != "estimated":
        raise ValueError(
            f'is {given!r}; write a share from 0 to 1, such as 0.2 for about 20%, or "estimated"'
        )
    return given


Deviation = Annotated[float | Literal["estimated"], BeforeValidator(_share_or_word)]


class Levels(Settings):
    """The deviation of the logarithm of a factor on each whole year. 0 takes the fitted level as known."""

    power_price: Deviation = 0.0
    gas_price: Deviation = 0.0
    power_load: Deviation = 0.0
    wind_speed: Deviation = 0.0
    price_correlation: Annotated[Number, Field(ge=-1, le=1)] = 0.0  # of the factors on power and on gas


@dataclass(frozen=True)
class YearlyLevel:
    """A row of `lcoe_levels`."""

    quantity: str
    series: str
    level_deviation: float
    estimated_deviation: float | None


def weigh_level(levels: Levels, history: History, recursion: Recursion) -> YearlyLevel:
    asked, estimate = getattr(levels, history.kind), level_deviation(history, recursion)
    if asked != "estimated":
        return YearlyLevel(history.kind, history.series, asked, estimate)
    if estimate is None:
        raise InputError(
            f"levels.{history.kind}: an estimate needs {LEAST_YEARS} whole years of series "
            f"'{history.series}' with no long gap and means above zero (a typical year is one); "
            "give a number instead"
        )
    return YearlyLevel(history.kind, history.series, estimate, estimate)


def describe_levels(levels: Sequence[YearlyLevel]) -> list[str]:
    moving = [
        f"{_WORDS[each.quantity]} {each.level_deviation:.0%}" for each in levels if each.level_deviation
    ]
    fixed = [
        _WORDS[each.quantity]
        + (
            f" (its history suggests {each.estimated_deviation:.0%})"
            if round(each.estimated_deviation or 0, 2)
            else ""
        )
        for each in levels
        if not each.level_deviation
    ]
    return [
        *([f"The ranges hold a move of the whole year's level: {', '.join(moving)}."] if moving else []),
        *([f"The fitted level is taken as known for: {', '.join(fixed)}; see `levels`."] if fixed else []),
    ]
