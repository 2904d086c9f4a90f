"""The settings of an investment in a named plant, and tonight's case from them."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from nightwatt.arrays import Floats
from nightwatt.market.anchoring import describe_anchor
from nightwatt.market.forward_curve import ForwardCurve
from nightwatt.market.today import COMMODITIES
from nightwatt.market_calendar import Days
from nightwatt.models.continuation import continued
from nightwatt.plant.settings import Plant
from nightwatt.risk import Risk, RiskWeight
from nightwatt.settings.base import Name, Settings
from nightwatt.studies.invest.case import Finance
from nightwatt.studies.invest.on_plant.analysis import PlantInvestAssignment
from nightwatt.studies.invest.on_plant.case import PlantInvestCase
from nightwatt.studies.invest.on_plant.scenarios import PriceLevels, replayed_tree
from nightwatt.studies.night import Need, Night, plant_role
from nightwatt.studies.on_market import OnMarket
from nightwatt.studies.past_years import REPLAYED_KINDS, YEAR_DAYS, PastYears
from nightwatt.studies.plant_night import on_tree, plant_tonight


class SeriesNames(Settings):
    power_price: Name
    heat_load: Name
    gas_price: Name | None = None
    temperature: Name | None = None  # for the years in which the heat load was not measured


class Scenarios(Settings):
    count: int = Field(12, strict=True, ge=1, le=200)
    past_years: int = Field(5, strict=True, ge=1, le=30)  # at the most
    period_hours: Literal[1, 2, 4] = 2


class Nightly(OnMarket):
    plant: Plant
    series: SeriesNames
    prices: PriceLevels = PriceLevels()
    scenarios: Scenarios = Scenarios()
    risk: Risk = Risk()
    finance: Finance = Finance()
    frontier: tuple[RiskWeight, ...] = ()

    @model_validator(mode="after")
    def _has_candidates_with_a_life(self) -> Self:
        if not (candidates := self.plant.candidates()):
            raise ValueError("plant: it has no candidate; give a unit or storage.extension a capex")
        for name, candidate in candidates.items():
            if candidate.lifetime_years is None:
                raise ValueError(
                    f"plant: the candidate '{name}' needs lifetime_years, over which it is to pay"
                )
        return self

    def needs(self) -> dict[str, Need]:
        return {}

    def also_observes(self) -> dict[str, str]:
        series = self.series.model_dump(exclude_none=True)
        if self.market and self.market.gas_price in self.plant.series():
            series["gas_price"] = self.market.gas_price
        return series

    def assign(self, night: Night) -> PlantInvestAssignment:
        scenarios, calendar, seen = self.scenarios, night.calendar, night.observed
        ahead = Days.of(night.as_of + timedelta(days=1), YEAR_DAYS)
        past = PastYears(
            ahead, scenarios.past_years, seen["power_price"], seen["heat_load"], seen.get("temperature")
        )
        years = self._years(night, past)
        curves, of_the_market = self._curves(night, years, ahead)
        seed = night.outlook.seed
        tree = replayed_tree(
            years, self.prices, scenarios.count, ahead, scenarios.period_hours, calendar, seed, curves
        )
        replayed = {name: tree[role] for name in self.plant.series() if (role := plant_role(name)) in years}
        drawn: dict[str, Floats] = {
            name: tree[name] for name in ("power_price", "gas_price", "heat_load") if name in years
        }

        plant = plant_tonight(self.plant, night).with_storage(final_mwh=None)
        lasting = tuple(outage for outage in plant.outage if outage.end is None)
        resolved = on_tree(
            plant.model_copy(update={"outage": lasting}), night, replace(tree, quantities=drawn), replayed
        )
        case = PlantInvestCase(
            timezone=calendar.timezone,
            peak_days=calendar.peak_days,
            plant=resolved.plant,
            **{table: getattr(self, table) for table in ("risk", "finance", "solver")},
        )
        notes = (
            *of_the_market,
            *resolved.notes,
            *(f"The plant's series '{name}' is as it was in the past years." for name in replayed),
            *["Outages that have an end are left out, since they would count in every year."]
            * (lasting != plant.outage),
        )
        basis = tuple(self._basis(past, years, curves))
        return PlantInvestAssignment(case, resolved.tree, notes, self.frontier, basis, alerts=resolved.alerts)

    def _years(self, night: Night, past: PastYears) -> dict[str, Floats]:
        """By quantity, and by the roles of the plant's own series."""
        seen = night.observed
        own = [name for kind, name in self.also_observes().items() if kind != "temperature"]
        roles = [plant_role(name) for name in self.plant.series() if name not in own]
        wanted = ["power_price", "gas_price", *(role for role in roles if seen[role].kind in REPLAYED_KINDS)]
        tables = {role: past.replayed(seen[role]) for role in wanted if role in seen}
        years = {role: table for role, table in tables.items() if table is not None}
        if "gas_price" in seen and "gas_price" not in years:
            level = (
                self.prices.gas_eur_mwh
                or continued(seen["gas_price"], night.calendar.periods(past.ahead, 24)).values[-1]
            )
            years["gas_price"] = np.full_like(years["power_price"], level)
        return years | {"heat_load": past.heat_load_mw()}

    def _curves(
        self, night: Night, years: dict[str, Floats], ahead: Days
    ) -> tuple[dict[str, ForwardCurve], list[str]]:
        """The market's, for the prices whose level is not typed in; and notes."""
        if (market := night.market) is None:
            return {}, []
        curves, notes = {}, []
        for kind in (kind for kind in market.curves if kind in years):
            if self.prices.typed(kind):
                notes.append(
                    f"prices.{COMMODITIES[kind]}_eur_mwh outranks the curve of market '{market.name}'."
                )
            else:
                curves[kind] = market.curves[kind]
                notes.append(describe_anchor(market, kind, ahead))
        return curves, notes

    def _basis(
        self, past: PastYears, years: dict[str, Floats], curves: dict[str, ForwardCurve]
    ) -> Iterator[str]:
        """What a reader of the figures must know."""
        prices, spans = self.prices, past.spans
        levels = [
            f"{name} at the market's {curves[quantity].price('base', past.ahead):.0f} EUR/MWh ± {spread:.0%}"
            if quantity in curves
            else f"{name} at {prices.level_of(quantity, years[quantity]):.0f} EUR/MWh ± {spread:.0%}"
            for name, quantity, spread in (
                ("power", "power_price", prices.power_spread),
                ("gas", "gas_price", prices.gas_spread),
            )
            if quantity in years
        ]
        yield (
            f"The scenarios are {len(spans)} past year{'s' * (len(spans) > 1)} from {spans[0].first} to "
            f"{spans[-1].last}, with {' and '.join(levels)}. Each stands for all of a candidate's life."
        )
        yield from past.notes
        yield (
            f"The candidates' costs and those {'spreads' if curves else 'price levels'} are assumptions "
            "from the settings. The plant runs with foresight and without starts or minimum loads, which "
            "flatters a store."
        )
