"""Today's futures, chosen on many simulated years."""

from dataclasses import replace

import numpy as np
import pytest

from nightwatt.errors import InputError
from nightwatt.studies.portfolio.hedging import best_positions_mw, likely_contract_mw, with_positions
from nightwatt.studies.portfolio.measures import MEASURES
from nightwatt.studies.portfolio.planner import problems, solve
from nightwatt.studies.portfolio.sample import Sample
from tests.studies.portfolio.utilities import FIXED, PLANT, case, fork, held, node, random_tree
from tests.trees import tree_of

SAFEST = {"weight": np.inf, "level": 0.8}
HELD = {"first_day": "2025-02-01", "last_day": "2025-02-28", "price_eur_mwh": 48.0}
FEBRUARY = [{"product": product, "month": "2025-02"} for product in ("base", "peak")]


def books_of(utility, seed=0, years=200, load_swing=0.0):
    """Each month's price is 50 EUR/MWh and the load 10 MW on average, and February's price tells nothing."""
    tree = tree_of(node("only", None, 1, "2025-02-01", "2025-04-01"))
    [problem] = problems(utility, tree).values()
    shocks = np.random.default_rng(seed).standard_normal((2, years, 2))
    uncorrelated = np.linalg.qr(shocks - shocks.mean(axis=1, keepdims=True)).Q * np.sqrt(years)
    price, load = uncorrelated[..., problem.timeline.month]
    paths = {"power_price": 50 + 10 * price, "power_load": 10 + load_swing * load, "heat_load": 0 * load}
    return Sample(utility, problem.timeline, paths).books(problem, likely_contract_mw(problem))


@pytest.mark.parametrize("measure", MEASURES)
def test_a_certain_load_is_bought_in_full(measure):
    books = books_of(case(risk=SAFEST | {"measure": measure}, futures={}, tariff={"power": 50, "heat": 0}))
    assert best_positions_mw(books, np.inf) == pytest.approx([10, 0, 10, 0], abs=1e-3)


def test_the_contract_s_share_needs_no_futures_and_the_limit_holds():
    assert best_positions_mw(
        books_of(case(risk=SAFEST, futures={}, contract=FIXED)), np.inf
    ) == pytest.approx([6, 0, 6, 0], abs=1e-3)
    limited = best_positions_mw(books_of(case(risk=SAFEST, futures={"max_position_mw": 3.0})), np.inf)
    assert limited == pytest.approx(3, abs=1e-3)


def test_without_risk_aversion_what_is_held_stays_even_beyond_the_load():
    futures = {"held": [HELD | {"product": "base", "position_mw": 25.0}]}
    assert best_positions_mw(books_of(case(futures=futures)), 0) == pytest.approx([25, 0, 0, 0])


@pytest.mark.parametrize("seed", range(5))
def test_positions_from_few_years_lower_the_risk_in_fresh_ones(seed):
    utility = case(risk=SAFEST, futures={})
    position_mw = best_positions_mw(books_of(utility, seed, years=40, load_swing=1), np.inf)
    fresh = books_of(utility, seed + 100, years=1000, load_swing=1)
    assert fresh.cash(position_mw).terminal.cvar(0.8) < fresh.cash(0 * position_mw).terminal.cvar(0.8)
    base, peak = position_mw.reshape(2, 2).T
    assert all(-1e-6 <= mw <= 13 for mw in (*base, *(base + peak)))


def holding(position_mw, **tables):
    months = [("2025-02-01", "2025-02-28"), ("2025-03-01", "2025-03-31")]
    futures = [(product, *month) for month in months for product in ("base", "peak")]
    book = [held(*future, mw=float(mw)) for future, mw in zip(futures, position_mw, strict=True)]
    return case(futures={"held": book}, **tables)


@pytest.mark.parametrize("weight", [1.0, np.inf])
@pytest.mark.parametrize("measure", MEASURES)
def test_a_utility_that_holds_its_own_advice_trades_nothing(measure, weight):
    risk = {"weight": weight, "level": 0.8, "measure": measure}
    advice_mw = best_positions_mw(books_of(case(risk=risk, futures={}), load_swing=1), weight)
    assert advice_mw.sum() > 10
    again_mw = best_positions_mw(books_of(holding(advice_mw, risk=risk), load_swing=1), weight)
    assert again_mw == pytest.approx(advice_mw, abs=1e-9)


def test_where_futures_can_hedge_nothing_few_samples_trade():
    books, trades = books_of(case(risk=SAFEST, futures={})), []
    for seed in range(20):
        unrelated = np.random.default_rng(seed).normal(0, 1e4, books.untraded_eur.shape)
        trades.append(best_positions_mw(replace(books, untraded_eur=unrelated), np.inf).any())
    assert sum(trades) <= 2


