from datetime import date

import numpy as np
import pytest

from nightwatt.studies.bid.cleared import Cleared, unused_volumes
from nightwatt.studies.night import Night
from tests.nights import CALENDAR, WrittenOutlook, history

TODAY = date(2026, 1, 5)


@pytest.mark.parametrize(
    ("sold_mw", "alerts"),
    [
        ([5, 5, -2], []),
        ([0, 0, 0], []),  # all was rejected
        ([-5, -4, 2], ["cleared-sign"]),
        ([5, np.nan, -2], ["cleared-in-part"]),
        ([np.nan] * 3, []),
    ],
)
def test_volumes_that_look_like_a_mistake_raise_an_alert(sold_mw, alerts):
    doubts = Cleared(TODAY, np.array(sold_mw, dtype=float)).doubts(np.array([5.0, 5, -2]))
    assert [alert.kind for alert in doubts] == alerts


def test_volumes_for_a_day_without_a_bid_are_not_dropped_in_silence():
    seen = {"cleared_volume": history("cleared", "cleared_volume", TODAY, [-1] * 24)}
    night = Night(TODAY, WrittenOutlook({}, CALENDAR, 0), {}, seen, {}, {})
    assert [alert.kind for alert in unused_volumes(night, [])] == ["cleared-unused"]
    assert list(unused_volumes(night, [TODAY])) == []
