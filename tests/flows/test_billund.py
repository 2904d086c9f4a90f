"""examples/billund, on the real files."""

import json
from datetime import date

import numpy as np
import pytest

from nightwatt.flows.nightly import nightly
from nightwatt.project.settings import load_project
from nightwatt.studies.case_file import load_case
from tests.projects import Project
from tests.shared_files import ROOT, data_inbox, shared
from tests.studies.bid.exchange_rules import sold_at

CONFIG = ROOT / "examples/billund/nightwatt.toml"


def test_the_example_s_plant_is_the_published_one(tmp_path):
    published = load_case(shared("data/cases/plant-billund-year") / "case.toml")
    own = load_project(CONFIG, inbox=tmp_path).settings.plant["billund"].in_eur(7.45).standing()
    theirs = published.case.plant
    prices = [{name: fuel.price for name, fuel in plant.fuel.items()} for plant in (own, theirs)]
    assert prices[0] == pytest.approx(prices[1], rel=1e-4)
    assert (own.storage, own.grid) == (theirs.storage, theirs.grid)
    for unit, their_unit in zip(own.unit, theirs.unit, strict=True):
        figures = {key: value for key, value in their_unit if isinstance(value, float)}
        assert {key: getattr(unit, key) for key in figures} == pytest.approx(figures, rel=1e-4)
        assert (unit.name, unit.kind, unit.fuel) == (their_unit.name, their_unit.kind, their_unit.fuel)
    pump, air = own.unit[0], np.linspace(-10, 16, 100)
    cop = np.interp(published.tree["pump_share"], pump.availability.at(air), pump.efficiency.at(air))
    assert cop == pytest.approx(published.tree["cop"], rel=0.01)


@pytest.mark.long
def test_a_winter_night_bids_within_the_connection_and_values_the_three_candidates(tmp_path, prefect_server):
    review = nightly(CONFIG, date(2026, 1, 14), inbox=data_inbox(tmp_path / "inbox"), home=tmp_path)
    site = Project(tmp_path)
    assert (review.status, site.rows("FROM alerts"), site.rows("FROM quarantine")) == ("succeeded", [], [])

    orders = site.orders("billund_bid", date(2026, 1, 15), floor=-500)
    bought_mw = [mw for points in orders.values() for _, mw in points]
    assert len(orders) == 96
    assert -2.1 < min(bought_mw) <= max(bought_mw) <= 33
    body = json.loads((tmp_path / "orders/billund_bid-2026-01-15.curves.json").read_text())
    assert (body["areaCode"], body["curves"][-1]["contractId"]) == ("DK1", "NOR_QH_DA_1-20260115-96")
    # Gas heat is cheaper than the pump's from about 250 EUR/MWh, and the tank has room for all at the floor.
    assert all(sold_at(points, 450) >= 0 for points in orders.values())
    assert {float(points[0][1]) for points in orders.values()} == {33}
    ahead = "SELECT min(start)::VARCHAR, sum(probability * hours) FROM bid_look_ahead"
    assert site.rows(ahead) == [("2026-01-16 00:00:00+01", pytest.approx(72))]

    savings = dict(site.rows("SELECT unit, yearly_saving_eur FROM investment_returns"))
    assert list(savings) == ["more_heat_pump", "third_electric", "storage.extension"]
    # With hindsight on one year, an independent rough program finds about 60,000 EUR before fixed O&M.
    assert savings["storage.extension"] + 40e3 / 7.45 == pytest.approx(60_000, rel=0.2)
    summary = site.value("SELECT summary FROM study_runs WHERE name = 'billund_invest'")
    assert "costs and those price levels are assumptions" in summary
    assert "'air'" in summary
