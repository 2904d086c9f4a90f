"""Wind and price move together as they did in the history."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest
from scipy.signal import lfilter

from benchmarks.capture import figures, past_and_simulated
from nightwatt.models.outlook import Fitted, Outlook
from nightwatt.settings.toml import parse
from nightwatt.studies.lcoe.nightly import Nightly
from nightwatt.studies.night import Night
from tests.histories import UTC_CALENDAR, history_of

DAYS = 365
CURVE = [[3.0, 0.0], [12.0, 1.0], [25.0, 1.0]]
STUDY = {
    "kind": "lcoe",
    "series": {"power_price": "power_price", "power_load": "power_load", "wind_speed": "wind_speed"},
    "scenarios": {"years": 24, "stored_years": 24},
    "finance": {"discount_rate": 0.0, "lifetime_years": 20},
    "solver": {"method": "extensive"},
}
WINDY = STUDY | {"wind": {"capex": 0.0, "power_curve": CURVE}}


def made_up(correlation):
    """Price and wind have the same memory, and so this correlation over any span."""
    noise = lfilter([1], [1, -0.97], np.random.default_rng(0).normal(size=(DAYS * 24, 3)), axis=0)
    first, second, third = np.linalg.qr(noise - noise.mean(axis=0)).Q.T * np.sqrt(len(noise))
    wind = correlation * first + np.sqrt(1 - correlation**2) * second
    tables = {"power_price": 80 + 25 * first, "wind_speed": 6 * np.exp(0.35 * wind), "power_load": 9 + third}
    return {kind: history_of(kind, table.reshape(DAYS, 24)) for kind, table in tables.items()}


def assigned(settings, histories):
    study = parse(Nightly, settings, "nightwatt.toml")
    fitted = {
        kind: Fitted(need.model.model.fit(histories[kind], DAYS), histories[kind])
        for kind, need in study.needs().items()
    }
    as_of = histories["power_price"].as_of
    return study.assign(Night(as_of, Outlook(fitted, UTC_CALENDAR, 0), {}, histories, {}, {}))


@pytest.mark.parametrize("correlation", [-0.7, 0.0, 0.4])
def test_the_years_have_the_history_s_correlation_and_capture_price(correlation):
    histories = made_up(correlation)
    tree, curve = assigned(WINDY, histories).tree, np.array(CURVE)
    drawn = figures(tree["power_price"].reshape(-1, 24), tree["wind_speed"].reshape(-1, 24), curve)
    seen = figures(*(histories[kind].unbroken(24, DAYS)[1] for kind in ("power_price", "wind_speed")), curve)
    assert drawn["daily"] == pytest.approx(correlation, abs=0.1)
    assert drawn["daily"] == pytest.approx(seen["daily"], abs=0.08)
    assert drawn["capture"] == pytest.approx(seen["capture"], abs=0.02)


def test_the_prices_are_those_of_a_study_without_wind():
    histories = made_up(-0.7)
    assert np.array_equal(*(assigned(own, histories).tree["power_price"] for own in (STUDY, WINDY)))


def test_wind_of_other_days_and_a_typical_year_are_drawn_apart_with_a_note():
    histories = made_up(-0.7)
    speeds, as_of = histories["wind_speed"].unbroken(24, DAYS)[1], histories["wind_speed"].as_of
    earlier = history_of("wind_speed", speeds, date(2020, 1, 6) - timedelta(DAYS - 30))
    typical = replace(history_of("wind_speed", np.tile(speeds, (3, 1))), as_of=as_of)
    for wind in (earlier, typical):
        assert "drawn apart" in assigned(WINDY, histories | {"wind_speed": wind}).notes[-1]


def test_a_turbine_at_karup_captures_the_share_of_west_denmark_s_price_that_it_did():
    rows = past_and_simulated(blocks=5)
    assert rows["together"]["capture"] == pytest.approx(rows["history"]["capture"], abs=0.04)
    assert rows["apart"]["capture"] > rows["history"]["capture"] + 0.3
