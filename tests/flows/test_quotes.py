"""A market's files on their way into the warehouse. All values are synthetic."""

from datetime import UTC, date, datetime

from nightwatt.flows.nightly import nightly
from nightwatt.flows.upkeep import ingest
from nightwatt.warehouse.backtest import Scratch
from nightwatt.warehouse.store import published

SETTINGS = """
[series.power]
kind = "power_price"
source = [{ files = "*power*.csv" }]

[series.gas]
kind = "gas_price"
source = [{ files = "*gas*.csv", heating_value = "higher" }]

[market.de]
power_price = "power"
gas_price = "gas"
quotes = [
    { files = "exchange*.csv" },
    { files = "broker.csv", product = "base" },
    { files = "hub.csv", product = "gas", heating_value = "higher" },
]
"""
HEADER = "trade_date,product,delivery,settlement\n"
AS_OF = date(2026, 1, 16)


def export(*rows):
    return HEADER + "".join(f"2026-01-{day},base,{delivery},{price}\n" for day, delivery, price in rows)


def test_quotes_are_loaded_revised_and_refused_like_a_series(project, tmp_path):
    site = project(SETTINGS)

    def load(flow=ingest, **files):
        for name, text in files.items():
            (site.inbox / f"{name}.csv").write_text(text)
        return flow(site.home / "nightwatt.toml", AS_OF)

    def march():
        return site.rows(
            "SELECT day(trade_date), price_eur_mwh FROM quotes "
            "WHERE product = 'base' AND delivery_start = '2026-03-01' ORDER BY ALL"
        )

    load(
        exchange=export(
            (12, "Mar-26", 90),
            (13, "Mar-26", 91),
            (14, "Mar-26", 92),
            (15, "Mar-26", 93),
            (13, "2026-W03", 99),
        ),
        broker="date,contract,bid,ask\n2026-01-09,Mar-26,80,82\n2026-01-12,Mar-26,70,72\n",
        hub="date,M1,M2\n2026-01-15,,30\n2026-01-16,,31\n",
    )
    assert march() == [(9, 81), (12, 90), (13, 91), (14, 92), (15, 93)]
    edges = site.rows(
        "SELECT DISTINCT epoch(delivery_start), epoch(delivery_end) FROM quotes WHERE product = 'gas'"
    )
    assert edges == [tuple(datetime(2026, *at, tzinfo=UTC).timestamp() for at in ((3, 1, 5), (4, 1, 4)))]
    with published(site.home) as store:
        seen = store.frame(
            "visible_quotes", market="de", since=date(2026, 1, 15), as_of=AS_OF, timezone="Europe/Berlin"
        )
    assert seen.drop("file_id").rows() == [
        (product, date(2026, 1, 15), date(2026, 3, 1), date(2026, 4, 1), price, None, None)
        for product, price in (("base", 93), ("gas", 30))
    ]

    # The export rolls on: the 12th and the expired week drop out, the 13th is corrected, the 14th withdrawn,
    # and the 15th mistyped.
    review = load(
        nightly,
        exchange=export((13, "Mar-26", 91.5), (15, "Mar-26", 9300), (16, "Mar-26", 94)),
        exchange2="<html>503</html>",
    )
    assert march() == [(9, 81), (12, 90), (13, 91.5), (15, 93), (16, 94)]
    superseded = site.rows(
        "SELECT price_eur_mwh FROM quote_revisions WHERE superseded_by_batch_id > 0 ORDER BY ALL"
    )
    assert superseded == [(91,), (92,)]
    assert site.rows("SELECT series, value, line FROM quarantine") == [("market.de", 9300, 3)]
    assert review.alerts.filter(alert="file-refused")["subject"].to_list() == ["market.de"]
    assert "market.de: exchange.csv: 1 quarantined. First on line 3" in "\n".join(review.as_lines())
    page = (site.home / "report.html").read_text(encoding="utf-8")
    assert "exchange2.csv" in page
    assert "9300 EUR/MWh cannot be its price" in page

    (site.inbox / "exchange2.csv").unlink()
    cut = export((13, "Mar-26", 91.5), (16, "Mar-26", 94), (19, "Mar-26", 95.25))[:-3]
    review = load(exchange=cut)
    assert march() == [(9, 81), (12, 90), (13, 91.5), (15, 93), (16, 94)]
    assert review.failed_checks.filter(series="market.de")["check_name"].to_list() == ["cut_off"]
    assert site.value("SELECT count(*) FROM batches WHERE series = 'market.de' AND status = 'loaded'") == 5

    with Scratch(tmp_path / "backtest").fresh(site.home) as store:
        assert store.connection.sql("SELECT count(*) FROM quotes").fetchall() == [(8,)]
