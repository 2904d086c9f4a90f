"""The relaxed plant by dynamic programming, in compiled loops.

1. At a value of heat and one of power, each source runs at its best corner or not at all. The value of power
   is the grid's price, unless the meter stands at zero or at a limit.
2. So a period's cost is convex and piecewise linear in its heat. Its knots are found as by Eisner and
   Severance (1976): two operations earn the same at one value, and a third that earns more lies between them.
3. The cost of reaching a level is convex too. Its pieces are those of the periods so far, in their merit
   order. The cheapest are made when the store would run empty, and the dearest are dropped when it is full.
"""

from typing import NamedTuple

import numpy as np

from nightwatt.arrays import Floats, Ints
from nightwatt.solver.jit import compiled, inner

_HAIR_MW = _HAIR_MWH = 1e-9
_MISSED_MWH = 1e-7
_LEAKED_MWH = 1e-13
_MOST_STEPS = 200  # of a search that takes a few, unless rounding leads it in a circle

# Of a corner or a knot. A knot has the value of heat that gives it, in place of its power.
_HEAT, _POWER, _EUR = range(3)
_VALUE = _POWER
# Of a piece: what is left of it in the store, its cost for a MWh of that, and what makes it, and when.
_MWH, _SLOPE, _MW, _PERIOD = range(4)
# Of a period: the heat that is made, and the values of heat between which no rate or level binds.
_MADE, _RATE_FLOOR, _RATE_CEILING, _LEVEL_FLOOR, _LEVEL_CEILING = range(5)


class Limits(NamedTuple):
    initial_mwh: float
    final_mwh: float
    minimum_mwh: float
    capacity_mwh: float
    charge_mw: float
    discharge_mw: float
    may_dump: bool
    least_sold_mw: float
    most_sold_mw: float


class Given(NamedTuple):
    """Arrays end in nodes by periods, but for `ends`, `sizes`, `hours` and `kept`."""

    corners: Floats  # each one's heat, power and cost for an hour
    ends: Ints  # of each source's corners
    sizes: Floats  # of each corner's source
    hours: Floats
    kept: Floats  # the share of the store's heat that outlasts the period
    discount: Floats
    heat_load_mw: Floats
    power_load_mw: Floats
    selling: Floats
    buying: Floats


class Found(NamedTuple):
    """Arrays end in nodes by periods, but for the first two."""

    cost_eur: Floats  # discounted; NaN for a node without a plan
    room_value: Floats  # what a MWh more capacity would save of that
    shares: Floats  # of each corner, in its source's operation
    dumped_mw: Floats
    stored_mwh: Floats
    heat_value: Floats  # EUR/MWh
    power_value: Floats


class Sheets(NamedTuple):
    """Room to work in, for one node at a time."""

    corners: Floats
    shares: Floats
    knots: Floats  # of all periods
    first_knot: Ints
    waiting: Floats  # knots to the right of the last that is known
    offered: Floats  # one period's pieces
    pieces: Floats
    periods: Floats

    @staticmethod
    def blank(corners: int, periods: int) -> "Sheets":
        knots = 4 * corners + 8  # a period with more is left to the caller, like one without a plan
        return Sheets(
            np.empty((corners, 3)),
            np.empty(corners),
            np.empty((periods * knots, 3)),
            np.zeros(periods + 1, np.int64),
            np.empty((knots, 3)),
            np.empty((knots, 4)),
            np.empty((periods * knots, 4)),
            np.empty((periods, 5)),
        )


class _Period(NamedTuple):
    corners: Floats
    ends: Ints
    shares: Floats
    load_mw: float
    selling: float
    buying: float
    least_mw: float  # of the units' power, that the connection allows
    most_mw: float


class _Point(NamedTuple):
    """An operation, with the weight of cost and the values at which it is the best."""

    heat: float
    power: float
    eur: float
    weight: float
    heat_value: float
    power_value: float


# Nothing here allocates, and counting the references to arrays would take most of the time.
_inner = inner(_nrt=False)


@_inner
def _period(given: Given, limits: Limits, sheets: Sheets, n: int, t: int) -> _Period:
    for corner in range(len(given.sizes)):
        for k in range(3):
            sheets.corners[corner, k] = given.sizes[corner] * given.corners[corner, k, n, t]
        sheets.shares[corner] = 0.0
    load = given.power_load_mw[n, t]
    least, most = load + limits.least_sold_mw, load + limits.most_sold_mw
    selling, buying = given.selling[n, t], given.buying[n, t]
    return _Period(sheets.corners, given.ends, sheets.shares, load, selling, buying, least, most)


