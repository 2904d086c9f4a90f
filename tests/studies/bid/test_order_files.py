import csv
import json
from datetime import date

import numpy as np
import polars as pl
import pytest

from nightwatt.errors import InputError
from nightwatt.market_calendar import Days, MarketCalendar, as_timestamps
from nightwatt.settings.toml import parse
from nightwatt.studies.bid.auction import Auction
from nightwatt.studies.bid.blocks import Block
from nightwatt.studies.bid.order_files import order_files

DAY, AUTUMN = date(2026, 11, 10), date(2026, 10, 25)
MEMBER = {"portfolio": "P", "area": "DK1", "product": "NOR_QH_DA_1"}
ODD = '=1+1 "ø" {period}\n'


def files(day=DAY, blocks=(), minutes=None, timezone="Europe/Copenhagen", **member):
    """Period n, counted from 1, sells n MW from 80 EUR/MWh."""
    exchange = parse(Auction, {"period_minutes": minutes, "nord_pool": MEMBER | member}, "site.toml")
    calendar, hours = MarketCalendar(timezone).auction, exchange.period_hours(day)
    starts = calendar.periods(Days.of(day), hours).start
    bids = pl.DataFrame(
        {
            "start": as_timestamps(np.repeat(starts, 4)),
            "hours": hours,
            "price_eur_mwh": np.tile([-600, 79.9, 80, 4000], len(starts)),
            "volume_mw": -np.outer(1 + np.arange(len(starts)), [0, 0, 1.0, 1.0]).ravel(),
        }
    )
    return order_files(day, bids, blocks, exchange, calendar)


def sales(written):
    curves = json.loads(written["curves.json"])["curves"]
    return {curve["contractId"]: -curve["curvePoints"][-1]["volume"] for curve in curves}


def test_the_curves_body_is_that_of_the_auction_api():
    written = files()
    assert set(written) == {"csv", "curves.json"}
    body = json.loads(written["curves.json"])
    points = [(-600, 0), (79.9, 0), (80, -5), (4000, -5)]
    assert body.pop("curves")[4] == {
        "contractId": "NOR_QH_DA_1-20261110-05",
        "curvePoints": [{"price": price, "volume": volume} for price, volume in points],
    }
    assert body == {"auctionId": "NOR_QH_DA_1-20261109", "portfolio": "P", "areaCode": "DK1"}
    assert "-0.0" not in written["curves.json"]


@pytest.mark.parametrize("timezone", ["Europe/Helsinki", "Europe/Lisbon", "UTC"])
@pytest.mark.parametrize(("day", "count"), [(DAY, 96), (date(2026, 3, 29), 92), (AUTUMN, 100)])
def test_contracts_are_numbered_from_central_european_midnight(day, count, timezone):
    written = files(day, timezone=timezone)
    assert sales(written) == {f"NOR_QH_DA_1-{day:%Y%m%d}-{n:02}": n for n in range(1, count + 1)}
    assert written == files(day)


def test_an_hour_is_bid_in_each_of_its_quarters_unless_it_has_a_contract_of_its_own():
    assert list(sales(files(minutes=60)).values()) == np.repeat(range(1, 25), 4).tolist()
    own = files(minutes=60, contract_minutes=60, contract_id="{product}-{delivery_day}-{period}_H")
    assert sales(own) == {f"NOR_QH_DA_1-20261110-{n:02}_H": n for n in range(1, 25)}


def test_listed_ids_hold_for_their_day_alone():
    ids = [f"id {n}" for n in range(100)]
    assert list(sales(files(AUTUMN, contracts=[{"day": AUTUMN, "ids": ids}]))) == ids
    assert files(contracts=[{"day": AUTUMN, "ids": ids}]) == files()


def test_a_block_has_the_contracts_of_its_run_and_text_stays_text():
    run = np.r_[np.zeros(7), -5, -0.1 - 0.2, np.zeros(15)]
    blocks = [Block(ODD, 85.55, run, "g1"), Block("pump", 20, -run)]
    written = files(blocks=blocks, minutes=60, portfolio=ODD + "x", comment=ODD)
    body = json.loads(written["blocks.json"])
    assert (body["portfolio"], body["comment"]) == (ODD + "x", ODD)
    assert body["blocks"][0] == {
        "name": ODD,
        "price": 85.55,
        "minimumAcceptanceRatio": 1,
        "linkedTo": None,
        "exclusiveGroup": "g1",
        "periods": [
            {"contractId": f"NOR_QH_DA_1-20261110-{n}", "volume": -5 if n < 33 else -0.3}
            for n in range(29, 37)
        ],
    }
    assert body["blocks"][1]["exclusiveGroup"] is None
    header, first, _, _, last = csv.reader(written["blocks.csv"].splitlines(keepends=True))
    assert header == ["block", "group", "period", "start", "end", "price_eur_mwh", "volume_mw"]
    assert first[:4] + first[5:] == [f"'{ODD}", "g1", "8", "2026-11-10T07:00:00+01:00", "85.55", "-5.0"]
    assert last[:3] + last[5:] == ["pump", "", "9", "20.0", "0.3"]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"contract_id": "{delivery_day}-{perod}"}, "contract_id: {perod} is not known; the nearest"),
        ({"contract_id": "{delivery_day}"}, "lacks {period}"),
        ({"auction_id": "NOR_QH_DA_1-20261109"}, "auction_id: it has neither"),
        ({"minutes": 60, "contract_minutes": 60}, "give contract_id too"),
        ({"product": "CWE_H_DA_1", "contract_minutes": 60}, "set period_minutes"),
        ({"contracts": [{"day": AUTUMN, "ids": ["a"]}]}, "has 100 contracts, and 1 are listed"),
        ({"contracts": [{"day": AUTUMN, "ids": ["a", "a"]}]}, "'a' is listed twice"),
        ({"timezone": "America/Chicago"}, "Central European days"),
    ],
)
def test_ids_that_would_name_the_wrong_contracts_are_refused(given, message):
    with pytest.raises(InputError) as refused:
        files(**given)
    assert message in str(refused.value)


def test_the_cap_rose_in_may_2022():
    assert [Auction().limits_on(date(2022, 5, day)).cap for day in (10, 11)] == [3000, 4000]
