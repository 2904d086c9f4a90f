import numpy as np
import pytest

from nightwatt.models.yearly.level import level_deviation
from nightwatt.models.yearly.recursion import Recursion
from tests.histories import history_of
from tests.models.yearly.years import real


def around_30(scale):
    return Recursion(
        np.full((365, 1), np.log(30)), np.full((365, 1), scale), np.array([0.97]), np.empty(0), "exp"
    )


def of_yearly_means(*means):
    return history_of("gas_price", np.repeat(means, 365))


def test_it_is_the_usual_change_from_year_to_year():
    assert level_deviation(of_yearly_means(20, 40, 20), around_30(0)) == pytest.approx(np.log(2))


def test_what_the_model_s_own_spells_explain_is_left_out():
    assert level_deviation(of_yearly_means(30, 33, 30), around_30(0.1)) == 0
    assert 0.5 < level_deviation(of_yearly_means(20, 40, 20), around_30(0.1)) < 0.68


def test_two_years_or_means_below_zero_give_no_estimate():
    assert level_deviation(of_yearly_means(20, 40), around_30(0)) is None
    assert level_deviation(of_yearly_means(20, -5, 20), around_30(0)) is None


def test_a_typical_year_s_copies_give_no_estimate():
    assert level_deviation(real("school", "2016-11-14"), around_30(0)) is None
