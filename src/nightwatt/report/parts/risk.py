"""What a plan costs, and how much worse it may turn out."""

import polars as pl

from nightwatt.report.blocks import Chart, Note, Spec, TableBlock, Tiles
from nightwatt.report.drawing import AMBER, BLUE, GREY, INK, axis, bars, close_euros, euros, faint, line, rule
from nightwatt.report.formats import amount, level, number, percent, weight, words
from nightwatt.report.results import StandingResult

_SHARES = {
    "power_hedged_share": "power hedged",
    "gas_hedged_share": "gas hedged",
    "own_power_share": "own power",
    "efficiency_share": "efficiency",
}
_ALTERNATIVES = {
    "plan": "this plan",
    "unrounded": "this plan, not in lots",
    "held_only": "only what is held",
    "no_futures": "no futures",
    "no_unit": "no unit",
    "no_unit_no_futures": "no unit, no futures",
    "nothing": "nothing built or bought",
}
# What doing nothing today means, the closest first.
_IDLE = ("held_only", "no_futures", "nothing")


def headline(result: StandingResult) -> Tiles | None:
    if (risk := result.risk) is None:
        return None
    at = level(risk["confidence_level"])
    figures = {
        "Expected cost": risk["expected_cost_eur"],
        f"{at} VaR": risk["var_eur"],
        f"{at} CVaR": risk["cvar_eur"],
        "CVaR on fresh paths": risk["out_of_sample_cvar_eur"],
    }
    notes = {
        "Costs are net of revenue: below zero is a profit.": risk["expected_cost_eur"] < 0,
        "Fresh paths are ones that the plan was not made on, and allow no later trades.": (
            risk["out_of_sample_cvar_eur"] is not None
        ),
    }
    note = " ".join(text for text, applies in notes.items() if applies)
    return Tiles([(label, number(eur), "EUR") for label, eur in figures.items() if eur is not None], note)


def cost_distribution(result: StandingResult) -> Chart | Note | None:
    title, bins = "Cost by scenario", result.rows("cost_bins")
    if (risk := result.risk) is None:
        return None
    if bins.is_empty():
        return Note(title, "This result's scenario costs are no longer kept.")

    plan = bins.filter(alternative="plan")
    traces = [
        bars("this plan", plan["middle_eur"], plan["probability"], faint(BLUE, 0.6))
        | {"width": 0.94 * plan["width_eur"][0]},
        *[_outline(bins.filter(alternative=each)) for each in _IDLE if each in bins["alternative"]][:1],
    ]
    layout = {
        "xaxis": euros("cost"),
        "yaxis": axis("probability, %", tickformat=".0%", hoverformat=".1%", rangemode="tozero"),
        "shapes": [
            rule("mean", risk["expected_cost_eur"], INK),
            rule("VaR", risk["var_eur"], AMBER, "dot"),
            rule("CVaR", risk["cvar_eur"], AMBER),
        ],
    }
    note = (
        f"VaR is {amount(risk['var_eur'], 'EUR')}. In the worst {level(1 - risk['confidence_level'])} "
        f"the plan costs {amount(risk['cvar_eur'], 'EUR')} on average (CVaR)."
    )
    return Chart(title, traces, layout, note)


def _outline(bins: pl.DataFrame) -> Spec:
    """A histogram as steps, which the plan's bars do not hide. Empty bins are not among the rows."""
    width, first = bins["width_eur"][0], bins["middle_eur"][0]
    places = ((bins["middle_eur"] - first) / width).round().cast(pl.Int64)
    heights = dict(zip(places, bins["probability"], strict=True))
    steps = range(-1, places[-1] + 2)
    x, y = [first + step * width for step in steps], [heights.get(step, 0.0) for step in steps]
    return line(_ALTERNATIVES[bins["alternative"][0]], x, y, GREY, shape="hvh")


def frontier(result: StandingResult) -> Chart | None:
    plans = result.rows("risk_metrics").sort("risk_weight")
    if len(plans) < 2 or (risk := result.risk) is None:
        return None
    # A portfolio's plans are efficient in its own measure, which need not be the horizon's CVaR.
    measure = risk["measure"]
    column = f"{measure}_risk_eur" if measure else "cvar_eur"
    name = f"{level(risk['confidence_level'])} CVaR" + (f" ({words(measure)})" if measure else "")

    def points(label: str, rows: pl.DataFrame, colour: str, mode: str, size: int) -> Spec:
        return line(label, rows[column], rows["expected_cost_eur"], colour, mode) | {
            "marker": {"size": size},
            "text": [f"risk weight {weight(each)}" for each in rows["risk_weight"]],
        }

    traces = [
        points("each weight", plans, GREY, "lines+markers", 7),
        points(f"chosen: weight {weight(risk['risk_weight'])}", plans.filter("chosen"), BLUE, "markers", 13),
    ]
    weights = ", ".join(map(weight, plans["risk_weight"]))
    layout = {
        "xaxis": close_euros(name, around=risk[column]),
        "yaxis": close_euros("expected cost", around=risk["expected_cost_eur"]),
        "hovermode": "closest",
    }
    note = f"The plans at risk weights {weights}, joined in that order. Equal plans share a point."
    return Chart("Efficient frontier", traces, layout, note)


def alternatives(result: StandingResult) -> TableBlock | None:
    rows = result.rows("comparisons").filter("chosen").to_dicts()
    rows.sort(key=lambda row: (row["alternative"] != "plan", row["cvar_eur"]))
    costs = ("expected_cost_eur", "var_eur", "cvar_eur")
    shares = {
        column: head for column, head in _SHARES.items() if any(row[column] is not None for row in rows)
    }
    cells = [
        [
            _ALTERNATIVES.get(row["alternative"], words(row["alternative"])),
            *(number(row[column]) for column in costs),
            *(percent(row[column]) for column in shares),
            number(row["co2_t"]),
        ]
        for row in rows
    ]
    heads = ["with", "expected cost, EUR", "VaR, EUR", "CVaR, EUR"]
    heads += [*shares.values(), "CO₂, t"]
    return TableBlock("What else the site could do", heads, cells, marked=[0]) if rows else None
