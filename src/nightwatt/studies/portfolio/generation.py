"""The plant on the tree's rows, as arrays. The store's level passes from a node to its children."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from nightwatt.arrays import Floats
from nightwatt.plant.infeasibility import Miss, first_miss
from nightwatt.plant.program import PlantProgram
from nightwatt.plant.schedule import Schedule
from nightwatt.solver.affine import Builder, Term, Vector
from nightwatt.solver.settings import Deadline
from nightwatt.studies.portfolio.one_polygon import OnePolygon, one_polygon
from nightwatt.studies.portfolio.problem import Problem, customers_on_site_mw
from nightwatt.studies.portfolio.timeline import NONE


@dataclass(frozen=True, eq=False)
class Supply:
    """MW in each row, and the range that they keep to."""

    mw: Vector
    least: Floats
    most: Floats


@dataclass(frozen=True, eq=False)
class Generation:
    power: Supply  # to the utility's balance
    running_eur_h: Vector  # all but the power price
    schedule: Callable[[Floats], Schedule]  # from a solution


def generate(lp: Builder, problem: Problem) -> Generation:
    polygon = one_polygon(problem.plant, problem.rows)
    return _of_one_polygon(lp, problem, polygon) if polygon else _of_any_plant(lp, problem)


def _of_any_plant(lp: Builder, problem: Problem) -> Generation:
    plant, rows = problem.plant, problem.rows
    program = _on_the_rows(lp, problem, elastic=False)
    output_mw, [on_site_mw] = lp.sums(program.output, rows.shape), customers_on_site_mw(plant, rows)
    # The utility trades the output itself, so what `trade` earns for it is given back.
    running_eur_h = lp.sums(program.costs, rows.shape) * (1 / rows.hours) + output_mw * rows.price[0]
    edges_mw = np.sum([each.region.net_mw for each in program.units], axis=0) - rows.values(plant.grid.load)
    least, most = edges_mw[:, 0] + on_site_mw
    return Generation(Supply(output_mw + on_site_mw, least, most), running_eur_h, program.schedule)


def _on_the_rows(lp: Builder, problem: Problem, elastic: bool) -> PlantProgram:
    before = problem.timeline.row_before
    program = PlantProgram(lp, problem.plant, problem.rows, before=before, elastic=elastic)
    program.trade()
    return program


def _of_one_polygon(lp: Builder, problem: Problem, plant: OnePolygon) -> Generation:
    """The polygon becomes bounds on power, and a ramp is a row only where those bounds would allow more."""
    tree, before = problem.tree, problem.timeline.row_before
    [least], [most] = plant.polygon.power_range_mw(problem.rows.heat_load_mw)
    power_mw = lp.variables(tree.rows, least, most)
    if plant.ramp_mw_per_hour is not None:
        step = plant.ramp_mw_per_hour * tree.hours
        rows = (before != NONE) & (np.maximum(most - least[before], most[before] - least) > step)
        lp.require(power_mw[rows] - power_mw[before[rows]], -step[rows], step[rows])
    heat_mw = _supply_heat(lp, plant, power_mw)

    def schedule(x: Floats) -> Schedule:
        power, heat = (each.at(x)[None, None] for each in (power_mw, heat_mw))
        on, dumped = np.ones_like(heat), heat[0] - tree["heat_load"]
        return Schedule(problem.plant, problem.rows, False, on, power, heat, dumped, np.zeros_like(dumped))

    running_eur_h = power_mw * plant.power_eur_mwh[0] + heat_mw * plant.heat_eur_mwh[0]
    return Generation(Supply(power_mw, least, most), running_eur_h, schedule)


def _supply_heat(lp: Builder, plant: OnePolygon, power_mw: Vector) -> Vector:
    """Heat is the load, unless more of it pays or allows more power."""
    [load_mw] = plant.fan.heat_load_mw
    if (plant.heat_eur_mwh >= 0).all() and not plant.polygon.may_need_surplus_heat:
        return Vector.of(load_mw)
    heat_mw = lp.variables(len(load_mw), load_mw)
    for a, b, c in plant.polygon.sides:
        lp.require(power_mw * a + heat_mw * b, most=c)
    return heat_mw


def closest_miss(problem: Problem) -> Miss | None:
    """Of a plant that has no plan.

    A miss counts once for each scenario that shares it, or one in a parent would stand in for its children's.
    """
    lp, timeline = Builder(), problem.timeline
    program, sharing = _on_the_rows(lp, problem, elastic=True), np.bincount(timeline.scenario_rows.ravel())
    misses: list[Term] = [
        (weight * (sharing if columns.shape == problem.rows.shape else 1), columns)
        for weight, columns in program.misses
    ]
    missed = lp.total(lp.sums(misses, (1,)), np.ones(1))
    x = lp.program().minimise(missed, 0.0, Deadline(problem.case.solver.time_limit_seconds)).x
    closest = program.schedule(x).along(timeline.scenarios, timeline.scenario_rows)
    return first_miss(closest, timeline.calendar)
