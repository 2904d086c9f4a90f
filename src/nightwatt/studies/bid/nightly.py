"""The bid study's settings in the project file, and tonight's case from them."""

from dataclasses import replace
from datetime import timedelta
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from nightwatt.errors import suggest
from nightwatt.market_calendar import Days
from nightwatt.models import ModelChoice, ModelSettings
from nightwatt.risk import Risk
from nightwatt.scenarios.tree import Tree
from nightwatt.settings.base import Name, NonNegative, Positive, Settings
from nightwatt.studies.bid.analysis import BidAssignment
from nightwatt.studies.bid.case import QUANTITIES, BidCase
from nightwatt.studies.bid.exchange import Exchange
from nightwatt.studies.bid.ledger import RECALLS, Ledger, Terms
from nightwatt.studies.bid.settings import BidSolver, Market, Plant
from nightwatt.studies.bid.state import GivenState
from nightwatt.studies.night import Need, Night, NightlyStudy

# EUR/MWh. An assumption, for a project that states neither a cost nor a penalty.
_IMBALANCE_COST = 10.0


class SeriesNames(Settings):
    power_price: Name
    heat_load: Name
    imbalance_price: Name | None = None


class Models(Settings):
    power_price: ModelChoice = ModelSettings(name="day_ahead_regression")
    heat_load: ModelChoice = ModelSettings(name="heat_arima")


class Scenarios(Settings):
    count: int = Field(20, strict=True, ge=1, le=1000)
    method: Literal["sampling", "forward_selection"] = "sampling"
    paths: int = Field(1000, strict=True, ge=2, le=10_000)  # that forward selection chooses from


class Settling(Settings):
    imbalance_cost: NonNegative | None = None  # EUR/MWh, where there is no imbalance price


class StorageSizes(Settings):
    capacities_mwh: tuple[NonNegative, ...] | None = None
    gap: float = Field(1e-3, strict=True, ge=0, lt=1)


class NightlySolver(BidSolver):
    # Where a costly start is at the margin, a plan comes in seconds and its proof takes many minutes.
    time_limit_seconds: Positive = 60.0


class Nightly(Plant, NightlyStudy):
    recalls = RECALLS

    every: Literal["day"] = "day"
    solver: NightlySolver = NightlySolver()
    series: SeriesNames
    models: Models = Models()
    scenarios: Scenarios = Scenarios()
    risk: Risk = Risk()
    market: Market = Market()
    exchange: Exchange = Exchange()
    settlement: Settling = Settling()
    storage_sizes: StorageSizes = StorageSizes()
    state: GivenState | None = None

    @model_validator(mode="after")
    def _offers_mean_something(self) -> Self:
        if self.market.imbalance_penalty == 0:
            raise ValueError(
                "market.imbalance_penalty of 0 makes any curve as good as another; raise or remove it"
            )
        return self

    @model_validator(mode="after")
    def _state_fits_the_plant(self) -> Self:
        if self.state is None:
            return self
        names, capacity = [unit.name for unit in self.unit], self.storage.capacity_mwh
        for name in self.state.unit:
            if name not in names:
                raise ValueError(f"state.unit: no unit is named '{name}'; {suggest(name, names)}")
        if (level := self.state.storage_mwh or 0) > capacity:
            raise ValueError(f"state.storage_mwh ({level:g}) is above storage.capacity_mwh ({capacity:g})")
        return self

    def needs(self) -> dict[str, Need]:
        return {name: Need(getattr(self.series, name), getattr(self.models, name)) for name in QUANTITIES}

    def also_observes(self) -> dict[str, str]:
        return {"imbalance_price": name} if (name := self.series.imbalance_price) else {}

    def assign(self, night: Night) -> BidAssignment:
        delivery = night.as_of + timedelta(days=1)
        ledger = Ledger(night, self.state)
        ledger.settle_what_is_due()
        plant, opening = ledger.opening(Plant(unit=self.unit, storage=self.storage), delivery)
        tree, notes = self._fan(night, Days(delivery, delivery + timedelta(days=1)))
        case = BidCase(
            timezone=night.calendar.timezone,
            peak_days=night.calendar.peak_days,
            **dict(plant),
            **{table: getattr(self, table) for table in ("risk", "market", "solver")},
        )
        given = self.state if self.state and self.state.day == delivery else None
        sizes = self._storage_sizes_mwh(tree)
        # The other stores share one further time limit.
        seconds = self.solver.time_limit_seconds / max(len(sizes), 1)
        return BidAssignment(
            case=case,
            tree=tree,
            notes=(*ledger.notes, *notes),
            delivery=delivery,
            exchange=self.exchange,
            terms=Terms(plant=plant, imbalance_cost=self.imbalance_cost, given=given),
            opening=opening,
            settled=ledger.entries,
            storage_sizes_mwh=sizes,
            storage_solver=BidSolver(gap=self.storage_sizes.gap, time_limit_seconds=seconds),
        )

    def _fan(self, night: Night, delivery: Days) -> tuple[Tree, list[str]]:
        scenarios, hours = self.scenarios, self.exchange.period_hours(delivery.first)
        notes = []
        if scenarios.method == "sampling":
            tree = night.outlook.fan(delivery, scenarios.count, hours)
        else:
            reduced = night.outlook.reduced_tree([delivery], [scenarios.count], hours, scenarios.paths)
            tree, notes = reduced.tree, [reduced.describe()]
        if night.observed["power_price"].values["hours"][-1] > hours:
            notes.append("The price files are coarser than the curves, so an hour's periods share one price.")
        limits = self.exchange.limits_on(delivery.first)
        price = np.clip(tree["power_price"], limits.floor, limits.cap)
        return replace(tree, quantities={**tree.quantities, "power_price": price}), notes

    @property
    def imbalance_cost(self) -> float:
        stated = self.settlement.imbalance_cost
        return (self.market.imbalance_penalty or _IMBALANCE_COST) if stated is None else stated

    def _storage_sizes_mwh(self, tree: Tree) -> tuple[float, ...]:
        """By default none, half and twice the plant's store; or, without one, some hours of the mean load."""
        if self.storage_sizes.capacities_mwh is not None:
            return self.storage_sizes.capacities_mwh
        if capacity := self.storage.capacity_mwh:
            return 0.0, capacity / 2, 2 * capacity
        load_mw = float(np.average(tree["heat_load"], weights=tree.expected_hours))
        return tuple(float(f"{hours * load_mw:.2g}") for hours in (1, 4))
