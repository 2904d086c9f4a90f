"""The plant in Pyomo: a function for each family of equations. Variables are by scenario and period.

With `h` a period's hours, and for each unit `u` on or off, `P` its power and `Q` its heat:

    charge = sum(Q) + unmet - dumped - heat_load
    level  = previous level * (1 - loss_per_hour) ** h + h * charge
    sold - bought = sum(P) - load

    cost = starts + h * (sum(fuel * its price + main output * om_cost) + unmet * unmet_cost
                         + (power_price + import_fee) * bought - (earned - export_fee) * sold)

A study calls `commit` or `relax`, then `operate`, and `trade` unless it has a market of its own.
"""

from collections.abc import Mapping, Sequence

import numpy as np
import pyomo.environ as pyo

from nightwatt.arrays import Bools, Floats, Ints
from nightwatt.plant.fan import Fan
from nightwatt.plant.prices import buying_price, fuel_price, selling_price
from nightwatt.plant.region import region_of
from nightwatt.plant.schedule import Schedule, as_reported
from nightwatt.plant.settings import EXTENSION, Plant, PolygonUnit, Unit
from nightwatt.solver.extensive import CompiledModel, Expression, Relation

_POWER_MW = {"boiler": (0, 0), "power_to_heat": (None, 0)}


def commit(block: pyo.Block, plant: Plant, fan: Fan) -> None:
    """Each unit is on or off, with its starts, minimum times and ramps."""
    _lay_out(block, plant, fan)
    for unit, own in zip(plant.unit, block.unit.values(), strict=True):
        is_out = region_of(unit, fan).is_out
        own.on = pyo.Var(block.slots, within=pyo.Binary)
        for slot in map(tuple, np.argwhere(is_out).tolist()):
            own.on[slot].setub(0)
        keep_minimum_times(own, unit, fan, is_out)
        limit_output(own, unit, fan)
        limit_ramps(own, unit, fan)
        keep_running(own, unit, fan)


def relax(block: pyo.Block, plant: Plant, fan: Fan, sizes: Mapping[str, Expression] | None = None) -> None:
    """Each unit's `u` is anything from 0 to its size, which is 1 unless it is among the `sizes`."""
    _lay_out(block, plant, fan)
    for unit, own in zip(plant.unit, block.unit.values(), strict=True):
        is_out = region_of(unit, fan).is_out
        size = (sizes or {}).get(unit.name, 1)
        own.start = pyo.Param(block.slots, default=0)
        if unit.power_min_mw or unit.heat_min_mw or unit.fuel_when_on_mw:
            own.on = pyo.Var(block.slots, bounds=lambda _, s, t, out=is_out: (0, 0 if out[s, t] else 1))
            own.within_size = pyo.Constraint(block.slots, rule=lambda b, s, t, size=size: b.on[s, t] <= size)
        else:
            own.on = dict.fromkeys(block.slots, size)  # it loses nothing by being wholly on
        limit_output(own, unit, fan)


def _lay_out(block: pyo.Block, plant: Plant, fan: Fan) -> None:
    block.slots = pyo.Set(initialize=list(np.ndindex(fan.shape)), dimen=2)
    block.unit = pyo.Block(range(len(plant.unit)))


def keep_minimum_times(block: pyo.Block, unit: Unit, fan: Fan, is_out: Bools) -> None:
    """A start binds the periods that begin within `min_up_hours` of it, until an outage; a stop likewise."""
    slots = block.parent_block().slots
    block.start = pyo.Var(slots, bounds=(0, 1))
    block.stop = pyo.Var(slots, bounds=(0, 1))
    up, down = (fan.first_within(hours).tolist() for hours in (unit.min_up_hours, unit.min_down_hours))
    held = fan.count_within(unit.held_hours)

    @block.Constraint(slots)
    def switching(b: pyo.Block, s: int, t: int) -> Relation:
        before = b.on[s, t - 1] if t else int(unit.initially_on)
        return b.on[s, t] - before == b.start[s, t] - b.stop[s, t]

    @block.Constraint(slots)
    def minimum_up_time(b: pyo.Block, s: int, t: int) -> Relation:
        outages = np.flatnonzero(is_out[s, up[t] : t + 1])
        first = up[t] + (int(outages[-1]) if len(outages) else 0)
        return pyo.quicksum(b.start[s, k] for k in range(first, t + 1)) <= b.on[s, t]

    @block.Constraint(slots)
    def minimum_down_time(b: pyo.Block, s: int, t: int) -> Relation:
        return pyo.quicksum(b.stop[s, k] for k in range(down[t], t + 1)) <= 1 - b.on[s, t]

    @block.Constraint([(s, t) for s, t in slots if t < held])
    def initial_state(b: pyo.Block, s: int, t: int) -> Relation:
        if unit.initially_on and is_out[s, : t + 1].any():
            return pyo.Constraint.Skip
        return b.on[s, t] == int(unit.initially_on)


