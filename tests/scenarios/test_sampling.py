import numpy as np
import pytest

from nightwatt.market.curve import pin_means
from nightwatt.market_calendar import MarketCalendar, Periods
from nightwatt.scenarios.rules import build_tree
from nightwatt.scenarios.sampling import branching_shocks, tree_of_paths
from tests.trees import fan

BRANCHING, DAYS = (12, 3, 1), (9, 4, 2)


@pytest.fixture(scope="module")
def shocks():
    return branching_shocks(BRANCHING, DAYS, {"power": 1, "gas": 1, "load": 0}, np.random.default_rng(0))


def test_scenarios_share_shocks_exactly_while_they_share_a_node(shocks):
    distinct = [len(np.unique(shocks["power"][:, day])) for day in range(15)]
    assert distinct == [12] * 9 + [36] * 6


def test_siblings_have_the_mean_variance_and_independence_of_the_normal_law(shocks):
    assert shocks["power"][:, :13].mean(axis=0) == pytest.approx(0, abs=1e-12)
    totals = [shocks[quantity][:, :9, 0].sum(axis=1) for quantity in ("power", "gas")]
    assert np.cov(totals, bias=True) == pytest.approx(9 * np.eye(2), abs=1e-9)


def test_a_sampled_tree_keeps_the_rules_and_its_paths(shocks):
    paths = shocks["power"][:, :, 0]
    tree = tree_of_paths(BRANCHING, np.cumsum(DAYS), Periods(np.arange(16) * 3600), {"power_price": paths})
    assert tree.lineage @ tree.node_hours @ tree["power_price"] == pytest.approx(paths.sum(axis=1))
    assert build_tree(tree.frame(), ["power_price"], MarketCalendar()).names == tree.names


def test_pinning_shifts_power_and_scales_gas():
    both, first = np.ones(4, bool), np.array([True, False, True, False])
    power = pin_means(fan("power_price", [-10, 30], periods=2), "power_price", [(both, 20), (first, 25)])
    assert power["power_price"] == pytest.approx([5, -5, 45, 35])
    gas = pin_means(fan("gas_price", [10, 30], periods=2), "gas_price", [(both, 5)])
    assert gas["gas_price"] == pytest.approx([2.5, 2.5, 7.5, 7.5])
