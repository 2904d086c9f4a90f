"""One month of a site that takes 1 MW of power and 1 MW of gas in every hour."""

from datetime import date

import numpy as np
import pytest

from nightwatt.errors import NoPlanError
from nightwatt.market_calendar import Days
from nightwatt.models.monthly.arima_garch import ArimaGarch
from nightwatt.models.monthly.profile import Profile
from nightwatt.models.outlook import Fitted, Outlook
from nightwatt.settings.series import SeriesSettings
from nightwatt.studies.hedge.case import QUANTITIES
from nightwatt.studies.hedge.nightly import Nightly
from nightwatt.studies.night import Night
from nightwatt.studies.replay import Round, replay_of
from tests.histories import UTC_CALENDAR, history_of

APRIL, HOURS = Days(date(2020, 4, 1), date(2020, 5, 1)), 720
NEW_YEAR = date(2020, 1, 1)
STEADY = {"gas_price": 30.0, "power_load": 1.0, "heat_load": 0.9}


def study(futures=None, **scenarios):
    return Nightly(
        kind="hedge",
        series=dict(zip(QUANTITIES, QUANTITIES, strict=True)),
        scenarios={"branching": [20, 2, 1], "period_hours": 12, "fresh_paths": 100} | scenarios,
        boiler={"capacity_mw": 1.0},
        risk={"weight": 1.0},
        futures={"horizon": {"base": 0.02, "gas": 0.1}, "settlement": "financial"} | (futures or {}),
    )


def steady(days, **values):
    return {kind: history_of(kind, np.full(days, value), NEW_YEAR) for kind, value in values.items()}


def morning(as_of):
    days = (as_of - NEW_YEAR).days
    prices = history_of("power_price", np.random.default_rng(0).normal(50, 10, days), NEW_YEAR)
    observed = {"power_price": prices} | steady(days, **STEADY)
    fitted = {
        kind: Fitted((Profile if kind in STEADY else ArimaGarch).fit(history, 730), history)
        for kind, history in observed.items()
    }
    series = {
        "gas_price": SeriesSettings(kind="gas_price", source=[{"files": "*", "heating_value": "lower"}])
    }
    return Night(as_of, Outlook(fitted, UTC_CALENDAR, 0), series, observed, {}, {})


def scores(**real):
    replay = replay_of(study())
    [turn], [team] = replay.rounds(APRIL), replay.teams
    return replay.play(turn, team, morning(turn.as_of), steady(121, **STEADY | real), {})


def test_each_whole_month_is_hedged_in_the_month_before():
    rounds = replay_of(study()).rounds(Days(date(2020, 3, 2), date(2020, 5, 31)))
    assert rounds == [Round(date(2020, 3, 14), APRIL)]


def test_four_weeks_follow_one_another_and_are_hedged_on_fridays():
    rounds = replay_of(study(horizon="four_weeks")).rounds(Days(date(2020, 1, 1), date(2020, 3, 2)))
    assert [(turn.as_of, turn.delivery.first) for turn in rounds] == [
        (date(2020, 1, 3), date(2020, 1, 6)),
        (date(2020, 1, 31), date(2020, 2, 3)),
    ]


def test_the_unhedged_site_pays_the_spot_price_and_the_full_hedge_the_futures():
    dear = scores(power_price=200.0)
    future = 1.02 * dear["full_hedge"].figures["expected_power_price_eur_mwh"]
    assert dear["unhedged"].cost_eur == pytest.approx(HOURS * (200 + 30))
    assert dear["full_hedge"].cost_eur == pytest.approx(HOURS * (future + 33), rel=0.005)
    assert dear["full_hedge"].var_eur == pytest.approx(dear["full_hedge"].cost_eur)
    assert dear["nightwatt"].figures["gas_futures_mwh"] == 0  # a premium on a certain price


def test_what_happens_changes_the_cost_by_the_open_position_and_no_decision():
    cheap, dear = scores(power_price=20.0), scores(power_price=200.0)
    for policy, score in cheap.items():
        bought_mwh = score.figures["power_futures_mwh"]
        assert (dear[policy].figures["power_futures_mwh"], dear[policy].var_eur) == (
            bought_mwh,
            score.var_eur,
        )
        assert dear[policy].cost_eur - score.cost_eur == pytest.approx(180 * (HOURS - bought_mwh), abs=0.01)


def test_heat_that_the_site_could_not_have_made_does_not_come_free():
    with pytest.raises(NoPlanError, match=r"'what happened'.* is 1 MW above the capacity"):
        scores(power_price=50.0, heat_load=2.0)


@pytest.mark.parametrize(("day", "is_bought"), [(24, False), (25, True)])
def test_the_first_week_s_future_is_not_bought_until_a_week_before(day, is_bought):
    decision = study({"horizon": {}, "stage": {"base": 0.01}}).assign(morning(date(2020, 3, day))).decide()
    assert (decision.tables["positions"]["position_mw"].item() > 0) == is_bought
