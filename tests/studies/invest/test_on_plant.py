"""A year in two halves, with 1 MW of heat from a boiler at 50 EUR/MWh, and no interest."""

import numpy as np
import pytest

from nightwatt.studies.invest.on_plant.case import PlantInvestCase
from nightwatt.studies.invest.on_plant.investor import PlantInvestor
from nightwatt.studies.invest.on_plant.returns import returns
from tests.trees import node, tree_of

HALF = 4380
BOILER = {"name": "boiler", "kind": "boiler", "heat_max_mw": 5, "efficiency": 1, "fuel_price": 50}
PUMP = {"name": "pump", "kind": "power_to_heat", "heat_max_mw": 2, "efficiency": 3, "lifetime_years": 10}


@pytest.fixture(params=["fast", "extensive"])
def investor(request):
    def of(*units, prices=((90, 90),), **tables):
        years = (
            node(f"y{k}", None, 1 / len(prices), 0, 2, HALF, power_price=price, heat_load=1.0)
            for k, price in enumerate(prices)
        )
        tables = {"finance": {"discount_rate": 0}, "risk": {"level": 0.5}} | tables
        return PlantInvestor(
            PlantInvestCase(unit=units, solver={"method": request.param}, **tables), tree_of(*years)
        )

    return of


@pytest.mark.parametrize(
    ("candidate", "size"),
    [({"capex": 1.7e6}, 1), ({"capex": 1.8e6}, 0), ({"capex": 1.8e6, "scalable": True}, 0.5)],
)
def test_a_pump_that_saves_175_200_a_year_is_built_if_it_costs_less(investor, candidate, size):
    plan = investor(BOILER, PUMP | candidate).optimum(0)
    assert plan.sizes == pytest.approx([size])
    assert plan.objective == pytest.approx(8760 * (30 if size else 50) + size * candidate["capex"] / 10)


def test_a_candidate_is_built_as_far_as_the_heat_needs_it(investor):
    plan = investor(BOILER | {"heat_max_mw": 0.6}, PUMP | {"capex": 1e9, "scalable": True}).optimum(0)
    assert plan.sizes == pytest.approx([0.2])


def test_the_store_is_extended_to_what_can_be_moved(investor):
    extension = {"capacity_mwh": 2 * HALF, "capex": 1e5, "lifetime_years": 10, "scalable": True}
    plan = investor(PUMP, prices=[(30, 90)], storage={"extension": extension}).optimum(0)
    assert plan.sizes == pytest.approx([0.5])
    assert plan.objective == pytest.approx(8760 * 10 + 5000)


def test_a_candidate_s_return_is_its_savings_over_its_life_less_its_price(investor):
    own = investor(BOILER, PUMP | {"capex": 1e6, "fixed_om": 200}, prices=[(60, 60), (120, 120)])
    [pump] = returns(own, own.outcomes(np.zeros(1)))
    assert (pump.yearly_saving_eur, pump.payback_years) == pytest.approx((175_000, 1e6 / 175_000))
    assert (pump.npv_eur, pump.tail_npv_eur, pump.paying_share) == pytest.approx((750_000, -126_000, 0.5))


def test_the_net_present_value_discounts_each_year_s_saving(investor):
    own = investor(BOILER, PUMP | {"capex": 1e6}, finance={"discount_rate": 0.05})
    [pump] = returns(own, own.outcomes(np.zeros(1)))
    first_year_eur = 175_200 / 2 * (1.05**-0.5 + 1.05**-1)
    assert pump.npv_eur == pytest.approx(first_year_eur * sum(1.05**-year for year in range(10)) - 1e6)