def test_a_closed_future_stays_as_it_is_held_and_an_open_one_comes_back_within_the_limit():
    futures = {"held": [held(last="2025-03-31", mw=12.0)], "max_position_mw": 10.0, "closed": FEBRUARY}
    for weight in (0, np.inf):
        position_mw = best_positions_mw(books_of(case(risk=SAFEST, futures=futures)), weight)
        assert position_mw == pytest.approx([12, 0, 10, 0])


@pytest.mark.parametrize("method", ["fast", "extensive"])
def test_the_tree_trades_no_closed_future_and_pays_half_the_spread(method):
    tree = fork("2025-02-10 08:00", "power_price", 40, 60)
    spreads = [each | {"eur_mwh": 0.2} for each in FEBRUARY]
    free, dear, closed = (
        solve(case(risk=SAFEST, futures={"max_position_mw": 3.0} | keys, solver={"method": method}), tree)
        for keys in ({"fee": 0.1}, {"spreads": spreads}, {"closed": FEBRUARY, "held": [held()]})
    )
    assert free.positions[0].position_mw == pytest.approx(3)
    assert dear.objective == pytest.approx(free.objective)
    assert [each.position_mw for each in closed.positions] == [0, 0]


@pytest.mark.parametrize(("lot_mw", "expected_mw"), [(3.0, 9.5), (25.0, 0.5)])
def test_trades_are_whole_lots_whatever_is_held(lot_mw, expected_mw):
    books = replace(books_of(holding([0.5, 0, 0.5, 0], risk=SAFEST)), lot_mw=np.full(4, lot_mw))
    assert best_positions_mw(books, np.inf) == pytest.approx([expected_mw, 0] * 2)


def test_years_that_are_the_tree_s_own_cost_the_same():
    prices = np.random.default_rng(0).normal([[30], [60]], 30, (2, 84))
    prices[1, :3] = prices[0, :3]  # the first day is ordered at the root, and a simulated year foresees it
    tree = tree_of(
        *(
            node(f"n{k}", None, 0.5, "2025-02-01", "2025-03-01", power_price=p, heat_load=5)
            for k, p in enumerate(prices)
        )
    )
    futures = {"fee": 0.1, "max_position_mw": 5.0, "held": [HELD | {"product": "peak", "position_mw": 2.0}]}
    utility = case(risk=SAFEST, chp=PLANT, futures=futures, contract=FIXED | {"demand_rate": 9.0})
    plan = solve(utility, tree)
    paths = {name: values.reshape(2, -1) for name, values in tree.quantities.items()}
    traded, _ = Sample(utility, plan.problem.timeline, paths).tried(plan)
    assert any(each.position_mw for each in plan.positions)
    assert traded.cost == pytest.approx(plan.cash.cost, rel=1e-6)


def test_a_later_month_s_future_moves_with_what_the_prices_so_far_tell():
    utility = case(futures={"initial_margin": 2.0})
    tree = tree_of(node("only", None, 1, "2025-02-01", "2025-04-01"))
    [problem] = problems(utility, tree).values()
    february, surprise = np.array([[-10, -10, 10, 10], [-3, 3, -3, 3]])[..., None]
    price = 50.0 + february + surprise * problem.timeline.month
    paths = {"power_price": price, "power_load": 0 * price, "heat_load": 0 * price}
    books = Sample(utility, problem.timeline, paths).books(problem, np.zeros(tree.rows))
    cost_eur_mwh = books.cash(np.array([0, 0, 1, 0])).cost / 743
    assert cost_eur_mwh == pytest.approx(np.hstack([2 - february, -february - surprise]))


@pytest.mark.parametrize("method", ["fast", "extensive"])
def test_the_tree_holds_decided_positions_to_delivery(method):
    utility = case(risk=SAFEST, futures={"fee": 0.1}, solver={"method": method})
    books = books_of(utility, load_swing=1)
    plan = solve(with_positions(utility, {"none": books}, np.inf), random_tree(1))
    futures, held_mw = plan.problem.futures, plan.decisions.position_mw
    assert held_mw == pytest.approx(futures.is_open * best_positions_mw(books, np.inf), abs=1e-6)
    assert plan.gap < 1e-6


@pytest.mark.parametrize(
    ("targets", "message"),
    [
        ([{"month": "2025-03"}], "base for 2025-03: the scenarios have no such delivery"),
        ([{"position_mw": -6.0}], "-6 MW is beyond max_position_mw"),
        ([{}, {}], "base for 2025-02: it stands twice"),
    ],
)
def test_a_position_that_cannot_be_taken_is_named(targets, message):
    decided = [{"product": "base", "month": "2025-02", "position_mw": 1.0} | each for each in targets]
    with pytest.raises(InputError, match=message):
        solve(
            case(futures={"max_position_mw": 5.0, "decided": {"none": decided}}),
            fork("2025-02-10 08:00", "power_price", 40, 60),
        )
