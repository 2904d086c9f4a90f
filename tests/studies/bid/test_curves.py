from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nightwatt.market_calendar import MarketCalendar
from nightwatt.plant.region import Span, net_outputs
from nightwatt.studies.bid.auction import Auction
from nightwatt.studies.bid.curves import as_rows, clear, draw_curve
from nightwatt.studies.bid.order_files import order_file
from tests.studies.bid.exchange_rules import read_orders, sold_at
from tests.studies.bid.plants import ELECTRODE, ENGINE, day, plant

LIMITS = Auction().limits_on(date(2026, 1, 1))


def outputs(*units):
    return net_outputs(plant(*units), day([0]))[0]


SPANS = outputs()


def drawn(prices, offers, spans=SPANS, **exchange):
    curve = draw_curve(np.array(prices, float), np.array(offers, float), spans, Auction(**exchange), LIMITS)
    [points] = read_orders(order_file(as_rows([curve], day([0]).periods), MarketCalendar())).values()
    return curve, [(float(price), float(volume)) for price, volume in points], points


def test_a_step_is_two_points_midway_between_the_scenarios_and_a_sale_is_negative():
    assert drawn([60, 20, 40], [10, 0, 0])[1] == [(-500, 0), (50, 0), (50.1, -10), (4000, -10)]


def test_a_ramp_never_crosses_the_gap_below_a_unit_s_minimum():
    points = drawn([20, 40, 60], [0, 4, 10], shape="ramps")[1]
    assert points == [(-500, 0), (30, 0), (30.1, -4), (40, -4), (60, -10), (4000, -10)]


def test_lots_are_rounded_into_the_plant_s_range():
    assert drawn([1, 2], [4.04, 9.96], [Span(0, 0), Span(4.04, 9.96)])[0].volume_mw[[0, -1]].tolist() == [
        -4.1,
        -9.9,
    ]
    assert drawn([1], [4.96], [Span(0, 0), Span(4.96, 4.96)])[1] == [(-500, -4.9), (4000, -4.9)]


def test_the_plant_s_outputs_have_a_gap_until_another_unit_fills_it():
    assert SPANS == [(0, 0), (4, 10)]
    assert outputs(ENGINE, ELECTRODE | {"heat_max_mw": 1}) == [(-1, 0), (3, 10)]
    assert outputs(ENGINE, ELECTRODE) == [(-5, 10)]


def test_a_curve_of_many_steps_is_thinned_to_200_points():
    curve, points, _ = drawn(np.arange(300), np.arange(300), [Span(0, 300)])
    assert len(points) == 200
    assert clear([curve], [150]) == pytest.approx(150, abs=4)


def test_limits_and_periods_follow_the_delivery_day():
    exchange = Auction()
    assert [exchange.limits_on(date(2026, 5, day)).floor for day in (28, 29)] == [-500, -600]
    assert [exchange.period_hours(day) for day in (date(2025, 9, 30), date(2025, 10, 1))] == [1, 0.25]


cents = st.one_of(
    st.integers(-50, 50), st.integers(-50_010, -49_980), st.integers(399_980, 400_010), st.integers(0, 9000)
)


@given(
    st.lists(cents, min_size=1, max_size=30, unique=True), st.sampled_from(["steps", "ramps"]), st.randoms()
)
def test_any_offers_make_a_valid_order_that_clears_them_to_the_lot(in_cents, shape, random):
    prices = np.sort(in_cents) / 100
    offers = np.sort([random.choice([0, random.uniform(4, 10)]) for _ in prices])
    curve, _, points = drawn(prices, offers, shape=shape)
    assert all(volume == 0 or -10 <= volume <= -4 for _, volume in points)
    for price, offer in zip(prices, offers, strict=True):
        if -500 < price < 4000:
            assert clear([curve], [price]) == pytest.approx(sold_at(points, price), abs=1e-6)
            if np.sum(np.abs(prices - price) <= 0.21) == 1:  # or else a step may lie on it
                assert sold_at(points, price) == pytest.approx(offer, abs=0.0501)
