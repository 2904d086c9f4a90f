"""The hedge study's settings in the project file, and tonight's case from them."""

from datetime import date
from functools import partial
from itertools import accumulate
from math import prod
from operator import mul
from typing import Annotated, Literal, Self

from pydantic import Field

from nightwatt.errors import InputError
from nightwatt.market_calendar import Days, next_four_weeks, next_month
from nightwatt.models import ModelChoice, ModelSettings
from nightwatt.plant.papers import InlineSite, Site
from nightwatt.risk import Risk, RiskWeight
from nightwatt.scenarios.tree import Tree
from nightwatt.settings.base import Name, Settings
from nightwatt.studies.hedge.analysis import HedgeAssignment
from nightwatt.studies.hedge.case import HedgeCase
from nightwatt.studies.hedge.desk import Desk, DeskFutures
from nightwatt.studies.night import Need, Night, NightlyStudy, needs_of

# About 4 GB while it is solved.
_MOST_ROWS = 5_000_000


class SeriesNames(Settings):
    power_price: Name
    gas_price: Name
    power_load: Name
    heat_load: Name


class Models(Settings):
    power_price: ModelChoice = ModelSettings(name="arima_garch")
    gas_price: ModelChoice = ModelSettings(name="dynamic_regression_garch")
    power_load: ModelChoice = ModelSettings(name="noisy_profile")
    heat_load: ModelChoice = ModelSettings(name="noisy_profile")


class HedgedDays(Settings):
    horizon: Literal["next_month", "four_weeks"] = "next_month"

    def delivery(self, as_of: date) -> Days:
        return (next_month if self.horizon == "next_month" else next_four_weeks)(as_of)


class Scenarios(HedgedDays):
    # The first week also carries the days before it, and most of the risk. A sixth week has two days at most.
    branching: tuple[Annotated[int, Field(strict=True, ge=1)], ...] = Field((20, 4, 3, 3, 3, 1), min_length=1)
    period_hours: Literal[1, 2, 4, 12] = 4
    method: Literal["sampling", "forward_selection"] = "sampling"
    paths: int = Field(2000, strict=True, ge=2, le=10_000)  # that forward selection chooses from
    fresh_paths: int = Field(2000, strict=True, ge=0, le=20_000)

    def with_branching(self, factor: int) -> Self:
        return self.model_copy(update={"branching": (factor,)})


class Backtest(Settings):
    day: int = Field(14, strict=True, ge=1, le=28, description="Of the month before, on which it is hedged.")


FRONTIER = 0.0, 0.1, 0.3, 1.0, 3.0, 10.0


class Nightly(NightlyStudy):
    plant: InlineSite = Site()
    series: SeriesNames
    models: Models = Models()
    scenarios: Scenarios = Scenarios()
    risk: Risk = Risk()
    frontier: tuple[RiskWeight, ...] = FRONTIER
    futures: DeskFutures = DeskFutures()
    backtest: Backtest = Backtest()

    def needs(self) -> dict[str, Need]:
        return needs_of(self.series, self.models)

    def contract_files(self) -> dict[str, str]:
        return self.futures.paths

    def assign(self, night: Night, purpose: str = "tree") -> HedgeAssignment:
        scenarios = self.scenarios
        weeks = scenarios.delivery(night.as_of).weeks()
        branching = [
            scenarios.branching[min(week, len(scenarios.branching) - 1)] for week in range(len(weeks))
        ]
        if prod(branching) * 7 * 24 / scenarios.period_hours > _MOST_ROWS:
            raise InputError(
                f"scenarios.branching: {branching} over {len(weeks)} weeks gives {prod(branching):,} "
                "scenarios, too many for memory; use fewer branches or longer periods"
            )
        desk = Desk(self.futures, night, weeks)
        notes = desk.notes
        if scenarios.method == "sampling":
            tree = night.outlook.tree(weeks, branching, scenarios.period_hours, purpose)
        else:
            nodes = list(accumulate(branching, mul))
            reduced = night.outlook.reduced_tree(
                weeks, nodes, scenarios.period_hours, scenarios.paths, purpose
            )
            tree, notes = reduced.tree, (*notes, reduced.describe())
        tree = desk.pinned(tree)
        case = HedgeCase(
            timezone=night.calendar.timezone,
            peak_days=night.calendar.peak_days,
            futures=desk.futures(self.plant, tree),
            **{table: getattr(self, table) for table in ("plant", "risk", "solver")},
        )
        fresh_paths = partial(self._fresh_paths, desk)
        return HedgeAssignment(
            case, tree, notes, self.frontier, desk.gas_basis, fresh_paths, alerts=desk.book.alerts
        )

    def _fresh_paths(self, desk: Desk) -> Tree | None:
        count, period_hours = self.scenarios.fresh_paths, self.scenarios.period_hours
        return (
            desk.pinned(desk.night.outlook.fan(desk.horizon, count, period_hours, "fresh")) if count else None
        )
