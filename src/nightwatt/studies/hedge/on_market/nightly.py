"""The settings of a hedge on a market, and tonight's case from them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Literal, Self

from pydantic import Field, model_validator

from nightwatt.alerts import Alert
from nightwatt.arrays import Floats
from nightwatt.market.book import Trade
from nightwatt.market.contracts import Contract, Held, spot_of
from nightwatt.market.settings import Market
from nightwatt.market.today import MOST_MONTHS, MarketToday
from nightwatt.market_calendar import Days, Periods, next_months
from nightwatt.plant.checks import require_sound_values
from nightwatt.plant.relaxed import Operation, operate_tree
from nightwatt.plant.settings import Plant
from nightwatt.risk import Risk, RiskWeight
from nightwatt.settings.base import Name, Settings
from nightwatt.solver.settings import Deadline
from nightwatt.studies.hedge.nightly import FRONTIER, Backtest
from nightwatt.studies.hedge.on_market.analysis import MarketHedgeAssignment
from nightwatt.studies.hedge.on_market.choice import Chooser
from nightwatt.studies.hedge.on_market.cover import Shares, whole_covers
from nightwatt.studies.hedge.on_market.paths import Paths
from nightwatt.studies.hedge.on_market.sample import Sample, on_monthly_tree
from nightwatt.studies.hedge.on_market.warnings import out_of_limits, oversized
from nightwatt.studies.hedge.on_plant.case import ListedFutures, PlantHedgeCase
from nightwatt.studies.night import Need, Night
from nightwatt.studies.on_market import OnMarket
from nightwatt.studies.plant_night import PlantOnTree, operated_alone

# Scenarios that are operated at a time.
_BLOCK = 200


class SeriesNames(Settings):
    power_price: Name
    heat_load: Name
    gas_price: Name | None = None
    temperature: Name | None = None  # for the years in which the heat load was not measured


class Scenarios(Settings):
    months: int = Field(12, strict=True, ge=1, le=MOST_MONTHS)
    paths: int = Field(1000, strict=True, ge=2, le=10_000, description="That the trades are chosen on.")
    count: int = Field(200, strict=True, ge=2, le=1000, description="Of those, that are kept as the tree.")
    fresh_paths: int = Field(1000, strict=True, ge=0, le=10_000)
    period_hours: Literal[1, 2, 4] = 4
    past_years: int = Field(5, strict=True, ge=1, le=30)  # at the most


class MarketBacktest(Backtest):
    budget_months: int = Field(3, strict=True, ge=1, le=MOST_MONTHS)  # before its month, a budget is set


class MarketRisk(Risk):
    weight: RiskWeight = 1.0


class Nightly(OnMarket):
    plant: Plant
    market: Market
    series: SeriesNames
    scenarios: Scenarios = Scenarios()
    risk: MarketRisk = MarketRisk()
    frontier: tuple[RiskWeight, ...] = FRONTIER
    futures: Shares = Shares()
    backtest: MarketBacktest = MarketBacktest()

    @model_validator(mode="after")
    def _has_a_unit_that_stands(self) -> Self:
        self.plant.standing()
        return self

    def needs(self) -> dict[str, Need]:
        return {}

    def also_observes(self) -> dict[str, str]:
        return self.series.model_dump(exclude_none=True) | self.market.series

    def assign(self, night: Night) -> MarketHedgeAssignment:
        """The trades are chosen here, since the case is stored with them."""
        desk, risk = Desk(self, night), Risk(**dict(self.risk))
        chooser = desk.chooser(desk.contracts, desk.held)
        choice, (drawn, operation) = chooser.best(risk, self.solver.time_limit_seconds), desk.kept
        decided = zip(desk.contracts, choice.trades, strict=True)
        case = PlantHedgeCase(
            timezone=night.calendar.timezone,
            peak_days=night.calendar.peak_days,
            plant=drawn.plant,
            futures=ListedFutures(
                contract=tuple(
                    each.model_copy(update={"decided_mw": own.position_mw}) for each, own in decided
                ),
                held=desk.held,
            ),
            risk=risk,
            solver=self.solver,
        )
        fresh = self.scenarios.fresh_paths
        return MarketHedgeAssignment(
            case=case,
            tree=drawn.tree,
            notes=(*desk.market.book.notes, *drawn.notes, *desk.basis()),
            alerts=(*drawn.alerts, *desk.market.alerts, *desk.alerts()),
            market=desk.market,
            chooser=chooser,
            choice=choice,
            frontier=self.frontier,
            unit_totals=operation.unit_totals(),
            fresh_sample=partial(desk.further, desk.paths, fresh, "fresh"),
        )


@dataclass(frozen=True, eq=False)
class Desk:
    """The study's plant and market on one morning."""

    study: Nightly
    night: Night

    @property
    def market(self) -> MarketToday:
        assert self.night.market
        return self.night.market

    @cached_property
    def horizon(self) -> Days:
        return next_months(self.night.as_of, self.study.scenarios.months)

    @cached_property
    def paths(self) -> Paths:
        return self.paths_over(self.horizon, self.study.scenarios.period_hours)

    def paths_over(self, months: Days, period_hours: float) -> Paths:
        years = self.study.scenarios.past_years
        return Paths(self.night, self.market, months, period_hours, years, self._plant.series())

    @cached_property
    def held(self) -> tuple[Held, ...]:
        return tuple(
            each for each in self.market.held(self.horizon) if spot_of(each.product) in self.market.curves
        )

    @cached_property
    def contracts(self) -> list[Contract]:
        """None that would answer a typing error in the book."""
        return [
            each
            for each in self.market.contracts(self.horizon)
            if not any(trade.held.days.overlaps(each.days) for trade in self._oversized)
        ]

    def chooser(self, contracts: Sequence[Contract], held: Sequence[Held]) -> Chooser:
        return Chooser(self.sample, contracts, held, self.study.futures)

    @cached_property
    def kept(self) -> tuple[PlantOnTree, Operation]:
        return self._operated(
            self.horizon, self.paths.periods, self.paths.drawn(self.study.scenarios.count, "tree")
        )

    @cached_property
    def sample(self) -> Sample:
        scenarios = self.study.scenarios
        rest = self.further(self.paths, scenarios.paths - scenarios.count, "paths")
        return Sample.joined([self._as_sample(self.horizon, *self.kept), *filter(None, [rest])])

    def further(self, paths: Paths, count: int, purpose: str) -> Sample | None:
        blocks = -(-count // _BLOCK)
        drawn = (paths.drawn((count + k) // blocks, f"{purpose} {k}") for k in range(blocks))
        return (
            Sample.joined([self.on(paths.horizon, paths.periods, each) for each in drawn])
            if count > 0
            else None
        )

    def on(self, months: Days, periods: Periods, values: Mapping[str, Floats]) -> Sample:
        return self._as_sample(months, *self._operated(months, periods, values))

    def alerts(self) -> Iterator[Alert]:
        yield from self._oversized.values()
        for cover in whole_covers(self.sample, self.study.futures):
            yield from out_of_limits(self.market, cover, self.held)

    def basis(self) -> Iterator[str]:
        spans = self.paths.past.spans
        yield (
            f"The trades are chosen on {len(self.sample.plant_eur):,} scenarios about the curve of "
            f"{self.market.trade_date}, with the weather and hours of {len(spans)} past year"
            f"{'s' * (len(spans) > 1)} from {spans[0].first}."
        )
        yield from dict.fromkeys(self.paths.past.notes)

    @cached_property
    def _oversized(self) -> dict[Trade, Alert]:
        return oversized(self.market, self.kept[0])

    @cached_property
    def _plant(self) -> Plant:
        return operated_alone(self.study.plant, self.night)

    def _operated(
        self, months: Days, periods: Periods, values: Mapping[str, Floats]
    ) -> tuple[PlantOnTree, Operation]:
        drawn = on_monthly_tree(self._plant, self.night, months, periods, values)
        require_sound_values(drawn.plant, drawn.tree, self.night.calendar)
        deadline = Deadline(self.study.solver.time_limit_seconds)
        return drawn, operate_tree(drawn.plant, drawn.tree, self.night.calendar, deadline)

    def _as_sample(self, months: Days, drawn: PlantOnTree, operation: Operation) -> Sample:
        return Sample.of(drawn.plant, drawn.tree, operation, months, self.night.calendar)
