"""The lcoe study's tables. Gas prices and efficiencies are on the lower heating value."""

from itertools import pairwise
from math import expm1, log1p
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field, field_validator

from nightwatt.plant.settings import RESERVED_COLUMNS
from nightwatt.plant.values import Value, each_number
from nightwatt.settings.base import NonNegative, Number, Positive, Settings, Share, optional

Points = tuple[tuple[Number, Number], ...]


def _pairs(given: object) -> object:
    if not isinstance(given, list | tuple) or not given:
        raise ValueError("should be a list of points, as in [[1.0, 0.2], [2.0, 0.3]]")
    for number, point in enumerate(given, start=1):
        if not isinstance(point, list | tuple) or len(point) != 2:
            raise ValueError(f"point {number} is {point!r}; write each as two numbers in [brackets]")
    return given


def _require_order(points: Points, unit: str) -> None:
    if points[0][0] < 0:
        raise ValueError(f"point 1 is at {points[0][0]:g} {unit}; it may not be negative")
    for number, ((before, _), (own, _)) in enumerate(pairwise(points), start=2):
        if own <= before:
            raise ValueError(
                f"point {number} is out of order: {own:g} {unit} follows {before:g} {unit}; "
                f"list the points by rising {unit}, each once"
            )


def _efficiency_curve(points: Points) -> Points:
    _require_order(points, "MW")
    for number, (_, efficiency) in enumerate(points, start=1):
        if not 0 < efficiency <= 1:
            raise ValueError(
                f"point {number} has the efficiency {efficiency:g}; it must be above 0 and at most 1, "
                "so write 30% as 0.3"
            )
    if points[-1][0] == 0:
        raise ValueError("it ends at 0 MW; end it at the maximum output")
    return points


def checked_power_curve(points: Points) -> Points:
    _require_order(points, "m/s")
    if len(points) < 2 or max(mw for _, mw in points) <= 0:
        raise ValueError("it needs at least two points of [m/s, MW], and one of them above 0 MW")
    return points


EfficiencyCurve = Annotated[Points, BeforeValidator(_pairs), AfterValidator(_efficiency_curve)]
PowerCurve = Annotated[Points, BeforeValidator(_pairs), AfterValidator(checked_power_curve)]


class Amortisation(Settings):
    discount_rate: Number
    lifetime_years: Annotated[Positive, Field(le=1000)]

    @field_validator("discount_rate")
    @classmethod
    def _is_a_share(cls, rate: float) -> float:
        if not -0.1 <= rate <= 1:
            raise ValueError(f"is {rate:g}; it must be from -0.1 to 1, so write 7% as 0.07")
        return rate

    @property
    def capital_recovery_factor(self) -> float:
        """`r / (1 - (1 + r) ** -lifetime)`, in a form that keeps its digits as `r` nears zero."""
        rate, years = self.discount_rate, self.lifetime_years
        return rate / -expm1(-years * log1p(rate)) if rate else 1 / years


def _number_or_column(fee: Value) -> Value:
    if not isinstance(fee, float | str):
        raise ValueError(
            "should be a number or a scenario column; a tariff or a curve is for a project's plant"
        )
    if fee in RESERVED_COLUMNS:
        raise ValueError(f"'{fee}' is the scenario file's own column; name another")
    return fee


Fee = Annotated[Value, AfterValidator(_number_or_column), each_number(lambda fee: fee >= 0, "at least 0")]


class Metering(Settings):
    """The `[site]` table."""

    export_share: Share = 0.0
    import_fee: Fee = 0.0
    export_fee: Fee = optional(0.0)
    gas_fee: Fee = 0.0
    # Lifts the paper's two restrictions: wind may be curtailed, and the microturbine may run for export.
    free_dispatch: bool = Field(False, strict=True)

    @property
    def fees(self) -> dict[str, Value]:
        return {"import_fee": self.import_fee, "export_fee": self.export_fee, "gas_fee": self.gas_fee}

    @property
    def columns(self) -> list[str]:
        return [fee for fee in self.fees.values() if isinstance(fee, str)]


class Asset(Settings):
    capex: NonNegative
    fixed_om: NonNegative = 0.0  # EUR a year

    def yearly_cost(self, finance: Amortisation) -> float:
        return self.capex * finance.capital_recovery_factor + self.fixed_om


class Microturbine(Asset):
    om_cost: Number = 0.0  # EUR/MWh
    efficiency_curve: EfficiencyCurve  # [MW, efficiency], from minimum to maximum output

    @property
    def capacity_mw(self) -> float:
        return self.efficiency_curve[-1][0]


class Wind(Asset):
    power_curve: PowerCurve  # [m/s, MW]; 0 outside it, and below 0 where the turbine draws power

    @property
    def capacity_mw(self) -> float:
        return max(mw for _, mw in self.power_curve)
