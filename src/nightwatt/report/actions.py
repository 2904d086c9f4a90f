"""What to do today, in a few words for each study. Only a result of the run's own day gives an order."""

from collections.abc import Callable, Iterator

import polars as pl

from nightwatt.exchange_days import is_exchange_day
from nightwatt.market_calendar import GATE
from nightwatt.project.order_folder import order_path
from nightwatt.report.formats import amount, count, percent, span, warning
from nightwatt.report.parts.invest import size_of
from nightwatt.report.results import Age, StandingResult


def actions(result: StandingResult) -> list[str]:
    """Never empty: a study with nothing to do says why."""
    caveats = [result.caveat] if result.caveat else []
    if result.why_what_if:
        return caveats
    alerts = [warning(message) for message in result.alerts]
    if result.age != Age.TODAY:
        return caveats + alerts if result.failed_as_of == result.today else caveats
    return [*_BY_STUDY.get(result.study, _summary)(result), *alerts, *caveats]


def _summary(result: StandingResult) -> Iterator[str]:
    yield from (result.summary or "").splitlines()


def _trades(result: StandingResult) -> Iterator[str]:
    wanted = result.rows("positions").filter(pl.col("position_mw").round(3) != 0)
    for row in wanted.sort("delivery_end", "delivery_start", "product").iter_rows(named=True):
        remarks = ["quoted" if row["price_source"] == "quote" else "model price"]
        remarks += [f"{row['heating_value']} heating value"] if row["heating_value"] else []
        remarks += ["delivery has begun"] if row["delivery_start"].date() <= result.today else []
        held = f", with {amount(row['held_mw'], 'MW')} held already" if round(row["held_mw"], 3) else ""
        yield (
            f"{'Buy' if row['position_mw'] > 0 else 'Sell'} {amount(abs(row['position_mw']), 'MW')} "
            f"of {row['product']} for {span(row['delivery_start'], row['delivery_end'])} "
            f"at {amount(row['price_eur_mwh'], 'EUR/MWh')} ({', '.join(remarks)}){held}."
        )
    if wanted.is_empty():
        is_closed = len(result.rows("exposures")) and not is_exchange_day(result.today)
        yield f"Trade no futures today{': the exchange is closed' if is_closed else ''}."


def _bid(result: StandingResult) -> Iterator[str]:
    periods, metrics = result.rows("bid_periods"), result.rows("bid_metrics").row(0, named=True)
    sale_mwh = float((periods["expected_sale_mw"] * periods["hours"]).sum())
    gate = result.calendar.local(int(result.calendar.gate(result.today).timestamp()))
    own_clock = "" if gate.time() == GATE else f", which closes at {gate:%H:%M} on this page's clock"
    yield (
        f"Send the {count(len(periods), 'curve')} in "
        f"{order_path(result.name, metrics['delivery_day'], 'csv')} before the noon auction{own_clock}."
    )
    if blocks := result.rows("bid_blocks")["block"].n_unique():
        path = order_path(result.name, metrics["delivery_day"], "blocks.csv")
        yield f"Send the {count(blocks, 'block')} in {path} with them."
    yield f"Expect a net {'purchase' if sale_mwh < 0 else 'sale'} of {amount(abs(sale_mwh), 'MWh')}."


def _invest(result: StandingResult) -> Iterator[str]:
    new = result.rows("investments").filter(pl.col("built") & ~pl.col("already_built"))
    for row in new.iter_rows(named=True):
        share = row["seeds_built_share"]
        doubt = f"; only {percent(share)} of the seeds agree" if share < 1 else ""
        yield f"Build “{row['unit']}” ({size_of(row)}){doubt}."
    if new.is_empty():
        yield "Build nothing."
    if result.rows("unit_totals").is_empty():  # on a plant, it has no futures
        yield from _trades(result)


def _portfolio(result: StandingResult) -> Iterator[str]:
    contracts, volumes = result.rows("contract_choices"), result.rows("spot_volumes")
    if len(contracts) > 1:
        best = contracts.filter("chosen")["contract"][0]
        yield "Take no supply contract." if best == "none" else f"Take the {best} supply contract."
    yield from _trades(result)
    if len(volumes):
        mwh = volumes["spot_mw"] * volumes["hours"]
        bought, sold = float(mwh.clip(lower_bound=0).sum()), -float(mwh.clip(upper_bound=0).sum())
        sides = {"buy": bought, "sell": sold}
        orders = " and ".join(
            f"{side} {amount(each, 'MWh')}" for side, each in sides.items() if round(each, 1)
        )
        yield f"In the noon auction for {volumes['start'][0]:%Y-%m-%d}, {orders or 'trade nothing'}."


def _lcoe(result: StandingResult) -> Iterator[str]:
    best = result.rows("lcoe_metrics").sort("mean_eur_mwh").row(0, named=True)
    price = amount(best["mean_eur_mwh"], "EUR/MWh")
    if best["configuration"] == "grid":
        yield f"The grid alone gives the cheapest energy, at {price} on average."
    else:
        yield (
            f"The {best['configuration']} configuration gives the cheapest energy, at {price} on average: "
            f"{amount(best['saving_eur_mwh'], 'EUR/MWh')} less than the grid alone, "
            f"which it beats in {percent(best['cheaper_than_grid_share'])} of the years."
        )


_BY_STUDY: dict[str, Callable[[StandingResult], Iterator[str]]] = {
    "hedge": _trades,
    "bid": _bid,
    "invest": _invest,
    "portfolio": _portfolio,
    "lcoe": _lcoe,
}
