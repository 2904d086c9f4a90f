"""A series in the warehouse, and the files that it comes from."""

from datetime import date
from math import inf
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from nightwatt.settings.base import Name, NonNegative, Number, Positive, Settings
from nightwatt.settings.download import Address, Download, Url
from nightwatt.settings.reading import ReadOptions

Kind = Literal[
    "power_price",
    "imbalance_price",
    "gas_price",
    "fuel_price",
    "carbon_price",
    "fee",
    "exchange_rate",
    "power_load",
    "heat_load",
    "generation",
    "temperature",
    "wind_speed",
    "ratio",
    "storage_level",
    "unit_output",
    "cleared_volume",
]
LOADS: tuple[Kind, ...] = ("power_load", "heat_load")
POWER_PRICES: tuple[Kind, ...] = ("power_price", "imbalance_price")
TRADED_BY_DATE: tuple[Kind, ...] = ("gas_price", "carbon_price", "exchange_rate")
# Set by a contract, a tariff or a data sheet: a dated value holds until the next.
STEPPED: tuple[Kind, ...] = ("fuel_price", "fee", "ratio")
# Read off the plant itself, and wanted for the morning of the run.
PLANT_STATE: tuple[Kind, ...] = ("storage_level", "unit_output")
# Known for the whole of the auction's day, on the afternoon before.
AUCTION_RESULTS: tuple[Kind, ...] = ("power_price", "cleared_volume")
# Only what a file says counts, and any span may be missing.
NEVER_FILLED: tuple[Kind, ...] = (*PLANT_STATE, "cleared_volume")

_OF_A_SERVICE = ("zone", "currency", "latitude", "longitude", "since", "address")

Names = Annotated[
    tuple[Name, ...], BeforeValidator(lambda given: [given] if isinstance(given, str) else given)
]


class Source(ReadOptions):
    """Files of one layout, how to read them, and how their values become the series' own."""

    files: Names = Field((), description="Patterns in the inbox.")
    url: Url | None = Field(None, description="Downloaded by each run, with dates and secrets filled in.")
    service: Name | None = Field(None, description="A data service that each run asks for what is missing.")
    zone: Name | None = Field(None, description="The bidding zone that the service is asked for.")
    currency: Name | None = Field(None, description="The currency whose rate it is asked for.")
    latitude: Annotated[Number, Field(ge=-90, le=90)] | None = None
    longitude: Annotated[Number, Field(ge=-180, le=180)] | None = None
    since: date | None = Field(None, description="The first day that the service is asked for.")
    address: Address | None = Field(None, description="In place of the service's scheme and host.")
    download: Download = Download()
    plus: Names = Field((), description="Further labels in the same file, added to `series`.")
    heating_value: Literal["higher", "lower"] | None = Field(None, description="The basis of a gas price.")
    exchange_rate: Name | Positive | None = Field(
        None, description="The series that turns this currency into EUR, or a fixed amount of it per EUR."
    )
    fuel_efficiency: Annotated[Positive, Field(le=1.2)] | None = Field(
        None, description="Heat per fuel, when the file meters the fuel."
    )
    scale: Number = Field(1.0, description="A factor, applied after conversion.")
    adder: Number = Field(0.0, description="Added last, in the series' unit.")

    @field_validator("exchange_rate", mode="before")
    @classmethod
    def _names_a_series_or_a_rate(cls, given: object) -> object:
        is_rate = isinstance(given, int | float) and not isinstance(given, bool) and 0 < given < inf
        if given is None or is_rate or (isinstance(given, str) and given.strip()):
            return given
        raise ValueError(f"should be a series' name, or the currency per EUR, such as 7.45 (it is {given!r})")

    @model_validator(mode="after")
    def _comes_from_somewhere(self) -> Self:
        if self.service is None:
            if stray := [key for key in _OF_A_SERVICE if getattr(self, key) is not None]:
                raise ValueError(f"`{stray[0]}` goes with a `service`; add one, or remove it")
            if not self.files and not self.url:
                raise ValueError("`files` is missing; add it, or a `url` or a `service`")
        elif self.files or self.url:
            raise ValueError("a `service` is a source of its own; list `files` or a `url` as another")
        elif stray := [key for key, value in self.read_options if value is not None and key != "series"]:
            raise ValueError(f"`{stray[0]}` is for files, and a service's answers need none; remove it")
        return self

    @property
    def rate_series(self) -> str | None:
        return self.exchange_rate if isinstance(self.exchange_rate, str) else None

    @property
    def fixed_rate(self) -> float | None:
        return None if isinstance(self.exchange_rate, str) else self.exchange_rate

    @property
    def read_options(self) -> ReadOptions:
        return ReadOptions(**{name: getattr(self, name) for name in ReadOptions.model_fields})


class SeriesSettings(Settings):
    """One quantity over time. Where sources overlap, the first one listed wins."""

    kind: Kind
    source: tuple[Source, ...] = Field(min_length=1)
    forecast: bool = Field(False, description="Seen to the end of the day after the run's date.")
    typical_year: bool = Field(False, description="One year that stands for every year, and is always seen.")
    minimum: Number | None = Field(None, description="Lower values are quarantined; in the series' unit.")
    maximum: Number | None = Field(None, description="Higher values are quarantined; in the series' unit.")
    max_age_days: NonNegative | None = Field(None, description="Older data stop the studies that need them.")
    max_flat_hours: Positive | None = Field(
        None, description="A value that lasts longer counts as stuck or missing."
    )
    check_unit_jumps: bool = Field(True, description="False for a series that really jumps tenfold.")

    @field_validator("source")
    @classmethod
    def _services_quote_as_hubs(cls, sources: tuple[Source, ...], info: ValidationInfo) -> tuple[Source, ...]:
        is_gas = info.data.get("kind") == "gas_price"
        return tuple(
            source.model_copy(update={"heating_value": source.heating_value or "higher"})
            if is_gas and source.service
            else source
            for source in sources
        )

    @model_validator(mode="after")
    def _sources_fit_the_kind(self) -> Self:
        for source in self.source:
            if self.kind == "gas_price" and source.heating_value is None:
                raise ValueError('a gas source needs heating_value = "higher" (as hubs quote) or "lower"')
            if self.kind != "gas_price" and source.heating_value is not None:
                raise ValueError("heating_value is for a gas_price")
            if self.kind != "heat_load" and source.fuel_efficiency is not None:
                raise ValueError("fuel_efficiency is for a heat_load")
        if self.forecast and self.typical_year:
            raise ValueError("a series is a forecast or a typical_year, not both")
        if self.kind in NEVER_FILLED and (self.forecast or self.typical_year):
            raise ValueError(f"a {self.kind} is measured, so it is neither a forecast nor a typical_year")
        return self
