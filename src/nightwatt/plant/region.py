"""What a unit can do while it is on, in one form for all kinds.

    a*P + b*Q <= c              for each of its limits
    P = power_per_heat * Q      unless power is free of heat
    fuel = fuel_per_power * P + fuel_per_heat * Q + fuel_when_on

`model.py` writes the same regions out kind by kind. Arrays are scenarios by periods.
"""

from dataclasses import dataclass, field, replace
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from nightwatt.arrays import Bools, Floats
from nightwatt.market_calendar import HOUR, Periods
from nightwatt.plant.fan import Fan
from nightwatt.plant.settings import Plant, PolygonUnit, Unit

_HAIR_MW = 1e-9
# So that rounding does not put a corner of a polygon outside it.
_CORNER_MW = 1e-8

Side = tuple[float, float, Floats | float]


class Range(NamedTuple):
    least: Floats
    most: Floats


class Limit(NamedTuple):
    """`power * P + heat * Q <= on * u`."""

    power: float
    heat: float
    on: Floats


@dataclass(frozen=True, eq=False)
class Region:
    power_mw: Range
    heat_mw: Range
    power_per_heat: Floats | None
    limits: tuple[Limit, ...]
    fuel_per_power: float
    fuel_per_heat: Floats | float
    fuel_when_on_mw: float
    is_out: Bools  # an outage: its availability leaves it no output
    must_run_mw: Floats = field(default_factory=lambda: np.zeros(1))  # of power, made or drawn

    @property
    def is_empty(self) -> Bools:
        power, heat = self.power_mw, self.heat_mw
        return (power.least > power.most + _HAIR_MW) | (heat.least > heat.most + _HAIR_MW)

    @property
    def can_run(self) -> Bools:
        return ~(self.is_out | self.is_empty)

    @property
    def most_heat_mw(self) -> Floats:
        return np.where(self.can_run, self.heat_mw.most, 0.0)

    @property
    def net_mw(self) -> Range:
        """Its power, on or off."""
        least, most = (np.where(self.can_run, edge, 0.0) for edge in self.power_mw)
        return Range(np.minimum(least, 0), np.maximum(most, 0))

    @property
    def has_minimum(self) -> bool:
        return any((limit.on < 0).any() for limit in self.limits)

    def fuel_mw(self, on: Floats | Bools, power_mw: Floats, heat_mw: Floats) -> Floats:
        return self.fuel_per_power * power_mw + self.fuel_per_heat * heat_mw + self.fuel_when_on_mw * on


@dataclass(frozen=True, eq=False)
class Polygon:
    """`a*P + b*Q <= c` for each side, with `P` and `Q` at least 0."""

    sides: tuple[Side, ...]

    @property
    def most_heat_mw(self) -> float:
        """Of one that is the same in every period."""
        turned = [(b, a, c) for a, b, c in self.sides]
        return float(_shadow([(-1.0, 0.0, 0.0), (0.0, -1.0, 0.0), *turned], (1,)).most[0])

    @property
    def may_need_surplus_heat(self) -> bool:
        """As behind a back-pressure turbine, which makes more power only with more heat."""
        return any(b < 0 for _, b, _ in self.sides)

    def power_range_mw(self, heat_load_mw: Floats) -> Range:
        """With at least this much heat."""
        return _shadow([(-1.0, 0.0, 0.0), (0.0, -1.0, -heat_load_mw), *self.sides], heat_load_mw.shape)

    def meets(self, heat_load_mw: Floats) -> bool:
        least, most = self.power_range_mw(heat_load_mw)
        return bool((least <= most + _CORNER_MW).all())

    def least_heat_mw(self, power_mw: Floats, heat_load_mw: Floats) -> Floats:
        for a, b, c in self.sides:
            if b < 0:
                heat_load_mw = np.maximum(heat_load_mw, (c - a * power_mw) / b)
        return heat_load_mw


def _shadow(limits: list[Side], shape: tuple[int, ...]) -> Range:
    """The range of `x` for which some `y` meets each `a * x + b * y <= c`, by Fourier-Motzkin elimination."""
    ceilings, floors = ([limit for limit in limits if sign * limit[1] > 0] for sign in (1, -1))
    on_x = [(a, c) for a, b, c in limits if b == 0]
    on_x += [(a / b - d / e, c / b - f / e) for (a, b, c), (d, e, f) in product(ceilings, floors)]
    least, most = np.full(shape, -np.inf), np.full(shape, np.inf)
    for a, c in on_x:
        if abs(a) < 1e-12:
            most = np.where(c < -_CORNER_MW, -np.inf, most)
        elif a > 0:
            most = np.minimum(most, c / a)
        else:
            least = np.maximum(least, c / a)
    return Range(least, most)


