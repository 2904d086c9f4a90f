"""Tables of trades that have lost their end. All values are synthetic."""

import pytest

from nightwatt.errors import InputError
from nightwatt.readers import read_contracts

SIZED = "product,delivery,price,position_mw\nbase,2026,90,{}\nbase,2027,90,{}"
DATED = "product,delivery,price,trade_date\nbase,2026,90,{}\nbase,2027,90,{}"


@pytest.mark.parametrize(
    ("text", "sign"),
    [
        (SIZED.format("2", "1."), "ends in '1.'"),
        (SIZED.format("2", "1.\n\n"), "ends in '1.'"),
        ("product;delivery;price;position_mw\r\nbase;2026;90,5;1,", "ends in '1,'"),
        (SIZED.format("0.75", "1.2"), "more decimals"),
        (SIZED.format("1.50", "1"), "more decimals"),
        (SIZED.format('"2"', '"1'), "quotation marks"),
        (DATED.format("2026-01-09", "")[:-2], "3 of 4 fields"),
        (DATED.format("2026-01-09", "2026-01-1"), "part of a date"),
        (DATED.format("2026-01-09", "2026-01-0")[:-2], "part of a date"),
        (DATED.format("09.01.2026", "13.01.20"), "part of a date"),
        (DATED.format("2026-01-09" + 2 * "\nbase,2026,90,2026-01-09", ""), "last field is empty"),
    ],
)
def test_the_last_row_of_a_cut_off_file_is_in_doubt(file, text, sign):
    *others, last = read_contracts(file(text))["doubt"]
    assert sign in last
    assert not any(others)


@pytest.mark.parametrize(
    "text",
    [
        SIZED.format("1.5", "2"),
        SIZED.format("1.5", "0.25"),
        SIZED.format("10", "1"),
        SIZED.format("0.75", "1.2\n"),
        SIZED.format("0.75", "1.2\n# to be continued"),
        DATED.format("2026-01-09", "2026-01-13"),
        DATED.format("13.1.2026", "5.1.2026"),
        DATED.format("2026-01-09", ""),
        "product,delivery,price,trade_date\nbase,2026,90\nbase,2027,90",
        "product,price,delivery\nbase,90,2026-02\nbase,90,2027",
        "product,delivery,price,position_mw",
    ],
)
def test_a_typed_file_needs_no_last_line_end(file, text):
    assert read_contracts(file(text))["doubt"].count() == 0


@pytest.mark.parametrize("end", ["ba", "base,202", "base,2027,", "base,2027,90,2026-0"])
def test_a_cut_row_that_cannot_be_read_is_refused_as_such(file, end):
    with pytest.raises(InputError, match=r"line 3: .* may be cut off"):
        read_contracts(file(f"product,delivery,price,trade_date\nbase,2026,90,2026-01-09\n{end}"))
