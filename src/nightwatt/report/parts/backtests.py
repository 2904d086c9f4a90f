"""How a study's decisions would have fared, beside simpler rules."""

import polars as pl

from nightwatt.report.blocks import Chart, Note, TableBlock
from nightwatt.report.drawing import AMBER, BLUE, COLOURS, INK, dates, euros, line
from nightwatt.report.formats import NOTHING, count, number, words
from nightwatt.report.results import ByName
from nightwatt.studies.scoreboard import OWN_POLICY


def extra_cost(tables: ByName, name: str) -> Chart | None:
    scores = tables.rows("backtest_scores", name).sort("policy", "as_of")
    scores = scores.with_columns(pl.col("cost_eur") - pl.col("stock_eur").fill_null(0))
    own = scores.filter(policy=OWN_POLICY).select("as_of", own_eur="cost_eur")
    others = scores.filter(pl.col("policy") != OWN_POLICY).join(own, on="as_of", maintain_order="left")
    traces = [
        line(
            words(rows["policy"][0]),
            rows["delivery_start"].dt.round("1d").dt.date(),
            (rows["cost_eur"] - rows["own_eur"]).cum_sum(),
            COLOURS[index % len(COLOURS)],
            "lines" if len(rows) > 24 else "lines+markers",
        )
        for index, rows in enumerate(others.partition_by("policy"))
    ]
    layout = {"xaxis": dates("delivery"), "yaxis": euros("extra cost so far") | {"rangemode": "tozero"}}
    note = "Above zero, the rule has cost more than following nightwatt."
    return Chart("Each rule against nightwatt", traces, layout, note) if traces else None


def costs(tables: ByName, name: str) -> Chart | None:
    own = tables.rows("backtest_scores", name).filter(policy=OWN_POLICY).sort("as_of")
    days, mode = own["delivery_start"].dt.round("1d").dt.date(), "lines" if len(own) > 24 else "lines+markers"
    traces = [
        line(label, days, own[column], colour, style)
        for label, column, colour, style in (
            ("expected", "expected_cost_eur", BLUE, mode),
            ("VaR", "var_eur", AMBER, mode),
            ("what it cost", "cost_eur", INK, "markers"),
        )
        if own[column].count()
    ]
    layout = {"xaxis": dates("delivery"), "yaxis": euros("cost of a round")}
    note = "A point above the VaR is a breach."
    return Chart("nightwatt against its own forecast", traces, layout, note) if traces else None


def overruns(tables: ByName, name: str) -> TableBlock | None:
    """On a market."""
    summary = tables.rows("backtest_summary", name).drop_nulls("turnover_mwh").sort("mean_cost_eur")
    figures = ("worst_overrun_eur", "overrun_spread_eur", "largest_margin_call_eur", "turnover_mwh")
    cells = [[words(policy), *map(number, own)] for policy, *own in summary.select("policy", *figures).rows()]
    heads = ["policy", "worst overrun, EUR", "their spread, EUR", "largest margin call, EUR", "turnover, MWh"]
    marked = (summary["policy"] == OWN_POLICY).arg_true().to_list()
    return TableBlock("Against the budget", heads, cells, marked=marked) if cells else None


def assumptions(tables: ByName, name: str) -> Note:
    return Note("What the replay assumes", tables.rows("backtests", name)["assumptions"][0])


def policies(tables: ByName, name: str) -> TableBlock:
    about = tables.rows("backtests", name).row(0, named=True)
    summary = tables.rows("backtest_summary", name).sort("mean_cost_eur")
    figures = ("mean_cost_eur", "extra_cost_eur", "extra_cost_error_eur", "worst_cost_eur")
    cells = [
        [
            words(row["policy"]),
            *(number(row[column]) for column in figures),
            number(row["var_breaches"]),
            NOTHING if row["kupiec_p_value"] is None else f"{row['kupiec_p_value']:.2f}",
        ]
        for row in summary.iter_rows(named=True)
    ]
    heads = ["policy", "mean cost, EUR", "above nightwatt, EUR", "standard error, EUR", "worst cost, EUR"]
    return TableBlock(
        f"{count(about['rounds'], 'round')} from {about['first_day']} to {about['last_day']}",
        [*heads, "VaR breaches", "Kupiec's p"],
        cells,
        marked=(summary["policy"] == OWN_POLICY).arg_true().to_list(),
        note="Costs are per round. A difference within two standard errors may be luck. "
        f"Rounds that could not be played: {about['rounds_left_out']:,}. "
        f"Replayed in run {about['run_id']}, with the settings of that time.",
    )