def region_of(unit: Unit, fan: Fan) -> Region:
    if isinstance(unit, PolygonUnit):
        return _free_polygon(Polygon(unit.sides), fan)
    shape_of, availability = _generator if unit.generates else _heater, fan.values(unit.availability)
    region = shape_of(unit, fan, availability)
    # One that is empty at full availability is mistyped, and no outage.
    is_sound = ~shape_of(unit, fan, np.ones(1)).is_empty
    region = replace(region, is_out=(availability <= 0) | (region.is_empty & is_sound))
    return replace(region, must_run_mw=_duty_mw(unit, region, fan)) if unit.must_run_mw else region


def _duty_mw(unit: Unit, region: Region, fan: Fan) -> Floats:
    """It lapses as far as the unit cannot run."""
    is_held_off = np.arange(fan.shape[1]) < fan.count_within(unit.held_hours) * (not unit.initially_on)
    most_mw = np.abs(region.net_mw).max(axis=0) * ~is_held_off
    duty: Floats = np.minimum(fan.values(unit.must_run_mw), most_mw)
    return duty


def _free_polygon(polygon: Polygon, fan: Fan) -> Region:
    def throughout(mw: Floats | float) -> Floats:
        return np.broadcast_to(mw, fan.shape)

    power = Range(*map(throughout, polygon.power_range_mw(np.zeros(1))))
    heat = Range(throughout(0.0), throughout(polygon.most_heat_mw))
    limits = tuple(Limit(a, b, throughout(c)) for a, b, c in polygon.sides)
    return Region(power, heat, None, limits, 0.0, 1.0, 0.0, np.zeros(fan.shape, dtype=bool))


def _heater(unit: Unit, fan: Fan, availability: Floats) -> Region:
    assert unit.efficiency and unit.heat_max_mw is not None
    fuel_per_heat = 1 / fan.values(unit.efficiency)
    power_per_heat = -fuel_per_heat if unit.kind == "power_to_heat" else np.zeros(fan.shape)
    heat = Range(np.full_like(availability, unit.heat_min_mw), unit.heat_max_mw * availability)
    power = Range(power_per_heat * heat.most, power_per_heat * heat.least)
    return Region(
        power, heat, power_per_heat, _within(heat, heat=1), 0.0, fuel_per_heat, 0.0, availability <= 0
    )


def _generator(unit: Unit, fan: Fan, availability: Floats) -> Region:
    a, b, r = unit.fuel_per_power, unit.fuel_per_heat or 0.0, unit.power_to_heat_ratio
    assert a and r and unit.power_min_mw is not None and unit.power_max_mw is not None
    rest = a, b, unit.fuel_when_on_mw or 0.0, availability <= 0
    # The power that a MW of extracted steam would have made.
    lost = b / a if unit.kind == "extraction" else 0.0
    ones = np.ones_like(availability)
    condensing = Range(unit.power_min_mw * (1 + lost / r) * ones, unit.power_max_mw * availability)
    most_heat = min(unit.power_max_mw / (r + lost), np.inf if unit.heat_max_mw is None else unit.heat_max_mw)
    heat = Range(unit.heat_min_mw * ones, most_heat * availability)
    if unit.kind == "backpressure":
        heat = Range(np.maximum(heat.least, condensing.least / r), heat.most)
        return Region(Range(r * heat.least, r * heat.most), heat, r * ones, _within(heat, heat=1), *rest)
    power = Range(
        np.maximum(max(unit.power_min_mw, r * unit.heat_min_mw), condensing.least - lost * heat.most),
        np.where(condensing.least <= condensing.most + _HAIR_MW, condensing.most - lost * heat.least, -1.0),
    )
    limits = *_within(condensing, power=1, heat=lost), *_within(heat, heat=1), Limit(-1, r, 0 * ones)
    return Region(power, heat, None, limits, *rest)


def _within(span: Range, power: float = 0, heat: float = 0) -> tuple[Limit, ...]:
    upper = Limit(power, heat, span.most)
    return (upper, Limit(-power, -heat, -span.least)) if span.least.any() else (upper,)


