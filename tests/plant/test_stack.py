"""The costs of power that sorting finds, against HiGHS on the same periods."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st

from nightwatt.plant.fan import Fan
from nightwatt.plant.region import region_of
from nightwatt.plant.settings import Plant
from nightwatt.plant.stack import HeatSource, PowerCosts
from nightwatt.studies.bid.settlement import cheapest_dispatch
from tests.plant.random_plants import Draw
from tests.studies.bid.plants import BOILER, ELECTRODE, ENGINE, day, plant

TIMELESS = {"start_cost": 0, "midnight_value": 0, "min_up_hours": 0, "min_down_hours": 0}


def test_the_corners_are_where_the_source_at_the_margin_changes():
    units, store = plant(ENGINE, BOILER, ELECTRODE), HeatSource(-2.0, 0.0, 5.0)
    costs = PowerCosts.of(units, day([0]), np.ones((1, 3, 1, 1), dtype=bool), [store])
    corners = set(zip(costs.output_mw.ravel().round(6), costs.eur_per_hour.ravel().round(6), strict=True))
    assert sorted(corners) == [(-1, 220), (0, 240), (4, 320), (10, 500)]


def check(seed):
    draw = Draw(seed)
    tables, fan = draw.plant(), Fan.of(draw.fan(1, 6))
    works = Plant(
        **tables
        | {
            "unit": [unit | TIMELESS | {"ramp_mw_per_hour": None} for unit in tables["unit"]],
            "storage": {"heat_dump": tables["storage"]["heat_dump"]},
            "grid": tables["grid"] | {"export_share": 1},
        }
    )
    best = cheapest_dispatch(works, fan)
    duty = np.array([np.broadcast_to(region_of(unit, fan).must_run_mw, fan.shape) for unit in works.unit])
    limits = works.grid.import_max_mw or np.inf, works.grid.export_max_mw or np.inf
    is_within = (-limits[0] - 1e-6 <= best.output_mw) & (best.output_mw <= limits[1] + 1e-6)
    if not best.balances_heat or not is_within.all() or (np.abs(best.power_mw) < duty - 1e-6).any():
        return False
    on = np.array(list(product([False, True], repeat=len(works.unit))))[..., None, None] | (duty > 0)
    costs = PowerCosts.of(works, fan, on)
    net = (costs.eur_per_hour - fan.price[..., None] * costs.output_mw).min(axis=3)
    net = np.where(costs.fits, net, np.inf).min(axis=0)
    assert net * fan.hours == pytest.approx(best.net_cost_eur, abs=1e-3)
    return True


@settings(max_examples=100)
@given(st.integers(0, 10**6))
def test_the_best_corner_is_the_cheapest_dispatch(seed):
    if not check(seed):
        reject()
