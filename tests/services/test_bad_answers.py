"""Whatever a server sends gives values or a message, within limits."""

import json
import random
import re
import tracemalloc
from datetime import date

import pytest

from nightwatt.errors import InputError
from nightwatt.market_calendar import Days
from nightwatt.services import SERVICES, feed_of
from nightwatt.services.answers import answering_service, read_answer
from nightwatt.services.documents import MAX_MB
from nightwatt.services.service import Dates
from nightwatt.settings.series import SeriesSettings
from tests.services.stand_ins import KEY, Services

TODAY = date(2026, 3, 11)
ASKED = {
    "energinet": ("power_price", {"zone": "DK1"}),
    "entsoe": ("power_price", {"zone": "DK1"}),
    "smard": ("power_price", {"zone": "DK1"}),
    "eia": ("gas_price", {"exchange_rate": 1.1}),
    "open_meteo": ("temperature", {"latitude": 56, "longitude": 9}),
    "ecb": ("exchange_rate", {"currency": "USD"}),
}
TOKEN = re.compile(rb'"[^"]*"|\'[^\']*\'|[\w.:+-]+|[^\s]')
ODD = [
    b"",
    b"null",
    b"true",
    b"[]",
    b"{}",
    b'""',
    b"-1",
    b"0",
    b"1e999",
    b"NaN",
    b"9" * 30,
    b'"\\ud800"',
    b"\xff",
]
ODD += [b"PT0M", b"P1Y", b'"0001-01-01"', b"9999-12-31T00:00Z", b"<", b"&x;", b"[[1]]", b"1.5"]


def own_answer(name):
    kind, source = ASKED[name]
    settings = SeriesSettings(kind=kind, source=[{"service": name} | source])
    [page] = feed_of(settings.source[0], settings).pages(Days.of(date(2026, 2, 24)), Dates(TODAY, TODAY))
    return Services(TODAY).answer_to(page.target, {"SECURITY_TOKEN": KEY, "X-Api-Key": KEY})[0]


@pytest.mark.parametrize("name", SERVICES)
def test_a_mutated_answer_gives_values_or_a_message(name, tmp_path):
    whole, path, draw, refused = own_answer(name), tmp_path / "answer", random.Random(name), 0
    path.write_bytes(whole)
    assert answering_service(path) is SERVICES[name]
    tokens = list(TOKEN.finditer(whole))
    for _ in range(150):
        token = draw.choice(tokens[: draw.choice([80, None])])
        other = draw.choice([draw.choice(ODD), draw.choice(tokens)[0]])
        path.write_bytes(whole[: token.start()] + other + whole[token.end() :] * (draw.random() > 0.05))
        try:
            assert read_answer(path, SERVICES[name], (), None).values["value"].is_finite().all()
        except InputError as error:
            refused += 1
            assert str(error).startswith(f"{path}: it ") and len(str(error).encode()) < 500
    assert 0 < refused < 150


PRICES = b"<Publication_MarketDocument>%b</Publication_MarketDocument>"
CENTURY = (
    b"<TimeSeries><currency_Unit.name>EUR</currency_Unit.name><Period><resolution>PT1M</resolution>"
    b"<timeInterval><start>2000-01-01</start><end>2100-01-01</end></timeInterval></Period></TimeSeries>"
)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda: b'<!DOCTYPE a [<!ENTITY b "c">]>' + PRICES % b"&b;", "declares a document type or entities"),
        (lambda: PRICES % (b"<a>" * 10**5), "nested more than 32 deep"),
        (lambda: PRICES % (b"<a/>" * 2 * 10**6), "more than 1,500,000 items"),
        (lambda: PRICES % CENTURY, "a period has 52,596,000 positions"),
        (lambda: b'{"records":' + b"[" * 10**5, "nested more than 32 deep"),
        (lambda: b'{"records":[' + b"[]," * 10**6, "more than 1,500,000 items"),
        (lambda: b'{"records":[]}'.ljust(MAX_MB * 10**6 + 1), "the limit is 32 MB"),
        (lambda: b"<A_MarketDocument><Reason><text>Bad zone</text></Reason></A_MarketDocument>", "Bad zone"),
    ],
)
def test_an_answer_past_a_limit_is_refused_in_little_memory(content, message, tmp_path, nightwatt):
    (tmp_path / "answer").write_bytes(content())
    tracemalloc.start()
    try:
        outcome = nightwatt("read", tmp_path / "answer")
        assert tracemalloc.get_traced_memory()[1] < 50e6
    finally:
        tracemalloc.stop()
    assert outcome.status == 2
    assert message in outcome.err


def test_the_values_are_counted(tmp_path, nightwatt, monkeypatch):
    monkeypatch.setattr("nightwatt.services.answers.MAX_VALUES", 95)
    (tmp_path / "answer").write_bytes(own_answer("energinet"))
    assert "more than 95 values" in nightwatt("read", tmp_path / "answer").err


def test_brackets_in_text_are_no_nesting_and_radiation_is_of_the_hour_before(tmp_path, nightwatt):
    hourly = {"time": ["2026-03-11T13:00"], "shortwave_radiation": [400]}
    about = {
        "utc_offset_seconds": 3600,
        "hourly_units": {"shortwave_radiation": "W/m²"},
        "note": '\\"' + "[" * 99,
    }
    (tmp_path / "answer").write_text(json.dumps(about | {"hourly": hourly}))
    assert "shortwave_radiation,2026-03-11T11:00:00Z,1.0,400.0" in nightwatt("read", tmp_path / "answer").out
