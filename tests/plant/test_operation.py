"""Each of the plant's rules on a few hours whose best schedule can be worked out in the head."""

import numpy as np
import pytest

from nightwatt.errors import InputError, NoPlanError
from nightwatt.studies.bid.bidder import solve
from tests.studies.bid.plants import BOILER, ELECTRODE, ENGINE, case
from tests.trees import node, tree_of

DEAR = BOILER | {"name": "dear", "fuel_price": 100}


@pytest.fixture(params=["fast", "extensive"])
def best(request):
    def plan(units, price, load=10.0, hours=1.0, columns=(), **tables):
        rows = node("day", None, 1, 0, len(price), hours, power_price=price, heat_load=load, **dict(columns))
        return solve(case(*units, method=request.param, market={"bid_days": 0}, **tables), tree_of(rows))

    return plan


def heat_of(plan, unit=0):
    return pytest.approx(plan.schedule.heat_mw[unit, 0].tolist(), abs=1e-5)


def test_a_fuel_costs_its_price_its_fee_and_its_carbon(best):
    gas = {"price": "gas", "fee": 6, "emissions": 0.2, "carbon_price": 70}
    boiler = BOILER | {"fuel": "gas", "fuel_price": None, "efficiency": 0.5, "om_cost": 1}
    plan = best([boiler], [0, 0], columns={"gas": [10, 30]}, fuel={"gas": gas})
    assert plan.objective == pytest.approx(20 * (10 + 6 + 14) + 20 * (30 + 6 + 14) + 20)
    [totals] = plan.as_json()["units"]
    assert totals == pytest.approx(
        {
            "unit": "boiler",
            "running_hours": 2,
            "starts": 1,
            "power_mwh": 0,
            "heat_mwh": 20,
            "fuel_mwh": 40,
            "fuel_cost_eur": 1600,
            "om_cost_eur": 20,
            "start_cost_eur": 0,
            "cost_eur": 1620,
            "power_sales_eur": 0,
            "co2_t": 8,
        }
    )


def test_a_heat_pump_runs_where_its_cop_makes_it_cheaper_than_the_boiler(best):
    pump = ELECTRODE | {"efficiency": "cop", "fuel_price": 10}
    plan = best([pump, BOILER], [40, 40], columns={"cop": [2, 4]})
    assert heat_of(plan) == [0, 5]
    assert plan.objective == pytest.approx(15 * 20 + 5 * 50 / 4)


def test_the_connection_limits_what_is_bought_and_the_site_s_load_comes_first(best):
    plan = best([ELECTRODE, BOILER], [-10], grid={"import_max_mw": 4, "load": 1})
    assert (heat_of(plan), plan.objective) == ([3], pytest.approx(-40 + 7 * 20))


def test_own_power_saves_the_import_fee_and_exports_earn_their_share(best):
    grid = {"load": 6, "import_fee": 30, "export_fee": 1, "export_share": 0.5}
    plan = best([ENGINE, BOILER], [20, 100], grid=grid)
    assert heat_of(plan) == [6, 10]
    assert plan.objective == pytest.approx((6 * 50 + 4 * 20) + (10 * 50 - 4 * 49))


def test_exports_pay_the_whole_of_a_negative_price(best):
    assert best([ENGINE], [-20], grid={"export_share": 0.5}).objective == pytest.approx(10 * (50 + 20))


def test_a_store_loses_its_share_and_keeps_to_its_rates(best):
    storage = {"capacity_mwh": 50, "loss_per_hour": 0.5, "charge_max_mw": 4}
    plan = best([ELECTRODE, DEAR], [0, 500], load=[0, 10], storage=storage)
    assert (heat_of(plan), heat_of(plan, 1)) == ([4, 0], [0, 8])


def test_a_store_ends_at_its_final_level_and_stays_above_its_minimum(best):
    storage = {"capacity_mwh": 20, "initial_mwh": 8, "minimum_mwh": 5, "final_mwh": 6}
    plan = best([ELECTRODE | {"heat_max_mw": 20}], [90, 10], storage=storage)
    assert heat_of(plan) == [7, 11]


def test_heat_that_the_store_may_give_away_spares_a_start(best):
    """A cut that took the store to close where it began would force the engine on."""
    storage = {"capacity_mwh": 20, "initial_mwh": 20, "final_mwh": 0}
    assert best([ENGINE | {"start_cost": 500}], [0, 0], storage=storage).objective == pytest.approx(0)


