"""A market's curves and book, and a plant's exposure to it."""

import polars as pl

from nightwatt.market.marks import MARGIN_LEVEL
from nightwatt.report.blocks import Chart, Note, TableBlock, Tiles
from nightwatt.report.drawing import AMBER, BLUE, GREY, INK, axis, bars, dates, faint, line, months
from nightwatt.report.formats import NOTHING, count, level, number, percent, span
from nightwatt.report.results import ByName, StandingResult


def headline(tables: ByName, name: str) -> Tiles | Note:
    about = tables.rows("markets", name).row(0, named=True)
    if about["trade_date"] is None:
        return Note("No curve tonight", about["message"], True)
    days = count(about["margin_days"], "trading day")
    figures = [
        ("the book's value", number(about["book_value_eur"], "EUR", signed=True), "EUR"),
        (f"margin on a {level(MARGIN_LEVEL)} move", number(about["margin_eur"], "EUR"), "EUR"),
        ("quotes of", str(about["trade_date"]), ""),
    ]
    note = f"The margin is the cash that such a move against the book, over {days}, would call."
    return Tiles(figures, f"{note} {about['message'] or ''}".strip())


def power_curve(tables: ByName, name: str) -> Chart | None:
    return _curve(tables.rows("curves", name).filter(commodity="power"), "Forward curve of power")


def gas_curve(tables: ByName, name: str) -> Chart | None:
    basis = tables.rows("markets", name)["gas_heating_value"][0]
    title = f"Forward curve of gas, on the {basis} heating value"
    return _curve(tables.rows("curves", name).filter(commodity="gas"), title)


def _curve(days: pl.DataFrame, title: str) -> Chart | None:
    month, hours = pl.col("day").dt.month_start(), pl.col("hours")
    means = days.select((pl.col("price_eur_mwh") * hours).sum().over(month) / hours.sum().over(month))
    traces = [
        line("a day's mean", days["day"], days["price_eur_mwh"], faint(BLUE, 0.45), width=1),
        line("the month's mean", days["day"], means.to_series(), INK, shape="hv"),
    ]
    layout = {"xaxis": dates("delivery day"), "yaxis": axis("EUR/MWh", hoverformat=".2f")}
    note = "The quotes set the means. The days within a contract are a model's."
    return Chart(title, traces, layout, note) if len(days) else None


def book(tables: ByName, name: str) -> TableBlock | None:
    cells = [
        [
            row["product"],
            span(row["delivery_start"], row["delivery_end"]),
            row["counterparty"] or NOTHING,
            str(row["trade_date"] or NOTHING),
            number(row["position_mw"], "MW"),
            number(row["trade_price_eur_mwh"], "EUR/MWh"),
            number(row["price_eur_mwh"], "EUR/MWh"),
            row["price_source"],
            number(row["value_eur"], "EUR", signed=True),
        ]
        for row in tables.rows("marks", name).iter_rows(named=True)
    ]
    heads = [
        "product",
        "delivery",
        "with",
        "traded on",
        "held, MW",
        "at, EUR/MWh",
        "now, EUR/MWh",
        "priced by",
    ]
    note = "A negative amount is a sale. An expired quarter or year stands as the contracts that it became."
    return TableBlock("The book", [*heads, "value, EUR"], cells, text_columns=4, note=note) if cells else None


def power_hedged(result: StandingResult) -> Chart | None:
    return _hedged(result, "power")


def gas_hedged(result: StandingResult) -> Chart | None:
    return _hedged(result, "gas")


def _hedged(result: StandingResult, commodity: str) -> Chart | None:
    rows = result.rows("exposures").filter(commodity=commodity).sort("month")
    when = rows["month"].dt.strftime("%b %Y")
    traces = [
        bars("held", when, rows["held_mwh"], faint(GREY, 0.6)),
        bars("with today's trades", when, rows["hedged_mwh"], faint(BLUE, 0.6)),
        line("expected exposure", when, rows["exposure_mwh"], AMBER, "lines+markers"),
    ]
    layout = {"xaxis": months("delivery month"), "yaxis": axis("MWh", rangemode="tozero", hoverformat=",.0f")}
    title, note = f"{commodity.capitalize()}: exposure against hedge", "Below zero is a sale."
    return (
        Chart(title, traces, layout, note)
        if (rows["exposure_mwh"].abs() + rows["held_mwh"].abs()).sum()
        else None
    )


def exposures(result: StandingResult) -> TableBlock | None:
    cells: list[list[str]] = []
    for rows in (
        result.rows("exposures")
        .sort("commodity", "month", descending=[True, False])
        .partition_by("commodity")
    ):
        is_carbon = rows["commodity"][0] == "carbon"
        cells.append(["carbon, in t" if is_carbon else f"{rows['commodity'][0]}, in MWh"])
        for row in rows.iter_rows(named=True):
            exposure = row["exposure_t" if is_carbon else "exposure_mwh"]
            shares = (
                row[key] / exposure if abs(exposure) >= 1 else None for key in ("held_mwh", "hedged_mwh")
            )
            prices = (number(row[f"price{part}_eur"], "EUR/MWh") for part in ("", "_q05", "_q95"))
            cells.append([f"{row['month']:%b %Y}", number(exposure), *map(percent, shares), *prices])
    heads = ["month", "to buy", "held", "with today's trades", "price, EUR", "low", "high"]
    note = "A negative amount is a sale. Nine scenarios in ten have a price between low and high."
    return TableBlock("Exposure by month", heads, cells, note=note) if cells else None
