"""Small utilities, and trees over whole months."""

from datetime import date, datetime
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl

from nightwatt.market_calendar import Days, MarketCalendar, as_timestamps
from nightwatt.settings.toml import parse
from nightwatt.studies.portfolio.case import PortfolioCase
from nightwatt.studies.portfolio.measures import MEASURES
from tests.trees import tree_of

BERLIN = MarketCalendar()
USUAL = {"power_price": 50.0, "power_load": 10.0, "heat_load": 0.0}
NO_PLANT = {"power_cost": 0.0, "heat_cost": 0.0, "region": [[1.0, 0.0, 0.0]]}
PLANT = {
    "power_cost": 45.0,
    "heat_cost": 6.0,
    "region": [[1.0, 0.15, 12.0], [-1.0, 0.4, 0.0], [0, 1.0, 10.0]],
}
BACK_PRESSURE = PLANT | {"region": [[1.0, -0.8, 1.0], [-1.0, 0.6, 0.0], [0.0, 1.0, 12.0]]}
FIXED = {"share": 0.4, "peak_rate": 56.0, "offpeak_rate": 44.0}
FLEXIBLE = FIXED | {"monthly_band": 0.2, "daily_band": 0.1}


def case(**tables):
    """With no plant and no revenue, unless given."""
    return parse(
        PortfolioCase, {"tariff": {"power": 0.0, "heat": 0.0}, "chp": NO_PLANT} | tables, "case.toml"
    )


def instant(text):
    return int(datetime.fromisoformat(text).replace(tzinfo=ZoneInfo(BERLIN.timezone)).timestamp())


def rows_of(name, parent, probability, edges, **quantities):
    columns = {
        key: np.full(len(edges) - 1, value, dtype=float) for key, value in (USUAL | quantities).items()
    }
    rows = {"node": name, "parent": parent, "probability": float(probability)}
    rows |= {"start": as_timestamps(edges[:-1]), "hours": np.diff(edges) / 3600}
    return pl.DataFrame(rows | columns, schema_overrides={"parent": pl.String})


def node(name, parent, probability, first, end, hours=12, **quantities):
    """From one time on Berlin's clock to another."""
    edges = BERLIN.periods(Days(date(2025, 1, 1), date(2026, 1, 1)), hours).edges
    within = edges[(edges >= instant(first)) & (edges <= instant(end))]
    return rows_of(name, parent, probability, within, **quantities)


def fork(at, quantity, low, high, first="2025-02-01", end="2025-03-01", hours=12):
    """Certain until `at`, and then one of two equally likely values."""
    return tree_of(
        node("trunk", None, 1, first, at, hours),
        node("low", "trunk", 0.5, at, end, hours, **{quantity: low}),
        node("high", "trunk", 0.5, at, end, hours, **{quantity: high}),
    )


def random_tree(seed, first=date(2025, 2, 1), end=date(2025, 4, 1)):
    """Uneven in its periods, branches and depth, with nodes of hours and of weeks, and negative prices."""
    rng = np.random.default_rng(seed)
    fine = BERLIN.periods(Days(first, end), 4).edges
    opens_month = [BERLIN.local(edge).timetuple()[2:4] == (1, 0) for edge in fine]
    edges = fine[opens_month | (rng.random(len(fine)) < 0.2)]
    nodes = []

    def grow(parent, probability, begin, level, depth):
        for child, share in enumerate(rng.dirichlet(np.ones(rng.integers(1, 4)))):
            left = len(edges) - 1 - begin
            length = left if depth == 2 else min(rng.choice([1, 2, 15, 30, 40]), left)
            name, mine = f"{parent or 'n'}{child}", level + rng.normal(0, 15)
            values = {
                "power_price": np.round(mine + rng.normal(0, 30, length)),
                "power_load": rng.uniform(0, 16, length).round(1),
                "heat_load": rng.uniform(0, 10, length).round(1),
            }
            nodes.append(rows_of(name, parent, probability * share, edges[begin:][: length + 1], **values))
            if length < left:
                grow(name, probability * share, begin + length, mine, depth + 1)

    grow(None, 1.0, 0, 45.0, 0)
    return tree_of(*nodes)


def held(product="base", first="2025-02-01", last="2025-02-28", mw=4.0, price=45.0):
    return {
        "product": product,
        "first_day": first,
        "last_day": last,
        "position_mw": mw,
        "price_eur_mwh": price,
    }


def random_tables(seed):
    def one_of(*options):
        return options[rng.integers(len(options))]

    rng = np.random.default_rng(seed)
    futures = {
        "fee": one_of(0.0, 0.3),
        "initial_margin": one_of(0.0, 2.0),
        "max_position_mw": one_of(None, 6.0),
    }
    book = one_of([], [held("offpeak", "2025-02-10", "2025-03-31"), held("peak", mw=-9.0)])
    bands = {
        "monthly_band": one_of(0.0, 0.2),
        "daily_band": one_of(0.0, 0.1),
        "demand_rate": one_of(0.0, 900.0),
    }
    return {
        "risk": {
            "weight": one_of(0.0, 1.0, 9.0, "inf"),
            "level": one_of(0.0, 0.6, 0.95),
            "measure": one_of(*MEASURES),
        },
        "tariff": {"power": 52.0, "heat": 18.0},
        "cash": {"monthly_outgoings": 9e4},
        "spot": {"fee": one_of(0.0, 0.04, 8.0)},
        "chp": one_of(PLANT, BACK_PRESSURE) | {"ramp_mw_per_hour": one_of(None, 0.1)},
        "futures": one_of(None, *[futures | {"held": book}] * 3),
        "contract": one_of(None, *[FIXED | bands] * 3),
    }
