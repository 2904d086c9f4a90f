"""The site's cheapest dispatch in every period at once: each period is a program of four rows."""

from dataclasses import dataclass

import numpy as np

from nightwatt.arrays import Floats
from nightwatt.market_calendar import MarketCalendar
from nightwatt.plant.infeasibility import require_heat_capacity
from nightwatt.plant.papers import Site
from nightwatt.plant.prices import earned
from nightwatt.scenarios.tree import Tree
from nightwatt.solver.small_programs import SmallPrograms

_ROUNDING_MW = 1e-8


@dataclass(frozen=True, eq=False)
class Dispatch:
    """One value for each row of the tree."""

    cost_eur_h: Floats
    power_made_mw: Floats
    gas_burnt_mw: Floats
    power_value_eur_mwh: Floats  # what one more MW from futures would save
    gas_value_eur_mwh: Floats
    capacity_value_eur_mwh: Floats  # rows by units: what one more MW of the unit would save


def heat_capacity_mw(site: Site) -> float:
    return (np.inf if site.boiler.capacity_mw is None else site.boiler.capacity_mw) + site.recoverable_heat_mw


def can_meet_heat(site: Site, tree: Tree) -> bool:
    return bool(tree["heat_load"].max() <= heat_capacity_mw(site) + _ROUNDING_MW)


def require_enough_heat(site: Site, tree: Tree, calendar: MarketCalendar) -> None:
    if not can_meet_heat(site, tree):
        advice = (
            f"{site.boiler.capacity_mw:g} from the boiler and {site.recoverable_heat_mw:g} from units; "
            f"the highest load is {tree['heat_load'].max():g} MW, so raise boiler.capacity_mw or add a unit"
        )
        require_heat_capacity(tree, calendar, heat_capacity_mw(site), advice)


class Dispatcher:
    """Dispatches one site on one tree, again and again as the futures change."""

    def __init__(self, site: Site, tree: Tree) -> None:
        self._site, self._tree = site, tree
        self._last: tuple[tuple[Floats, ...], Dispatch] | None = None
        terms, boiler, price = site.site, site.boiler, tree["power_price"]
        boiler_mw = np.inf if boiler.capacity_mw is None else boiler.capacity_mw
        sale_price = earned(terms.export_share, price)
        # fmt: off
        columns: list[tuple[list[float], Floats | float, float]] = [
            # In the balance of power, import, gas and heat; cost; upper limit.
            ([1, 0, 0, 0], price, np.inf),                          # power bought
            ([0, 1, 0, 0], terms.import_fee, np.inf),               # power imported
            ([0, 0, 1, 0], tree["gas_price"], np.inf),              # spot gas
            ([0, 0, 0, -1], 0.0, np.inf),                           # heat dumped
            ([-1, 0, 0, 0], -sale_price, np.inf),                   # power sold
            ([0, -1, 0, 0], 0.0, np.inf),                           # power exported
            ([0, 0, -1, 0], 0.0, np.inf),                           # futures gas lost
            ([0, 0, -1 / boiler.efficiency, 1], terms.gas_surcharge / boiler.efficiency, boiler_mw),
        ]
        # fmt: on
        self._first_unit = len(columns)
        for unit in site.unit:
            running_cost = terms.gas_surcharge / unit.efficiency + unit.om_cost
            columns.append(([1, 1, -1 / unit.efficiency, unit.heat_ratio], running_cost, unit.capacity_mw))
        balances, costs, limits = zip(*columns, strict=True)
        self._cost = np.array([np.broadcast_to(cost, tree.rows) for cost in costs]).T
        self._matrix, self._limits = np.array(balances).T, np.array(limits)
        self._programs = SmallPrograms(self._matrix, self._cost, self._limits, basis=np.arange(4))

    def dispatch(self, power_mw: Floats, gas_mw: Floats, capacity_mw: Floats) -> Dispatch:
        """Futures deliver `power_mw` and `gas_mw` in each row. Heat beyond the capacity goes unserved."""
        given = power_mw, gas_mw, capacity_mw
        if self._last and all(map(np.array_equal, self._last[0], given)):
            return self._last[1]  # always so when futures settle in cash
        site, load, units = self._site, self._tree["power_load"], slice(self._first_unit, None)
        heat_ratio = np.array([unit.heat_ratio for unit in site.unit])
        limits = np.r_[self._limits[: units.start], capacity_mw]
        heat = np.minimum(self._tree["heat_load"], limits[units.start - 1] + heat_ratio @ capacity_mw)
        x, marginal = self._programs.solve(np.array([load - power_mw, load, -gas_mw, heat]).T, limits)
        # Not read from `x`, where the boiler may burn lost futures gas for nothing.
        boiler_gas = np.maximum(heat - x[:, units] @ heat_ratio, 0) / site.boiler.efficiency
        dispatch = Dispatch(
            cost_eur_h=np.einsum("tj,tj->t", self._cost, x),
            power_made_mw=x[:, units].sum(axis=1),
            gas_burnt_mw=x[:, units] @ [1 / unit.efficiency for unit in site.unit] + boiler_gas,
            power_value_eur_mwh=marginal[:, 0],
            gas_value_eur_mwh=marginal[:, 2],
            capacity_value_eur_mwh=np.maximum(marginal @ self._matrix[:, units] - self._cost[:, units], 0),
        )
        self._last = given, dispatch
        return dispatch


def most_gas_mw(site: Site, tree: Tree) -> Floats:
    """What the site burns in each row with every unit at full output, or with none, whichever is more."""
    heat, boiler = tree["heat_load"], site.boiler.efficiency
    units = sum(unit.capacity_mw / unit.efficiency for unit in site.unit)
    return np.maximum(units + np.maximum(heat - site.recoverable_heat_mw, 0) / boiler, heat / boiler)
