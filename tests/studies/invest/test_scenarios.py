from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from nightwatt import InputError
from nightwatt.market_calendar import Days, MarketCalendar
from nightwatt.settings.toml import parse
from nightwatt.studies.invest.calibration import Calibration, Prices
from nightwatt.studies.invest.lattice import PriceProcess, Volatilities, grow_lattice, walks
from nightwatt.studies.invest.nightly import Nightly
from nightwatt.studies.invest.seasons import Seasons
from tests.histories import UTC_CALENDAR, history_of

PAPER = PriceProcess((49, 21), (0, 0), Volatilities(0.275, 0.225, 0.8), Volatilities(0.301, 0.189, 0.83))


def covariance(volatilities, years):
    correlation = np.array([[1, volatilities.correlation], [volatilities.correlation, 1]])
    return years * np.outer(volatilities.volatility, volatilities.volatility) * correlation


def test_the_lattice_has_the_probabilities_variances_and_correlation_asked_for():
    lattice = grow_lattice(PAPER, 4, 2)
    assert len(lattice.names) == 85
    assert lattice.probability[1:5] == pytest.approx([0.45, 0.05, 0.05, 0.45])
    for stage in range(1, 4):
        prices, probability = (
            lattice.prices[lattice.stage == stage],
            lattice.probability[lattice.stage == stage],
        )
        assert probability @ prices == pytest.approx([49, 21])
        found = np.cov(np.log(prices).T, aweights=probability, bias=True)
        assert found == pytest.approx(covariance(PAPER.lattice, 2 * stage))


@pytest.mark.parametrize(
    ("change", "rise"), [({"keep_mean": False}, [1.077, 1.051]), ({"growth": (0.1, -0.1)}, [1.21, 0.81])]
)
def test_mean_prices_rise_as_in_the_paper_or_as_given(change, rise):
    lattice = grow_lattice(replace(PAPER, **change), 2, 2)
    assert lattice.probability[1:] @ lattice.prices[1:] / [49, 21] == pytest.approx(rise, abs=5e-4)


@pytest.mark.parametrize("keep_mean", [True, False])
def test_paths_keep_their_node_s_mean_and_have_the_volatilities_asked_for(keep_mean):
    factors = walks(replace(PAPER, keep_mean=keep_mean), 20_000, 1, 8, np.random.default_rng(0))[:, 0]
    assert factors.mean(axis=0) == pytest.approx(1, abs=0.01)
    assert np.cov(np.log(factors[:, -1]).T) == pytest.approx(covariance(PAPER.paths, 2), rel=0.03)


def by_year(kind, prices):
    days = Days(date(2026 - len(prices), 1, 1), date(2026, 1, 1))
    return history_of(kind, [prices[day.year - days.first.year] for day in days.dates()], days.first)


def test_volatilities_and_prices_come_from_the_yearly_means_unless_given():
    observed = {
        "power_price": by_year("power_price", [50, 100, 50, 100, 50]),
        "gas_price": by_year("gas_price", [30, 20, 30, 20, 30]),
    }
    calibration = Calibration(
        Prices(gas_eur_mwh=25, lattice={"gas_volatility": 0.1}), observed, date(2026, 1, 1)
    )
    process = calibration.process()
    assert process.today == pytest.approx((50, 25))
    assert (process.lattice.power, process.lattice.gas, process.lattice.correlation) == pytest.approx(
        (np.log(2) * np.sqrt(4 / 3), 0.1, -1)
    )
    # Four of the nineteen quarterly changes are moves.
    assert process.paths.power == pytest.approx(2 * np.log(2) * np.sqrt(4 / 18))
    assert any("rests on only 4 changes of yearly means" in note for note in calibration.notes)


def test_a_short_history_is_said_to_be_so_and_an_old_one_is_refused():
    observed = {kind: by_year(kind, [40, 50]) for kind in ("power_price", "gas_price")}
    calibration = Calibration(Prices(), observed, date(2026, 1, 1))
    assert calibration.process().lattice == PAPER.lattice
    assert "too short for prices.lattice.power_volatility" in calibration.notes[0]
    with pytest.raises(InputError, match="no price from the last three months"):
        Calibration(Prices(), observed, date(2026, 6, 1)).process()


def test_each_quarter_takes_last_year_s_load_and_peak_price():
    days = Days(date(2025, 2, 1), date(2026, 2, 1))
    is_peak = UTC_CALENDAR.is_peak(UTC_CALENDAR.periods(days, 1).start).reshape(-1, 24)
    quarter = np.array([(day.month + 2) // 3 for day in days.dates()])[:, None]
    seasons = Seasons(UTC_CALENDAR, days.end, 4, in_blocks=True)
    assert seasons.periods().hours[:2].tolist() == [65 * 12, 91 * 24 - 65 * 12]  # from April
    load = seasons.load(history_of("heat_load", quarter + 10 * is_peak, days.first), [])
    assert load.tolist() == pytest.approx([12, 2, 13, 3, 14, 4, 11, 1])
    shape = seasons.price_shape({"power_price": history_of("power_price", 50 + 25 * is_peak, days.first)})
    assert shape[0] / shape[1] == pytest.approx(1.5)
    assert shape @ seasons.periods().hours == pytest.approx(8760)


def test_a_load_of_less_than_a_year_is_said_to_be_so():
    notes, history = [], history_of("heat_load", np.full(100, 2.0))
    assert (
        Seasons(MarketCalendar("UTC"), history.as_of + timedelta(3), 4, False).load(history, notes).tolist()
        == [2] * 4
    )
    assert "does not cover a year" in notes[0]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"scenarios": {"stages": 12}}, "scenarios: 12 stages make a lattice of 5,592,405 nodes.* GB"),
        ({}, "give series.power_price or prices.power_eur_mwh"),
        (
            {"unit": [{"name": "a", "capacity_mw": 1, "efficiency": 0.3}]},
            r"unit\[1\]: unit 'a' needs a capex",
        ),
    ],
)
def test_settings_that_cannot_work_are_refused_at_once(table, message):
    with pytest.raises(InputError, match=message):
        parse(Nightly, {"kind": "invest", **table}, "nightwatt.toml")
