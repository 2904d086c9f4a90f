"""A utility's cash, its supply contract, and the next day's volumes."""

from nightwatt.report.blocks import Chart, TableBlock
from nightwatt.report.drawing import (
    AMBER,
    BLUE,
    INK,
    TEAL,
    axis,
    band,
    bars,
    clock_labels,
    day_axis,
    euros,
    faint,
    line,
    months,
)
from nightwatt.report.formats import number
from nightwatt.report.results import StandingResult


def cash_by_month(result: StandingResult) -> Chart:
    cash = result.rows("cash_bands")
    labels = cash["month_start"].dt.strftime("%b %Y")
    traces = [
        *band("all scenarios", labels, cash["lowest_eur"], cash["highest_eur"], faint(BLUE, 0.12)),
        *band("middle 80%", labels, cash["q10_eur"], cash["q90_eur"], faint(BLUE, 0.25)),
        line("expected", labels, cash["mean_eur"], BLUE, "lines+markers"),
    ]
    layout = {"xaxis": months("end of month"), "yaxis": euros("cash")}
    return Chart(
        "Cash by month", traces, layout, "Earned less paid since the start, after margins and outgoings."
    )


def next_day(result: StandingResult) -> Chart | None:
    volumes = result.rows("spot_volumes")
    if volumes.is_empty():
        return None
    labels = clock_labels(volumes["start"])
    sources = (
        ("CHP", "expected_chp_mw", AMBER),
        ("contract", "contract_mw", TEAL),
        ("spot", "spot_mw", BLUE),
    )
    traces = [
        bars(name, labels, volumes[column], faint(colour, 0.75))
        for name, column, colour in sources
        if volumes[column].abs().sum()
    ]
    traces.append(line("expected load", labels, volumes["expected_load_mw"], INK, "lines+markers"))
    layout = {
        "barmode": "relative",
        "xaxis": day_axis(result.calendar.timezone, labels),
        "yaxis": axis("power, MW", hoverformat=".3f"),
    }
    title = f"Supply on {volumes['start'][0]:%Y-%m-%d}"
    return Chart(
        title, traces, layout, "Spot and contract are fixed at noon the day before; below zero is a sale."
    )


def contracts(result: StandingResult) -> TableBlock | None:
    choices = result.rows("contract_choices").sort("objective_eur")
    cells = [
        [
            row["contract"],
            *(number(row[column]) for column in ("objective_eur", "expected_cost_eur", "risk_eur")),
            number(row["volume_mwh"], "MWh"),
        ]
        for row in choices.iter_rows(named=True)
    ]
    heads = ["contract", "objective, EUR", "expected cost, EUR", "risk, EUR", "taken, MWh"]
    marked = choices["chosen"].arg_true().to_list()
    return TableBlock("Supply contracts", heads, cells, marked=marked) if len(cells) > 1 else None