@_inner
def _best(period: _Period, weight: float, heat_value: float, power_value: float, share: float) -> _Point:
    """Each source at the corner that earns most, whose share grows by `share`."""
    corners, heat, power, eur, first = period.corners, 0.0, 0.0, 0.0, 0
    for end in period.ends:
        most, best = 0.0, -1
        for k in range(first, end):
            earned = heat_value * corners[k, _HEAT] + power_value * corners[k, _POWER]
            gain = earned - weight * corners[k, _EUR]
            if gain > most:
                most, best = gain, k
        if best >= 0:
            heat += corners[best, _HEAT]
            power += corners[best, _POWER]
            eur += corners[best, _EUR]
            period.shares[best] += share
        first = end
    return _Point(heat, power, eur, weight, heat_value, power_value)


@_inner
def _is_below(eur: float, first_eur: float, rise_eur: float) -> bool:
    """Than a line, by more than rounding."""
    return eur < first_eur + rise_eur - 1e-10 - 1e-13 * (abs(first_eur) + abs(rise_eur))


@_inner
def _bracket(period: _Period, weight: float, value: float) -> tuple[_Point, _Point, float, float]:
    """Two operations, the power of their best mix, and its value. That is NaN if none fits the connection."""
    low = high = _best(period, weight, value, weight * period.selling, 0.0)
    if low.power < period.load_mw - _HAIR_MW and period.buying > period.selling:
        high = _best(period, weight, value, weight * period.buying, 0.0)
    if low.power > period.most_mw + _HAIR_MW:
        low, power = _best(period, 0.0, 0.0, -1.0, 0.0), period.most_mw
    elif high.power < period.least_mw - _HAIR_MW:
        low, high, power = high, _best(period, 0.0, 0.0, 1.0, 0.0), period.least_mw
    elif low.power >= period.load_mw - _HAIR_MW:
        return low, low, low.power, low.power_value
    elif high.power <= period.load_mw + _HAIR_MW:
        return high, high, high.power, high.power_value
    else:
        power = period.load_mw

    for _ in range(_MOST_STEPS * (low.power - _HAIR_MW <= power <= high.power + _HAIR_MW)):
        low_eur = weight * low.eur - value * low.heat
        price = (weight * high.eur - value * high.heat - low_eur) / (high.power - low.power)
        third = _best(period, weight, value, price, 0.0)
        if abs(third.power - power) <= _HAIR_MW:
            return third, third, third.power, price
        if not _is_below(weight * third.eur - value * third.heat, low_eur, price * (third.power - low.power)):
            return low, high, power, price
        low, high = (third, high) if third.power < power else (low, third)
    return low, low, np.nan, np.nan


@_inner
def _operate(period: _Period, value: float, share: float) -> tuple[float, float, float]:
    """The heat, the value of power and the cost, at a value of heat. An infinite one leaves cost aside."""
    weight, value = (0.0, np.sign(value)) if np.isinf(value) else (1.0, value)
    low, high, power, price = _bracket(period, weight, value)
    mix = (
        min(max((power - low.power) / (high.power - low.power), 0.0), 1.0) if high.power > low.power else 0.0
    )
    if share:
        _best(period, low.weight, low.heat_value, low.power_value, share * (1 - mix))
        if mix:
            _best(period, high.weight, high.heat_value, high.power_value, share * mix)
    sold = power - period.load_mw
    eur = low.eur + mix * (high.eur - low.eur) - sold * (period.selling if sold > 0 else period.buying)
    return low.heat + mix * (high.heat - low.heat), price, eur


@_inner
def _put(knots: Floats, k: int, heat: float, value: float, eur: float) -> None:
    knots[k, _HEAT], knots[k, _VALUE], knots[k, _EUR] = heat, value, eur


