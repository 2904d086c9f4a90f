"""How right the models have been."""

import polars as pl

from nightwatt.report.blocks import Chart, Note, TableBlock
from nightwatt.report.drawing import AMBER, BLUE, axis, bars, faint, rule
from nightwatt.report.formats import NOTHING, number, percent


def band_coverage(models: pl.DataFrame) -> Chart | Note:
    """A share has no unit, so each model's series can be pooled, however many there are."""
    title, periods = "Do the 90% bands hold?", pl.col("scored_periods")
    pooled = (
        models.filter(periods > 0)
        .group_by("model")
        .agg(periods.sum(), (pl.col("covered_share") * periods).sum() / periods.sum())
        .sort("model", descending=True)
    )
    if pooled.is_empty():
        return Note(
            title, "No forecast can be scored yet. Each night scores those whose outcome has come in."
        )
    texts = [f"{percent(share)} of {scored:,}" for _, scored, share in pooled.rows()]
    trace = bars("inside the band", pooled["covered_share"], pooled["model"], faint(BLUE, 0.75))
    trace |= {"orientation": "h", "text": texts, "hoverinfo": "skip"}
    layout = {
        "xaxis": axis("outcomes inside, %", tickformat=".0%", range=[0, 1]),
        "yaxis": {"type": "category", "dtick": 1},
        "shapes": [rule("the aim", 0.9, AMBER)],
        "hovermode": "closest",
    }
    note = (
        "Each bar is a share of the forecast periods that have been scored. "
        "Neighbouring periods err alike, so it takes months before this says much."
    )
    return Chart(title, [trace], layout, note)


def errors(models: pl.DataFrame) -> TableBlock | None:
    cells = [
        [
            row["series"],
            row["model"],
            f"{row['action']}, {row['fitted_as_of']}",
            row["unit"] or NOTHING,
            number(row["mae"], row["unit"]),
            number(row["bias"], row["unit"], signed=True),
            percent(row["covered_share"]),
            number(row["scored_periods"]),
            NOTHING if row["ljung_box_p"] is None else f"{row['ljung_box_p']:.2f}",
        ]
        for row in models.iter_rows(named=True)
    ]
    heads = ["series", "model", "fit", "unit", "mean absolute error", "bias", "in 90% band"]
    note = (
        "Errors are of all earlier forecasts whose outcome is known, however far ahead they looked. "
        "A positive bias means that outcomes were higher. "
        "Ljung-Box's p is of the fit: under 0.05, its residuals keep a pattern."
    )
    return (
        TableBlock("", [*heads, "scored", "Ljung-Box p"], cells, text_columns=4, note=note) if cells else None
    )
