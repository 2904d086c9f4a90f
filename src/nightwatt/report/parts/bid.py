"""The day-ahead curves, what they are worth, and what earlier ones earned."""

from datetime import timedelta
from itertools import cycle

import numpy as np
import polars as pl

from nightwatt.market_calendar import DAY
from nightwatt.report.blocks import Chart, TableBlock, Tiles
from nightwatt.report.drawing import (
    AMBER,
    BLUE,
    COLOURS,
    GREY,
    INK,
    TEAL,
    axis,
    bars,
    clock_labels,
    close_euros,
    dates,
    day_axis,
    euros,
    faint,
    line,
)
from nightwatt.report.formats import level, number
from nightwatt.report.results import StandingResult

_LEAST_REACH_EUR_MWH = 50.0
_PRICE_STEPS = 60
_EARNINGS_DAYS = 28


def headline(result: StandingResult) -> Tiles:
    metrics, tail = result.rows("bid_metrics").row(0, named=True), result.rows("risk_metrics")
    figures = {
        "Expected profit before heat sales": metrics["expected_profit_eur"],
        f"Mean profit in the worst {level(1 - tail['confidence_level'][0])}": metrics["tail_profit_eur"],
        "Gain over a fixed schedule": metrics["vss_eur"],
        "Perfect foresight would add": metrics["evpi_eur"],
    }
    note = "Profit is power sales less running costs and penalties. The day's cost is its negative."
    return Tiles([(label, number(eur), "EUR") for label, eur in figures.items() if eur is not None], note)


def offers(result: StandingResult) -> Chart:
    """All the day's curves at once, seen from above."""
    periods, labels = result.rows("bid_periods"), clock_labels(result.rows("bid_periods")["start"])
    prices = np.linspace(*_price_range(result), _PRICE_STEPS)
    sale_mw = np.array([np.interp(prices, *_points(curve)) for curve in _curves(result)]).T.round(2)
    buys = sale_mw.min() < 0
    colours = [[0, AMBER], [0.5, "#f6f7f9"], [1, BLUE]] if buys else [[0, "#f6f7f9"], [1, faint(BLUE, 0.8)]]
    heatmap = {
        "type": "heatmap",
        "x": labels,
        "y": prices.tolist(),
        "z": sale_mw.tolist(),
        "colorscale": colours,
        "colorbar": {
            "title": {"text": "sale, MW", "side": "right", "font": {"size": 12}},
            "thickness": 8,
            "outlinewidth": 0,
        },
        "hovertemplate": "%{x}, at %{y:.1f} EUR/MWh: sell %{z} MW<extra></extra>",
    } | ({"zmid": 0} if buys else {"zmin": 0, "zmax": float(sale_mw.max()) or 1.0})
    expected = line("expected price", labels, periods["expected_price_eur_mwh"], INK, shape="hvh")
    layout = {
        "xaxis": day_axis(result.calendar.timezone, labels),
        "yaxis": axis("price, EUR/MWh", hoverformat=".2f"),
        "hovermode": "closest",
    }
    note = "Each column is one period's curve: what it sells if the auction clears at that price."
    return Chart(
        f"Offers for {result.rows('bid_metrics')['delivery_day'][0]}", [heatmap, expected], layout, note
    )


