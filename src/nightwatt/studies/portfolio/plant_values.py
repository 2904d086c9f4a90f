"""The plant's values in simulated years, under the names that they have in the tree."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from nightwatt.arrays import Floats
from nightwatt.market_calendar import MarketCalendar, Periods
from nightwatt.plant.columns import as_columns
from nightwatt.plant.settings import Plant
from nightwatt.studies.night import Night
from nightwatt.studies.plant_night import PlantOnTree
from nightwatt.studies.portfolio.case import QUANTITIES


@dataclass(frozen=True, eq=False)
class PlantValues:
    plant: Plant  # tonight's
    periods: Periods
    calendar: MarketCalendar
    column_of: Mapping[str, str]  # the series that are drawn
    by_period: Mapping[str, Floats]  # the others, which are alike in every year

    @classmethod
    def as_in(cls, drawn: PlantOnTree, plant: Plant, night: Night) -> Self:
        column_of = {night.observed[quantity].series: quantity for quantity in QUANTITIES}
        _, rows = np.unique(drawn.tree.start, return_index=True)
        by_period = {name: values[rows] for name, values in drawn.series.items() if name not in column_of}
        return cls(plant, drawn.tree.periods, night.calendar, column_of, by_period)

    def added_to(self, paths: Mapping[str, Floats]) -> dict[str, Floats]:
        series = {**self.by_period, **{name: paths[column] for name, column in self.column_of.items()}}
        _, columns = as_columns(self.plant, self.periods, self.calendar, series.__getitem__, self.column_of)
        return {**paths, **columns}
