import io
from datetime import date, datetime
from zoneinfo import ZoneInfo

import polars as pl
import pytest
import xlsxwriter

from nightwatt.errors import InputError
from nightwatt.readers import read_outages

CLOCK = "Europe/Copenhagen"
ERRORS = ("#REF!", "#N/A", "#DIV/0!")
SCHEMA = {
    "unit": pl.String,
    "start": pl.Datetime("us", "UTC"),
    "end": pl.Datetime("us", "UTC"),
    "availability": pl.Float64,
    "line": pl.Int64,
}


@pytest.fixture
def outages(file):
    """Each outage as (unit, start, end, availability), on the plant's clock."""

    def local(moment):
        return moment and f"{moment.astimezone(ZoneInfo(CLOCK)):%m-%d %H:%M}"

    def rows(content, encoding="utf-8"):
        table = read_outages(file(content, encoding), CLOCK)
        assert table.schema == SCHEMA
        return [(unit, local(start), local(end), share) for unit, start, end, share, _ in table.rows()]

    return rows


def workbook(rows, top=0, left=0, beside=(("unit", "MW"), ("chp", 5))):
    """A date is formatted without a time, and a datetime with one. Another sheet holds another table."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        other = book.add_worksheet("units")
        for row, cells in enumerate(beside):
            other.write_row(row, 0, cells)
        sheet = book.add_worksheet("outages")
        codes = {date: "dd.mm.yyyy", datetime: "dd.mm.yyyy hh:mm", float: "0%"}
        formats = {kind: book.add_format({"num_format": code}) for kind, code in codes.items()}
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                if cell in ERRORS:
                    sheet.write_formula(top + row, left + column, "=A99", None, cell)
                else:
                    sheet.write(top + row, left + column, cell, formats.get(type(cell)))
    return content.getvalue()


def test_times_dates_open_ends_and_shares(outages):
    assert outages("""
        unit,start,end,availability,reason
        chp,2026-03-02 06:00,2026-03-04 14:00,,overhaul
        chp,2026-03-10,2026-03-11,0.5,
        boiler,2026-03-10,2026-03-11 00:00,25%,
        heat pump,2026-07-01T04:00Z,,1,
    """) == [
        ("chp", "03-02 06:00", "03-04 14:00", 0),
        ("chp", "03-10 00:00", "03-12 00:00", 0.5),
        ("boiler", "03-10 00:00", "03-11 00:00", 0.25),
        ("heat pump", "07-01 06:00", None, 1),
    ]


def test_first_and_last_days_are_both_included_whatever_their_length(file):
    table = read_outages(file("Outages 2026\n\nUnit;First day;Last day\nchp;29.03.2026;29.03.2026\n"), CLOCK)
    assert table.select((pl.col("end") - pl.col("start")).dt.total_hours(), "line").rows() == [(23, 4)]


def test_an_outage_in_the_repeated_hour_covers_both(file):
    table = read_outages(file("unit,start,end\nchp,2026-10-25 02:00,2026-10-25 02:30\n"), CLOCK)
    assert (table["end"] - table["start"]).dt.total_minutes().to_list() == [90]


@pytest.mark.parametrize(
    "header", ["unit,start,end\n", "unit;first_day;last_day;availability", "unit\tstart\tend\n\n"]
)
def test_a_header_alone_is_no_outage(outages, header):
    assert outages(header) == []


@pytest.mark.parametrize(
    ("start", "end"),
    [
        ("02.03.2026 06:00", "04.03.2026"),
        ("2.3.26 6:00 Uhr", "4.3.26 24:00"),
        ("02-03-2026 06.00", "04-03-2026"),
        ("02/03/2026 06:00", "04/03/2026"),
        ("2/3-2026 kl. 6", "onsdag 4/3-2026"),
        ("2. marts 2026 kl. 06.00", "4. marts 2026"),
        ("Mo, 2. März 2026 um 06:00", "2026-03-04"),
        ("46083,25", "46085"),
        ("2026-03-02T06:00:00+01:00", "20260304"),
    ],
)
def test_german_and_danish_spellings(outages, start, end):
    content = f"unit;start;end;availability\nKedel Ø;{start};{end};0,125\n"
    assert outages(content, "cp1252") == [("Kedel Ø", "03-02 06:00", "03-05 00:00", 0.125)]


def test_one_date_shows_the_order_of_all(outages):
    rows = outages("unit,start,end\nchp,03/02/2026,03/04/2026\nchp,04/01/2026,04/13/2026\n")
    assert rows[0] == ("chp", "03-02 00:00", "03-05 00:00", 0)


@pytest.mark.parametrize("end", ["", "-", "offen", "Until further notice", "31.12.9999"])
def test_ways_to_leave_the_end_open(outages, end):
    assert outages(f"unit;start;end\nchp;02.03.2026;{end}\n") == [("chp", "03-02 00:00", None, 0)]


@pytest.mark.parametrize(
    "content",
    [
        "Anlage;Von;Bis;Verfügbarkeit [%]\n#2;02.03.2026 06:00;04.03.2026 14:00;50\nStand: 1. März\n",
        "unit,start date,start time,end date,end time,availability\n#2,2026-03-02,06:00,2026-03-04,14:00,.5",
        "unit,start (UTC),end (UTC),availability,to\n# planned\n#2,2026-03-02 05:00,2026-03-04 13:00,50 %,Bo",
    ],
)
def test_other_headers_and_remarks(outages, content):
    assert outages(content) == [("#2", "03-02 06:00", "03-04 14:00", 0.5)]


@pytest.mark.parametrize(("top", "left"), [(0, 0), (3, 2)])
def test_a_sheet_is_read_as_it_is_shown(outages, top, left):
    rows = [
        ["unit", "start", "end", "availability"],
        ["chp", date(2026, 3, 2), date(2026, 3, 4), 0.5],
        ["chp", date(2026, 3, 2), datetime(2026, 3, 4), None],
        [2, datetime(2026, 3, 2, 6), None, "12,5 %"],
    ]
    assert outages(workbook(rows, top, left)) == [
        ("chp", "03-02 00:00", "03-05 00:00", 0.5),
        ("chp", "03-02 00:00", "03-04 00:00", 0),
        ("2", "03-02 06:00", None, 0.125),
    ]


@pytest.mark.parametrize("error", ERRORS)
@pytest.mark.parametrize("column", ["end", "availability"])
def test_an_error_in_a_sheet_is_not_an_empty_cell(outages, column, error):
    row = {"unit": "chp", "start": date(2026, 3, 2), "end": date(2026, 3, 4), "availability": 0.5}
    content = workbook([row, row.values(), (row | {column: error}).values()], top=1, left=2)
    with pytest.raises(InputError, match=f"(?i)line 4: column '{column}': '{error}' is not a"):
        outages(content)


def test_the_sheet_of_outages_is_found_beside_a_longer_one(outages):
    rows = [["Anlage", "Von", "Bis"], ["chp", date(2026, 3, 2), None]]
    content = workbook(rows, beside=[["unit", "MW"], *[["chp", 5]] * 20])
    assert outages(content) == [("chp", "03-02 00:00", None, 0)]


def test_a_second_sheet_of_outages_is_not_passed_over(outages):
    header, row = ["unit", "start", "end"], ["chp", "2026-03-02", "2026-03-04"]
    with pytest.raises(InputError, match="'units', 'outages' all hold such a table; join them"):
        outages(workbook([header, row], beside=[header, *[row] * 20]))


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (",2026-03-02,2026-03-04,", "name the unit"),
        ("chp,,2026-03-04,", "has no start"),
        ("chp,2026-03-04,2026-03-02,", "not after its start"),
        ("chp,2026-03-04 06:00,2026-03-04 06:00,", "not after its start"),
        ("chp,2026-02-30,,", "'2026-02-30' is not a date"),
        ("chp,2026-03-02,soon,", "'soon' is not a date"),
        ("chp,2026-03-02,#REF!,", "is not a date"),
        ("chp,2026-03-02,2026-04,", "not one date"),
        ("chp,2026-03-02,April 2026,", "not one date"),
        ("chp,02.03.2026 06:00-14:00,,", "not one date"),
        ("chp,2026-03-02 25:00,,", "not a time of day"),
        ("chp,02/03/2026,,", "may be 2 March 2026 or 3 February 2026"),
        ("chp,2026-03-02,,50", "a percentage with its sign"),
        ("chp,2026-03-02,,-0.1", "not from 0 to 1"),
        ("chp,2026-03-02,,half", "not a number"),
        ("chp,2026-03-02,,0,5", "decimal comma"),
    ],
)
def test_a_bad_row_is_refused_by_its_line(file, row, cause):
    path = file(f"unit,start,end,availability\nboiler,2026-01-01,2026-01-02,0\n{row}\n")
    with pytest.raises(InputError) as caught:
        read_outages(path, CLOCK)
    assert str(caught.value).startswith(f"{path}, line 3: ")
    assert cause in str(caught.value)
    assert "--" not in str(caught.value).removeprefix(str(path))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("unit,start\nchp,2026-03-02\n", "needs the column 'unit', and either"),
        ("name,start,end\nchp,2026-03-02,\n", "this one has 'name', 'start', 'end'"),
        ("unit,start,end,availabilty\nchp,2026-03-02,,0.5\n", "'availabilty' is not known"),
        ("unit,start,end,availability [%]\nchp,2026-03-02,,0.5\n", "may be a share or a percentage"),
        ("unit,first_day,last_day\nchp,2026-03-02 06:00,\n", "has a time of day"),
        ("unit,first_day,last_day\nchp,2026-03-02,2026-03-02 24:00\n", "has a time of day"),
        ("unit,start,end,last_day\nchp,2026-03-02,2026-03-03,2026-03-04\n", "keep one"),
    ],
)
def test_a_table_that_could_be_misread_is_refused(outages, content, cause):
    with pytest.raises(InputError, match=cause):
        outages(content)
