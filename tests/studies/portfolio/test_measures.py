import numpy as np
import pytest

from nightwatt.studies.portfolio.measures import MonthEnds, MultiperiodRisk
from nightwatt.studies.portfolio.planner import solve
from tests.studies.portfolio.utilities import case, node
from tests.trees import tree_of

# Four equally likely paths of cumulative cost. At level 0.5, the tail is the worse half.
COST = np.array([[8, 2], [0, 6], [4, 4], [-2, 0]], dtype=float)
BY_HAND = {
    "terminal": (6 + 4) / 2,
    "average": ((8 + 4) / 2 + (6 + 4) / 2) / 2,
    "level": (8 + 6 + 4 + 4) / 4,
    "path_mean": (5 + 4) / 2,
    "worst": (8 + 6) / 2,
}


def test_a_tail_of_one_and_a_half_paths_splits_an_outcome():
    cash = MonthEnds(COST, np.full(4, 0.25))
    assert {measure: cash.risk(measure, 5 / 8) for measure in BY_HAND} == pytest.approx(
        {
            "terminal": (6 + 4 / 2) / 1.5,
            "average": (8 + 4 / 2 + 6 + 4 / 2) / 3,
            "level": (8 + 6 + 4) / 3,
            "path_mean": (5 + 4 / 2) / 1.5,
            "worst": (8 + 6 / 2) / 1.5,
        }
    )


@pytest.mark.parametrize("level", [0.0, 0.5, 5 / 8])
@pytest.mark.parametrize("measure", BY_HAND)
def test_the_tail_s_weights_give_the_risk_and_the_contributions_the_objective(measure, level):
    cash, risk = MonthEnds(COST, np.full(4, 0.25)), MultiperiodRisk(weight=2.0, level=level, measure=measure)
    assert (cash.tail_weights(measure, level) * COST).sum() == pytest.approx(cash.risk(measure, level))
    assert cash.contributions(risk).mean() == pytest.approx(cash.objective(risk))


@pytest.mark.parametrize("method", ["fast", "extensive"])
@pytest.mark.parametrize("measure", BY_HAND)
def test_a_solved_case_has_the_measures_worked_out_by_hand(measure, method):
    nodes = []
    for k, (first, second) in enumerate(COST):
        nodes += [
            node(f"jan{k}", None, 0.25, "2025-01-01", "2025-02-01", power_price=first / 7440),
            node(f"feb{k}", f"jan{k}", 0.25, "2025-02-01", "2025-03-01", power_price=(second - first) / 6720),
        ]
    risk = {"weight": 2.0, "level": 0.5, "measure": measure}
    plan = solve(case(risk=risk, spot={"fee": 0.0}, solver={"method": method}), tree_of(*nodes))
    assert plan.cash.cost == pytest.approx(COST, abs=1e-6)
    assert plan.measures == pytest.approx(BY_HAND)
    assert plan.bound == pytest.approx(3 + 2 * BY_HAND[measure])


@pytest.mark.parametrize("measure", ["level", "worst"])
def test_steady_earnings_leave_the_whole_tail_in_the_first_month(measure):
    risk, probability = MultiperiodRisk(measure=measure, level=0.5), np.full(4, 0.25)
    assert MonthEnds(COST - [20, 40], probability).month_with_the_whole_tail(risk) == 0
    assert MonthEnds(COST, probability).month_with_the_whole_tail(risk) is None
