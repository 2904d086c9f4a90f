"""The compiled loops of the simulation and the dispatch."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nightwatt.arrays import Floats
from nightwatt.solver.jit import compiled, inner
from nightwatt.studies.lcoe.shocks import Shocks

ORDER = 4  # of the ARMA, on both sides; shorter ones are padded with zeros
FLOOR, EXP, TABLE = range(3)

# The rows of a sample's work sheet. An offer is three rows: the wind that is used, the microturbine's output
# nearest to the load that this leaves, and its efficiency there. No price changes these.
_ALL_WIND, _CURTAILED = 0, 3
# The choice in each period: the wind that is used, the microturbine's output, and its cost per hour.
_WIND, _OUTPUT, _COST = 6, 7, 8
# What a MWh costs from the grid, and what one earns there.
_IMPORT, _EXPORT = 9, 10


class Process(NamedTuple):
    """A `Recursion` as plain arrays and numbers."""

    centre: Floats  # days by slots
    scale: Floats
    ar: tuple[float, ...]
    ma: tuple[float, ...]
    echo_strength: float
    echo_persistence: float
    link: int
    floor: float
    table: Floats
    highest_score: float  # the table spans the scores from minus this


class LookupTable(NamedTuple):
    """Straight lines between points. `guide` cuts its span into equal parts, to spare the search."""

    x: Floats  # and infinity, which ends every search
    y: Floats
    slope: Floats  # after each point
    guide: NDArray[np.uint32]  # for each part, a point that lies before all of it
    parts_per_unit: float


class PlantConstants(NamedTuple):
    """The settings that are the same in every hour."""

    export_share: float
    om_cost: float
    free_dispatch: bool


class Fees(NamedTuple):
    """Each is samples by hours, or one row for all samples."""

    on_import: Floats
    on_export: Floats
    on_gas: Floats


@compiled(fastmath={"contract"})
def simulate(process: Process, levels: Floats, quantiles: Floats, shocks: Shocks, out: Floats) -> None:
    """Fills `out` from `shocks`, both years by days by slots. Each year is scaled by its level."""
    a1, a2, a3, a4 = process.ar
    b1, b2, b3, b4 = process.ma
    centre, scale = process.centre, process.scale
    picks, leading, share = shocks
    rest = np.sqrt(1 - share * share)
    years, days, slots = picks.shape
    echo = np.empty(slots)
    for year in range(years):
        picked, values = picks[year].reshape(-1), out[year].reshape(-1)
        for t in range(len(picked)):  # on its own, so that the waits for memory overlap
            values[t] = quantiles[picked[t]]
        if share:
            picked = leading[year].reshape(-1)
            for t in range(len(picked)):
                values[t] = rest * values[t] + share * quantiles[picked[t]]
        echo[:] = 0.0
        due1 = due2 = due3 = due4 = 0.0  # what the past adds to each of the next four steps
        for day in range(days):
            for slot in range(slots):
                e = out[year, day, slot]
                u = e + echo[slot]
                echo[slot] = process.echo_persistence * echo[slot] + process.echo_strength * e
                y = u + due1
                due1, due2 = due2 + b1 * u + a1 * y, due3 + b2 * u + a2 * y
                due3, due4 = due4 + b3 * u + a3 * y, b4 * u + a4 * y
                out[year, day, slot] = centre[day, slot] + scale[day, slot] * y
        _link(process, levels[year], values)


@inner(fastmath={"contract"})
def _link(process: Process, level: float, x: Floats) -> None:
    if process.link == FLOOR:
        for t in range(len(x)):
            x[t] = level * max(x[t], process.floor)
    elif process.link == EXP:
        for t in range(len(x)):
            x[t] = level * np.exp(x[t])
    else:
        table, last = process.table, len(process.table) - 1.0
        steps_per_score = last / (2 * process.highest_score)
        for t in range(len(x)):  # a hair below the last place, so that a next one exists
            x[t] = min(max((x[t] + process.highest_score) * steps_per_score, 0.0), last - 1e-12)
        for t in range(len(x)):
            k = np.uint32(x[t])
            x[t] = level * (table[k] + (x[t] - k) * (table[k + 1] - table[k]))


@inner()
def _look_up(curve: LookupTable, at: Floats, out: Floats) -> None:
    """As `np.interp`, to the last bit, and 0 outside the curve."""
    x, y, slope, guide, parts_per_unit = curve
    first, last = x[0], x[len(y) - 1]
    for t in range(len(at)):  # on its own, since it runs in vector registers
        out[t] = (min(max(at[t], first), last) - first) * parts_per_unit
    for t in range(len(at)):
        k = guide[np.uint32(out[t])]
        k = np.uint32(k + (at[t] >= x[k + 1]))  # the usual step, with no branch to mispredict
        while at[t] >= x[k + 1]:
            k = np.uint32(k + 1)
        out[t] = (slope[k] * (at[t] - x[k]) + y[k]) * ((at[t] >= first) & (at[t] <= last))


@inner()
def _complete_offer(efficiency: LookupTable, load: Floats, sheet: Floats, offer: int) -> None:
    wind, output = sheet[offer], sheet[offer + 1]
    minimum, maximum = efficiency.x[0], efficiency.x[len(efficiency.y) - 1]
    for t in range(len(load)):
        output[t] = min(max(load[t] - wind[t], minimum), maximum)
    _look_up(efficiency, output, sheet[offer + 2])


@compiled()
def dispatch(
    plant: PlantConstants,
    fees: Fees,
    efficiency: LookupTable,
    power: LookupTable,
    has_wind: bool,
    gas_factors: Floats,
    hours: Floats,
    price: Floats,
    gas: Floats,
    load: Floats,
    speed: Floats,
    totals: Floats,
) -> None:
    """As `rule.dispatch`, into `totals`: first with no microturbine, then with it at each gas factor."""
    sheet = np.zeros((_EXPORT + 1, len(hours)))
    for n in range(len(load)):
        import_fee, export_fee = (
            fees.on_import[n % len(fees.on_import)],
            fees.on_export[n % len(fees.on_export)],
        )
        gas_fee = fees.on_gas[n % len(fees.on_gas)]
        _price_the_meter(plant.export_share, price[n], import_fee, export_fee, sheet)
        if has_wind:
            _look_up(power, speed[n], sheet[_ALL_WIND])
        for offer in range(_ALL_WIND, _WIND if plant.free_dispatch else _CURTAILED, 3):
            if offer == _CURTAILED:
                for t in range(len(hours)):
                    sheet[_CURTAILED, t] = min(sheet[_ALL_WIND, t], 0.0)  # the turbine's own use stays
            if len(gas_factors):
                _complete_offer(efficiency, load[n], sheet, offer)
        for variant in range(1 + len(gas_factors)):
            can_run = variant > 0
            factor = gas_factors[variant - 1] if can_run else 0.0
            if plant.free_dispatch:
                _choose_freely(plant, efficiency, can_run, factor, gas[n], gas_fee, load[n], sheet)
            else:
                _choose(plant, can_run, factor, gas[n], gas_fee, load[n], sheet)
            _add_up(hours, load[n], sheet, totals[variant, :, n])


@inner()
def _price_the_meter(
    export_share: float, price: Floats, import_fee: Floats, export_fee: Floats, sheet: Floats
) -> None:
    import_price, export_price = sheet[_IMPORT], sheet[_EXPORT]
    for t in range(len(price)):
        import_price[t] = price[t] + import_fee[t]
        export_price[t] = max(min(export_share * price[t], price[t]) - export_fee[t], 0.0)


@inner()
def _choose(
    plant: PlantConstants,
    can_run: bool,
    gas_factor: float,
    gas: Floats,
    gas_fee: Floats,
    load: Floats,
    sheet: Floats,
) -> None:
    """The rule. Without fast-math, so that a tie falls as it does in `rule`."""
    wind, following, efficiency = sheet[_ALL_WIND], sheet[_ALL_WIND + 1], sheet[_ALL_WIND + 2]
    used, output, cost = sheet[_WIND], sheet[_OUTPUT], sheet[_COST]
    import_price = sheet[_IMPORT]
    for t in range(len(load)):
        unit_cost = (gas_factor * gas[t] + gas_fee[t]) / efficiency[t] + plant.om_cost
        runs = can_run & (load[t] - wind[t] >= following[t]) & (unit_cost < import_price[t])
        x = following[t] if runs else 0.0
        used[t], output[t], cost[t] = wind[t], x, x * unit_cost if runs else 0.0


@inner()
def _choose_freely(
    plant: PlantConstants,
    curve: LookupTable,
    can_run: bool,
    gas_factor: float,
    gas: Floats,
    gas_fee: Floats,
    load: Floats,
    sheet: Floats,
) -> None:
    """The plans of `rule._Periods.freely`, in its order."""
    used, output, cost = sheet[_WIND], sheet[_OUTPUT], sheet[_COST]
    for t in range(len(load)):
        import_price, export_price = sheet[_IMPORT, t], sheet[_EXPORT, t]
        gas_price, lowest = gas_factor * gas[t] + gas_fee[t], np.inf
        for offer in (_ALL_WIND, _CURTAILED):
            wind = sheet[offer, t]
            for plan in range(2 + len(curve.y) if can_run else 1):
                if plan == 0:
                    x, efficiency = 0.0, 1.0
                elif plan == 1:
                    x, efficiency = sheet[offer + 1, t], sheet[offer + 2, t]
                else:
                    x, efficiency = curve.x[plan - 2], curve.y[plan - 2]
                own, rest = x * (gas_price / efficiency + plant.om_cost), load[t] - wind - x
                total = max(rest, 0.0) * import_price + own - max(-rest, 0.0) * export_price
                if total < lowest:
                    lowest, used[t], output[t], cost[t] = total, wind, x, own


@inner(fastmath={"reassoc", "nsz"})  # so that the sums run in vector registers
def _add_up(hours: Floats, load: Floats, sheet: Floats, totals: Floats) -> None:
    """The fields of `Totals`, in their order."""
    wind, output, cost = sheet[_WIND], sheet[_OUTPUT], sheet[_COST]
    import_price, export_price = sheet[_IMPORT], sheet[_EXPORT]
    load_mwh = grid_mwh = grid_eur = own_mwh = own_eur = own_export_mwh = 0.0
    wind_mwh = export_mwh = export_eur = 0.0
    for t in range(len(hours)):
        rest = load[t] - wind[t] - output[t]
        bought, sold = max(rest, 0.0), max(-rest, 0.0)
        load_mwh += hours[t] * load[t]
        grid_mwh += hours[t] * bought
        grid_eur += hours[t] * bought * import_price[t]
        own_mwh += hours[t] * output[t]
        own_eur += hours[t] * cost[t]
        own_export_mwh += hours[t] * min(output[t], sold)
        wind_mwh += hours[t] * wind[t]
        export_mwh += hours[t] * sold
        export_eur += hours[t] * sold * export_price[t]
    totals[0], totals[1], totals[2] = load_mwh, grid_mwh, grid_eur
    totals[3], totals[4], totals[5] = own_mwh, own_eur, own_export_mwh
    totals[6], totals[7], totals[8] = wind_mwh, export_mwh, export_eur
