import numpy as np
import polars as pl
import pytest

from nightwatt.studies.scoreboard import distance_closed, kupiec_p_value, standard_error, standings


def test_kupiec_s_test_of_a_year_of_trading_days():
    # Kupiec's own region for 255 days at 95%: from 7 to 20 breaches.
    assert [count for count in range(256) if kupiec_p_value(count, 255, 0.95) > 0.05] == list(range(7, 21))
    assert kupiec_p_value(5, 100, 0.95) == pytest.approx(1)


def test_runs_of_like_rounds_widen_the_standard_error():
    values = np.random.default_rng(0).standard_normal(500)
    assert standard_error(values) == pytest.approx(500**-0.5, rel=0.15)
    assert standard_error(np.repeat(values[:50], 10)) > 1.7 * 500**-0.5
    assert standard_error(values[:1]) is None


def test_the_standings_of_three_rounds():
    scores = pl.DataFrame(
        {
            "policy": ["nightwatt", "other"] * 3,
            "cost_eur": [10.0, 11, 20, 25, 30, 30],
            "expected_cost_eur": [12.0, None] * 3,
            "stock_eur": [None, 4.0, None, -4, None, 0],
            "var_eur": [20.0, None] * 3,
            "confidence_level": [0.95, None] * 3,
        }
    )
    own, other = standings(scores)
    assert (own.mean_cost_eur, own.worst_cost_eur, own.worst_overrun_eur, own.var_breaches) == (20, 30, 18, 1)
    assert (other.extra_cost_eur, other.var_breaches, other.kupiec_p_value) == (2, None, None)


@pytest.mark.parametrize(("own", "share"), [([9.0, 9.0], 0.5), ([4.0, 14.0], None)])
def test_a_share_of_the_distance_is_given_only_where_chance_does_not_blur_it(own, share):
    costs = {"nightwatt": own, "mean_scenario": [10.0, 10.0], "perfect_foresight": [8.0, 8.0]}
    unknown = dict.fromkeys(
        ["stock_eur", "expected_cost_eur", "var_eur", "confidence_level"], pl.lit(None, pl.Float64)
    )
    scores = pl.DataFrame(costs).unpivot(variable_name="policy", value_name="cost_eur")
    assert distance_closed(standings(scores.with_columns(**unknown))) == share
