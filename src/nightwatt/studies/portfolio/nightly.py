"""The portfolio study's settings in the project file, and tonight's case from them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Literal, Self

import numpy as np
from pydantic import field_validator, model_validator

from nightwatt.alerts import Alert
from nightwatt.arrays import Floats
from nightwatt.market.book import BookFiles
from nightwatt.models import ModelChoice, ModelSettings
from nightwatt.models.outlook import Fitted, Outlook
from nightwatt.models.yearly.varma_jumps import VarmaJumps
from nightwatt.plant.region import rated_heat_mw
from nightwatt.plant.settings import Plant
from nightwatt.risk import RiskWeight
from nightwatt.scenarios.tree import Tree
from nightwatt.settings.base import Name, Settings
from nightwatt.studies.night import Need, Night
from nightwatt.studies.on_market import OnMarket
from nightwatt.studies.plant_night import on_tree, plant_tonight
from nightwatt.studies.portfolio.analysis import PortfolioAssignment
from nightwatt.studies.portfolio.case import QUANTITIES, PortfolioCase
from nightwatt.studies.portfolio.hedging import likely_contract_mw, with_positions
from nightwatt.studies.portfolio.month_futures import MonthFutures
from nightwatt.studies.portfolio.offer import Offer
from nightwatt.studies.portfolio.planner import problems
from nightwatt.studies.portfolio.plant_values import PlantValues
from nightwatt.studies.portfolio.sample import Books, Sample
from nightwatt.studies.portfolio.settings import FuturesAccount, TradingTerms, Utility
from nightwatt.studies.portfolio.timeline import Timeline
from nightwatt.studies.portfolio.years import Shape, YearAhead


class SeriesNames(Settings):
    power_price: Name
    power_load: Name
    heat_load: Name


class Models(Settings):
    """The price's model simulates both loads too."""

    power_price: ModelChoice = ModelSettings(name="varma_jumps")

    @field_validator("power_price")
    @classmethod
    def _covers_the_loads(cls, choice: ModelSettings) -> ModelSettings:
        if choice.model is not VarmaJumps:
            raise ValueError(f"'{choice.name}' does not simulate price and loads together; use varma_jumps")
        return choice


class Scenarios(Shape):
    price_level: Literal["moving", "fixed"] = "moving"


class FuturesDesk(BookFiles, TradingTerms):
    chosen_on: Literal["paths", "tree"] = "paths"


