"""A project's plant as tonight's case takes it: in EUR, with its outages, and with its values as columns."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from nightwatt.alerts import Alert
from nightwatt.arrays import Floats
from nightwatt.errors import InputError, suggest
from nightwatt.market_calendar import Days
from nightwatt.models.continuation import continued
from nightwatt.models.outlook import Outlook
from nightwatt.plant.checks import likely_mistakes
from nightwatt.plant.columns import as_columns
from nightwatt.plant.settings import Outage, Plant
from nightwatt.scenarios.tree import Tree
from nightwatt.studies.night import Night, plant_role


@dataclass(frozen=True, eq=False)
class PlantOnTree:
    plant: Plant  # a case's
    tree: Tree  # with the plant's columns
    series: Mapping[str, Floats]  # those that its values name, in each row
    notes: tuple[str, ...]  # on their future

    @property
    def alerts(self) -> tuple[Alert, ...]:
        return likely_mistakes(self.plant, self.tree)


def plant_tonight(plant: Plant, night: Night, with_reserves: bool = False) -> Plant:
    """In EUR, and with the outages of its file among its own."""
    rate, today = plant.exchange_rate, night.calendar.periods(Days.of(night.as_of), 24)
    if isinstance(rate, str):
        rate = float(continued(night.observed[plant_role(rate)], today).values[-1])
    in_eur = plant.in_eur(rate) if isinstance(rate, float) else plant
    outages = *plant.outage, *_filed_outages(plant, night)
    return in_eur.model_copy(update={"outage": outages, "reserve": plant.reserve if with_reserves else ()})


def operated_alone(plant: Plant, night: Night) -> Plant:
    """Tonight's, as it stands, with a store that ends each node where it began."""
    return plant_tonight(plant, night).standing().with_storage(final_mwh=None)


def _filed_outages(plant: Plant, night: Night) -> list[Outage]:
    if night.outages is None:
        return []
    names, outages = [unit.name for unit in plant.unit], []
    for row in night.outages.iter_rows(named=True):
        if row["unit"] not in names:
            raise InputError(
                f"{plant.outages_file}: line {row['line']}: no unit is named '{row['unit']}'; "
                + suggest(row["unit"], names)
            )
        outages.append(Outage(**{key: row[key] for key in Outage.model_fields}))
    return outages


def outlook_for(plant: Plant, night: Night) -> Outlook:
    """It draws the weather too, if the plant follows the temperature that the heat load does."""
    return replace(night.outlook, with_weather=bool(_weather_series(night) & set(plant.series())))


def _weather_series(night: Night) -> set[str]:
    heat = night.outlook.fitted.get("heat_load")
    return {each.series for each in heat.history.inputs} if heat else set()


def on_tree(plant: Plant, night: Night, tree: Tree, given: Mapping[str, Floats] | None = None) -> PlantOnTree:
    """`plant` is tonight's. A series follows the tree where that has it, or else is `given` for each row, or
    else follows the market's curve, or else is continued."""
    column_of = {night.observed[own].series: own for own in tree.quantities if own in night.observed}
    weather = _weather_series(night) if "temperature" in tree.quantities else set()
    period = np.searchsorted(tree.periods.start, tree.start)
    series, notes = {**(given or {})}, []
    market = night.market
    curves = {market.settings.series[kind]: own for kind, own in market.curves.items()} if market else {}
    for name in plant.series():
        if name in series:
            continue
        if name in weather:
            series[name], how = tree["temperature"], "follows the same weather as the heat load"
        elif name in column_of:
            series[name], how = tree[column_of[name]], "is drawn with the scenarios"
        elif name in curves:
            series[name], how = curves[name].means(tree.periods)[period], "follows the market's curve"
        else:
            values, how = continued(night.observed[plant_role(name)], tree.periods)
            series[name] = values[period]
        notes.append(f"The plant's series '{name}' {how}.")
    drawn = {name: values for name, values in tree.quantities.items() if name != "temperature"}
    column_of = {name: column for name, column in column_of.items() if column in drawn}
    resolved, columns = as_columns(plant, tree.periods, night.calendar, series.__getitem__, column_of, period)
    return PlantOnTree(resolved, replace(tree, quantities=drawn | columns), series, tuple(notes))
