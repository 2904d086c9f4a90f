import shutil

import pytest

from tests.projects import POWER

ONE_SERIES = '[series.power]\nkind = "power_price"\nsource = [{ files = "*power*.csv" }]\n'
NOON = "2026-02-02T12:00+01:00"
AT_NOON = "start = '2026-02-02 12:00'"
HOURS = 151 * 24 - 1  # November to March, with the spring's short day


def priced(stamp, price):
    return lambda row: f"{stamp},{price}" if row.startswith(stamp) else row


def test_a_file_is_loaded_once_under_whatever_name(project):
    site = project(ONE_SERIES)
    site.run()
    shutil.copy(site.inbox / POWER, site.inbox / "power copy.csv")
    assert site.run().status == "succeeded"
    counts = [
        site.value(f"SELECT count(*) FROM {table}") for table in ("batches", "revisions", "observations")
    ]
    assert counts == [1, HOURS, HOURS]


def test_a_corrected_file_supersedes_and_keeps_the_old_value_and_may_be_undone(project):
    site = project(ONE_SERIES)
    for price in (50, 60, 50):
        site.edit(POWER, priced(NOON, price))
        site.run()
        assert site.value(f"SELECT value FROM observations WHERE {AT_NOON}") == price
    history = site.rows(
        f"SELECT value, superseded_by_batch_id FROM revisions WHERE {AT_NOON} ORDER BY batch_id"
    )
    assert history == [(50, 2), (60, 3), (50, None)]
    assert site.value("SELECT count(*) FROM revisions") == HOURS + 2


def test_history_outlives_a_download_of_the_last_days_and_the_file_itself(project):
    site = project(ONE_SERIES)
    site.run()
    site.edit(POWER, lambda row: row if row >= "2026-03-20" else None)
    site.run()
    (site.inbox / POWER).unlink()
    site.run()
    assert site.value("SELECT count(*) FROM observations") == HOURS


def test_a_bad_row_is_quarantined_and_its_gap_filled_for_the_models_only(project):
    site = project(ONE_SERIES)
    site.edit(POWER, priced(NOON, 99999))
    review = site.run()
    assert site.rows("SELECT value, line FROM quarantine") == [(99999, 93 * 24 + 12 + 2)]
    assert site.rows(f"FROM observations WHERE {AT_NOON}") == []
    beside = site.value(
        "SELECT avg(value) FROM observations WHERE start IN ('2026-02-02 11:00', '2026-02-02 13:00')"
    )
    assert site.value(f"SELECT value FROM filled_values WHERE {AT_NOON}") == pytest.approx(beside)
    assert "1 quarantined" in "\n".join(review.as_lines())


def test_a_bad_file_stops_nothing_else_and_takes_nothing_away(project):
    site = project(ONE_SERIES)
    (site.inbox / "power {2}.csv").write_text("<html><body>503 Service Unavailable</body></html>")
    assert site.run().status == "partial"
    (site.inbox / POWER).write_text("")
    assert len(site.run().refusals) == 2
    assert site.value("SELECT count(*) FROM observations") == HOURS
    assert "the file is empty" in (site.home / "report.html").read_text()


def test_the_first_source_wins_and_the_disagreement_is_recorded(project):
    site = project(ONE_SERIES.replace("[{", '[{ files = "exchange.csv" }, {'))
    (site.inbox / "exchange.csv").write_text(f"time,price (EUR/MWh)\n{NOON},77\n2026-02-02T13:00+01:00,78\n")
    site.edit(POWER, priced(NOON, 70))
    site.edit(POWER, priced("2026-02-02T13:00+01:00", 78))
    site.run()
    assert site.value(f"SELECT value FROM observations WHERE {AT_NOON}") == 77
    assert site.rows("SELECT value, other_value FROM disagreements") == [(77, 70)]


def test_new_settings_replace_what_the_old_ones_read(project):
    site = project(ONE_SERIES)
    site.edit(POWER, priced(NOON, 50))
    site.run()
    site.configure(ONE_SERIES.replace('.csv"', '.csv", adder = 5'))
    site.run()
    assert site.rows(f"SELECT value FROM observations WHERE {AT_NOON}") == [(55,)]


def test_prices_follow_a_corrected_exchange_rate(project):
    site = project("""
        series.gas.kind = "gas_price"
        series.gas.source = [{ files = "hub.csv", heating_value = "lower", exchange_rate = "usd" }]
        series.usd = { kind = "exchange_rate", source = [{ files = "usd.csv", unit = "USD/EUR" }] }
    """)
    (site.inbox / "hub.csv").write_text("date,price (USD/MWh)\n2026-03-09,30\n2026-03-10,33\n")
    for rate, euros in ((1.1, 30), (1.2, 27.5)):
        (site.inbox / "usd.csv").write_text(f"date,rate\n2026-03-09,1.2\n2026-03-10,{rate}\n")
        site.run()
        prices = site.rows("SELECT value FROM observations WHERE series = 'gas' ORDER BY start")
        assert prices == [pytest.approx((25,)), pytest.approx((euros,))]


def test_a_plants_own_series_are_loaded_and_seen_up_to_the_gate(project):
    site = project("""
        series.straw = { kind = "fuel_price", source = [{ files = "straw.csv", exchange_rate = 7.5 }] }
        series.store.kind = "storage_level"
        series.store.source = [{ files = "store.csv", timezone = "Europe/Berlin" }]
        series.chp = { kind = "unit_output", source = [{ files = "chp.csv" }] }
    """)
    (site.inbox / "straw.csv").write_text("dato;halm [DKK/GJ]\n01.07.2025;50,00\n01.03.2026;62,50\n")
    (site.inbox / "chp.csv").write_text("time,chp [kW]\n2026-03-11T10:00Z,0\n2026-03-11T11:00Z,900\n")
    for reading in ("10.03.2026 07:10;360", "11.03.2026 12:00;0", "11.03.2026 12:30;36"):
        (site.inbox / "store.csv").write_text(f"time;level [GJ]\n{reading}\n")
        review = site.run()
    assert review.status == "succeeded"
    assert site.rows("SELECT series, round(value, 6), unit FROM observations ORDER BY series, start") == [
        ("chp", 0, "MW"),
        ("chp", 0.9, "MW"),
        ("store", 100, "MWh"),
        ("store", 0, "MWh"),
        ("store", 10, "MWh"),
        ("straw", 24, "EUR/MWh"),
        ("straw", 30, "EUR/MWh"),
    ]
    assert site.rows("SELECT DISTINCT series, round(value, 6) FROM filled_values") == [("straw", 24)]
    assert review.series["series", "periods", "is_fresh"].rows() == [
        ("chp", 1, True),
        ("store", 2, True),
        ("straw", 2, True),
    ]
