"""From a file's unit to the series' unit."""

from datetime import timedelta

import polars as pl

from nightwatt import units
from nightwatt.errors import InputError
from nightwatt.series.periods import local_day
from nightwatt.settings.series import Kind, SeriesSettings, Source

# The ECB pauses for four days at Easter and at Christmas.
MAX_RATE_AGE = timedelta(days=7)

_ANY_RATE = "currency/EUR"
_UNITS: dict[Kind, str] = {
    "power_price": "EUR/MWh",
    "imbalance_price": "EUR/MWh",
    "gas_price": "EUR/MWh",
    "fuel_price": "EUR/MWh",
    "carbon_price": "EUR/t",
    "fee": "EUR/MWh",
    "exchange_rate": _ANY_RATE,
    "power_load": "MW",
    "heat_load": "MW",
    "generation": "MW",
    "temperature": "degC",
    "wind_speed": "m/s",
    "ratio": units.NO_UNIT,
    "storage_level": "MWh",
    "unit_output": "MW",
    "cleared_volume": "MW",
}
_EXAMPLES = {
    "EUR/MWh": "EUR/MWh, ct/kWh or USD/MMBtu",
    "MW": "MW, kW or kWh",
    "MWh": "MWh, kWh or GJ",
    units.NO_UNIT: "%, or none",
    _ANY_RATE: "USD/EUR",
}


def unit_of(kind: Kind) -> str:
    """The warehouse's unit. `currency/EUR` stands for a rate's own, which is in its `unit` column."""
    return _UNITS[kind]


def convert(
    values: pl.DataFrame,
    source: Source,
    settings: SeriesSettings,
    rates: pl.DataFrame | None,
    timezone: str = "UTC",
) -> pl.DataFrame:
    """The values in the series' unit; null where a foreign price has no rate.

    `timezone` tells which day, and so which rate, an hour belongs to.
    """
    value = in_own_currency(values, source, settings.kind)
    if currency := foreign_currency(values):
        priced = _when_priced(values, settings.kind)
        value = value / (source.fixed_rate or _rate_of_the_day(priced, currency, rates, timezone))
    unit = pl.col("unit") if settings.kind == "exchange_rate" else pl.lit(unit_of(settings.kind))
    return values.with_columns(value=value + source.adder, unit=unit)


def in_own_currency(values: pl.DataFrame, source: Source, kind: Kind) -> pl.Series:
    """All of the conversion but the exchange rate and the adder: the part that is a known factor."""
    factor = pl.lit(1.0)
    for unit in values["unit"].unique():
        factor = pl.when(pl.col("unit") == unit).then(unit_factor(unit, kind)).otherwise(factor)
    if source.heating_value == "higher":
        # The same gas counts as fewer MWh on the lower heating value, so each of them costs more.
        factor = factor * units.HIGHER_PER_LOWER_HEATING_VALUE
    if source.fuel_efficiency is not None:
        factor = factor * source.fuel_efficiency
    return values.select(pl.col("value") * factor * source.scale).to_series()


def unit_factor(unit: str, kind: Kind) -> pl.Expr:
    """What turns `unit` into the kind's, currency aside. Refuses a unit of another quantity."""
    target = unit_of(kind)
    if target == "EUR/MWh" and (price := units.price_unit(unit)):
        return pl.lit(price.to_per_mwh)
    if target == "MW" and unit in units.MW_PER_POWER_UNIT:
        return pl.lit(units.MW_PER_POWER_UNIT[unit])
    if target == "MW" and unit in units.MWH_PER_ENERGY_UNIT:
        return units.MWH_PER_ENERGY_UNIT[unit] / pl.col("hours")
    if target == "MWh" and unit in units.MWH_PER_ENERGY_UNIT:
        return pl.lit(units.MWH_PER_ENERGY_UNIT[unit])
    if target == units.NO_UNIT and unit in units.SHARE_PER_RATIO_UNIT:
        return pl.lit(units.SHARE_PER_RATIO_UNIT[unit])
    if target == "EUR/t" and units.currency_per_tonne(unit):
        return pl.lit(1.0)
    if units.is_exchange_rate(unit) if target == _ANY_RATE else unit == target:
        return pl.lit(1.0)
    raise InputError(
        f"the values are in {unit}, but a series of kind {kind} takes a unit such as "
        f"{_EXAMPLES.get(target, target)}; choose another column with `series`, or correct `unit` or `kind`"
    )


def foreign_currency(values: pl.DataFrame) -> str | None:
    """The currency of prices that are not in euros."""
    currencies = {currency for unit in values["unit"].unique() if (currency := units.currency_of(unit))}
    if len(currencies) > 1:
        raise InputError(
            f"the prices mix {' and '.join(sorted(currencies))}; give each currency its own file"
        )
    return next(iter(currencies - {"EUR"}), None)


def _when_priced(values: pl.DataFrame, kind: Kind) -> pl.DataFrame:
    """Day-ahead prices are set the day before delivery, when the delivery day's rate is not yet known."""
    return values.with_columns(pl.col("start") - timedelta(days=1)) if kind == "power_price" else values


def _rate_of_the_day(
    values: pl.DataFrame, currency: str, rates: pl.DataFrame | None, timezone: str
) -> pl.Series:
    if rates is None or rates.is_empty():
        return pl.repeat(None, values.height, dtype=pl.Float64, eager=True)
    if wrong := set(rates["unit"].drop_nulls()) - {f"{currency}/EUR"}:
        raise InputError(
            f"the prices are in {currency}, but the rates are {min(wrong)}; "
            f"set `exchange_rate` to a series of {currency}/EUR"
        )
    fixings = rates.filter(pl.col("value") > 0).sort("start").select(day=local_day(timezone), rate="value")
    days = values.select(day=local_day(timezone)).with_row_index().sort("day")
    return days.join_asof(fixings, on="day", strategy="backward", tolerance=MAX_RATE_AGE).sort("index")[
        "rate"
    ]
