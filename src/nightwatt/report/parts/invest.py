"""What to build, and what that saves beside futures."""

from nightwatt.report.blocks import Chart, TableBlock
from nightwatt.report.drawing import AMBER, BLUE, bars, euros, faint
from nightwatt.report.formats import number, percent
from nightwatt.report.results import Row, StandingResult

_HEDGES = {"investment": "units", "power_futures": "power", "gas_futures": "gas"}


def candidates(result: StandingResult) -> TableBlock | None:
    rows = result.rows("investments").to_dicts()
    cells = [
        [
            row["unit"],
            "stands already" if row["already_built"] else "build" if row["built"] else "do not build",
            number(row["capacity_mw"], "MW"),
            number(row["cost_eur"]),
            percent(row["seeds_built_share"]),
        ]
        for row in rows
    ]
    heads = ["unit", "plan", "capacity, MW", "cost within the horizon, EUR", "seeds that build it"]
    new = [index for index, row in enumerate(rows) if row["built"] and not row["already_built"]]
    return TableBlock("Candidates", heads, cells, text_columns=2, marked=new) if rows else None


def savings(result: StandingResult) -> Chart:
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
