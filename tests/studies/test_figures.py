import polars as pl
import pytest

from nightwatt.alerts import Alert
from nightwatt.studies.figures import out_of_sample_alerts


def positions(*mw):
    return pl.DataFrame([{"position_mw": each} for each in mw])


def test_trades_that_raise_the_risk_on_fresh_paths_come_with_an_alert():
    assert out_of_sample_alerts(positions(0, -2), 3000, 100) == (
        Alert("trades-raise-risk", "On fresh paths these trades raise the risk, from 100 EUR to 3,000 EUR."),
    )


@pytest.mark.parametrize(
    ("mw", "traded", "untraded"),
    [([2], 100, 300), ([2], 100.4, 100), ([2], None, None), ([1e-4], 300, 100), ([], 300, 100)],
)
def test_there_is_none_without_trades_or_without_a_rise(mw, traded, untraded):
    assert out_of_sample_alerts(positions(*mw), traded, untraded) == ()