def limit_output(block: pyo.Block, unit: Unit, fan: Fan) -> None:
    slots = block.parent_block().slots
    block.power_mw = pyo.Var(slots, bounds=_POWER_MW.get(unit.kind, (0, None)))
    block.heat_mw = pyo.Var(slots, within=pyo.NonNegativeReals)
    block.fuel_mw = pyo.Expression(slots)
    block.region = pyo.ConstraintList()
    availability, efficiency = (
        fan.values(value).tolist() for value in (unit.availability, unit.efficiency or 1)
    )
    for s, t in slots:
        on, power, heat, share = block.on[s, t], block.power_mw[s, t], block.heat_mw[s, t], availability[s][t]
        if isinstance(unit, PolygonUnit):
            block.fuel_mw[s, t], limits = (
                heat,
                [a * power + b * heat <= c for a, b, c in unit.sides if a or b],
            )
        elif unit.generates:
            block.fuel_mw[s, t], limits = generator(unit, share, on, power, heat)
        else:
            block.fuel_mw[s, t], limits = heater(unit, efficiency[s][t], power, heat)
        if unit.heat_min_mw:
            limits.append(heat >= unit.heat_min_mw * on)
        if unit.heat_max_mw is not None:
            limits.append(heat <= unit.heat_max_mw * share * on)
        for limit in limits:
            block.region.add(limit)


def generator(
    unit: Unit, availability: float, u: Expression, p: Expression, q: Expression
) -> tuple[Expression, list[Relation]]:
    """Fuel is a*P + b*Q + c*u, and with P_max as far as it is available the region is

    backpressure    P_min*u <= P <= P_max*u                         P = r*Q
    gas_turbine     P_min*u <= P <= P_max*u                         P >= r*Q
    extraction      (a + b/r)*P_min*u <= a*P + b*Q <= a*P_max*u     P >= r*Q
    """
    a, b, c = unit.fuel_per_power, unit.fuel_per_heat or 0, unit.fuel_when_on_mw or 0
    r, p_min, p_max = unit.power_to_heat_ratio, unit.power_min_mw, unit.main_max_mw * availability
    assert a and r and p_min is not None
    if unit.kind == "extraction":
        limits = [(a + b / r) * p_min * u <= a * p + b * q, a * p + b * q <= a * p_max * u]
    else:
        limits = [p_min * u <= p, p <= p_max * u] if p_min else [p <= p_max * u]
    return a * p + b * q + c * u, [*limits, p == r * q if unit.kind == "backpressure" else p >= r * q]


def heater(unit: Unit, efficiency: float, p: Expression, q: Expression) -> tuple[Expression, list[Relation]]:
    """Fuel is Q / efficiency. That of power-to-heat is the power that it takes."""
    fuel = q / efficiency
    return fuel, [p == -fuel] if unit.kind == "power_to_heat" else []


def limit_ramps(block: pyo.Block, unit: Unit, fan: Fan) -> None:
    """Between two periods in which it is on. A start or a stop may change the output by any amount."""
    if (ramp := unit.ramp_mw_per_hour) is None:
        return
    output = main_output(block, unit)

    @block.Constraint([(s, t) for s, t in block.parent_block().slots if t], (1, -1))
    def ramping(b: pyo.Block, s: int, t: int, sign: int) -> Relation:
        freed = unit.main_max_mw * (b.start[s, t] + b.stop[s, t])
        return sign * (output[s, t] - output[s, t - 1]) <= ramp * float(fan.hours[t]) + freed


def keep_running(block: pyo.Block, unit: Unit, fan: Fan) -> None:
    """It makes or draws at least `must_run_mw` of power, as far as it can."""
    duty = np.broadcast_to(region_of(unit, fan).must_run_mw, fan.shape)

    @block.Constraint(list(map(tuple, np.argwhere(duty).tolist())))
    def must_run(b: pyo.Block, s: int, t: int) -> Relation:
        return (1 if unit.generates else -1) * b.power_mw[s, t] >= float(duty[s, t])


def main_output(block: pyo.Block, unit: Unit) -> pyo.Var:
    return block.power_mw if unit.generates else block.heat_mw


def operate(
    block: pyo.Block,
    plant: Plant,
    fan: Fan,
    sizes: Mapping[str, Expression] | None = None,
    before: Ints | None = None,
) -> None:
    """Meets the heat load, and gives the block `output_mw` and `running_eur`.

    `before` is each period's predecessor, or -1, where the periods are those of a tree.
    """
    meet_heat_load(block, plant, fan, sizes or {}, before)
    units = list(zip(plant.unit, block.unit.values(), strict=True))
    prices = [
        (fuel_price(plant, unit, fan).tolist(), fan.values(unit.om_cost).tolist()) for unit in plant.unit
    ]
    load, hours = fan.values(plant.grid.load).tolist(), fan.hours.tolist()

    @block.Expression(block.slots)
    def output_mw(b: pyo.Block, s: int, t: int) -> Expression:
        return sum(own.power_mw[s, t] for _, own in units) - load[s][t]

    @block.Expression(block.slots)
    def running_eur(b: pyo.Block, s: int, t: int) -> Expression:
        per_hour = (plant.heat.unmet_cost or 0) * b.unmet_mw[s, t] + sum(
            fuel[s][t] * own.fuel_mw[s, t] + om[s][t] * main_output(own, unit)[s, t]
            for (unit, own), (fuel, om) in zip(units, prices, strict=True)
        )
        return sum(unit.start_cost * own.start[s, t] for unit, own in units) + hours[t] * per_hour


