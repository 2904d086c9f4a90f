"""The four policies, on fans and real days that are written out."""

from collections import defaultdict
from datetime import date

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nightwatt.market_calendar import Days, MarketCalendar, as_timestamps
from nightwatt.models.history import History
from nightwatt.studies.bid.auction import Auction
from nightwatt.studies.bid.nightly import Nightly
from nightwatt.studies.night import Night
from nightwatt.studies.replay import replay_of
from nightwatt.studies.scoreboard import OWN_POLICY
from tests.nights import WrittenOutlook
from tests.studies.bid.plants import BOILER, ELECTRODE, ENGINE
from tests.trees import node, tree_of

CALENDAR, MONDAY = MarketCalendar(), date(2026, 1, 5)
LIMITS = Auction().limits_on(MONDAY)
NOTHING = pl.DataFrame(schema={"as_of": pl.Date})


def play(*days, unit=(ENGINE, BOILER), **tables):
    """Each day is its scenarios' prices and what happened, over two periods of 12 hours.
    The fan's heat load is 10 MW. Gives each policy's scores."""
    series = {"power_price": "power", "heat_load": "heat"}
    replay = replay_of(Nightly(kind="bid", unit=unit, series=series, **tables))
    rounds = replay.rounds(Days(MONDAY, MONDAY.replace(day=5 + len(days))))
    scores = defaultdict(list)
    for number, (turn, (prices, happened)) in enumerate(zip(rounds, days, strict=True)):
        tree = tree_of(
            *(
                node(f"s{k}", None, 1 / len(prices), 2 * number, 2, 12, power_price=price, heat_load=10)
                for k, price in enumerate(prices)
            )
        )
        starts = as_timestamps(CALENDAR.periods(turn.delivery, 1).start)
        actual = {
            kind: History(
                kind,
                kind,
                pl.DataFrame({"start": starts, "hours": 1.0, "value": np.repeat(np.ones(2) * value, 12)}),
                CALENDAR,
                turn.delivery.end,
            )
            for kind, value in ({"heat_load": 10} | happened).items()
        }
        outlook = WrittenOutlook({}, CALENDAR, 0, written=tree)
        seen = {"power_price": actual["power_price"]}
        night = Night(turn.as_of, outlook, {}, seen, dict.fromkeys(Nightly.recalls, NOTHING), {})
        for team in replay.teams:
            carried = {policy: scores[policy][-1].carried for policy in team if scores[policy]}
            for policy, score in replay.play(turn, team, night, actual, carried).items():
                scores[policy].append(score)
    return scores


def hourly_costs(scores):
    return {policy: [round(score.cost_eur / 24, 6) for score in own] for policy, own in scores.items()}


@pytest.mark.parametrize(
    ("price", "nightwatt", "mean_scenario", "marginal_cost"),
    [(60, -100, -100, -100), (10, 200, 400, 200), (32, 180, 180, 180)],
)
def test_each_policy_pays_for_what_its_bid_sells_at_the_real_price(
    price, nightwatt, mean_scenario, marginal_cost
):
    # The boiler costs 200 EUR an hour, and the engine 500 less its sales. So it breaks even at 30.
    assert hourly_costs(play(([20, 60], {"power_price": price}))) == {
        "nightwatt": [nightwatt],
        "mean_scenario": [mean_scenario],
        "marginal_cost": [marginal_cost],
        "perfect_foresight": [min(200, 500 - 10 * price)],
    }


@pytest.mark.parametrize(("known", "bought_back_at"), [({}, 67), ({"imbalance_price": 100}, 100)])
def test_all_who_sell_more_than_the_heat_load_allows_buy_it_back_alike(known, bought_back_at):
    happened = {"power_price": 60, "heat_load": 6} | known
    costs = hourly_costs(play(([60], happened), settlement={"imbalance_cost": 7}))
    assert costs.pop("perfect_foresight") == [6 * (50 - 60)]
    assert list(costs.values()) == 3 * [[6 * 50 - 10 * 60 + 4 * bought_back_at]]


def test_each_policy_carries_its_own_commitment_into_the_next_day():
    # All but foresight start on the first day, in error. Foresight alone then pays for a start on the second.
    days = ([60], {"power_price": 10}), ([60], {"power_price": 60})
    scores = play(*days, unit=[ENGINE | {"start_cost": 240}, BOILER])
    starts = {policy: [score.figures["start_cost_eur"] for score in own] for policy, own in scores.items()}
    assert starts.pop("perfect_foresight") == [0, 240]
    assert list(starts.values()) == 3 * [[240, 0]]


def test_a_bid_does_not_know_that_the_eve_s_heat_load_stopped_the_engine():
    # With no load the engine stops, and must rest for two days. The next bid is sent before that is metered.
    days = ([60], {"power_price": 60, "heat_load": [10, 0]}), *2 * [([60], {"power_price": 60})]
    scores = play(*days, unit=[ENGINE | {"min_down_hours": 60}, BOILER])
    sold = {policy: [score.figures["sold_mwh"] for score in own] for policy, own in scores.items()}
    assert sold[OWN_POLICY] == sold["mean_scenario"] == [240, 240, 0]
    assert scores[OWN_POLICY][1].figures["imbalance_mwh"] == 240


def test_a_store_that_could_not_be_refilled_starts_the_next_day_empty():
    days = [([0], {"power_price": 0, "heat_load": 21})] * 2
    scores = play(*days, unit=[BOILER], storage={"capacity_mwh": 24, "initial_mwh": 24})
    assert [[score.figures["unmet_heat_mwh"] for score in own] for own in scores.values()] == 4 * [[0, 24]]


def test_a_midnight_value_is_in_no_cost_and_in_no_expectation():
    engine = ENGINE | {"start_cost": 2400, "midnight_value": 1200}
    [score] = play(([60], {"power_price": 60}), unit=[engine, BOILER])[OWN_POLICY]
    assert (score.cost_eur, score.expected_cost_eur, score.var_eur) == pytest.approx([2400 - 24 * 100] * 3)


@settings(max_examples=8)
@given(st.integers(0, 10**6))
def test_no_policy_beats_foresight_over_one_day(seed):
    rng = np.random.default_rng(seed)
    happened = {"power_price": rng.uniform(-20, 90, 2), "heat_load": rng.uniform(0, 20, 2)}
    units = [ENGINE | {"start_cost": 500}, BOILER, ELECTRODE]
    costs = hourly_costs(
        play((rng.uniform(-20, 90, (3, 2)), happened), unit=units, storage={"capacity_mwh": 30})
    )
    assert costs["perfect_foresight"][0] <= min(costs.values())[0] + 1e-4
