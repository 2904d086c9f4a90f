"""A trading desk's files as a run sees them: the market's quotes, and the positions that are held."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

import numpy as np
import polars as pl

from nightwatt.alerts import Alert
from nightwatt.errors import InputError
from nightwatt.market.contracts import HeatingValue, Held, Product, spot_of, traded_per_case_mw
from nightwatt.market_calendar import Days
from nightwatt.models.history import History
from nightwatt.settings.base import Name, NonNegative, Settings

_CONTRACT = ("product", "delivery_start", "delivery_end")
# Beyond the last year's lowest and highest week by this factor, a price is more likely in another unit.
_UNLIKELY_FACTOR = 3


class BookFiles(Settings):
    quotes_file: Name | None = None
    held_file: Name | None = None
    max_quote_age_days: NonNegative = 7

    @property
    def paths(self) -> dict[str, str]:
        files = {"quotes": self.quotes_file, "held": self.held_file}
        return {role: path for role, path in files.items() if path is not None}


@dataclass(frozen=True)
class Trade:
    held: Held
    line: int
    trade_date: date | None
    counterparty: str | None


@dataclass(frozen=True, eq=False)
class Book:
    """In a case's units, and as far as it bears on `horizon`."""

    files: BookFiles
    tables: Mapping[str, pl.DataFrame]  # of the files, by role
    as_of: date
    horizon: Days
    spot: Mapping[str, History]  # by quantity
    gas_basis: HeatingValue

    @property
    def notes(self) -> tuple[str, ...]:
        return (*self._missing_quotes(), *self._later_trades())

    @property
    def alerts(self) -> tuple[Alert, ...]:
        return (
            *self._cut_off_files(),
            *self._stale_quotes(),
            *self._todays_trades(),
            *self._unlikely_prices(),
        )

    @cached_property
    def quotes(self) -> dict[tuple[Product, Days], float]:
        """The newest price of each contract that delivers within the horizon."""
        if "quotes" not in self.tables:
            return {}
        newest = self._newest_quotes().filter(pl.col("trade_date") >= self._oldest_day)
        quotes: dict[tuple[Product, Days], float] = {}
        for product, first, end, price, line in newest.select(*_CONTRACT, "price_eur_mwh", "line").rows():
            in_case = price * self._traded_per_case_mw(product)
            if quotes.setdefault((product, Days(first, end)), in_case) != in_case:
                raise InputError(
                    f"{self.files.quotes_file}: line {line}: a second price for {product} "
                    f"{Days(first, end)}; keep one, or give each its trade_date"
                )
        return quotes

    @property
    def held(self) -> tuple[Held, ...]:
        return tuple(trade.held for trade in self.trades)

    @cached_property
    def trades(self) -> tuple[Trade, ...]:
        if "held" not in self.tables:
            return ()
        trades = []
        for row in self._traded_before_today("held").iter_rows(named=True):
            if row["position_mw"] is None:
                raise InputError(
                    f"{self.files.held_file}: line {row['line']}: position_mw is missing; add it"
                )
            days = Days(row["delivery_start"], row["delivery_end"])
            factor = self._traded_per_case_mw(row["product"])
            if days.overlaps(self.horizon):
                held = Held(
                    product=row["product"],
                    first_day=days.first,
                    last_day=days.last,
                    position_mw=row["position_mw"] / factor,
                    price_eur_mwh=row["price_eur_mwh"] * factor,
                )
                trades.append(Trade(held, row["line"], row["trade_date"], row.get("counterparty")))
        return tuple(trades)

    def _missing_quotes(self) -> Iterator[str]:
        if "quotes" in self.tables and not self.quotes:
            yield (
                f"All prices are the model's: {self.files.quotes_file} has no quote for a delivery within "
                f"{self.horizon} from the {self.files.max_quote_age_days:g} days before today."
            )

    def _later_trades(self) -> Iterator[str]:
        if later := self._trades_where(pl.col("trade_date") > self.as_of):
            yield f"{later} dated after {self.as_of}, and not counted."

    def _cut_off_files(self) -> Iterator[Alert]:
        for role, file in self.files.paths.items():
            for line, doubt in self.tables[role].drop_nulls("doubt")["line", "doubt"].rows():
                yield Alert("file-cut-off", f"{file}: line {line} is used as it stands. {doubt}")

    def _stale_quotes(self) -> Iterator[Alert]:
        if "quotes" not in self.tables:
            return
        file, days = self.files.quotes_file, f"{self.files.max_quote_age_days:g} days"
        if len(old := self._newest_quotes().filter(pl.col("trade_date") < self._oldest_day)):
            yield Alert("quote-stale", f"{_place(file, old)} not used, being older than {days}.")

    def _todays_trades(self) -> Iterator[Alert]:
        if today := self._trades_where(pl.col("trade_date") == self.as_of):
            yield Alert("trade-not-counted", f"{today} dated today, and not counted as held until tomorrow.")

    def _trades_where(self, condition: pl.Expr) -> str | None:
        """Their place in the file, if there are any."""
        if "held" not in self.tables:
            return None
        trades = self._in_horizon(self.tables["held"]).filter(condition)
        return _place(self.files.held_file, trades) if len(trades) else None

    def _unlikely_prices(self) -> Iterator[Alert]:
        for role, file in self.files.paths.items():
            rows = self._newest_quotes() if role == "quotes" else self._traded_before_today(role)
            for product, price, line in self._in_horizon(rows)["product", "price_eur_mwh", "line"].rows():
                spot = self.spot.get(spot_of(product))
                if spot and (why := unlikely_price(price, spot, self._traded_per_case_mw(product), product)):
                    yield Alert("price-unlikely", f"{file}: line {line} has {why}")

    @property
    def _oldest_day(self) -> date:
        return self.as_of - timedelta(self.files.max_quote_age_days)

    def _newest_quotes(self) -> pl.DataFrame:
        return (
            self._traded_before_today("quotes")
            .with_columns(pl.col("trade_date").fill_null(self._oldest_day))
            .filter(
                pl.col("delivery_start") >= self.horizon.first, pl.col("delivery_end") <= self.horizon.end
            )
            .filter(pl.col("trade_date") == pl.col("trade_date").max().over(_CONTRACT))
        )

    def _in_horizon(self, contracts: pl.DataFrame) -> pl.DataFrame:
        """Wholly or in part."""
        return contracts.filter(
            pl.col("delivery_start") < self.horizon.end, pl.col("delivery_end") > self.horizon.first
        )

    def _traded_per_case_mw(self, product: Product) -> float:
        return traded_per_case_mw(product, self.gas_basis)

    def _traded_before_today(self, role: str) -> pl.DataFrame:
        return self.tables[role].filter((pl.col("trade_date") < self.as_of).fill_null(True))


def unlikely_price(price: float, spot: History, traded_per_case_mw: float, what: str) -> str | None:
    """`price` is as it is traded. Ends a sentence, if it is probably in another unit."""
    daily = spot.table(Days(spot.as_of - timedelta(364), spot.as_of), 1).reshape(-1, 7)
    if not len(weekly := np.ma.masked_invalid(daily).mean(axis=1).compressed() / traded_per_case_mw):
        return None
    low, high = weekly.min(), weekly.max()
    if not (0 < price < low / _UNLIKELY_FACTOR or 0 < high * _UNLIKELY_FACTOR < price):
        return None
    return (
        f"{price:g} EUR/MWh for {what}, and the last year's weeks had {low:.0f} to {high:.0f}. "
        "It is used as it stands; check its unit."
    )


def _place(file: str | None, rows: pl.DataFrame) -> str:
    more = f"and {len(rows) - 1} more are" if len(rows) > 1 else "is"
    return f"{file}: line {rows['line'][0]} {more}"
