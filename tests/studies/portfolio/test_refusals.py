import numpy as np
import pytest

from nightwatt.errors import InputError, NoPlanError
from nightwatt.studies.portfolio.planner import solve
from tests.studies.portfolio.utilities import FIXED, FLEXIBLE, PLANT, case, fork, instant, node, rows_of
from tests.trees import tree_of


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"chp": PLANT | {"region": [[1, 0, 5], [-1, 0, -6]]}}, "case.toml: chp.region: it is empty"),
        ({"chp": PLANT | {"region": [[1, 0, 5], [0, 1, -1]]}}, "chp.region: it is empty"),
        ({"chp": PLANT | {"region": [[0, 1, 5]]}}, "chp.region: it sets no upper limit on power"),
        ({"chp": PLANT | {"region": [[1, 5]]}}, r"chp.region\[1\]"),
        ({"risk": {"measure": "levels"}}, "risk.measure"),
        ({"contract": FIXED, "offers": {"fixed": FIXED}}, "keep only one"),
        ({"offers": {"fixed": FLEXIBLE}}, "offers: fixed has a band"),
        ({"offers": {"flexible": FIXED}}, "offers: flexible has no band"),
    ],
)
def test_bad_settings_are_named(tables, message):
    with pytest.raises(InputError, match=message):
        case(**tables)


def test_heat_beyond_the_region_is_named_with_its_period():
    with pytest.raises(
        NoPlanError,
        match=r"11 MW in the period from 2025-02-10T08:00.*node 'high'.* of 10 MW: widen chp.region",
    ):
        solve(case(chp=PLANT), fork("2025-02-10 08:00", "heat_load", 10, 11))


@pytest.mark.parametrize("method", ["fast", "extensive"])
def test_heat_at_the_region_s_corner_is_met_even_by_a_plant_that_cannot_ramp(method):
    chp = PLANT | {"region": [[-1, 1, 0], [1, 1, 20]], "ramp_mw_per_hour": 0.0}
    plan = solve(case(chp=chp, solver={"method": method}), fork("2025-02-10 08:00", "heat_load", 2, 10))
    assert plan.decisions.sourcing.power_mw == pytest.approx(10)


def test_a_period_across_two_months_is_refused():
    edges = np.array([instant(day) for day in ("2025-01-01", "2025-02-02", "2025-03-01")])
    with pytest.raises(InputError, match="runs across the start of 2025-02-01"):
        solve(case(), tree_of(rows_of("only", None, 1, edges)))


@pytest.mark.parametrize(("first", "end"), [("2025-02-02", "2025-03-01"), ("2025-02-01", "2025-02-28 20:00")])
def test_part_of_a_month_is_refused(first, end):
    with pytest.raises(InputError, match="whole calendar months"):
        solve(case(), tree_of(node("only", None, 1, first, end, 4)))
