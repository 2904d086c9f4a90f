"""The invest study's settings in the project file, and tonight's case from them."""

from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from nightwatt.arrays import Floats
from nightwatt.market.contracts import gas_basis_of, traded_per_case_mw
from nightwatt.risk import Risk, RiskWeight
from nightwatt.settings.base import Name, NonNegative, Settings
from nightwatt.studies.invest.analysis import InvestAssignment
from nightwatt.studies.invest.calibration import Calibration, Prices
from nightwatt.studies.invest.case import (
    Finance,
    InlineCandidates,
    InvestCase,
    NodeFutures,
    SiteWithCandidates,
)
from nightwatt.studies.invest.lattice import count_nodes
from nightwatt.studies.invest.scenarios import LongTermOutlook
from nightwatt.studies.invest.seasons import Seasons
from nightwatt.studies.night import Need, Night, NightlyStudy

# Measured with six candidates, while a tree is solved.
_BYTES_PER_ROW = 3000
_MOST_BYTES = 4e9


class SeriesNames(Settings):
    power_price: Name | None = None
    gas_price: Name | None = None
    power_load: Name | None = None
    heat_load: Name | None = None


class Loads(Settings):
    """Constant loads, in place of series."""

    power_mw: NonNegative | None = None
    heat_mw: NonNegative | None = None


class Scenarios(Settings):
    stages: int = Field(4, strict=True, ge=1, le=50)
    years_per_stage: int = Field(2, strict=True, ge=1, le=20)
    paths: int = Field(30, strict=True, ge=1)
    periods: Literal["quarters", "peak_and_offpeak"] = "quarters"
    seeds: int = Field(5, strict=True, ge=1, le=1000)

    @model_validator(mode="after")
    def _fits_in_memory(self) -> Self:
        nodes = count_nodes(self.stages)
        rows = nodes * self.paths * 4 * self.years_per_stage * (1 if self.periods == "quarters" else 2)
        if rows * _BYTES_PER_ROW > _MOST_BYTES:
            raise ValueError(
                f"{self.stages} stages make a lattice of {nodes:,} nodes, and with {self.paths:,} paths "
                f"{rows:,} rows: about {rows * _BYTES_PER_ROW / 1e9:,.0f} GB, above the limit of "
                f"{_MOST_BYTES / 1e9:g}; use fewer, longer stages or fewer paths"
            )
        return self


class Nightly(NightlyStudy):
    plant: InlineCandidates = SiteWithCandidates()
    risk: Risk = Risk()
    finance: Finance = Finance()
    futures: NodeFutures = NodeFutures()
    series: SeriesNames = SeriesNames()
    prices: Prices = Prices()
    loads: Loads = Loads()
    scenarios: Scenarios = Scenarios()
    frontier: tuple[RiskWeight, ...] = (0.0, 0.3, 1.0, 3.0, np.inf)

    @model_validator(mode="after")
    def _has_prices_and_loads(self) -> Self:
        for kind, key, given in (
            ("power_price", "prices.power_eur_mwh", self.prices.power_eur_mwh),
            ("gas_price", "prices.gas_eur_mwh", self.prices.gas_eur_mwh),
            ("power_load", "loads.power_mw", self.loads.power_mw),
            ("heat_load", "loads.heat_mw", self.loads.heat_mw),
        ):
            if given is None and getattr(self.series, kind) is None:
                raise ValueError(f"give series.{kind} or {key}")
        if self.scenarios.periods != "quarters" and self.series.power_price is None:
            raise ValueError(
                "peak and off-peak periods take their prices' ratio from series.power_price; give it"
            )
        return self

    def needs(self) -> dict[str, Need]:
        return {}

    def also_observes(self) -> dict[str, str]:
        return self.series.model_dump(exclude_none=True)

    def assign(self, night: Night) -> InvestAssignment:
        scenarios, calendar = self.scenarios, night.calendar
        calibration = Calibration(self.prices, night.observed, night.as_of)
        quarters = 4 * scenarios.stages * scenarios.years_per_stage
        seasons = Seasons(calendar, night.as_of, quarters, in_blocks=scenarios.periods != "quarters")
        periods = seasons.periods()

        def load(kind: str, given_mw: float | None) -> Floats:
            if given_mw is not None:
                return np.full(len(periods), given_mw)
            return seasons.load(night.observed[kind], calibration.notes)

        years = LongTermOutlook(
            process=calibration.process(),
            stages=scenarios.stages,
            years_per_stage=scenarios.years_per_stage,
            paths=scenarios.paths,
            periods=periods,
            price_shape=seasons.price_shape(night.observed),
            power_load_mw=load("power_load", self.loads.power_mw),
            heat_load_mw=load("heat_load", self.loads.heat_mw),
            seed=night.outlook.seed,
        )
        basis, limits = gas_basis_of(night.series), self.futures.max_position_mw
        if limits.gas is not None:
            limits = limits.model_copy(update={"gas": limits.gas / traded_per_case_mw("gas", basis)})
        tables = {table: getattr(self, table) for table in ("plant", "risk", "finance", "solver")}
        tables["futures"] = self.futures.model_copy(update={"max_position_mw": limits})
        case = InvestCase(timezone=calendar.timezone, peak_days=calendar.peak_days, **tables)
        return InvestAssignment(
            case, years.tree(), tuple(calibration.notes), years, self.frontier, scenarios.seeds, basis
        )
