from tests.projects import SERIES, hedge

OLD_QUOTE = "product,first_day,last_day,price_eur_mwh,trade_date\npeak,2026-04-01,2026-04-30,100,2026-02-10\n"
STALE = "quotes.csv: line 2 is not used, being older than 7 days."


def test_a_file_of_trades_that_is_cut_off_raises_an_alert(project):
    site = project(SERIES + hedge("site", 'held_file = "held.csv"'))
    (site.inbox / "held.csv").write_text("product,delivery,price,position_mw\nbase,2026-04,90,1.")
    site.run()
    assert site.value("SELECT message FROM alerts WHERE alert = 'file-cut-off'").startswith(
        "held.csv: line 2"
    )


def test_an_alert_about_the_inputs_is_raised_with_or_without_a_plan(project):
    quoted = 'quotes_file = "quotes.csv"'
    site = project(SERIES + hedge("warm", quoted) + hedge("cold", quoted, "boiler = { capacity_mw = 0.01 }"))
    (site.inbox / "quotes.csv").write_text(OLD_QUOTE)
    review = site.run()
    assert review.without_plan == ["cold"]
    assert site.rows("SELECT subject, name, message FROM alerts WHERE alert = 'quote-stale'") == [
        ("warm", "warm", STALE),
        ("cold", "cold", STALE),
    ]
    assert review.as_lines().count(f"  Take care: {STALE}") == 2
    assert site.value("SELECT count(*) FROM study_runs WHERE contains(message, 'older than')") == 0
