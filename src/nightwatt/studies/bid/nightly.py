"""The bid study's settings in the project file, and tonight's case from them."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, replace
from datetime import date, timedelta
from itertools import product
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from nightwatt.alerts import Alert
from nightwatt.errors import suggest
from nightwatt.market_calendar import Days, MarketCalendar, Periods
from nightwatt.models import ModelChoice, ModelSettings
from nightwatt.plant.fan import Fan
from nightwatt.plant.settings import Plant
from nightwatt.plant.state import GivenState, closing_within_reach
from nightwatt.risk import Risk
from nightwatt.scenarios.tree import Tree
from nightwatt.settings.base import Name, NonNegative, Positive, Settings
from nightwatt.settings.inline import Inline
from nightwatt.studies.bid.analysis import BidAssignment
from nightwatt.studies.bid.auction import Auction
from nightwatt.studies.bid.balancing import Balancing, Spreads, usual_unmet_heat_cost
from nightwatt.studies.bid.case import BidCase
from nightwatt.studies.bid.ledger import RECALLS, Ledger
from nightwatt.studies.bid.settings import BidSolver, OfferRules
from nightwatt.studies.bid.terms import BidTerms, Expectation, with_outages
from nightwatt.studies.night import Need, Night, NightlyStudy, needs_of
from nightwatt.studies.plant_night import on_tree, outlook_for, plant_tonight

_LOOK_AHEAD_DAYS = 3
# EUR/MWh. An assumption, for a project that states neither a cost nor a penalty.
_IMBALANCE_COST = 10.0
_NORDIC = ("Europe/Copenhagen", "Europe/Oslo", "Europe/Stockholm", "Europe/Helsinki")
_NORDIC_SINGLE_PRICE = date(2021, 11, 1)


class SeriesNames(Settings):
    power_price: Name
    heat_load: Name
    imbalance_price: Name | None = None
    cleared_volume: Name | None = None
    gas_price: Name | None = None
    power_load: Name | None = None


class Models(Settings):
    power_price: ModelChoice = ModelSettings(name="day_ahead_regression")
    heat_load: ModelChoice = ModelSettings(name="heat_arima")
    gas_price: ModelChoice = ModelSettings(name="seasonal_ou")
    power_load: ModelChoice = ModelSettings(name="noisy_profile")


class Scenarios(Settings):
    count: int = Field(20, strict=True, ge=1, le=1000)
    method: Literal["sampling", "forward_selection"] = "sampling"
    paths: int = Field(1000, strict=True, ge=2, le=10_000)  # that forward selection chooses from


class Settling(Settings):
    imbalance_cost: NonNegative | None = None  # EUR/MWh, where there is no imbalance price
    intraday_cost: NonNegative | None = None  # EUR/MWh; without it, no heat error is traded away
    single_price_from: date | None = None  # by default, the Nordic day there, and always elsewhere
    unmet_heat_cost: Annotated[float, Field(strict=True, gt=0, allow_inf_nan=True)] | None = None

    def has_two_prices(self, delivery: date, timezone: str) -> bool:
        usual = _NORDIC_SINGLE_PRICE if timezone in _NORDIC else date.min
        return delivery < (self.single_price_from or usual)


class StorageSizes(Settings):
    capacities_mwh: tuple[NonNegative, ...] | None = None
    gap: float = Field(1e-3, strict=True, ge=0, lt=1)


class NightlySolver(BidSolver):
    # Where a costly start is at the margin, a plan comes in seconds and its proof takes many minutes.
    time_limit_seconds: Positive = 60.0


class Nightly(NightlyStudy):
    recalls = RECALLS
    places_orders = True

    every: Literal["day"] = "day"
    solver: NightlySolver = NightlySolver()
    plant: Annotated[Plant, Inline(Plant)]
    look_ahead_days: int = Field(0, strict=True, ge=0, le=13)
    series: SeriesNames
    models: Models = Models()
    scenarios: Scenarios = Scenarios()
    risk: Risk = Risk()
    market: OfferRules = OfferRules()
    exchange: Auction = Auction()
    settlement: Settling = Settling()
    storage_sizes: StorageSizes = StorageSizes()
    state: GivenState | None = None

    @model_validator(mode="before")
    @classmethod
    def _a_named_plant_looks_ahead(cls, given: object) -> object:
        """If it has a store to plan for."""
        plant = given.get("plant") if isinstance(given, Mapping) else None
        if isinstance(given, Mapping) and isinstance(plant, Plant) and plant.storage.standing_mwh:
            return {"look_ahead_days": _LOOK_AHEAD_DAYS, **given}
        return given

    @model_validator(mode="after")
    def _offers_mean_something(self) -> Self:
        if self.market.imbalance_penalty == 0:
            raise ValueError(
                "market.imbalance_penalty of 0 makes any curve as good as another; raise or remove it"
            )
        if self.market.bid_days is not None:
            raise ValueError(
                "market.bid_days is for a case, since a night bids for one day; use look_ahead_days"
            )
        return self

    @model_validator(mode="after")
    def _blocks_go_with_their_curves(self) -> Self:
        if self.exchange.blocks and (shape := self.exchange.shape) != "break_even":
            raise ValueError(f"exchange.blocks goes with break_even curves; remove shape = '{shape}'")
        return self

    @model_validator(mode="after")
    def _state_fits_the_plant(self) -> Self:
        plant = self.plant.standing()
        if self.state is None:
            return self
        names, capacity = [unit.name for unit in plant.unit], plant.storage.capacity_mwh
        for name in self.state.unit:
            if name not in names:
                raise ValueError(f"state.unit: no unit is named '{name}'; {suggest(name, names)}")
        if (level := self.state.storage_mwh or 0) > capacity:
            raise ValueError(f"state.storage_mwh ({level:g}) is above storage.capacity_mwh ({capacity:g})")
        return self

    def needs(self) -> dict[str, Need]:
        needs = needs_of(self.series, self.models)
        return needs | {"power_price": replace(needs["power_price"], on_auction_clock=True)}

    def also_observes(self) -> dict[str, str]:
        return self.series.model_dump(include={"imbalance_price", "cleared_volume"}, exclude_none=True)

    def delivery_calendar(self, calendar: MarketCalendar) -> MarketCalendar:
        return calendar.auction

    def assign(self, night: Night) -> BidAssignment:
        delivery, calendar = night.as_of + timedelta(days=1), night.calendar
        plant = plant_tonight(self.plant, night, with_reserves=True).standing()
        if self.look_ahead_days:
            plant = plant.with_storage(final_mwh=plant.storage.closing_mwh)
        ledger = Ledger(night, plant, self.state)
        ledger.settle_what_is_due()
        opening = ledger.opening(delivery)
        tree, notes = self._fan(night, delivery)
        plant = with_outages(opening.plant, [plant.outage], tree.periods, calendar)
        drawn = on_tree(plant, night, tree)
        fan = Fan.of(drawn.tree)
        closing = _closing(drawn.plant, fan, notes)
        terms = BidTerms(
            plant=plant.with_storage(**closing),
            given=opening.given,
            expected=Expectation.of(fan, drawn.series) if self.look_ahead_days or drawn.series else None,
            **asdict(self.balancing(delivery, night, drawn.plant, fan)),
        )
        case = BidCase(
            timezone=calendar.auction.timezone,
            peak_days=calendar.peak_days,
            plant=terms.balancing.pricing_unmet_heat(drawn.plant.with_storage(**closing)),
            market=self.market.model_copy(update={"bid_days": 1 if self.look_ahead_days else None}),
            risk=self.risk,
            solver=self.solver,
        )
        spreads, history = None, night.observed.get("imbalance_price")
        if history is not None:
            periods = fan.during(slice(case.offered(fan))).periods
            spreads = Spreads.of(history, night.observed["power_price"], periods, terms.balancing)
        sizes = self._storage_sizes_mwh(tree)
        # The other stores share one further time limit.
        seconds = self.solver.time_limit_seconds / max(len(sizes), 1)
        return BidAssignment(
            case=case,
            tree=drawn.tree,
            notes=(*ledger.notes, *notes, *drawn.notes),
            alerts=(*drawn.alerts, *ledger.alerts, *_reserves_at_risk(plant, calendar)),
            delivery=delivery,
            exchange=self.exchange,
            terms=terms,
            opening=opening.source,
            settled=ledger.entries,
            storage_sizes_mwh=sizes,
            storage_solver=BidSolver(gap=self.storage_sizes.gap, time_limit_seconds=seconds),
            spreads=spreads,
        )

    def _fan(self, night: Night, delivery: date) -> tuple[Tree, list[str]]:
        """The delivery day in the auction's periods, and the look-ahead by the hour."""
        scenarios, hours = self.scenarios, self.exchange.period_hours(delivery)
        days, calendar, notes = Days.of(delivery, 1 + self.look_ahead_days), night.calendar.auction, []
        outlook = replace(outlook_for(self.plant, night), calendar=calendar)
        periods = Periods(
            np.union1d(calendar.periods(Days.of(delivery), hours).edges, calendar.periods(days, 1).edges)
        )
        if scenarios.method == "sampling":
            tree = outlook.fan(days, scenarios.count, periods)
        else:
            reduced = outlook.reduced_tree([days], [scenarios.count], periods, scenarios.paths)
            tree, notes = reduced.tree, [reduced.describe()]
        if night.observed["power_price"].values["hours"][-1] > hours:
            notes.append("The price files are coarser than the curves, so an hour's periods share one price.")
        limits = self.exchange.limits_on(delivery)
        price = np.clip(tree["power_price"], limits.floor, limits.cap)
        return replace(tree, quantities={**tree.quantities, "power_price": price}), notes

    def balancing(self, delivery: date, night: Night, plant: Plant, fan: Fan) -> Balancing:
        own = self.settlement
        unmet_heat_cost = own.unmet_heat_cost or usual_unmet_heat_cost(plant, fan)
        has_two_prices = own.has_two_prices(delivery, night.calendar.timezone)
        return Balancing(
            self.imbalance_cost,
            has_two_prices,
            own.intraday_cost,
            unmet_heat_cost if np.isfinite(unmet_heat_cost) else None,
        )

    @property
    def imbalance_cost(self) -> float:
        stated = self.settlement.imbalance_cost
        return (self.market.imbalance_penalty or _IMBALANCE_COST) if stated is None else stated

    def _storage_sizes_mwh(self, tree: Tree) -> tuple[float, ...]:
        """By default none, half and twice the plant's store; or, without one, some hours of the mean load.

        A plan with a look-ahead is too large to solve again unasked, and invest values its store over a year.
        """
        if self.storage_sizes.capacities_mwh is not None:
            return self.storage_sizes.capacities_mwh
        if self.look_ahead_days:
            return ()
        if capacity := self.plant.storage.standing_mwh:
            return 0.0, capacity / 2, 2 * capacity
        load_mw = float(np.average(tree["heat_load"], weights=tree.expected_hours))
        return tuple(float(f"{hours * load_mw:.2g}") for hours in (1, 4))


def _reserves_at_risk(plant: Plant, calendar: MarketCalendar) -> Iterator[Alert]:
    for reserve, outage in product(plant.reserve, plant.outage):
        starts, ends = zip(reserve.span(calendar), outage.span(calendar), strict=True)
        if reserve.unit == outage.unit and max(starts) < min(ends):
            yield Alert(
                "reserve-in-outage",
                f"Unit '{reserve.unit}' has sold a reserve from {reserve.start}, and has an outage from "
                f"{outage.start}. The plan holds back only what is left of the unit.",
            )


def _closing(plant: Plant, fan: Fan, notes: list[str]) -> dict[str, float]:
    """A store that starts far from its final level must not cost the day's order."""
    if (final_mwh := plant.storage.final_mwh) is None or (
        level := closing_within_reach(plant, fan)
    ) == final_mwh:
        return {}
    notes.append(f"The store ends the plan at {level:,.1f} MWh, since {final_mwh:,.1f} is out of reach.")
    return {"final_mwh": level}