def test_heat_that_may_go_unmet_spares_a_start(best):
    """A cut that took the load to be met would force the engine on."""
    plan = best([ENGINE | {"start_cost": 500}], [0, 0], load=4, heat={"unmet_cost": 60})
    assert (heat_of(plan), plan.objective) == ([0, 0], pytest.approx(8 * 60))


def test_a_ramp_binds_between_running_periods_and_not_at_a_start_or_a_stop(best):
    plan = best([ENGINE | {"ramp_mw_per_hour": 2}, DEAR], [0] * 5, load=[0, 5, 10, 10, 0], hours=0.5)
    assert heat_of(plan) == [0, 0, 10, 10, 0]
    plan = best(
        [ENGINE | {"ramp_mw_per_hour": 2, "start_cost": 1e3, "initially_on": True}, DEAR],
        [0] * 3,
        load=[5, 10, 10],
        hours=0.5,
    )
    assert heat_of(plan) == [5, 6, 7]


def test_availability_lowers_the_maximum_and_below_the_minimum_it_is_an_outage(best):
    plan = best([ENGINE | {"availability": "left"}, BOILER], [99] * 4, columns={"left": [1, 0.6, 0.3, 0]})
    assert heat_of(plan) == [10, 6, 0, 0]


def test_an_outage_ends_a_duty_to_be_on_for_good(best):
    held = ENGINE | {"availability": "left", "min_up_hours": 9, "initially_on": True, "hours_in_state": 0}
    assert heat_of(best([held, BOILER], [0] * 4, columns={"left": [1, 0, 1, 1]})) == [4, 0, 0, 0]


def test_a_data_sheet_s_efficiencies_give_its_fuel(best):
    sheet = {key: ENGINE[key] for key in ("name", "kind", "power_min_mw", "power_max_mw", "fuel_price")}
    schedule = best([sheet | {"electrical_efficiency": 0.4, "heat_efficiency": 0.5}], [0]).schedule
    assert np.ravel([schedule.power_mw, schedule.fuel_mw]) == pytest.approx([8, 20])


@pytest.mark.parametrize(
    ("units", "tables", "words"),
    [
        (
            [BOILER | {"availability": "left"}],
            {},
            ["2026-01-05T01:00", "a shortfall of 10 MW", "'boiler' has an outage", "heat.unmet_cost"],
        ),
        (
            [ELECTRODE | {"heat_max_mw": 20}],
            {"grid": {"import_max_mw": 7}},
            ["2026-01-05T00:00", "a shortfall of 3 MW", "grid.import_max_mw (7) is reached"],
        ),
        (
            [BOILER | {"availability": "left"}],
            {"storage": {"capacity_mwh": 50, "initial_mwh": 25, "discharge_max_mw": 4}},
            ["2026-01-05T01:00", "a shortfall of 6 MW", "storage.discharge_max_mw (4) is reached"],
        ),
        (
            [BOILER],
            {"grid": {"load": 5, "import_max_mw": 2}},
            ["grid.import_max_mw (2)", "2026-01-05T00:00", "passed by 3 MW"],
        ),
        (
            [BOILER],
            {"storage": {"capacity_mwh": 50, "final_mwh": 50}},
            ["cannot be at 50 MWh", "a shortfall of 30 MWh", "'boiler' is at its maximum of 20 MW"],
        ),
    ],
)
def test_a_plant_with_no_plan_gets_the_period_and_the_limit(best, units, tables, words):
    with pytest.raises(NoPlanError) as refusal:
        best(units, [0, 0], columns={"left": [1, 0]}, **tables)
    assert [each for each in words if each not in str(refusal.value)] == []


@pytest.mark.parametrize(
    ("unit", "grid", "words"),
    [
        (
            {"availability": "own"},
            {},
            "the availability of 'boiler': it is -2 in the period from 2026-01-05T01",
        ),
        ({"efficiency": "own"}, {}, "the efficiency of 'boiler': it is -2"),
        ({}, {"import_fee": "own"}, "buying and selling at once would pay"),
    ],
)
def test_an_impossible_value_in_a_column_is_named(best, unit, grid, words):
    with pytest.raises(InputError, match=words):
        best([BOILER | unit], [0, 0], columns={"own": [1, -2]}, grid=grid)
