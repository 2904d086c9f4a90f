"""How the plant runs in each scenario, and what that costs, burns and emits."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import polars as pl

from nightwatt.arrays import Bools, Floats, Ints
from nightwatt.plant.fan import Fan
from nightwatt.plant.prices import buying_price, fuel_price, selling_price
from nightwatt.plant.region import region_of
from nightwatt.plant.settings import Plant, Unit

_ROUNDING_MW = 1e-4


@dataclass(frozen=True, eq=False)
class Schedule:
    """Arrays are scenarios by periods, behind an axis of units where they are a unit's."""

    plant: Plant
    fan: Fan
    is_committed: bool  # if not, it is relaxed: a unit may be partly on, and starts cost nothing
    on: Floats
    power_mw: Floats
    heat_mw: Floats
    dumped_mw: Floats
    stored_mwh: Floats  # at each period's end

    @staticmethod
    def of(
        plant: Plant,
        fan: Fan,
        on: Floats,
        power_mw: Floats,
        heat_mw: Floats,
        dumped_mw: Floats,
        stored_mwh: Floats,
        is_committed: bool,
    ) -> "Schedule":
        """From a solver's values, in which a unit that is off may still make a little."""
        on = np.rint(on) if is_committed else on
        power_mw, heat_mw = (np.where(on > 0, output, 0.0) for output in (power_mw, heat_mw))
        return Schedule(plant, fan, is_committed, on, power_mw, heat_mw, dumped_mw, stored_mwh)

    @classmethod
    def joined(cls, fan: Fan, scenarios: Sequence[Self]) -> Self:
        first = scenarios[0]
        arrays: dict[str, Any] = {
            name: np.concatenate([each._arrays[name] for each in scenarios], -2) for name in first._arrays
        }
        return replace(first, fan=fan, **arrays)

    def each(self) -> list[Self]:
        """Each scenario as if it were certain."""
        return [
            self._part(fan, lambda array, k=k: array[..., [k], :]) for k, fan in enumerate(self.fan.each())
        ]

    def first(self, periods: int) -> Self:
        return self._part(self.fan.during(slice(periods)), lambda array: array[..., :periods])

    def along(self, fan: Fan, rows: Ints) -> Self:
        """From a tree's rows, as the periods of one scenario, to the scenarios that pass through `rows`."""
        return self._part(fan, lambda array: array[..., 0, rows])

    def _part(self, fan: Fan, of: Callable[..., Any]) -> Self:
        return replace(self, fan=fan, **{name: of(array) for name, array in self._arrays.items()})

    @property
    def _arrays(self) -> dict[str, Any]:
        own = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: value for name, value in own.items() if isinstance(value, np.ndarray)}

    def commitment(self, which: Callable[[Unit], bool]) -> dict[str, Bools]:
        """When those units are on, by name. Of a schedule with one scenario."""
        return {unit.name: on > 0 for unit, [on] in zip(self.plant.unit, self.on, strict=True) if which(unit)}

    @property
    def output_mw(self) -> Floats:
        """Sold less bought."""
        output: Floats = self.power_mw.sum(axis=0) - self.fan.values(self.plant.grid.load)
        return output

    @property
    def charge_mw(self) -> Floats:
        storage, hours = self.plant.storage, self.fan.hours
        opening = np.insert(self.stored_mwh[:, :-1], 0, storage.initial_mwh, axis=1)
        charge: Floats = (self.stored_mwh - opening * (1 - storage.loss_per_hour) ** hours) / hours
        return charge

    @property
    def unmet_heat_mw(self) -> Floats:
        """Negative for a surplus that has nowhere to go."""
        unmet = self.fan.heat_load_mw + self.charge_mw + self.dumped_mw - self.heat_mw.sum(axis=0)
        return np.where(np.abs(unmet) > _ROUNDING_MW, unmet, 0.0)

    @property
    def balances_heat(self) -> bool:
        """Whether the load is met as far as it must be, and the store ends at its final level."""
        closing_mwh, unmet = self.plant.storage.closing_mwh, self.unmet_heat_mw
        missed = unmet if self.plant.heat.unmet_cost is None else np.minimum(unmet, 0)
        return (
            np.allclose(self.stored_mwh[:, -1], closing_mwh, rtol=0, atol=_ROUNDING_MW) and not missed.any()
        )

    @cached_property
    def fuel_mw(self) -> Floats:
        return self._by_unit(
            lambda k, unit: region_of(unit, self.fan).fuel_mw(self.on[k], self.power_mw[k], self.heat_mw[k])
        )

    @property
    def main_output_mw(self) -> Floats:
        return self._by_unit(lambda k, unit: (self.power_mw if unit.generates else self.heat_mw)[k])

    @property
    def starts(self) -> Floats:
        is_on = (self.on > 0).astype(float)
        return self._by_unit(lambda k, unit: np.diff(is_on[k], prepend=unit.initially_on).clip(0))

    @property
    def fuel_eur(self) -> Floats:
        return (
            self._by_unit(lambda _, unit: fuel_price(self.plant, unit, self.fan))
            * self.fan.hours
            * self.fuel_mw
        )

    @property
    def om_eur(self) -> Floats:
        return (
            self._by_unit(lambda _, unit: self.fan.values(unit.om_cost))
            * self.fan.hours
            * self.main_output_mw
        )

    @property
    def start_eur(self) -> Floats:
        costs: Floats = np.array([unit.start_cost * self.is_committed for unit in self.plant.unit])
        return costs[:, None, None] * self.starts

    @property
    def co2_t(self) -> Floats:
        emissions: Floats = np.array([self.plant.fuel_of(unit).emissions for unit in self.plant.unit])
        return emissions[:, None, None] * self.fan.hours * self.fuel_mw

    @property
    def unmet_eur(self) -> Floats:
        return (self.plant.heat.unmet_cost or 0.0) * self.fan.hours * np.maximum(self.unmet_heat_mw, 0)

    @property
    def grid_eur(self) -> Floats:
        """What passing the meter costs beyond the power price: fees, and the share that exports lose."""
        output, plant, fan = self.output_mw, self.plant, self.fan
        price = np.where(output > 0, selling_price(plant, fan), buying_price(plant, fan))
        return fan.hours * (fan.price - price) * output

    @property
    def running_eur(self) -> Floats:
        """All but the power price."""
        units: Floats = (self.fuel_eur + self.om_eur + self.start_eur).sum(axis=0)
        return units + self.unmet_eur + self.grid_eur

    @property
    def net_cost_eur(self) -> Floats:
        return self.running_eur - self.fan.hours * self.fan.price * self.output_mw

    @property
    def handover_eur(self) -> Floats:
        """By scenario: the midnight value that the plan takes over, less what it hands on. Not cash."""
        units = self.plant.unit
        stopped = np.array([unit.initially_on for unit in units], dtype=float)[:, None] - self.on[:, :, -1]
        return np.tensordot([unit.midnight_value * self.is_committed for unit in units], stopped, 1)

    def unit_totals(self) -> pl.DataFrame:
        """A row for each unit: its sums over the periods, weighted by the scenarios' probabilities."""
        hours, is_working = self.fan.hours, (self.heat_mw > 0) | (self.power_mw != 0)
        amounts = {
            "running_hours": hours * (self.on if self.is_committed else is_working),
            "starts": self.starts if self.is_committed else None,
            "power_mwh": hours * self.power_mw,
            "heat_mwh": hours * self.heat_mw,
            "fuel_mwh": hours * self.fuel_mw,
            "fuel_cost_eur": self.fuel_eur,
            "om_cost_eur": self.om_eur,
            "start_cost_eur": self.start_eur,
            "power_sales_eur": hours * self.fan.price * self.power_mw,
            "co2_t": self.co2_t,
        }
        sums = {
            name: [None] * len(self.on) if own is None else own.sum(axis=2) @ self.fan.probability
            for name, own in amounts.items()
        }
        columns = {"unit": [unit.name for unit in self.plant.unit], **sums}
        totals = pl.DataFrame(columns, schema={"unit": pl.String, **dict.fromkeys(sums, pl.Float64)})
        return totals.with_columns(
            cost_eur=pl.sum_horizontal("fuel_cost_eur", "om_cost_eur", "start_cost_eur")
        )

    def _by_unit(self, amount: Callable[[int, Unit], Floats]) -> Floats:
        return np.array([amount(k, unit) for k, unit in enumerate(self.plant.unit)]).reshape(self.on.shape)


def summed_totals(schedules: Sequence[Schedule]) -> pl.DataFrame:
    """`unit_totals` of a tree's nodes, each of which has its probability."""
    totals = pl.concat(schedule.unit_totals() for schedule in schedules)
    return totals.group_by("unit", maintain_order=True).sum().with_columns(starts=pl.lit(None, pl.Float64))


def as_reported(values: Floats) -> Floats:
    """Without the solver's noise, or a sign on zero."""
    return np.where(np.abs(values) < 1e-6, 0.0, np.round(values, 9))
