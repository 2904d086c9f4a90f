"""Trades on a market, for a plant whose cost is a given volume times the price."""

from itertools import product

import numpy as np
import pytest

from nightwatt.market.contracts import Contract
from nightwatt.market_calendar import Days
from nightwatt.readers.delivery import delivery_period
from nightwatt.risk import Outcomes, Risk
from nightwatt.studies.hedge.on_market.bundles import Bundles
from nightwatt.studies.hedge.on_market.choice import Chooser
from nightwatt.studies.hedge.on_market.cover import Shares
from nightwatt.studies.hedge.on_market.replay import layers
from nightwatt.studies.hedge.on_market.sample import Sample
from tests.nights import CALENDAR

QUARTER = Days(*delivery_period("2026-Q3"))
MONTHS = ("2026-07", "2026-08", "2026-09")
PERIODS = CALENDAR.periods(QUARTER, 12)
MONTH = np.searchsorted([CALENDAR.midnight(each.end) for each in QUARTER.months()], PERIODS.start, "right")


def sample(power_mw, gas_mw=0.0, noise_eur=0.0, seed=0, count=1000):
    """Power is at 100 and gas at 40, each give or take a fifth, and they move closely together."""
    rng = np.random.default_rng(seed)
    common, *own = rng.standard_normal((3, count, 3))
    moves = [0.2 * (0.95 * common + 0.31 * each) for each in own]
    prices = {
        kind: level * (1 + move - move.mean(axis=0))[:, MONTH]
        for kind, level, move in zip(("power_price", "gas_price"), (100, 40), moves, strict=True)
    }
    mw = {kind: np.broadcast_to(own, 3)[MONTH] for kind, own in zip(prices, (power_mw, gas_mw), strict=True)}
    hours = PERIODS.hours[:, None] * (MONTH[:, None] == np.arange(3))
    cost = sum(prices[kind] * mw[kind] for kind in prices) @ hours + noise_eur * rng.standard_normal(
        (count, 3)
    )
    return Sample(QUARTER, PERIODS, CALENDAR, cost, prices, mw, 0 * PERIODS.hours)


def contract(name, product="base", spread=0.01, lot_mw=1.0):
    days, price = Days(*delivery_period(name)), 40 if product == "gas" else 100
    sides = {"bid": price * (1 - spread / 2), "ask": price * (1 + spread / 2)}
    return Contract(product=product, first_day=days.first, last_day=days.last, lot_mw=lot_mw, **sides)


BASE = [contract(month) for month in MONTHS]


def trades(own, contracts=BASE, held=(), weight=1.0, **shares):
    return Chooser(own, contracts, held, Shares(**shares)).best(Risk(weight=weight), 60).trades


def mw(*arguments, **keywords):
    return [each.position_mw for each in trades(*arguments, **keywords)]


def test_a_known_volume_is_hedged_in_the_whole_lots_within_it():
    assert mw(sample([5.7, -3.2, 0.4])) == [5, -3, 0]
    assert mw(sample(0.47), [contract(MONTHS[0], lot_mw=0.1)]) == [0.4]


def test_without_a_risk_weight_no_spread_is_paid():
    assert mw(sample(5), weight=0) == [0, 0, 0]


def test_a_spark_spread_is_sold_with_both_its_legs():
    assert mw(sample(-10, 23), [*BASE, *(contract(month, "gas") for month in MONTHS)]) == [-10] * 3 + [23] * 3


def test_a_leg_is_not_unwound_because_the_other_is_not_on_offer_today():
    assert mw(sample(-10, 60), BASE[:1], [BASE[0].held(-6)]) == [0]
    assert mw(sample(-10, 60), BASE[:1], [BASE[0].held(-15)]) == [5]


def test_a_cheaper_quarter_takes_what_its_months_share():
    assert mw(sample([7, 5, 9]), [*BASE, contract("2026-Q3", spread=0.005)]) == [2, 0, 4, 5]


