"""The lcoe study's settings in the project file, and tonight's years from them."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import timedelta
from typing import Annotated, Self, cast

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from nightwatt.arrays import Floats
from nightwatt.errors import InputError
from nightwatt.market.anchoring import Anchor, anchor, describe_anchor
from nightwatt.market_calendar import Days
from nightwatt.models import MODELS, ModelChoice, ModelSettings
from nightwatt.models.history import History
from nightwatt.models.yearly.coupling import LEAST_DAYS, coupling
from nightwatt.models.yearly.recursion import Recursion, RecursiveModel
from nightwatt.plant.settings import Plant
from nightwatt.plant.values import Value
from nightwatt.settings.base import Flag, Name, NonNegative, Positive, Settings, Share, optional
from nightwatt.studies.lcoe.analysis import LcoeAssignment
from nightwatt.studies.lcoe.case import LcoeCase, quantities_of
from nightwatt.studies.lcoe.from_plant import SiteYear, load_and_gas, site_year
from nightwatt.studies.lcoe.levels import Levels, weigh_level
from nightwatt.studies.lcoe.settings import (
    Amortisation,
    Asset,
    Metering,
    Microturbine,
    PowerCurve,
    Wind,
    checked_power_curve,
)
from nightwatt.studies.lcoe.stand_ins import stand_ins
from nightwatt.studies.lcoe.years import YearSampler, appraise
from nightwatt.studies.night import Need, Night
from nightwatt.studies.on_market import OnMarket


class SeriesNames(Settings):
    power_price: Name
    power_load: Name | None = None
    gas_price: Name | None = None
    wind_speed: Name | None = None


def _simulates_years(choice: ModelSettings) -> ModelSettings:
    if not issubclass(choice.model, RecursiveModel):
        fitting = ", ".join(name for name, model in MODELS.items() if issubclass(model, RecursiveModel))
        raise ValueError(f"'{choice.name}' is not for this study; use one of: {fitting}")
    return choice


YearlyModel = Annotated[ModelChoice, AfterValidator(_simulates_years)]


class Models(Settings):
    power_price: YearlyModel = ModelSettings(name="calendar_ou")
    power_load: YearlyModel = ModelSettings(name="calendar_ou")
    gas_price: YearlyModel = ModelSettings(name="seasonal_ou")
    wind_speed: YearlyModel = ModelSettings(name="wind_arma")


class Scenarios(Settings):
    years: int = Field(10_000, strict=True, ge=2, le=1_000_000)
    stored_years: int = Field(8, strict=True, ge=1, le=100)  # each is 8,760 rows of `trees`


class Sweeps(Settings):
    """Factors on each asset's capex, and on the gas price."""

    capex: tuple[NonNegative, ...] = Field((0.0, 0.5, 0.75, 1.0, 1.25, 1.5), max_length=50)
    gas_price: tuple[NonNegative, ...] = Field((0.5, 0.75, 1.0, 1.25, 1.5), max_length=20)


class NightlyWind(Asset):
    """Speeds are scaled by `(hub_height_m / measured_height_m) ** shear`."""

    power_curve: PowerCurve | None = None
    power_curve_file: Name | None = None
    measured_height_m: Positive | None = None
    hub_height_m: Positive | None = None
    shear: Share = 1 / 7  # the usual figure for open land

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if (self.power_curve is None) == (self.power_curve_file is None):
            raise ValueError("give either power_curve or power_curve_file")
        if (self.measured_height_m is None) != (self.hub_height_m is None):
            raise ValueError("give both measured_height_m and hub_height_m, or neither for speeds at the hub")
        return self

    @property
    def to_hub(self) -> float:
        return float(((self.hub_height_m or 1) / (self.measured_height_m or 1)) ** self.shear)

    def turbine(self, night: Night) -> Wind:
        try:
            points = self.power_curve or checked_power_curve(tuple(night.power_curves["power_curve"].rows()))
        except ValueError as error:
            raise InputError(f"wind.power_curve_file: {self.power_curve_file}: {error}") from None
        return Wind(capex=self.capex, fixed_om=self.fixed_om, power_curve=points)


