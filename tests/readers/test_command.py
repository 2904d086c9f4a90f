import inspect

import pytest
import typer
from typer.testing import CliRunner

from nightwatt.cli.read import read
from nightwatt.errors import InputError
from nightwatt.settings.reading import ReadOptions

PRICES = "time;=Børs [€/MWh]\n27.10.2024 02:00;-1,5\n27.10.2024 02:00;2\n27.10.2024 03:00;-\n"


@pytest.fixture
def run(file):
    app = typer.Typer()
    app.command()(read)
    return lambda text, *flags: CliRunner().invoke(app, [str(file(text)), *flags], catch_exceptions=False)


def test_csv_goes_to_stdout_and_warnings_to_stderr(run):
    result = run(PRICES, "--timezone", "Europe/Berlin", "--unit", "dkk/mwh")
    assert result.stdout.splitlines() == [
        "series,start,hours,value,unit",
        "'=Børs,2024-10-27T00:00:00Z,1.0,-1.5,DKK/MWh",
        "'=Børs,2024-10-27T01:00:00Z,1.0,2.0,DKK/MWh",
    ]
    assert "the file says EUR/MWh" in result.stderr


def test_the_output_reads_as_itself(run):
    printed = run(PRICES, "--timezone", "Europe/Berlin").stdout
    assert run(printed).stdout == printed


def test_contracts_and_power_curves_print_their_own_tables(run):
    assert run("product,delivery,price\nbase,2026-02,90\n").stdout.endswith(
        "base,2026-02-01,2026-03-01,90.0,,\n"
    )
    assert (
        run("Wind Speed [m/s],Power [kW]\n3,0\n4,500\n").stdout
        == "wind_speed_m_s,power_mw\n3.0,0.0\n4.0,0.5\n"
    )


@pytest.mark.parametrize(
    ("flag", "value"),
    [
        ("--timezone", "Berlin"),
        ("--stamps", "middle"),
        ("--date-order", "x"),
        ("--encoding", "zip"),
        ("--year", "1"),
    ],
)
def test_a_bad_option_is_named(run, flag, value):
    with pytest.raises(InputError, match=f"^{flag} {value}"):
        run(PRICES, flag, value)


def test_the_command_and_a_source_take_the_same_options():
    assert set(inspect.signature(read).parameters) == {
        "file",
        "product",
        "heating_value",
        *ReadOptions.model_fields,
    }


def test_quotes_are_shown_as_quotes(nightwatt, file):
    path = file("date,M1,M2\n2026-01-30,,31.5\n")
    assert nightwatt("read", path, "--product", "gas", "--heating-value", "higher").out.splitlines() == [
        "product,trade_date,delivery_start,delivery_end,price_eur_mwh,bid_eur_mwh,ask_eur_mwh",
        "gas,2026-01-30,2026-03-01,2026-04-01,31.5,,",
    ]
    assert "give --product" in nightwatt("read", path).err
    assert "--heating-value" in nightwatt("read", path, "--product", "gas").err
    assert nightwatt("read", path, "--unit", "kWh").out.startswith("series,")


def test_quotes_that_name_their_product_need_no_flag(nightwatt, file):
    path = file("Identifier,TimeStamp,Begin,End,Settlement\nDE_BASE,2026-01-13,2026-02-01,2026-03-01,90\n")
    assert nightwatt("read", path).out.splitlines()[1] == "base,2026-01-13,2026-02-01,2026-03-01,90.0,,"


def test_a_doubt_about_trades_is_a_warning(nightwatt, file):
    header = "product,delivery,price,Kontrahent,position_mw\n"
    shown = nightwatt("read", file(header + "base,2026,90,=Utility,1."))
    assert shown.out.splitlines()[1] == "base,2026-01-01,2027-01-01,90.0,1.0,,'=Utility"
    assert "line 2: The file seems cut off" in shown.err
    assert nightwatt("read", file(header)).out.splitlines() == shown.out.splitlines()[:1]