@_inner
def _find_knots(period: _Period, may_dump: bool, knots: Floats, first: int, waiting: Floats) -> int:
    """Writes them from `first` on, and returns their end, or -1. With a dump, heat is worth at least 0."""
    count = 0
    for value in (np.inf, 0.0, -np.inf):
        if value >= 0 or not may_dump:
            heat, _, eur = _operate(period, value, 0.0)
            if np.isnan(eur):
                return -1
            _put(waiting, count, heat, value, eur)
            count += 1
    last, count = first, count - 1
    _put(knots, last, waiting[count, _HEAT], waiting[count, _VALUE], waiting[count, _EUR])
    while count:
        heat, value, eur = waiting[count - 1, _HEAT], waiting[count - 1, _VALUE], waiting[count - 1, _EUR]
        left_mw, left_eur = knots[last, _HEAT], knots[last, _EUR]
        if heat > left_mw + _HAIR_MW:
            slope = (eur - left_eur) / (heat - left_mw)
            third_mw, _, third_eur = _operate(period, slope, 0.0)
            if np.isnan(third_eur) or last - first + count + 2 >= len(waiting):
                return -1
            if _is_below(third_eur, left_eur, slope * (third_mw - left_mw)):
                _put(waiting, count, third_mw, slope, third_eur)
                count += 1
                continue
            last += 1
            _put(knots, last, heat, value, eur)
        elif eur < left_eur:
            _put(knots, last, heat, value, eur)
        count -= 1
    return last + 1


class _Reach(NamedTuple):
    """The pieces from `first` to `end` lead from the least level to the most."""

    first: int
    end: int
    least_mwh: float
    most_mwh: float


@_inner
def _confine(
    pieces: Floats, reach: _Reach, least_mwh: float, most_mwh: float, periods: Floats
) -> tuple[_Reach, float, float]:
    """With the slopes of the last piece that is made, and of the last that is dropped."""
    first, end, floor, ceiling = reach.first, reach.end, -np.inf, np.inf
    lacking, surplus = least_mwh - reach.least_mwh, reach.most_mwh - most_mwh
    # A rounding error must not buy a piece that has all but leaked away, at its whole cost.
    while lacking > _HAIR_MWH and first < end:
        mwh, floor = pieces[first, _MWH], pieces[first, _SLOPE]
        mw = pieces[first, _MW] * (lacking / mwh if lacking < mwh else 1.0)
        periods[int(pieces[first, _PERIOD]), _MADE] += mw
        pieces[first, _MWH] -= lacking
        pieces[first, _MW] -= mw
        first += lacking >= mwh
        lacking -= mwh
    while surplus > 0 and first < end:
        mwh, ceiling = pieces[end - 1, _MWH], pieces[end - 1, _SLOPE]
        if surplus < mwh:
            pieces[end - 1, _MWH] -= surplus
            pieces[end - 1, _MW] *= 1 - surplus / mwh
        end -= surplus >= mwh
        surplus -= mwh
    least, most = max(reach.least_mwh, least_mwh), min(reach.most_mwh, most_mwh)
    return _Reach(first, end, least, most), floor, ceiling


@_inner
def _offer(given: Given, limits: Limits, sheets: Sheets, n: int, t: int, held_mwh: float) -> _Reach:
    """What the period can add to a store that holds at most so much, at any rate."""
    knots, offered, hours, load = sheets.knots, sheets.offered, given.hours[t], given.heat_load_mw[n, t]
    first, last = sheets.first_knot[t], sheets.first_knot[t + 1] - 1
    least_mw = knots[first, _HEAT]
    if limits.may_dump:
        least_mw = min(least_mw, load - held_mwh / hours) - 1  # further than the dump can ever go
    count, mw, slope = 0, knots[first, _HEAT] - least_mw, 0.0
    for k in range(first, last + 1):
        if k > first:
            mw = knots[k, _HEAT] - knots[k - 1, _HEAT]
            slope = given.discount[n, t] * (knots[k, _EUR] - knots[k - 1, _EUR]) / mw
        offered[count, _MWH], offered[count, _SLOPE] = hours * mw, slope
        offered[count, _MW], offered[count, _PERIOD] = mw, t
        count += mw > 0
    sheets.periods[t, _MADE] = least_mw
    return _Reach(0, count, hours * (least_mw - load), hours * (knots[last, _HEAT] - load))


@_inner
def _merge(pieces: Floats, reach: _Reach, kept: float, offered: Floats, offer: _Reach) -> _Reach:
    """What outlasts a period, and what that adds. Of equal pieces, the later is made first."""
    first, end, dearer = reach.first, reach.end, 1 / kept
    if kept < 1:
        for k in range(first, end):
            pieces[k, _MWH] *= kept
            pieces[k, _SLOPE] *= dearer
        while first < end and pieces[end - 1, _MWH] < _LEAKED_MWH and pieces[end - 1, _SLOPE] > 0:
            end -= 1
    old = end - 1
    for new in range(offer.end - 1, offer.first - 1, -1):
        shift = new - offer.first + 1
        while old >= first and pieces[old, _SLOPE] >= offered[new, _SLOPE]:
            for k in range(4):
                pieces[old + shift, k] = pieces[old, k]
            old -= 1
        for k in range(4):
            pieces[old + shift, k] = offered[new, k]
    least, most = kept * reach.least_mwh + offer.least_mwh, kept * reach.most_mwh + offer.most_mwh
    return _Reach(first, end + offer.end - offer.first, least, most)


