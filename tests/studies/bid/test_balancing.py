"""Imbalances under one price and two, heat errors that are traded away, and heat that is not met."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from nightwatt.market_calendar import Days
from nightwatt.risk import Risk
from nightwatt.studies.bid.balancing import Balancing, Spreads, usual_unmet_heat_cost
from nightwatt.studies.bid.nightly import Settling
from nightwatt.studies.bid.settlement import settle
from tests.nights import CALENDAR, history
from tests.studies.bid.plants import BOILER, ELECTRODE, ENGINE, bidding, case, day, fan, plant, sales

FIRM = ENGINE | {"firm": True}


def spreads_of(eur_mwh, has_two_prices=False):
    days = tuple(date(2025, 1, 1) + timedelta(k) for k in range(len(eur_mwh)))
    return Spreads(days, np.c_[eur_mwh].astype(float), Balancing(10, has_two_prices))


@pytest.mark.parametrize(("has_two_prices", "paid"), [(False, [200, 20]), (True, [200, 60])])
def test_under_two_prices_a_deficit_never_costs_less_than_the_day_ahead_price(has_two_prices, paid):
    rule = Balancing(5, has_two_prices)
    settled = settle(plant(), day([60, 60], heat=7), np.array([10.0, 10.0]), rule, np.array([200, 20]))
    assert settled.imbalance_eur == pytest.approx(-3 * np.array(paid))


def test_the_nordic_countries_had_two_prices_until_november_2021():
    days = date(2021, 10, 31), date(2021, 11, 1)
    assert [Settling().has_two_prices(each, "Europe/Copenhagen") for each in days] == [True, False]
    assert not Settling().has_two_prices(days[0], "Europe/Berlin")
    assert Settling(single_price_from=days[1]).has_two_prices(days[0], "Europe/Berlin")


def test_a_heat_error_is_traded_away_at_the_stated_cost_and_not_held_by_dumping():
    own, actual, sold_mw = plant(storage={"heat_dump": True}), day([20], heat=7), np.array([10.0])
    held, traded = (
        settle(own, actual, sold_mw, Balancing(10, intraday_cost=cost), expected_heat_mw=np.array([10.0]))
        for cost in (None, 5)
    )
    assert held.profit_eur == pytest.approx([10 * (20 - 50)])
    assert traded.profit_eur == pytest.approx([7 * (20 - 50) - 3 * 5])
    assert [traded.totals()[name] for name in ("intraday_mwh", "intraday_eur", "imbalance_mwh")] == [
        3,
        -75,
        0,
    ]


def test_a_price_error_is_not_traded_away():
    rule, load = Balancing(10, intraday_cost=0), np.array([10.0])
    settled = settle(plant(ELECTRODE, BOILER), day([900]), np.array([-5.0]), rule, expected_heat_mw=load)
    assert settled.schedule.output_mw.tolist() == [[-5]]


def test_heat_is_met_before_a_sale_is_kept_and_what_is_left_has_the_default_price():
    settled = settle(plant(), day([0], heat=33), np.zeros(1), Balancing(0, unmet_heat_cost=1000))
    assert settled.schedule.heat_mw.sum() == 30
    assert settled.totals()["unmet_heat_cost_eur"] == pytest.approx(3000)


def test_a_rare_cold_scenario_does_not_force_a_costly_unit_on():
    loads = np.c_[[10] * 49 + [21]]
    units, tree = (FIRM | {"start_cost": 500}, BOILER), fan(np.zeros((50, 1)), loads)
    forced, priced = (bidding(case(*units, **heat), tree) for heat in ({}, {"heat": {"unmet_cost": 1000}}))
    assert [sales(*own.order.curves, 0) for own in (forced, priced)] == [[4], [0]]


def test_the_spread_s_history_enters_the_cvar():
    """The milder scenario is 3 MWh short, and the day's spread was once 900 EUR/MWh."""
    bid, tree = case(FIRM, BOILER), fan([[60], [70]], [[5], [8]])
    stated, met = (
        bidding(bid, tree, spreads=each).sent for each in (None, spreads_of([0] * 8 + [-100, 900]))
    )
    balanced = stated.outcomes.cost[0] - 3 * 10
    assert stated.offered_outcomes.cvar(0.95) == pytest.approx(balanced + 30)
    assert met.offered_outcomes.cvar(0.95) == pytest.approx(balanced + 2700)
    assert met.offered_outcomes.mean == pytest.approx(stated.offered_outcomes.mean + 1.5 * (80 - 10))


def test_a_fear_of_the_spread_holds_back_a_sale_that_the_heat_may_not_allow():
    tree, spreads = fan([[60], [70]], [[5], [8]]), spreads_of([0] * 8 + [-100, 900])
    offers = [
        sales(*bidding(case(FIRM, BOILER, risk={"weight": weight}), tree, spreads=spreads).order.curves, 65)
        for weight in (0, 1)
    ]
    assert offers == [[8], [5]]
    assert Balancing(10).cost_of_a_miss(spreads, Risk(weight=1, level=0.95)) == pytest.approx(455)


def test_no_plan_deviates_for_a_spread_that_has_always_paid():
    own = bidding(case(), fan([[60], [70]]), spreads=spreads_of([500] * 20))
    assert not own.sent.schedule.imbalance_mw.any()


def test_past_days_are_laid_on_a_day_whose_clock_changes():
    first, delivery = date(2026, 3, 1), CALENDAR.periods(Days.of(date(2026, 3, 29)), 1)
    spot = history("spot", "power_price", first, [50] * 24 * 20)
    imbalance = history("imbalance", "imbalance_price", first, np.tile(np.arange(96), 20), hours=0.25)
    spot, imbalance = (replace(each, as_of=date(2026, 3, 28)) for each in (spot, imbalance))
    spreads = Spreads.of(imbalance, spot, delivery, Balancing(10))
    assert spreads.eur_mwh.shape == (20, 23)
    assert spreads.eur_mwh[0, :3].tolist() == [1.5 - 50, 5.5 - 50, 13.5 - 50]


@pytest.mark.parametrize(("fuel_price", "cost"), [(20, 250), (200, 1500)])
def test_unmet_heat_costs_three_times_the_dearest_heat_and_at_least_250(fuel_price, cost):
    """The engine burns 2.5 MWh for one of heat."""
    own = plant(ENGINE | {"fuel_price": fuel_price}, BOILER, ELECTRODE)
    assert usual_unmet_heat_cost(own, day([10, 90])) == cost
