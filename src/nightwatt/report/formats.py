"""Numbers and dates as the report writes them."""

from datetime import datetime, time, timedelta
from math import isinf

from nightwatt.market_calendar import GAS_DAY_START

NOTHING = "–"
SYNTHETIC = "Synthetic data: these figures describe no real site or market."

_DECIMALS = {"EUR": 0, "t": 0, "": 0, "MWh": 1, "EUR/MWh": 2, "degC": 1, "m/s": 1}


def number(value: float | None, unit: str = "", *, signed: bool = False) -> str:
    """With as many decimals as `unit` deserves, but without it."""
    if value is None:
        return NOTHING
    return f"{value:{'+' if signed else ''}z,.{_DECIMALS.get(unit, 3)}f}"


def amount(value: float | None, unit: str) -> str:
    return NOTHING if value is None else f"{number(value, unit)} {unit}"


def percent(share: float | None) -> str:
    return NOTHING if share is None else f"{share:z.0%}"


def level(share: float) -> str:
    """A confidence level, which may be 97.5%."""
    return f"{100 * share:g}%"


def weight(risk_weight: float) -> str:
    return "∞" if isinf(risk_weight) else f"{risk_weight:g}"


def warning(message: str) -> str:
    """A study's alert, where it stands among other lines."""
    return f"Take care: {message}"


def words(identifier: str) -> str:
    """For nightwatt's own identifiers, never for a user's names."""
    return identifier.replace("_", " ")


def count(how_many: int, one: str, several: str = "") -> str:
    return f"{how_many:,} {one if how_many == 1 else several or one + 's'}"


def minute(instant: datetime | None) -> str:
    return NOTHING if instant is None else f"{instant:%Y-%m-%d %H:%M}"


def span(start: datetime, end: datetime) -> str:
    """A delivery as a desk names it: by its month or its days, and with times if it is not whole days."""
    if start.time() != end.time() or start.time() not in (time(), GAS_DAY_START):
        return f"{minute(start)} to {minute(end)}"
    first, last = start.date(), end.date() - timedelta(days=1)
    if first.day == end.day == 1:
        opening, closing = f"{first:%b %Y}", f"{last:%b %Y}"
    else:
        opening, closing = f"{first.day} {first:%b %Y}", f"{last.day} {last:%b %Y}"
    if opening == closing:
        return closing
    if first.year == last.year:
        opening = opening.removesuffix(f" {first:%b %Y}" if first.month == last.month else f" {first.year}")
    return f"{opening} to {closing}"
