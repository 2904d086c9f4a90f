"""What to build, and what that saves beside futures."""

from nightwatt.report.blocks import Chart, TableBlock
from nightwatt.report.drawing import AMBER, BLUE, bars, euros, faint
from nightwatt.report.formats import amount, number, percent
from nightwatt.report.results import Row, StandingResult

_HEDGES = {"investment": "units", "power_futures": "power", "gas_futures": "gas"}


def candidates(result: StandingResult) -> TableBlock | None:
    rows = result.rows("investments").to_dicts()
    has_seeds = result.rows("unit_totals").is_empty()  # on a plant, it is solved once
    cells = [
        [
            row["unit"],
            "stands already" if row["already_built"] else "build" if row["built"] else "do not build",
            size_of(row),
            number(row["cost_eur"]),
            *[percent(row["seeds_built_share"])] * has_seeds,
        ]
        for row in rows
    ]
    heads = ["unit", "plan", "capacity", "cost within the horizon, EUR", *["seeds that build it"] * has_seeds]
    new = [index for index, row in enumerate(rows) if row["built"] and not row["already_built"]]
    return TableBlock("Candidates", heads, cells, text_columns=2, marked=new) if rows else None


def size_of(row: Row) -> str:
    """What the plan builds of a candidate, or else its full size."""
    share = row["size_share"] or 1.0
    if row["capacity_mwh"] is None:
        return amount(share * row["capacity_mw"], "MW")
    return amount(share * row["capacity_mwh"], "MWh")


def returns(result: StandingResult) -> TableBlock | None:
    rows = result.rows("investment_returns").to_dicts()
    cells = [
        [
            row["unit"],
            *(
                number(row[column])
                for column in ("capex_eur", "yearly_saving_eur", "npv_eur", "tail_npv_eur")
            ),
            "never" if row["payback_years"] is None else f"{row['payback_years']:.1f}",
            percent(row["paying_share"]),
        ]
        for row in rows
    ]
    heads = [
        "candidate",
        "capex, EUR",
        "saves a year, EUR",
        "NPV, EUR",
        "NPV in the tail, EUR",
        "payback, years",
        "chance to pay",
    ]
    paying = [index for index, row in enumerate(rows) if row["npv_eur"] > 0]
    note = "NPV is the savings over its life, discounted, less the capex. Its tail is as for the CVaR."
    return (
        TableBlock("Each candidate alone, at full size", heads, cells, marked=paying, note=note)
        if rows
        else None
    )


def savings(result: StandingResult) -> Chart | None:
    if result.rows("investment_cases").is_empty():
        return None
    cases = result.rows("investment_cases").filter("chosen", "heat_recovery").sort("cvar_saving_eur")
    rows = [row for row in cases.iter_rows(named=True) if _allowed(row)]
    shared = {"orientation": "h", "hovertext": [f"builds {row['units'] or 'nothing'}" for row in rows]}
    traces = [
        bars(name, [row[column] for row in rows], list(map(_allowed, rows)), faint(colour, 0.8)) | shared
        for name, column, colour in (
            ("expected cost", "saving_eur", BLUE),
            ("CVaR", "cvar_saving_eur", AMBER),
        )
    ]
    layout = {"xaxis": euros("saving"), "yaxis": {"type": "category"}, "hovermode": "closest"}
    note = "The best plan that may use new units, power futures or gas futures, against none of them."
    return Chart("What each hedge saves", traces, layout, note)


def _allowed(case: Row) -> str:
    return " + ".join(word for column, word in _HEDGES.items() if case[column])