@_inner
def _plan(given: Given, limits: Limits, sheets: Sheets, n: int) -> bool:
    """Finds the heat of each period, if there is a plan."""
    periods, count = sheets.periods, len(given.hours)
    reach = _Reach(0, 0, limits.initial_mwh, limits.initial_mwh)
    for t in range(count):
        period, hours = _period(given, limits, sheets, n, t), given.hours[t]
        end = _find_knots(period, limits.may_dump, sheets.knots, sheets.first_knot[t], sheets.waiting)
        if end < 0:
            return False
        sheets.first_knot[t + 1] = end
        offer = _offer(given, limits, sheets, n, t, reach.most_mwh)
        offer, periods[t, _RATE_FLOOR], periods[t, _RATE_CEILING] = _confine(
            sheets.offered, offer, -hours * limits.discharge_mw, hours * limits.charge_mw, periods
        )
        reach = _merge(sheets.pieces, reach, given.kept[t], sheets.offered, offer)
        least = limits.minimum_mwh if t < count - 1 else limits.final_mwh
        most = limits.capacity_mwh if t < count - 1 else limits.final_mwh
        reach, periods[t, _LEVEL_FLOOR], periods[t, _LEVEL_CEILING] = _confine(
            sheets.pieces, reach, least, most, periods
        )
        if max(offer.least_mwh - offer.most_mwh, reach.least_mwh - reach.most_mwh) > _MISSED_MWH:
            return False
    return True


@_inner
def _value_heat(given: Given, periods: Floats, n: int, found: Found) -> None:
    """Stored heat is worth what it will be, unless the store is empty or full in between."""
    later, last = 0.0, len(periods) - 1
    for t in range(last, -1, -1):
        stored = min(max(later, periods[t, _LEVEL_FLOOR]), periods[t, _LEVEL_CEILING])
        made = min(max(stored, periods[t, _RATE_FLOOR]), periods[t, _RATE_CEILING])
        found.heat_value[n, t] = made / given.discount[n, t]
        if t < last:
            found.room_value[n] += max(later - stored, 0.0)
        later = stored * given.kept[t]


@_inner
def _dispatch(given: Given, limits: Limits, sheets: Sheets, n: int, found: Found) -> None:
    """Each period's operation is a mix of those at the knots on either side of its heat."""
    knots, level = sheets.knots, limits.initial_mwh
    for t in range(len(given.hours)):
        period, heat = _period(given, limits, sheets, n, t), sheets.periods[t, _MADE]
        k, last = sheets.first_knot[t], sheets.first_knot[t + 1] - 1
        found.dumped_mw[n, t] = max(knots[k, _HEAT] - heat, 0.0)
        while k < last and knots[k + 1, _HEAT] <= heat + _HAIR_MW:
            k += 1
        mix, eur = 0.0, 0.0
        if k < last and heat > knots[k, _HEAT] + _HAIR_MW:
            mix = (heat - knots[k, _HEAT]) / (knots[k + 1, _HEAT] - knots[k, _HEAT])
            eur = mix * _operate(period, knots[k + 1, _VALUE], mix)[2]
        eur += (1 - mix) * _operate(period, knots[k, _VALUE], 1 - mix)[2]
        found.cost_eur[n] += given.discount[n, t] * given.hours[t] * eur
        found.power_value[n, t] = _operate(period, found.heat_value[n, t], 0.0)[1]
        for corner in range(len(sheets.shares)):
            found.shares[corner, n, t] = given.sizes[corner] * sheets.shares[corner]
        level = given.kept[t] * level + given.hours[t] * (heat - given.heat_load_mw[n, t])
        found.stored_mwh[n, t] = min(max(level, limits.minimum_mwh), limits.capacity_mwh)


@compiled(_nrt=False)
def operate(given: Given, limits: Limits, sheets: Sheets, found: Found) -> None:
    """`found` begins as zeros."""
    for n in range(len(found.cost_eur)):
        if _plan(given, limits, sheets, n):
            _value_heat(given, sheets.periods, n, found)
            _dispatch(given, limits, sheets, n, found)
        else:
            found.cost_eur[n] = np.nan
