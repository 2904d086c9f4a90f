from datetime import date, timedelta

import pytest

from nightwatt.flows.stability import stability
from tests.projects import AS_OF, GAS, SERIES, SITE, hedge

ACTIONS = """SELECT action, fitted_as_of FROM model_runs JOIN models USING (model_id)
    WHERE series = '{}' ORDER BY model_runs.run_id"""


def test_between_refits_the_state_moves_on_and_old_forecasts_are_scored(project):
    site = project(SERIES + hedge(more='models.power_price = { name = "arima_garch", refit_days = 7 }'))
    friday, monday = date(2026, 3, 13), date(2026, 3, 16)
    for day in (AS_OF, friday, monday):
        site.run(day)
    assert site.rows(ACTIONS.format("power")) == [
        ("fitted", date(2026, 3, 9)),
        ("kept", date(2026, 3, 9)),
        ("fitted", monday),
    ]

    saturday = "FROM forecasts WHERE series = 'power' AND start = '2026-03-14' ORDER BY run_id"
    (first, actual, error), (second, _, _) = site.rows(f"SELECT mean, actual, error {saturday}")
    assert first != second
    real = site.value(
        "SELECT avg(value) FROM observations WHERE series = 'power' AND start::DATE = '2026-03-14'"
    )
    assert (actual, error) == pytest.approx((real, real - first))
    # The files hold the whole month, but a run scores only what it may see.
    assert site.value("SELECT max(start)::DATE FROM forecasts WHERE actual NOTNULL") == monday
    assert site.value("SELECT periods FROM forecast_skill WHERE series = 'power' AND lead_days = 1") == 2
    statistics = {name for (name,) in site.rows("SELECT statistic FROM model_diagnostics")}
    assert statistics >= {"aic", "adf_p", "phillips_perron_p", "ljung_box_p"}


def test_a_fit_that_fails_gives_way_to_the_last_good_one_and_says_so(project):
    site = project(SERIES + hedge(more='models.heat_load = "profile"'))
    site.run(AS_OF - timedelta(10))
    site.edit(GAS, lambda row: None if "2026-03-01" <= row < "2026-03-10" else row)  # its history starts anew
    review = site.run()
    assert review.without_plan == []
    assert site.rows(ACTIONS.format("gas")) == [("fitted", date(2026, 3, 1)), ("fallback", date(2026, 3, 1))]
    assert "The model of 2026-03-01 is used instead of a new one" in "\n".join(review.as_lines())


def test_the_decision_is_tried_on_fresh_paths_whichever_way_the_tree_was_made(project):
    selected = hedge("selected").replace(
        "fresh_paths", 'method = "forward_selection", paths = 100, fresh_paths'
    )
    site = project(SERIES + hedge() + selected)
    site.run()
    assert "as far from the simulated paths" in site.value(
        "SELECT message FROM study_runs WHERE name = 'selected'"
    )
    for name in ("site", "selected"):
        query = f"SELECT {{}} FROM comparisons WHERE name = '{name}' AND chosen AND alternative = '{{}}'"
        [(mean, fresh_mean, hedged)] = site.rows(
            query.format("expected_cost_eur, out_of_sample_cost_eur, out_of_sample_cvar_eur", "plan")
        )
        assert fresh_mean == pytest.approx(mean, rel=0.05)
        assert fresh_mean < hedged < site.value(query.format("out_of_sample_cvar_eur", "no_futures"))


def test_more_branches_make_the_optima_of_independent_trees_agree(project):
    site = project(SERIES + hedge().replace("period_hours", 'horizon = "four_weeks", period_hours'))
    one, four = stability(site.home / "nightwatt.toml", "site", [1, 4], 5, AS_OF).to_dicts()
    assert (one["scenarios"], four["scenarios"]) == (1, 256)
    assert 0 < four["q90_eur"] - four["q10_eur"] < (one["q90_eur"] - one["q10_eur"]) / 3
    assert four["out_of_sample_eur"] < one["out_of_sample_eur"]
    assert site.value("SELECT count(*) FROM stability_tests") == 10


def test_a_late_missing_or_short_input_never_costs_the_order(project):
    def air(name):
        source = f'{{ files = "{name}.csv", series = "temperature" }}'
        return f'[series.{name}]\nkind = "temperature"\nforecast = true\nsource = [{source}]\n'

    def bid(name):
        return f"""[study.{name}]
kind = "bid"
series = {{ power_price = "power", heat_load = "heat" }}
models.power_price = {{ name = "day_ahead_regression", inputs = ["{name}"] }}
models.heat_load = {{ name = "heat_arima", inputs = ["{name}"] }}
scenarios.count = 2
storage_sizes.capacities_mwh = []
unit = [{{ name = "pump", kind = "power_to_heat", heat_max_mw = 5, efficiency = 3.0 }}]
"""

    spans = {
        "late": ("2025", "2026-03-10"),
        "gone": ("2025", "2026-02"),
        "short": ("2026-03", "2027"),
        "none": None,
    }
    site = project(SERIES + "".join(air(name) + bid(name) for name in spans))
    header, *rows = (site.inbox / SITE).read_text().splitlines(keepends=True)
    for name, span in spans.items():
        if span:
            (site.inbox / f"{name}.csv").write_text(
                header + "".join(r for r in rows if span[0] <= r < span[1])
            )
    assert site.run(workers=1).without_plan == []
    assert all(len(site.orders(name, AS_OF + timedelta(1))) == 96 for name in spans)
    said = dict(
        site.rows("SELECT name, list(message) FROM alerts WHERE alert = 'input-missing' GROUP BY name")
    )
    words = {
        "late": "beyond its end",
        "gone": "altogether",
        "short": "without its inputs",
        "none": "altogether",
    }
    assert {name: sum(words[name] in each for each in said[name]) for name in spans} == dict.fromkeys(
        spans, 2
    )