class Nightly(Utility, OnMarket):
    series: SeriesNames
    models: Models = Models()
    scenarios: Scenarios = Scenarios()
    frontier: tuple[RiskWeight, ...] = (0.0,)
    futures: FuturesDesk | None = None
    plant: Plant | None = None

    @model_validator(mode="after")
    def _has_a_unit_that_stands(self) -> Self:
        self.equipment.standing()
        return self

    @model_validator(mode="after")
    def _leaves_futures_to_its_market(self) -> Self:
        if self.market and self.futures:
            for key, field in BookFiles.model_fields.items():
                if getattr(self.futures, key) != field.default:
                    raise ValueError(f"futures.{key}: the market has the quotes and the book; remove it")
            if self.futures.chosen_on == "tree":
                raise ValueError("futures.chosen_on: the tree cannot trade in a market's lots; remove it")
        if self.market and self.scenarios.price_level == "fixed":
            raise ValueError("scenarios.price_level: the market says how far prices move; remove it")
        return self

    @property
    def _desk(self) -> FuturesDesk | None:
        return self.futures or (FuturesDesk() if self.market else None)

    def needs(self) -> dict[str, Need]:
        # A need must name a model, but a companion's own is never fitted.
        models = dict.fromkeys(QUANTITIES, ModelSettings(name="profile"))
        models["power_price"] = self.models.power_price
        return {name: Need(getattr(self.series, name), model) for name, model in models.items()}

    def contract_files(self) -> dict[str, str]:
        return self.futures.paths if self.futures else {}

    def assign(self, night: Night) -> PortfolioAssignment:
        horizon, market = self.scenarios.horizon(night.as_of), night.market
        if market:
            offer = Offer.on_market(market, horizon)
        else:
            offer = Offer.from_files(night.book(self.futures or BookFiles(), horizon))
        outlook, heat_cap_mw = self._outlook(night), self._heat_cap_mw(night)
        years = YearAhead(self.scenarios, outlook, night.as_of, offer.prices, heat_cap_mw, market)
        paths, notes = years.sample()
        tree, likeness = years.tree(paths)
        if any(held.product == "gas" for held in offer.held):
            notes.append("Gas futures that are held are not counted: the study draws no gas price.")
        alerts, drawn, values = offer.alerts, None, None
        if self.plant:
            plant = plant_tonight(self.plant, night).standing()
            drawn = on_tree(plant, night, tree)
            values = PlantValues.as_in(drawn, plant, night)
            tree, paths = drawn.tree, values.added_to(paths)
            notes, alerts = [*notes, *drawn.notes], (*drawn.alerts, *alerts)
        case = PortfolioCase(
            timezone=night.calendar.timezone,
            peak_days=night.calendar.peak_days,
            futures=self._futures(offer, tree, night),
            **{table: getattr(self, table) for table in (*Utility.model_fields, "solver")},
            **({"plant": drawn.plant} if drawn else {}),
        )
        books, of_the_years = self._books(case, tree, paths)
        return PortfolioAssignment(
            case=with_positions(case, books, self.risk.weight),
            tree=tree,
            notes=(*offer.notes, likeness, *notes),
            alerts=(*alerts, *of_the_years),
            frontier=self.frontier,
            years=years,
            books=books,
            plant_values=values,
        )

    def _books(
        self, case: PortfolioCase, tree: Tree, paths: Mapping[str, Floats]
    ) -> tuple[dict[str, Books], tuple[Alert, ...]]:
        if self._desk is None or self._desk.chosen_on == "tree":
            return {}, ()
        by_contract = problems(case, tree)
        sample = Sample(case, next(iter(by_contract.values())).timeline, paths)
        books = {
            kind: sample.books(problem, likely_contract_mw(problem)) for kind, problem in by_contract.items()
        }
        if self.market:
            futures = next(iter(by_contract.values())).futures
            lot_mw = np.array([self.market.lot_of(product) for product, _ in futures.names])
            books = {kind: replace(own, lot_mw=lot_mw) for kind, own in books.items()}
        return books, sample.alerts("simulated")

    def _outlook(self, night: Night) -> Outlook:
        if self.scenarios.price_level == "moving":
            return night.outlook
        history = night.outlook.fitted["power_price"].history
        history_days = self.models.power_price.history_days or VarmaJumps.default_history_days
        papers = Fitted(VarmaJumps.fit_at_fixed_level(history, history_days), history)
        return replace(night.outlook, fitted={"power_price": papers})

    def _heat_cap_mw(self, night: Night) -> float:
        """Simulated hours can pass every real one, and must not stop a plant that met the last year's load.

        A plant that did not is not helped, and its case names the period. Nor is one that prices unmet heat.
        """
        plant = self.equipment.standing()
        if plant.heat.unmet_cost is not None:
            return np.inf
        most_mw = rated_heat_mw(plant)
        _, last_year = night.observed["heat_load"].bridged(24, 365)
        return most_mw if last_year.max() <= most_mw else np.inf

    def _futures(self, offer: Offer, tree: Tree, night: Night) -> FuturesAccount | None:
        if (terms := self._desk) is None:
            return None
        account = FuturesAccount(
            fee=terms.fee,
            initial_margin=terms.initial_margin,
            max_position_mw=terms.max_position_mw,
            held=tuple(held for held in offer.held if held.product != "gas"),
            closed=offer.closed,
            spreads=offer.spreads,
        )
        if terms.max_position_mw is not None:
            return account
        mean_load_mw = round(abs(float(np.average(tree["power_load"], weights=tree.expected_hours))), 3)
        # A limit that the user did not set forces no trade.
        held_mw = np.abs(MonthFutures(Timeline(tree, night.calendar), account).opening_mw).max()
        return account.model_copy(update={"max_position_mw": max(mean_load_mw, float(held_mw))})
