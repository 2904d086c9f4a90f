"""The futures to trade, and how much of the load they cover."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from nightwatt.market.contracts import delivers
from nightwatt.market_calendar import MarketCalendar
from nightwatt.report.blocks import Chart, Note, TableBlock
from nightwatt.report.drawing import BLUE, GREY, INK, axis, bars, dates, faint, line, months
from nightwatt.report.formats import number, span
from nightwatt.report.results import Age, Row, StandingResult

_MOST_DAYS = 45  # a longer horizon is drawn by month


def futures(result: StandingResult) -> TableBlock | None:
    rows = result.rows("positions").sort("delivery_end", "delivery_start", "product").to_dicts()
    cells = [
        [
            *_contract(row),
            number(row["position_mw"], "MW"),
            number(row["price_eur_mwh"], "EUR/MWh"),
            number(row["volume_mwh"], "MWh"),
            number(row["held_mw"], "MW"),
            row["price_source"],
        ]
        for row in rows
    ]
    heads = ["product", "delivery", "to buy, MW", "price, EUR/MWh", "to buy, MWh", "held, MW", "priced by"]
    traded = [index for index, row in enumerate(rows) if round(row["position_mw"], 3)]
    note = "A negative amount is a sale." if any(row["position_mw"] < 0 for row in rows) else ""
    return (
        TableBlock("Futures on offer", heads, cells, text_columns=2, marked=traded, note=note)
        if rows
        else None
    )


def all_trades(results: Sequence[StandingResult]) -> TableBlock | None:
    """An invest study's futures are left out: they go with units that are not built yet."""
    own = [each.rows("positions") for each in results if each.age == Age.TODAY and each.study != "invest"]
    if not own:
        return None
    mw, contract = pl.col("position_mw"), ("delivery_end", "delivery_start", "product", "heating_value")
    totals = (
        pl.concat(own)
        .filter(mw.round(3) != 0)
        .group_by(contract)
        .agg(
            pl.col("volume_mwh").sum(),
            pl.col("name").n_unique(),
            bought=mw.clip(lower_bound=0).sum(),
            sold=-mw.clip(upper_bound=0).sum(),
        )
        .sort(contract)
    )
    cells = [
        [
            *_contract(row),
            *(number(row[side], "MW") for side in ("bought", "sold")),
            number(row["volume_mwh"], "MWh"),
            number(row["name"]),
        ]
        for row in totals.iter_rows(named=True)
    ]
    heads = ["product", "delivery", "to buy, MW", "to sell, MW", "net, MWh", "studies"]
    title = "Today's futures, added over the hedge and portfolio studies"
    return TableBlock(title, heads, cells, text_columns=2) if cells else None


def _contract(row: Row) -> tuple[str, str]:
    basis = f" ({row['heating_value']} heating value)" if row["heating_value"] else ""
    return row["product"] + basis, span(row["delivery_start"], row["delivery_end"])


def positions_against_load(result: StandingResult) -> Chart | Note | None:
    if len(result.rows("exposures")):  # their own charts say more
        return None
    title, loads = "Power futures against load", result.rows("loads")
    if loads.is_empty():
        return Note(title, "This result's scenario tree, which has the load, is no longer kept.")
    is_long = loads["hours"].sum() > _MOST_DAYS * 24
    means = cover(result.rows("positions"), loads, result.calendar, "1mo" if is_long else "1d")
    when = means["day"].dt.strftime("%b %Y") if is_long else means["day"]
    traces = [
        *[bars("held", when, means["held_mw"], faint(GREY, 0.6))] * bool(means["held_mw"].abs().sum()),
        bars("the plan's trades", when, means["position_mw"], faint(BLUE, 0.6)),
        *[line("expected load", when, means["load_mw"], INK, shape="hvh")] * bool(loads["load_mw"].count()),
    ]
    layout = {
        "barmode": "relative",
        "bargap": 0.12,
        "xaxis": months("delivery month") if is_long else dates("delivery day"),
        "yaxis": axis(f"{'monthly' if is_long else 'daily'} mean, MW", rangemode="tozero", hoverformat=".3f"),
    }
    note = "Own power, any supply contract, later trades and the spot market make up the difference."
    return Chart(title, traces, layout, note)


def cover(positions: pl.DataFrame, loads: pl.DataFrame, calendar: MarketCalendar, every: str) -> pl.DataFrame:
    """Each day's or month's mean load, and the mean power that held and new futures deliver."""
    starts = loads["start"].dt.epoch("s").to_numpy()
    is_peak, held_mw, new_mw = calendar.is_peak(starts), np.zeros(len(starts)), np.zeros(len(starts))
    power = positions.filter(pl.col("product") != "gas")
    for (product,), own in power.group_by("product"):
        # Rows whose deliveries overlap report the same holding; the shorter one knows it better.
        holding_mw = np.zeros(len(starts))
        longest_first = own.sort(pl.col("delivery_start") - pl.col("delivery_end"))
        for row in longest_first.iter_rows(named=True):
            inside = (starts >= row["delivery_start"].timestamp()) & (
                starts < row["delivery_end"].timestamp()
            )
            delivering = inside & delivers(product, is_peak)
            holding_mw[delivering] = row["held_mw"]
            new_mw[delivering] += row["position_mw"]
        held_mw += holding_mw
    hours = pl.col("hours")
    return (
        loads.with_columns(held_mw=held_mw, position_mw=new_mw)
        .group_by(day=pl.col("start").dt.date().dt.truncate(every), maintain_order=True)
        .agg((pl.col("load_mw", "held_mw", "position_mw") * hours).sum() / hours.sum())
    )
