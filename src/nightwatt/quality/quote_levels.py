"""Quotes at another level than their neighbours, as a lost decimal mark or another unit leaves them."""

from itertools import pairwise

import numpy as np
import polars as pl

from nightwatt.arrays import Floats

CONTRACT = ("product", "delivery_start", "delivery_end")

# In German power and TTF gas since 2002, no contract has more than doubled or halved in a day.
JUMP = 6
_ACROSS_CONTRACTS = 20
NEAR_DAYS = 14


def levels_beside(quotes: pl.DataFrame, history: pl.DataFrame) -> pl.DataFrame:
    """`row` and `neighbour` of each odd quote. `history` holds those accepted from other files."""
    price = pl.col("price_eur_mwh")
    # A day or a weekend of power may cost next to nothing.
    is_long = (pl.col("delivery_end") - pl.col("delivery_start")).dt.total_days() >= 7
    rest = quotes.filter(is_long, price > 0).sort("trade_date")
    odd = []
    for find in (_off_their_day, lambda rows: _off_history(rows, history), _on_odd_days, _off_their_contract):
        odd.append(find(rest).select("row", "neighbour"))
        rest = rest.join(odd[-1], on="row", how="anti", maintain_order="left")
    return pl.concat(odd)


def _is_off(factor: float) -> pl.Expr:
    return ~(pl.col("price_eur_mwh") / pl.col("neighbour")).is_between(1 / factor, factor)


def _off_their_day(quotes: pl.DataFrame) -> pl.DataFrame:
    day = ("product", "trade_date")
    beside = quotes.with_columns(neighbour=pl.col("price_eur_mwh").median().over(day))
    return beside.filter(pl.len().over(day) >= 3, _is_off(_ACROSS_CONTRACTS))


def _off_history(quotes: pl.DataFrame, history: pl.DataFrame) -> pl.DataFrame:
    known = history.filter(pl.col("price_eur_mwh") > 0).sort("trade_date")
    return quotes.join_asof(
        known.select(*CONTRACT, "trade_date", neighbour="price_eur_mwh"),
        on="trade_date",
        by=CONTRACT,
        strategy="nearest",
        tolerance=f"{NEAR_DAYS}d",
        check_sortedness=False,
    ).filter(_is_off(JUMP))


def _on_odd_days(quotes: pl.DataFrame) -> pl.DataFrame:
    """A change of unit also takes the contracts that are first listed after it."""
    days = quotes.group_by("product", "trade_date", maintain_order=True).agg(pl.col("price_eur_mwh").median())
    odd = _off_their_run(days, ("product",)).drop("price_eur_mwh")
    return quotes.join(odd, on=["product", "trade_date"]).filter(_is_off(JUMP / 2))


def _off_their_contract(quotes: pl.DataFrame) -> pl.DataFrame:
    return _off_their_run(quotes, CONTRACT)


def _off_their_run(rows: pl.DataFrame, by: tuple[str, ...]) -> pl.DataFrame:
    """Jumps cut each group's days into runs, of which the longest is taken to be right."""
    is_near = pl.col("trade_date").diff().dt.total_days() <= NEAR_DAYS
    jumps = is_near & (pl.col("price_eur_mwh").log().diff().abs() > np.log(JUMP))
    jumpy = rows.with_columns(jumps=jumps.fill_null(False).over(by)).filter(pl.col("jumps").any().over(by))
    judged = [
        group.with_columns(
            neighbour=_neighbours(group["price_eur_mwh"].to_numpy(), group["jumps"].arg_true().to_list())
        )
        for group in jumpy.partition_by(by)
    ]
    return pl.concat(judged or [jumpy.with_columns(neighbour=0.0)]).drop_nans("neighbour")


def _neighbours(prices: Floats, cuts: list[int]) -> Floats:
    """For each price in an odd run the nearest sound one, and NaN for the others."""
    runs = [np.arange(first, end) for first, end in pairwise([0, *cuts, len(prices)])]
    longest = max(range(len(runs)), key=lambda at: len(runs[at]))
    neighbours = np.full(len(prices), np.nan)
    for outward in (runs[longest:], [run[::-1] for run in runs[longest::-1]]):
        sound = prices[outward[0][-1]]
        for run in outward[1:]:
            if 1 / JUMP <= prices[run[0]] / sound <= JUMP:
                sound = prices[run[-1]]
            else:
                neighbours[run] = sound
    return neighbours
