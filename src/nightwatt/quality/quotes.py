"""The verdict on one file of futures quotes."""

import polars as pl

from nightwatt.quality.norms import NORMS
from nightwatt.quality.quote_levels import CONTRACT, JUMP, levels_beside
from nightwatt.quality.suites import Check, as_number
from nightwatt.quality.validation import Verdict, judge

_KEY = (*CONTRACT, "trade_date")
_PRICE, _BID, _ASK = (pl.col(f"{name}_eur_mwh") for name in ("price", "bid", "ask"))
_SETTLED_WITHIN_DAYS = 7  # a final settlement may follow a weekend and holidays
_LISTED_DAYS = 16 * 366
_LEAST_EUR_MWH = 1  # for a month or more
_MOST_GAS_EUR_MWH = 1_000


def _reason(text: str, *values: pl.Expr | str) -> pl.Expr:
    last_day = pl.col("delivery_end").dt.offset_by("-1d")
    return pl.format(
        "{} {} to {}, traded on {}: " + text, "product", "delivery_start", last_day, "trade_date", *values
    )


_SUITE = [
    Check("cut_off", "is_cut_off", False, pl.col("doubt")),
    Check(
        "trade_date",
        "days_to_end",
        (-_SETTLED_WITHIN_DAYS, _LISTED_DAYS),
        _reason("it is not traded on that day; correct the date or the delivery, or check `date_order`."),
    ),
    Check(
        "crossed",
        "is_crossed",
        False,
        _reason(
            "the bid, {}, is above the ask, {}; correct them.",
            as_number("bid_eur_mwh"),
            as_number("ask_eur_mwh"),
        ),
    ),
    Check(
        "range",
        "is_in_range",
        True,
        _reason(
            "{} EUR/MWh cannot be its price; correct it, or check `unit` and `decimal`.", as_number("extreme")
        ),
    ),
    Check(
        "spread",
        "is_spread_apart",
        False,
        _reason("its price, bid and ask are too far apart to be in one unit; correct them."),
    ),
    Check(
        "duplicates",
        "is_repeat",
        False,
        _reason("it repeats an earlier row, which stands for both; remove it."),
    ),
    Check(
        "two_prices",
        "has_two_prices",
        False,
        _reason("another row has another price; keep one of them, or choose rows with `series`."),
    ),
    Check(
        "unit_jump",
        "is_off_level",
        False,
        _reason(
            "{} EUR/MWh stands beside quotes of about {}; correct the wrong ones, or check `unit`.",
            as_number("price_eur_mwh"),
            as_number("neighbour"),
        ),
    ),
]


def validate_quotes(quotes: pl.DataFrame, history: pl.DataFrame) -> Verdict:
    """Judges a reader's `quotes` beside `history`, the market's accepted quotes from other files."""
    return judge("quotes", _SUITE, _measure(quotes, history), quotes)


def _measure(quotes: pl.DataFrame, history: pl.DataFrame) -> pl.DataFrame:
    extreme = pl.coalesce(pl.when(~_is_possible(price)).then(price) for price in (_PRICE, _BID, _ASK))
    low, high = pl.min_horizontal(_PRICE, _BID, _ASK), pl.max_horizontal(_PRICE, _BID, _ASK)
    rows = quotes.with_row_index("row").with_columns(
        is_cut_off=pl.col("doubt").is_not_null(),
        days_to_end=(pl.col("delivery_end") - pl.col("trade_date")).dt.total_days(),
        is_crossed=(_BID > _ASK).fill_null(False),
        extreme=extreme,
        is_in_range=extreme.is_null(),
        is_spread_apart=(_days() >= 7) & (high > JUMP * low) & (low > 0),
        is_repeat=~pl.struct(*_KEY, _PRICE, _BID, _ASK).is_first_distinct(),
    )
    # A row that is refused anyway speaks against no other.
    is_sound = pl.col("is_in_range") & ~pl.any_horizontal(
        "is_cut_off", "is_crossed", "is_spread_apart", "is_repeat"
    )
    rows = rows.with_columns(has_two_prices=is_sound.sum().over(_KEY) > 1)
    odd = levels_beside(rows.filter(is_sound, ~pl.col("has_two_prices")), history)
    rows = rows.join(odd, on="row", how="left", maintain_order="left")
    return rows.with_columns(is_off_level=pl.col("neighbour").is_not_null())


def _days() -> pl.Expr:
    return (pl.col("delivery_end") - pl.col("delivery_start")).dt.total_days()


def _is_possible(price: pl.Expr) -> pl.Expr:
    """Exports write 0 for no price."""
    is_gas, (low, high) = pl.col("product") == "gas", NORMS["power_price"].possible
    least = pl.when(is_gas | (_days() >= 28)).then(_LEAST_EUR_MWH).otherwise(low)
    return price.is_between(least, pl.when(is_gas).then(_MOST_GAS_EUR_MWH).otherwise(high)) & (price != 0)