class Nightly(OnMarket):
    series: SeriesNames
    models: Models = Models()
    scenarios: Scenarios = Scenarios()
    levels: Levels = Levels()
    sweeps: Sweeps = Sweeps()
    finance: Amortisation
    site: Metering = optional(Metering())
    microturbine: Microturbine | None = None
    wind: NightlyWind | None = None
    # A plant takes the place of `site`.
    plant: Plant | None = None
    burns: Name = optional("gas")  # the microturbine, among the plant's fuels
    free_dispatch: Flag = optional(False)

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.cvar_budget_eur is not None:
            raise ValueError("cvar_budget_eur is for a study that has a CVaR; remove it")
        for key, fee in self.site.fees.items():
            if isinstance(fee, str):
                raise ValueError(f"site.{key} should be a number; a fee that changes belongs to a plant")
        return self

    @model_validator(mode="after")
    def _fits_its_plant(self) -> Self:
        if self.plant is None:
            if self.free_dispatch or self.burns != "gas":
                raise ValueError("burns and free_dispatch are for a study on a plant; see site.free_dispatch")
        elif self.microturbine and self.burns not in self.plant.fuel:
            raise ValueError(
                f"the microturbine burns '{self.burns}', and the plant has no such fuel; "
                f"add fuel.{self.burns} to the plant, or name one of its fuels with burns"
            )
        for quantity, value in self._from_the_plant.items():
            if getattr(self.series, quantity) not in (None, value):
                raise ValueError(f"series.{quantity} is not the plant's, which counts; remove it")
            if not isinstance(value, str) and getattr(self.levels, quantity):
                raise ValueError(f"levels.{quantity} is for a series, and the plant's is typed in; remove it")
        return self

    @model_validator(mode="after")
    def _has_its_series(self) -> Self:
        needed_by = {"power_load": "the study", "gas_price": "[microturbine]", "wind_speed": "[wind]"}
        for quantity in (quantity for quantity, source in self._sources.items() if source is None):
            raise ValueError(f"series.{quantity} is missing, and {needed_by[quantity]} needs it; add it")
        return self

    @property
    def _fuel(self) -> str | None:
        return self.burns if self.microturbine else None

    @property
    def _from_the_plant(self) -> dict[str, Value]:
        return load_and_gas(self.plant, self._fuel) if self.plant else {}

    @property
    def _sources(self) -> dict[str, Value | None]:
        """By quantity: a series' name, or what the plant has typed in."""
        named = {name: getattr(self.series, name) for name in quantities_of(self.microturbine, self.wind)}
        if self.market and self.microturbine:
            named["gas_price"] = named["gas_price"] or self.market.gas_price
        return named | self._from_the_plant

    def needs(self) -> dict[str, Need]:
        drawn = {name: source for name, source in self._sources.items() if isinstance(source, str)}
        return {name: Need(series, getattr(self.models, name)) for name, series in drawn.items()}

    def power_curve_files(self) -> dict[str, str]:
        path = self.wind.power_curve_file if self.wind else None
        return {"power_curve": path} if path else {}

    def assign(self, night: Night) -> LcoeAssignment:
        """The years are simulated here, since the tree is chosen from them."""
        calendar, days = night.calendar, Days(night.as_of + timedelta(1), night.as_of + timedelta(366))
        periods = calendar.periods(days, 1)
        slots = calendar.slots(periods.start, days.first, 24)
        hours = np.bincount(slots, minlength=24 * len(days)).astype(float)
        year = SiteYear(self.site)
        if self.plant:
            year = site_year(self.plant, self._fuel, self.free_dispatch, night, periods)
        case = LcoeCase(
            timezone=calendar.timezone,
            peak_days=calendar.peak_days,
            wind=self.wind.turbine(night) if self.wind else None,
            site=year.site,
            **{table: getattr(self, table) for table in ("finance", "microturbine", "solver")},
        )
        recursions = {quantity: self._recursion(night, quantity, days) for quantity in self.needs()}
        levels = [weigh_level(self.levels, night.observed[name], own) for name, own in recursions.items()]
        wind_share, of_the_wind = _wind_with_price(night) if self.wind else (0.0, ())

        def by_slot(by_period: Floats) -> Floats:
            means: Floats = np.bincount(slots, by_period, len(hours)) / np.maximum(hours, 1)
            return means

        anchors, of_the_market = self._anchors(night, recursions, days)
        years = YearSampler(
            recursions,
            hours=hours,
            seed=night.outlook.seed,
            level_deviations={level.quantity: level.level_deviation for level in levels},
            level_correlation=self.levels.price_correlation,
            given={name: by_slot(values) for name, values in year.columns.items()},
            anchors={kind: Anchor(*map(by_slot, own)) for kind, own in anchors.items()},
            wind_share=wind_share,
        )
        appraisal = appraise(case, years, self.scenarios.years, self.sweeps.gas_price)
        tree = stand_ins(appraisal, years, self.scenarios.stored_years, periods, slots)
        notes = (*of_the_market, *year.notes, *of_the_wind)
        return LcoeAssignment(
            case, tree, notes, appraisal, days, levels, self.sweeps.capex, self.sweeps.gas_price
        )

    def _anchors(
        self, night: Night, recursions: Mapping[str, Recursion], days: Days
    ) -> tuple[dict[str, Anchor], list[str]]:
        """By hours of the year, for the prices that are the market's; and notes."""
        if (market := night.market) is None:
            return {}, []
        periods, anchors, notes = night.calendar.periods(days, 1), {}, []
        for kind, source in self._sources.items():
            if kind in market.curves and source == market.settings.series[kind]:
                mean = recursions[kind].mean()
                slots = night.calendar.slots(periods.start, days.first, mean.shape[1])
                anchors[kind] = anchor(market.curves[kind], periods, mean.ravel()[slots])
                notes.append(describe_anchor(market, kind, days))
            elif kind in market.curves:
                notes.append(f"The plant's own price of '{self.burns}' outranks the market's gas curve.")
        return anchors, notes

    def _recursion(self, night: Night, quantity: str, days: Days) -> Recursion:
        model, history = _fitted(night, quantity)
        recursion = model.recursion(history, days)
        if quantity == "wind_speed" and self.wind:
            return replace(recursion, table=self.wind.to_hub * recursion.table)
        return recursion


def _fitted(night: Night, quantity: str) -> tuple[RecursiveModel, History]:
    fitted = night.outlook.fitted[quantity]
    return cast(RecursiveModel, fitted.model), fitted.history


def _wind_with_price(night: Night) -> tuple[float, tuple[str]]:
    """The correlation of their shocks, and a note."""
    if (found := coupling(_fitted(night, "power_price"), _fitted(night, "wind_speed"))) is None:
        return 0.0, (
            f"Wind and price are drawn apart, which overstates the wind's worth: they were not measured on "
            f"the same {LEAST_DAYS} days.",
        )
    return found.share, (
        f"The daily swings of wind and price have a correlation of {found.share * found.most:z.2f}; "
        f"{found.days:,} days of history have {found.seen:z.2f}.",
    )
