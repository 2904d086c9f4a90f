"""The levelised cost of energy of each configuration."""

import polars as pl

from nightwatt.report.blocks import Chart, TableBlock
from nightwatt.report.drawing import BLUE, COLOURS, GREY, axis, faint, line
from nightwatt.report.formats import count, number, percent, words
from nightwatt.report.results import StandingResult

_BOX = {
    "lowerfence": "lower_whisker_eur_mwh",
    "q1": "q1_eur_mwh",
    "median": "median_eur_mwh",
    "mean": "mean_eur_mwh",
    "q3": "q3_eur_mwh",
    "upperfence": "upper_whisker_eur_mwh",
}


def box_plot(result: StandingResult) -> Chart:
    metrics = result.rows("lcoe_metrics").sort("mean_eur_mwh")
    traces = [
        {
            "type": "box",
            "name": row["configuration"],
            "showlegend": False,
            "x": [row["configuration"]],
            "line": {"color": GREY if rank else BLUE, "width": 1.5},
            "fillcolor": faint(GREY if rank else BLUE),
        }
        | {part: [row[column]] for part, column in _BOX.items()}
        for rank, row in enumerate(metrics.iter_rows(named=True))
    ]
    layout = {
        "xaxis": axis("configuration", type="category"),
        "yaxis": axis("LCoE, EUR/MWh", hoverformat=".2f"),
        "hovermode": "closest",
    }
    note = (
        f"Quartiles of {count(metrics['years'][0], 'simulated year')}; the mean is dashed, "
        "and whiskers reach up to 1.5 times the box."
    )
    return Chart("Cost of energy", traces, layout, note)


def sweeps(result: StandingResult) -> Chart | None:
    """Of each asset alone; the warehouse also has the hybrid's."""
    rows = result.rows("lcoe_sweeps").filter(pl.col("configuration") != "hybrid").sort("parameter", "factor")
    traces = [
        line(words(own["parameter"][0]), own["factor"], own["saving_eur_mwh"], colour, "lines+markers")
        for own, colour in zip(rows.partition_by("parameter"), COLOURS, strict=False)
    ]
    layout = {
        "xaxis": axis("input, % of the assumed value", tickformat=".0%"),
        "yaxis": axis(
            "saving against the grid, EUR/MWh", hoverformat=".2f", zeroline=True, rangemode="tozero"
        ),
    }
    note = (
        "Each asset alone, with one input scaled; the gas price is for the microturbine. Above zero, it pays."
    )
    return Chart("If the assumptions are off", traces, layout, note) if traces else None


def configurations(result: StandingResult) -> TableBlock:
    prices = ("mean_eur_mwh", "standard_error_eur_mwh", "saving_eur_mwh")
    cells = [
        [
            row["configuration"],
            *(number(row[column], "EUR/MWh") for column in prices),
            percent(row["cheaper_than_grid_share"]),
            percent(row["grid_share"]),
            number(row["expected_cost_eur"]),
        ]
        for row in result.rows("lcoe_metrics").sort("mean_eur_mwh").iter_rows(named=True)
    ]
    heads = ["configuration", "mean LCoE, EUR/MWh", "standard error, EUR/MWh", "saving, EUR/MWh"]
    heads += ["years that beat the grid", "load from the grid", "cost of a year, EUR"]
    return TableBlock("Configurations", heads, cells, marked=[0])
