"""The model of docs/bid.md for one engine, a boiler and a store, in none of the study's code."""

from itertools import permutations

import highspy


def best_profit(prices, heat_loads, engine, boiler, store_mwh, foresight=False):
    """Over equally likely scenarios, a row of hours each. The engine begins off, and the store half full."""
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0)
    profit, offers = 0, []
    for scenario in zip(prices, heat_loads, strict=True):
        level, was_on, starts = store_mwh / 2, 0, []
        offers.append([])
        for price, load in zip(*scenario, strict=True):
            on, power, heat = (
                highs.addBinary(),
                highs.addVariable(),
                highs.addVariable(ub=boiler["heat_max_mw"]),
            )
            before, level = level, highs.addVariable(ub=store_mwh)
            starts.append(highs.addVariable())
            highs.addConstrs(
                power >= engine["power_min_mw"] * on,
                power <= engine["power_max_mw"] * on,
                level == before + power * (1 / engine["power_to_heat_ratio"]) + heat - load,
                starts[-1] >= on - was_on,
                on >= sum(starts[-engine["min_up_hours"] :]),
            )
            profit += (price - engine["fuel_per_power"] * engine["fuel_price"]) * power
            profit -= boiler["fuel_price"] / boiler["efficiency"] * heat
            offers[-1].append((price, power))
            was_on = on
        highs.addConstr(level == store_mwh / 2)
    if not foresight:
        for hour in zip(*offers, strict=True):
            for (price, power), (other_price, other_power) in permutations(hour, 2):
                if price <= other_price:
                    highs.addConstr(power <= other_power)
    highs.maximize(profit)
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue() / len(prices)
