"""A heat pump that draws 3 MW for a day, when power costs 60 or 140 EUR/MWh."""

import pytest

from nightwatt.errors import InputError
from nightwatt.studies.hedge.on_plant.case import PlantHedgeCase
from nightwatt.studies.hedge.on_plant.hedger import solve
from tests.studies.bid.plants import ENGINE
from tests.trees import fan

PUMP = {"name": "pump", "kind": "power_to_heat", "heat_max_mw": 20, "efficiency": 3}
DAY = {"product": "base", "first_day": "2026-01-05", "last_day": "2026-01-05"}
BASE = DAY | {"bid": 99, "ask": 101}


@pytest.fixture(params=["fast", "extensive"])
def hedged(request):
    def plan(*contracts, unit=PUMP, held=(), weight=1.0):
        case = PlantHedgeCase(
            unit=[unit],
            futures={"contract": contracts, "held": held},
            risk={"weight": weight, "level": 0.5},
            solver={"method": request.param},
        )
        return solve(case, fan("power_price", [60, 140], heat_load=9.0))

    return plan


def test_a_heat_pump_buys_what_it_draws(hedged):
    plan = hedged(BASE)
    assert plan.position_mw == pytest.approx([3])
    assert plan.outcomes.cost == pytest.approx([24 * 3 * 101] * 2)


def test_an_engine_sells_what_it_makes(hedged):
    plan = hedged(BASE, unit=ENGINE)
    assert plan.position_mw == pytest.approx([-9])
    assert plan.outcomes.cost == pytest.approx([24 * 9 * (50 - 99)] * 2)


def test_without_a_fear_of_risk_the_spread_is_not_paid(hedged):
    assert hedged(BASE, weight=0).describe()[0] == "Trade no futures today."


def test_what_is_held_beyond_the_need_is_sold(hedged):
    plan = hedged(BASE, held=[DAY | {"position_mw": 5, "price_eur_mwh": 80}])
    assert plan.position_mw == pytest.approx([-2])
    assert plan.outcomes.cost == pytest.approx([24 * (5 * 80 - 2 * 99)] * 2)


def test_lots_are_chosen_together_and_not_rounded(hedged):
    """Rounding 3 MW of the cheaper contract would give 4."""
    plan = hedged(BASE | {"lot_mw": 4}, BASE | {"lot_mw": 1.5, "bid": 95, "ask": 102})
    assert plan.position_mw.tolist() == [0, 3]


@pytest.mark.parametrize("lot_mw", [None, 1])
def test_a_contract_that_pays_without_limit_is_named(hedged, lot_mw):
    cheap = DAY | {"bid": 40, "ask": 50, "lot_mw": lot_mw}
    with pytest.raises(InputError, match=r"buying base for 2026-01-05 \(contract\[2\]\) pays"):
        hedged(BASE | {"buy_max_mw": 1, "sell_max_mw": 1}, cheap)


def test_a_contract_that_delivers_in_no_period_is_not_traded(hedged):
    peak = BASE | {"product": "peak", "buy_max_mw": 9, "sell_max_mw": 9, "lot_mw": 1}
    assert hedged(peak, BASE).position_mw == pytest.approx([0, 3])


def test_a_contract_that_delivers_outside_the_scenarios_is_named(hedged):
    with pytest.raises(InputError, match=r"contract\[1\]: base for .* delivers outside the scenarios"):
        hedged(BASE | {"last_day": "2026-01-06"})