def outline(region: Region, fan: Fan) -> tuple[Floats, Floats, Floats]:
    """Heat at the knots, and the least and the most power there."""
    lowest, highest = (np.broadcast_to(edge, fan.shape) for edge in region.heat_mw)
    if (ratio := region.power_per_heat) is not None:
        forced = np.divide(region.must_run_mw, np.abs(ratio), out=np.zeros(fan.shape), where=ratio != 0)
        heat = np.stack([np.maximum(lowest, forced), highest], axis=-1)
        return heat, ratio[..., None] * heat, ratio[..., None] * heat
    # Each limit on power is a line in the heat: its value at no heat, and its slope.
    floors, [ceiling] = (
        [(own.on / own.power, -own.heat / own.power) for own in region.limits if sign * own.power > 0]
        for sign in (-1, 1)
    )
    floors.append((region.must_run_mw, 0.0))
    if ceiling[1]:
        highest = np.minimum(highest, (region.must_run_mw - ceiling[0]) / ceiling[1])
    bends = [
        (b - a) / (slope - other) for (a, slope), (b, other) in combinations(floors, 2) if slope != other
    ]
    knots = np.sort([lowest, highest, *(bend.clip(lowest, highest) for bend in bends)], axis=0)
    least = np.max([at_0 + slope * knots for at_0, slope in floors], axis=0)
    heat, least, most = (np.moveaxis(own, 0, -1) for own in (knots, least, ceiling[0] + ceiling[1] * knots))
    return heat, least, most


def rated_heat_mw(plant: Plant) -> float:
    """What all its units can make together, when each is wholly available."""
    hour = Fan.certain(Periods(np.array([0, HOUR])), {})
    whole = (unit.model_copy(update={"availability": 1.0, "efficiency": 1.0}) for unit in plant.unit)
    return sum(region_of(unit, hour).most_heat_mw.item() for unit in whole)


def grid_limits_mw(plant: Plant) -> tuple[float, float]:
    """Of the net sale."""
    bought, sold = plant.grid.import_max_mw, plant.grid.export_max_mw
    return -np.inf if bought is None else -bought, np.inf if sold is None else sold


def net_range(plant: Plant, fan: Fan) -> Range:
    """By period: the least and the most that the plant can sell in any scenario, within its connection."""
    least = most = -fan.values(plant.grid.load)
    for unit in plant.unit:
        own = region_of(unit, fan).net_mw
        least, most = least + own.least, most + own.most
    return Range(*(np.clip(edge, *grid_limits_mw(plant)) for edge in (least.min(axis=0), most.max(axis=0))))


class Span(NamedTuple):
    least: float
    most: float


def net_outputs(plant: Plant, fan: Fan) -> list[list[Span]]:
    """By period: the net sales that some commitment allows, as rising spans with gaps between them."""
    load, regions = fan.values(plant.grid.load), [region_of(unit, fan) for unit in plant.unit]
    units = [_running_mw(region, fan) for region in regions]
    outputs = []
    for t in range(fan.shape[1]):
        spans = [Span(0.0 - float(load[:, t].max()), 0.0 - float(load[:, t].min()))]
        for low, high, may_stop in ((float(a[t]), float(b[t]), free[t]) for a, b, free in units):
            if np.isfinite(low):
                running = [Span(span.least + low, span.most + high) for span in spans]
                spans = _merged(running + spans * bool(may_stop))
        outputs.append(_connected(spans, *grid_limits_mw(plant)))
    return outputs


def _running_mw(region: Region, fan: Fan) -> tuple[Floats, Floats, Bools]:
    """By period: its least and its most power in any scenario in which it can run, and if it may stop."""
    duty, (least, most) = np.broadcast_to(region.must_run_mw, fan.shape), region.power_mw
    draws = least < 0
    least, most = (
        np.where(draws, least, np.maximum(least, duty)),
        np.where(draws, np.minimum(most, -duty), most),
    )
    return (
        np.where(region.can_run, least, np.inf).min(axis=0),
        np.where(region.can_run, most, -np.inf).max(axis=0),
        (duty == 0).any(axis=0),
    )


def _merged(spans: list[Span]) -> list[Span]:
    first, *rest = sorted(spans)
    merged = [first]
    for span in rest:
        if span.least <= merged[-1].most:
            merged[-1] = Span(merged[-1].least, max(merged[-1].most, span.most))
        else:
            merged.append(span)
    return merged


def _connected(spans: list[Span], least: float, most: float) -> list[Span]:
    """What the connection lets through; or its nearer limit, if nothing."""
    within = [Span(max(span.least, least), min(span.most, most)) for span in spans]
    nearest = min(max(spans[0].least, least), most)
    return [span for span in within if span.least <= span.most] or [Span(nearest, nearest)]