def curves(result: StandingResult) -> Chart:
    periods, points = result.rows("bid_periods"), _curves(result)
    labels, by_price = clock_labels(periods["start"]), periods["expected_price_eur_mwh"].arg_sort()
    shown = {
        "cheapest": (by_price[0], TEAL, "solid"),
        "median": (by_price[len(by_price) // 2], AMBER, "dash"),
        "dearest": (by_price[-1], BLUE, "dot"),
    }
    traces = [
        line(f"{labels[period]}, {which}", *_points(points[period]), colour, dash=dash, width=2.2)
        for which, (period, colour, dash) in shown.items()
    ]
    layout = {
        "xaxis": axis("price, EUR/MWh", range=_price_range(result)),
        "yaxis": axis("sale, MW", rangemode="tozero"),
        "hovermode": "closest",
    }
    return Chart(
        "Three of the curves",
        traces,
        layout,
        "The periods with the lowest, the median and the highest expected price.",
    )


def blocks(result: StandingResult) -> TableBlock | None:
    cells = []
    for rows in result.rows("bid_blocks").sort("start").partition_by("block"):
        first, mwh = rows.row(0, named=True), -float((rows["volume_mw"] * rows["hours"]).sum())
        hours, price = f"{rows['hours'].sum():g}", number(first["price_eur_mwh"], "EUR/MWh")
        span = [clock_labels(rows["start"])[0], hours]
        cells.append([first["block"], first["exclusive_group"] or "", *span, number(mwh, "MWh"), price])
    head = ["block", "exclusive group", "from", "hours", "sale, MWh", "price, EUR/MWh"]
    return (
        TableBlock("Block orders", head, cells, note="Of a group, one is taken at most.") if cells else None
    )


def value_of_heat(result: StandingResult) -> Chart | None:
    periods = result.rows("bid_periods")
    if not periods["heat_value_eur_mwh"].count():
        return None
    labels = clock_labels(periods["start"])
    traces = [
        line("value of heat", labels, periods["heat_value_eur_mwh"], AMBER, shape="hvh", width=2.2),
        line("expected power price", labels, periods["expected_price_eur_mwh"], INK, shape="hvh"),
    ]
    layout = {
        "xaxis": day_axis(result.calendar.timezone, labels),
        "yaxis": axis("price, EUR/MWh", hoverformat=".2f", rangemode="tozero"),
    }
    return Chart("The value of heat", traces, layout, "What one more MWh of heat load would cost.")


def heat_by_unit(result: StandingResult) -> Chart:
    periods = result.rows("bid_periods")
    labels = clock_labels(periods["start"])
    traces = [
        bars(unit["unit"][0], labels, unit["heat_mw"], faint(colour, 0.6))
        for unit, colour in zip(result.rows("heat").partition_by("unit"), cycle(COLOURS))
    ]
    traces.append(line("heat load", labels, periods["expected_heat_load_mw"], INK, shape="hvh"))
    layout = {
        "barmode": "stack",
        "bargap": 0,
        "xaxis": day_axis(result.calendar.timezone, labels),
        "yaxis": axis("heat, MW", hoverformat=".3f"),
    }
    note = "Means over the scenarios. Heat above the load is stored or dumped; the store makes up a lack."
    return Chart("Who makes the heat", traces, layout, note)


def worth_of_storage(result: StandingResult) -> Chart | None:
    stores = result.rows("storage_values").drop_nulls("expected_profit_eur").sort("capacity_mwh")
    if len(stores) < 2:
        return None
    own = stores.filter("is_installed")
    traces = [
        line("each size", stores["capacity_mwh"], stores["expected_profit_eur"], GREY, "lines+markers"),
        line("installed", own["capacity_mwh"], own["expected_profit_eur"], BLUE, "markers")
        | {"marker": {"size": 13}},
    ]
    layout = {
        "xaxis": axis("heat store, MWh"),
        "yaxis": close_euros("expected profit", around=stores["expected_profit_eur"][0]),
    }
    return Chart("What the heat store is worth", traces, layout, "The same day, planned with each size.")


def earnings(result: StandingResult) -> Chart | None:
    days = result.rows("earnings")
    if days.is_empty():
        return None
    kinds = (("settled", False, faint(BLUE, 0.75)), ("provisional", True, faint(BLUE, 0.35)))
    traces = [
        bars(name, own["delivery_day"], own["profit_eur"], colour) | {"width": 800 * DAY}  # in milliseconds
        for name, is_provisional, colour in kinds
        if len(own := days.filter(is_provisional=is_provisional))
    ]
    traces.append(line("expected", days["delivery_day"], days["expected_profit_eur"], INK, "markers"))
    shown = [result.today - timedelta(_EARNINGS_DAYS), result.today + timedelta(1)]
    layout = {
        "barmode": "overlay",
        "xaxis": dates("delivery day") | {"range": shown},
        "yaxis": euros("profit"),
    }
    return Chart("What earlier curves earned", traces, layout, "Before heat sales, over the last four weeks.")


def _curves(result: StandingResult) -> list[pl.DataFrame]:
    return result.rows("bids").sort("start", "price_eur_mwh").partition_by("start")


def _points(curve: pl.DataFrame) -> tuple[pl.Series, pl.Series]:
    """Prices and sales; the exchange counts a sale as negative."""
    return curve["price_eur_mwh"], 0.0 - curve["volume_mw"]


def _price_range(result: StandingResult) -> tuple[float, float]:
    """Around the expected prices and the steps near them. A step for a spike would squeeze all the others."""
    expected = result.rows("bid_periods")["expected_price_eur_mwh"].to_numpy()
    price, reach = pl.col("price_eur_mwh"), max(float(np.abs(expected).max()), _LEAST_REACH_EUR_MWH)
    is_near = price.is_between(expected.min() - reach, expected.max() + reach)
    steps = result.rows("bids").filter(is_near, price > price.min(), price < price.max())["price_eur_mwh"]
    prices = np.r_[steps, expected]
    margin = max(0.08 * float(np.ptp(prices)), 2.0)
    return float(prices.min() - margin), float(prices.max() + margin)
