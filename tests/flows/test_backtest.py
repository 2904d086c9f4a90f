"""The backtest's machinery, with a stand-in study that reports what it was shown and counts its rounds."""

import json
from datetime import date, timedelta

import pytest

from nightwatt.errors import NoPlanError
from nightwatt.flows.backtest import backtest
from nightwatt.market_calendar import Days
from nightwatt.studies.hedge.case import QUANTITIES
from nightwatt.studies.replay import Replay, Round, Score
from tests.projects import SERIES, Project, hedge

PLAIN = "\n".join(f'models.{quantity} = "profile"' for quantity in QUANTITIES)
COSTS = "SELECT policy, list(cost_eur ORDER BY as_of) FROM latest_backtest_scores GROUP BY policy"


class Counting(Replay):
    """Each policy's nth round costs n EUR."""

    teams = (("nightwatt",), ("other",))
    carries_state = True

    def __init__(self):
        self.played, self.faults = [], {}

    def rounds(self, span):
        return [Round(day - timedelta(1), Days(day, day + timedelta(1))) for day in span.dates()]

    def play(self, turn, team, night, actual, carried):
        [policy] = team
        if fault := self.faults.pop((turn.delivery.first.day, policy), None):
            raise fault
        self.played += [turn.delivery.first.day] * (policy == "other")
        count = json.loads(carried.get(policy, "0")) + 1
        seen = {f"{kind}_until_day": history.known.last.day for kind, history in night.observed.items()}
        settled = {"actual_until_day": max(history.known.last.day for history in actual.values())}
        return {policy: Score(count, figures=seen | settled, carried=json.dumps(count))}

    def assumptions(self):
        return ["It only counts."]


@pytest.fixture(scope="module")
def counting():
    return Counting()


@pytest.fixture(scope="module")
def site(tmp_path_factory, prefect_server, counting):
    """March 10 to 13: one policy has no plan for the 11th, and the first attempt stops on the 13th."""
    site = Project.write(tmp_path_factory.mktemp("counting"), SERIES + hedge(more=PLAIN))
    counting.faults = {(11, "other"): NoPlanError("the store is empty"), (13, "other"): MemoryError()}
    arguments = site.home / "nightwatt.toml", "site", date(2026, 3, 10), date(2026, 3, 13)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("nightwatt.studies.hedge.replay.REPLAY", lambda _: counting)
        with pytest.raises(MemoryError):
            backtest(*arguments, workers=1)
        assert not (site.home / "warehouse.duckdb").exists()
        backtest(*arguments, workers=1)
    return site


def test_a_round_sees_its_own_morning_and_is_settled_to_the_end_of_its_delivery(site):
    figures = "SELECT figure, list(value ORDER BY as_of) FROM latest_backtest_figures WHERE policy = 'other'"
    seen = dict(site.rows(f"{figures} GROUP BY figure"))
    assert seen["power_price_until_day"] == [9, 11, 12]
    assert seen["heat_load_until_day"] == [8, 10, 11]
    assert seen["actual_until_day"] == [10, 12, 13]


def test_a_round_that_one_policy_cannot_play_is_left_out_for_all(site):
    left_out = site.rows("SELECT day(delivery_start), message FROM latest_backtest_rounds WHERE NOT played")
    assert left_out == [(11, "other: the store is empty")]
    assert site.rows("SELECT flow, status FROM runs") == [("backtest", "partial")]


def test_each_round_starts_from_the_last_that_was_played_and_none_is_played_twice(site, counting):
    assert dict(site.rows(COSTS)) == {"nightwatt": [1, 2, 3], "other": [1, 2, 3]}
    assert counting.played == [10, 12, 13]


def test_it_leaves_its_files_hashes_and_a_report_and_no_scratch(site):
    assert site.value("SELECT count(*) FROM backtest_files") == 3
    assert "It only counts." in (site.home / "report.html").read_text()
    assert not list(site.home.glob(".backtests/**/*.duckdb"))
