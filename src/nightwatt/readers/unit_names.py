"""One spelling for each unit, and where headers keep theirs."""

import re

from nightwatt.readers.cells import tidy

CURRENCY_CODES = (
    "EUR|USD|GBP|CHF|DKK|NOK|SEK|PLN|CZK|HUF|RON|BGN|HRK|ISK|RSD|MKD|BAM|UAH|TRY|RUB"
    "|CAD|AUD|NZD|JPY|CNY|INR|BRL"
)

_SPELLINGS = {
    "EUR": "€ euro euros",
    "USD": "$ us$ dollar dollars",
    "GBP": "£",
    "ct": "cent cents eurocent eurocents €ct €cent c€ eurct",
    "MMBtu": "millionbtu",
    "t": "tonne tonnes ton tons tco2 tco2e tco2eq t/co2 tonneco2 tonco2 eua",
    "%": "percent pct prozent procent",
    "degC": "°c oc celsius gradc gradcelsius degreesc degreescelsius",
    "degF": "°f fahrenheit",
    "m/s": "ms-1 mps",
    "W/m2": "w/m^2",
    "m3": "m^3",
    "cd/m2": "cd/m^2",
    "deg": "degrees",
    "MW": "megawatt mwel mwth mwh/h",
    "kW": "kilowatt kwel kwth kwh/h",
}
_AS_WRITTEN = "W GW Wh kWh MWh GWh TWh J kJ MJ GJ therm kvar kvarh kVA hPa mbar mm km/h  lx cm tenths"
_KNOWN = {name.lower(): name for name in [*_SPELLINGS, *_AS_WRITTEN.split(), *CURRENCY_CODES.split("|")]} | {
    spelling: name for name, spellings in _SPELLINGS.items() for spelling in spellings.split()
}
_BRACKETS = re.compile(r"\[([^\[\]]*)\]|\(([^()]*)\)")
_MONEY = rf"(?:{CURRENCY_CODES}|euro?|€|\$|£|(?:euro)?cent|ct|dollars)"
_IN_WORDS = re.compile(
    # Energinet joins the currency to the name: SalesPriceDKK_kWh.
    rf"(?:(?<![a-z\d])|(?-i:(?<=[a-z])(?=(?:{CURRENCY_CODES})_)))"
    rf"(?:{_MONEY}(?: ?/ ?|[_ ](?:per|pro)[_ ]|[_ ])"
    r"(?:[kmg]wh|mmbtu|million btu|gj|therm|t(?:on(?:ne)?)?(?:co2e?)?)"
    r"|(?<!/)(?<!per.)[kmg]wh?(?:_?(?:el|th))?(?!/)"
    r"|(?<=[_ ])(?<!per.)gj$|°c|deg_?c|m[/_]s|(?<=[_ ])wh?$)(?![a-z\d])",
    re.IGNORECASE,
)


def canonical_unit(text: str) -> str:
    """The usual spelling: EUR/MWh for €/mwh, degC for °C. A unit that is not known stays as it is."""
    return known_unit(text) or ("degC" if tidy(text).upper() == "C" else tidy(text))


def known_unit(text: str) -> str | None:
    plain = re.sub(r"[_ ](?:per|pro|je)[_ ]", "/", tidy(text).strip("[]()").lower()).replace(" ", "")
    plain = re.sub(r"_(?=el$|th$|c$)", "", plain).replace("_", "/")
    if plain in _KNOWN:
        return _KNOWN[plain]
    top, _, bottom = plain.partition("/")
    # Any three letters over an energy are a currency's code.
    money = _KNOWN.get(top, top.upper() if re.fullmatch("[a-z]{3}", top) else None)
    return f"{money}/{_KNOWN[bottom]}" if money and bottom in _KNOWN else None


def split_unit(header: str) -> tuple[str, str | None]:
    """A header's name and its unit. Only a unit in brackets is taken out of the name."""
    brackets = list(_BRACKETS.finditer(header))
    stated = []
    for found in brackets:
        # energy-charts lists the units of all that it could show: "Price (EUR/MWh, EUR/tCO2)".
        inside = (found[1] or found[2] or "").split(",")[0].removeprefix("in ")
        if unit := known_unit(inside) or (canonical_unit(inside) if inside.upper() == "C" else None):
            stated.append((found, unit))
    if stated:
        # Two units that differ, as in a header and the row below it, say nothing.
        units = {unit for _, unit in stated}
        return (
            (_without(header, *(found for found, _ in stated)), units.pop())
            if len(units) == 1
            else (header, None)
        )
    # The unit of a rating, as in "CHP 500 kW", is not that of the values.
    if words := _IN_WORDS.search(re.sub(r"(?i)\b\d[\d.,]* ?[kmg]w", "", header)):
        return header, known_unit(words[0]) or known_unit(words[0].replace(" ", "/"))
    square = next((found for found in brackets if (found[1] or "").strip(" -")), None)
    return (_without(header, square), square[1].strip()) if square else (header, None)


def _without(header: str, *brackets: re.Match[str]) -> str:
    name = header
    for found in brackets:
        name = name.replace(found[0], " ")
    return tidy(name) or header