def meet_heat_load(
    block: pyo.Block, plant: Plant, fan: Fan, sizes: Mapping[str, Expression], before: Ints | None
) -> None:
    storage, load, hours = plant.storage, fan.heat_load_mw.tolist(), fan.hours.tolist()
    previous: Sequence[int] = range(-1, len(hours) - 1) if before is None else before.tolist()
    extension = storage.extension if EXTENSION in sizes else None
    rates = None if storage.discharge_max_mw is None else -storage.discharge_max_mw, storage.charge_max_mw
    may_miss = plant.heat.unmet_cost is not None
    block.stored_mwh = pyo.Var(
        block.slots, bounds=(storage.minimum_mwh, None if extension else storage.standing_mwh)
    )
    has_store = bool(storage.standing_mwh or extension)
    block.charge_mw = pyo.Var(block.slots, bounds=rates if has_store else (0, 0))
    block.dumped_mw = pyo.Var(block.slots, bounds=(0, None if storage.heat_dump else 0))
    block.unmet_mw = pyo.Var(block.slots, bounds=lambda _, s, t: (0, load[s][t] * may_miss))

    @block.Constraint(block.slots)
    def heat_balance(b: pyo.Block, s: int, t: int) -> Relation:
        made = sum(own.heat_mw[s, t] for own in b.unit.values())
        return b.charge_mw[s, t] == made + b.unmet_mw[s, t] - b.dumped_mw[s, t] - load[s][t]

    if not has_store:
        return

    @block.Constraint(block.slots)
    def level(b: pyo.Block, s: int, t: int) -> Relation:
        opening = storage.initial_mwh if previous[t] < 0 else b.stored_mwh[s, previous[t]]
        kept = (1 - storage.loss_per_hour) ** hours[t]
        return b.stored_mwh[s, t] == kept * opening + hours[t] * b.charge_mw[s, t]

    @block.Constraint(range(len(fan.names)), sorted(set(range(len(hours))) - set(previous)))
    def final_level(b: pyo.Block, s: int, t: int) -> Relation:
        return b.stored_mwh[s, t] == storage.closing_mwh

    if extension:
        room = storage.capacity_mwh + extension.capacity_mwh * sizes[EXTENSION]
        block.within_size = pyo.Constraint(block.slots, rule=lambda b, s, t: b.stored_mwh[s, t] <= room)


def trade(block: pyo.Block, plant: Plant, fan: Fan) -> None:
    """The spot market takes the output, within the connection. Gives the block `cost_eur`."""
    buying, selling = buying_price(plant, fan).tolist(), selling_price(plant, fan).tolist()
    block.bought_mw = pyo.Var(block.slots, bounds=(0, plant.grid.import_max_mw))
    block.sold_mw = pyo.Var(block.slots, bounds=(0, plant.grid.export_max_mw))

    @block.Constraint(block.slots)
    def power_balance(b: pyo.Block, s: int, t: int) -> Relation:
        return b.sold_mw[s, t] - b.bought_mw[s, t] == b.output_mw[s, t]

    @block.Expression(block.slots)
    def cost_eur(b: pyo.Block, s: int, t: int) -> Expression:
        per_hour = buying[s][t] * b.bought_mw[s, t] - selling[s][t] * b.sold_mw[s, t]
        return b.running_eur[s, t] + float(fan.hours[t]) * per_hour


def schedule_in(block: pyo.Block, plant: Plant, fan: Fan, compiled: CompiledModel, x: Floats) -> Schedule:
    def solved(variables: pyo.Var) -> Floats:
        return as_reported(compiled.values(variables, x).reshape(fan.shape))

    units = list(block.unit.values())
    power, heat = (
        np.array([solved(own.component(name)) for own in units]) for name in ("power_mw", "heat_mw")
    )
    is_working = (heat > 0) | (power > 0)
    on = (
        np.array([is_working[k] if isinstance(u.on, dict) else solved(u.on) for k, u in enumerate(units)])
        * 1.0
    )
    is_committed = all(isinstance(own.start, pyo.Var) for own in units)
    return Schedule.of(
        plant, fan, on, power, heat, solved(block.dumped_mw), solved(block.stored_mwh), is_committed
    )
