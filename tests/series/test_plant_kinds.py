"""A plant's own series, from a file to what a run sees."""

from datetime import date
from zoneinfo import ZoneInfo

import pytest

from nightwatt.errors import InputError
from nightwatt.series import convert, fill_gaps, merge, read_source, visible
from nightwatt.settings.series import Source
from nightwatt.settings.toml import parse
from tests.series.frames import BERLIN, frame, series, settings

SECOND = 1 / 3600


@pytest.fixture
def seen(tmp_path):
    """Each row that a run sees, as (start in Berlin, hours, value)."""

    def rows(kind, text, as_of=date(2026, 3, 11), **options):
        path = tmp_path / "file.csv"
        path.write_text(text + "\n")
        source, own = series(kind, **options)
        values = convert(read_source(path, source, own, BERLIN).values, source, own, None, BERLIN)
        values = merge(values.with_columns(rank=0, batch_id=0)).values
        values = fill_gaps(visible(values, own, as_of, BERLIN), own)
        return [
            (f"{start.astimezone(ZoneInfo(BERLIN)):%m-%d %H:%M}", hours, round(value, 9))
            for start, hours, value in values.select("start", "hours", "value").rows()
        ]

    return rows


@pytest.mark.parametrize(
    ("kind", "header", "typed", "options", "value"),
    [
        ("fuel_price", "straw [DKK/GJ]", 50, {"exchange_rate": 7.5}, 24),
        ("fuel_price", "oil (ct/kWh)", 8, {"exchange_rate": 7.5}, 80),
        ("carbon_price", "EUA (€/t CO₂)", 70, {}, 70),
        ("carbon_price", "price_eur_tco2", 70, {}, 70),
        ("carbon_price", "tax [DKK/tonne]", 750, {"exchange_rate": 7.5}, 100),
        ("fee", "BonusDKK_kWh", -0.15, {"exchange_rate": 7.5}, -20),
        ("ratio", "COP", 3.2, {}, 3.2),
        ("ratio", "COP [-]", 3.2, {}, 3.2),
        ("ratio", "availability [%]", 95, {}, 0.95),
        ("ratio", "availability", "95%", {}, 0.95),
        ("ratio", "availability", 95, {"unit": "%"}, 0.95),
        ("storage_level", "level_gj", 360, {}, 100),
        ("storage_level", "level [kWh]", 500, {}, 0.5),
        ("unit_output", "chp [MWh]", 48, {}, 2),
    ],
)
def test_units(seen, kind, header, typed, options, value):
    [(_, _, found)] = seen(kind, f"date,{header}\n2026-03-02,{typed}", **options)
    assert found == value


@pytest.mark.parametrize(
    ("kind", "unit"),
    [("storage_level", "MW"), ("fuel_price", "EUR/t"), ("carbon_price", "EUR/MWh"), ("ratio", "MW")],
)
def test_a_unit_of_another_quantity_is_refused(seen, kind, unit):
    with pytest.raises(InputError, match=f"the values are in {unit}"):
        seen(kind, f"date,x [{unit}]\n2026-03-02,1")


@pytest.mark.parametrize("rate", [0.134, 745])
def test_a_fixed_rate_that_is_inverted_or_per_hundred_is_refused(seen, rate):
    with pytest.raises(InputError, match="the DKK that one EUR buys"):
        seen("fee", "date,fee [DKK/MWh]\n2026-03-02,1", exchange_rate=rate)


@pytest.mark.parametrize("rate", [0, -7.45, True, "", float("nan")])
def test_a_rate_is_a_name_or_a_positive_number(rate):
    with pytest.raises(InputError, match=r"^file: exchange_rate: should be a series' name, or"):
        parse(Source, {"files": "*", "exchange_rate": rate}, "file")


def test_percentages_that_look_like_shares_get_a_warning(tmp_path):
    (path := tmp_path / "file.csv").write_text("date,availability [%]\n2026-03-02,0.95\n")
    assert "no value is above 1%" in read_source(path, *series("ratio"), BERLIN).warnings[0]


@pytest.mark.parametrize("kind", ["fuel_price", "fee"])
def test_a_dated_price_holds_until_the_next(seen, kind):
    rows = seen(kind, "date,price [EUR/MWh]\n2026-01-15,20\n2026-03-10,25\n2026-03-11,30")
    assert [value for _, _, value in rows] == [20] * 54 + [25]
    assert rows[-1] == ("03-10 00:00", 24, 25)


def test_a_month_of_a_price_is_seen_once_its_first_day_is(seen):
    text = "month,price [EUR/MWh]\n2026-02,20\n2026-03,25"
    assert seen("fuel_price", text, date(2026, 3, 1)) == [("02-01 00:00", 672, 20)]
    assert seen("fuel_price", text, date(2026, 3, 2))[-1] == ("03-01 00:00", 743, 25)


def test_an_hourly_fee_is_carried_over_short_gaps_only():
    filled = fill_gaps(frame([1, None, 3, *[None] * 7, 5]), settings("fee"))
    assert filled["value"].to_list() == [1, 1, 3, 5]


@pytest.mark.parametrize("options", [{}, {"stamps": "end"}, {"period_minutes": 15}])
def test_levels_stay_at_their_instants_and_are_seen_up_to_the_gate(seen, options):
    text = "time,level [MWh]\n2026-03-10 23:10,80\n2026-03-11 06:47,0\n2026-03-11 12:00,5\n2026-03-11 12:01,6"
    assert seen("storage_level", text, timezone=BERLIN, **options) == [
        ("03-10 23:10", SECOND, 80),
        ("03-11 06:47", SECOND, 0),
        ("03-11 12:00", SECOND, 5),
    ]


def test_levels_from_one_to_midnight_are_not_taken_for_ends(seen):
    text = "time,level [MWh]\n" + "\n".join(f"2026-03-10 {hour:02}:00,{hour}" for hour in range(1, 25))
    rows = seen("storage_level", text, timezone=BERLIN)
    assert (rows[0], rows[-1]) == (("03-10 01:00", SECOND, 1), ("03-11 00:00", SECOND, 24))


@pytest.mark.parametrize(("kind", "unit"), [("storage_level", "MWh"), ("unit_output", "MW")])
@pytest.mark.parametrize("days", [[11], [9, 10, 11]])
def test_one_reading_a_morning_is_seen_that_morning(seen, kind, unit, days):
    text = f"time;x [{unit}]\n" + "\n".join(f"{day}.03.2026 07:30;4,5" for day in days)
    assert seen(kind, text, timezone=BERLIN) == [(f"03-{day:02} 07:30", SECOND, 4.5) for day in days]


def test_output_is_seen_once_its_period_has_ended_and_is_never_filled(seen):
    text = "time,chp [MWh]\n" + "\n".join(f"2026-03-11 {hour:02}:00,{hour}" for hour in (8, 10, 11, 12, 13))
    assert seen("unit_output", text, timezone=BERLIN) == [
        ("03-11 08:00", 1, 8),
        ("03-11 10:00", 1, 10),
        ("03-11 11:00", 1, 11),
    ]


def test_a_day_of_output_is_not_seen_at_its_noon(seen):
    assert seen("unit_output", "date,chp [MWh]\n2026-10-24,24\n2026-10-25,25", date(2026, 10, 25)) == [
        ("10-24 00:00", 24, 1)
    ]


def test_a_measurement_is_no_forecast():
    with pytest.raises(ValueError, match="is measured"):
        settings("storage_level", forecast=True)
