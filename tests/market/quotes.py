"""Made-up quotes that go with the synthetic project, and markets from quotes that are typed in."""

from dataclasses import replace
from datetime import date, timedelta
from io import StringIO

import numpy as np
import polars as pl

from nightwatt.exchange_days import is_exchange_day
from nightwatt.market.listing import trading_on
from nightwatt.market.settings import Listed, Market
from nightwatt.market.today import MarketToday
from nightwatt.market_calendar import Days, MarketCalendar
from nightwatt.readers.delivery import delivery_period
from nightwatt.starter.synthetic import synthetic_files
from tests.histories import history_of

QUOTES = "futures.csv"
MARKET = f"""
[market.exchange]
power_price = "power"
gas_price = "gas"
quotes = [{{ files = "{QUOTES}", heating_value = "higher" }}]
"""


def synthetic_quotes(until, days=120):
    """CSV text: nine months and four quarters of base and gas, on each trading day of so many."""
    spot = dict(pl.read_csv(StringIO(synthetic_files(until)["synthetic_gas_prices.csv"])).rows())
    rows = ["product,first_day,last_day,price_eur_mwh,trade_date"]
    for day in filter(is_exchange_day, Days(until - timedelta(days), until + timedelta(1)).dates()):
        for product in ("base", "gas"):
            for delivery in trading_on(day, Listed(quarters=4, years=0), product == "gas"):
                lead = (delivery.first - day).days + np.arange(len(delivery))
                gas = 34 * (spot[str(day)] / 34) ** (0.99**lead)
                winter = np.cos(2 * np.pi * (day.timetuple().tm_yday + lead - 20) / 365.25)
                price = np.mean(gas if product == "gas" else 36 + 1.5 * gas + 8 * winter)
                rows.append(f"{product},{delivery.first},{delivery.last},{price:.2f},{day}")
    return "\n".join(rows) + "\n"


def quote_rows(prices, trade_date):
    """From prices such as {"base 2026-04": 80}. Three numbers are a price, a bid and an ask."""
    rows = []
    for contract, price in prices.items():
        product, delivery = contract.split()
        rows.append(
            (product, trade_date, *delivery_period(delivery), *(*np.atleast_1d(price), None, None)[:3])
        )
    schema = {
        "product": pl.String,
        **dict.fromkeys(("trade_date", "delivery_start", "delivery_end"), pl.Date),
    }
    schema |= dict.fromkeys(("price_eur_mwh", "bid_eur_mwh", "ask_eur_mwh"), pl.Float64)
    return pl.DataFrame(rows, schema, orient="row")


def trade_rows(*trades):
    """Each as ("base 2026-04", MW, price)."""
    rows = quote_rows({}, None).with_columns(position_mw=0.0)
    own = [
        quote_rows({name: price}, date(2020, 1, 1)).with_columns(position_mw=float(mw))
        for name, mw, price in trades
    ]
    return pl.concat([rows, *own]).with_row_index("line", 2).with_columns(doubt=None)


def spot_until(as_of, power=80.0, gas=30.0, days=56, holidays=None):
    """A number is a flat price, and a table is days by hours that end with `as_of`."""
    tables = {"power_price": np.broadcast_to(power, (days, 24)), "gas_price": np.broadcast_to(gas, (days, 1))}
    first, calendar = as_of - timedelta(days - 1), MarketCalendar(holidays=holidays)
    return {
        kind: replace(history_of(kind, own, first, calendar), as_of=as_of) for kind, own in tables.items()
    }


def market_on(as_of, prices, trades=(), spot=None, heating_value="lower", **settings):
    """`prices` are yesterday's, or the rows of a history."""
    history = prices if isinstance(prices, pl.DataFrame) else quote_rows(prices, as_of - timedelta(1))
    source = {"files": QUOTES, "heating_value": heating_value}
    market = Market(power_price="power", gas_price="gas", quotes=[source], book="book.csv", **settings)
    return MarketToday.of("exchange", market, history, spot or spot_until(as_of), trade_rows(*trades))