def test_lots_are_bundled_up_to_the_year_unless_that_is_dearer_or_they_differ_in_side():
    names = *(f"2027-{month:02}" for month in range(1, 7)), *(f"2027-Q{k}" for k in range(1, 5)), "2027"
    offers, lots = [contract(name) for name in names], np.array([9.0, 8, 6, 5, 3, 4, 0, 0, 2, 7, 0])
    assert Bundles(offers).basis == [0, 1, 2, 3, 4, 5, 8, 9]
    assert Bundles(offers).bundled(-lots).tolist() == [-3, -2, 0, -2, 0, -1, -4, -1, 0, -5, -2]
    assert Bundles([*offers[:-1], contract("2027", spread=0.02)]).bundled(lots)[-1] == 0
    assert Bundles([*BASE, contract("2026-Q3")]).bundled(np.array([2.0, -1, 2, 0])).tolist() == [2, -1, 2, 0]


def test_a_quarter_alone_stays_within_its_smallest_month():
    assert mw(sample([7, 5, 9]), [contract("2026-Q3")]) == [5]


def test_gas_does_not_stand_in_for_power_beyond_its_own_exposure():
    assert mw(sample(10, 2), [contract(MONTHS[0], "gas")]) == [2]


@pytest.mark.parametrize(("held_mw", "traded_mw"), [(15, -5), (-4, 14), (10.4, 0), (6, 4)])
def test_the_book_is_brought_within_the_exposure_unless_it_is_only_just_outside(held_mw, traded_mw):
    assert mw(sample(10), BASE[:1], [BASE[0].held(held_mw)]) == [traded_mw]


def test_a_limit_holds_without_a_risk_weight_and_as_far_as_lots_allow():
    assert mw(sample(10), BASE[:1], [BASE[0].held(15)], weight=0) == [-5]
    assert mw(sample(10), weight=0, min_hedged_share=0.45) == [5, 5, 5]
    assert mw(sample(10), max_hedged_share=0.75) == [7, 7, 7]
    assert mw(sample(0.2), BASE[:1], [BASE[0].held(1.5)]) == [-1]


def test_a_gain_within_the_sample_s_error_is_not_traded_for():
    """The price moves a month's cost by 15,000 EUR, and other things by a million."""
    free = [contract(month, spread=0) for month in MONTHS]
    traded = [any(mw(sample(1, noise_eur=1e6, seed=seed), free)) for seed in range(10)]
    assert sum(traded) <= 1


@pytest.mark.parametrize("seed", range(3))
def test_a_book_that_followed_the_advice_needs_no_more_even_on_other_scenarios(seed):
    contracts = [*BASE, contract("2026-Q3"), *(contract(month, "gas") for month in MONTHS)]
    today, tomorrow = (sample([-40, -55, -70], [120, 150, 200], 2e5, seed=own) for own in (seed, seed + 10))
    advice = trades(today, contracts)
    assert any(each.position_mw for each in advice)
    assert not any(mw(today, contracts, advice))
    assert not any(mw(tomorrow, contracts, advice))


def test_no_mix_of_lots_is_better():
    own, contracts = sample([-3.5, -2.5, -4.5], noise_eur=3e4), [BASE[0], contract("2026-Q3", spread=0.05)]
    risk, free = Risk(weight=0.3), {"min_hedged_share": -3.0, "max_hedged_share": 3.0}

    def objective(lots):
        cost = own.cost_eur([each.held(mw) for each, mw in zip(contracts, lots, strict=True)])
        return sum(Outcomes.equally_likely(month).objective(risk) for month in cost.T)

    assert tuple(mw(own, contracts, weight=0.3, **free)) == min(
        product(range(-6, 4), repeat=2), key=objective
    )


def test_layers_rise_in_equal_steps_to_all_of_next_month():
    assert [each.position_mw for each in layers(sample(-30), BASE, [BASE[0].held(-20)], 3)] == [-10, -20, -10]
