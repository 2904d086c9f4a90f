"""The settings of a hedge on a named plant, and tonight's case from them."""

from functools import partial
from typing import Literal, Self

from pydantic import Field, model_validator

from nightwatt.market.book import Book
from nightwatt.market.curve import pinned
from nightwatt.plant.settings import Plant
from nightwatt.risk import Risk, RiskWeight
from nightwatt.settings.base import Name, Settings
from nightwatt.studies.hedge.nightly import FRONTIER, Backtest, HedgedDays, Models
from nightwatt.studies.hedge.on_plant.analysis import PlantHedgeAssignment
from nightwatt.studies.hedge.on_plant.case import ListedFutures, PlantHedgeCase
from nightwatt.studies.hedge.on_plant.listing import Listing
from nightwatt.studies.night import Need, Night, NightlyStudy, needs_of
from nightwatt.studies.plant_night import PlantOnTree, on_tree, operated_alone, outlook_for


class SeriesNames(Settings):
    power_price: Name
    heat_load: Name
    gas_price: Name | None = None
    power_load: Name | None = None


class Scenarios(HedgedDays):
    count: int = Field(200, strict=True, ge=1, le=5000)
    period_hours: Literal[1, 2, 4] = 4
    fresh_paths: int = Field(200, strict=True, ge=0, le=5000)

    def with_branching(self, factor: int) -> Self:
        return self.model_copy(update={"count": factor})


class Nightly(NightlyStudy):
    plant: Plant
    series: SeriesNames
    models: Models = Models()
    scenarios: Scenarios = Scenarios()
    risk: Risk = Risk()
    frontier: tuple[RiskWeight, ...] = FRONTIER
    futures: Listing = Listing()
    backtest: Backtest = Backtest()

    @model_validator(mode="after")
    def _has_what_it_trades(self) -> Self:
        self.plant.standing()
        if self.futures.horizon.gas is not None and self.series.gas_price is None:
            raise ValueError("futures.horizon.gas settles against series.gas_price; give it")
        return self

    def needs(self) -> dict[str, Need]:
        return needs_of(self.series, self.models)

    def contract_files(self) -> dict[str, str]:
        return self.futures.paths

    def assign(self, night: Night, purpose: str = "tree") -> PlantHedgeAssignment:
        book, calendar = night.book(self.futures, self.scenarios.delivery(night.as_of)), night.calendar
        drawn = self._drawn(night, book, self.scenarios.count, purpose)
        held = tuple(each for each in book.held if each.product != "gas" or self.series.gas_price)
        case = PlantHedgeCase(
            timezone=calendar.timezone,
            peak_days=calendar.peak_days,
            plant=drawn.plant,
            futures=ListedFutures(
                contract=tuple(self.futures.contracts(drawn.plant, drawn.tree, book, calendar)), held=held
            ),
            risk=self.risk,
            solver=self.solver,
        )
        left_out = ["The gas that is held is left out, since the study has no series.gas_price."] * (
            held != book.held
        )
        count = self.scenarios.fresh_paths
        return PlantHedgeAssignment(
            case=case,
            tree=drawn.tree,
            notes=(*book.notes, *left_out, *drawn.notes),
            alerts=(*drawn.alerts, *book.alerts),
            frontier=self.frontier,
            book=book,
            fresh_paths=partial(self._drawn, night, book, count, "fresh") if count else None,
        )

    def _drawn(self, night: Night, book: Book, count: int, purpose: str) -> PlantOnTree:
        """A quoted delivery gets the quote as its mean, or the plan would bet against the market."""
        fan = outlook_for(self.plant, night).fan(book.horizon, count, self.scenarios.period_hours, purpose)
        return on_tree(operated_alone(self.plant, night), night, pinned(fan, book.quotes, night.calendar))
