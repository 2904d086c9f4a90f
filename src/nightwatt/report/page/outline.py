"""Which blocks the page has, and where."""

from dataclasses import dataclass, field

import polars as pl

from nightwatt.report.blocks import Block, Note, attempt
from nightwatt.report.parts import (
    ANY_STUDY,
    BY_STUDY,
    backtests,
    changes,
    forecasts,
    market,
    models,
    positions,
    quality,
)
from nightwatt.report.results import Age, ByName, StandingResult
from nightwatt.report.review import Review

# With more than these, a section shows an overview and opens on request.
_OPEN_STUDIES = 10
_OPEN_FANS = 12
_OPEN_CHANGES = 12
_OPEN_ROWS = 30

_TROUBLE_FIRST = [Age.LEFT_OVER, Age.TODAY, Age.EARLIER, Age.NONE]


@dataclass(frozen=True)
class Card:
    title: str
    blocks: list[Block]
    is_open: bool = True
    result: StandingResult | None = None


@dataclass(frozen=True)
class Outline:
    sections: dict[str, list[Card]]  # what follows the studies, by heading
    alerts: dict[tuple[str, ...], pl.DataFrame] = field(default_factory=dict)  # by kind
    studies: list[Card] = field(default_factory=list)
    listed: int = 0  # how many of them the day's list shows unfolded
    totals: list[Block] = field(default_factory=list)
    largest_changes: list[Block] = field(default_factory=list)
    all_changes: list[Block] = field(default_factory=list)  # empty if the largest are all
    uncompared: str = ""

    @property
    def cards(self) -> list[Card]:
        return [*self.studies, *(card for cards in self.sections.values() for card in cards)]


def outline(review: Review) -> Outline:
    if review.flow == "backtest":  # in a home that no night has run in
        return Outline(sections={"Backtests": _backtests(review)})
    results = sorted(review.results, key=lambda each: (not each.failed_as_of, _TROUBLE_FIRST.index(each.age)))
    are_many = len(results) > _OPEN_STUDIES
    largest = changes.largest(review.changes, _OPEN_CHANGES)
    has_more_changes = len(largest) < len(review.changes)
    sections = {
        "Markets": _markets(review),
        "Forecasts": _forecasts(review),
        "Backtests": _backtests(review),
        "Data": _data(review),
        "Models": _models(review),
    }
    # Failures and the studies' own alerts are in the day's list.
    alerts = review.alerts.filter(pl.col("alert") != "study-failed", pl.col("name").is_null())
    return Outline(
        alerts=alerts.partition_by("alert", as_dict=True),
        studies=[_study(result, not are_many) for result in results],
        listed=_OPEN_STUDIES // 2 if are_many else len(results),
        totals=attempt(positions.all_trades, results) if are_many else [],
        largest_changes=attempt(changes.what_changed, largest),
        all_changes=attempt(changes.what_changed, review.changes) if has_more_changes else [],
        uncompared=changes.without_changes(results, review.changes),
        sections={
            heading: filled
            for heading, cards in sections.items()
            if (filled := [card for card in cards if card.blocks])
        },
    )


def _study(result: StandingResult, is_one_of_few: bool) -> Card:
    parts = () if result.age == Age.NONE else BY_STUDY.get(result.study, ANY_STUDY)
    blocks = [block for part in parts for block in attempt(part, result)]
    return Card(result.name, blocks, is_one_of_few and result.age != Age.LEFT_OVER, result)


def _markets(review: Review) -> list[Card]:
    tables, parts = (
        ByName(review.details),
        (market.headline, market.power_curve, market.gas_curve, market.book),
    )
    return [
        Card(name, [block for part in parts for block in attempt(part, tables, name)])
        for name in review.details["markets"]["name"]
    ]


def _forecasts(review: Review) -> list[Card]:
    if not {"forecasts", "history"} <= review.details.keys():
        return [Card("Prices", [_unread("The forecasts")])]
    history, timezone = review.details["history"], review.calendar.timezone
    pasts, series = (
        history.partition_by("series", as_dict=True),
        review.series.rows_by_key("series", named=True),
    )
    power: list[Block] = []
    fuels: list[Block] = []
    others: list[Block] = []
    for rows in review.details["forecasts"].partition_by("series", "model_id"):
        name = rows["series"][0]
        for about in series.get(name, []):
            fan = attempt(forecasts.fan, rows, pasts.get((name,), history.clear()), about, timezone)
            {"power_price": power, "gas_price": fuels}.get(about["kind"], others).extend(fan)
    prices = power + fuels
    return [Card("Prices", prices, len(prices) <= _OPEN_FANS), Card("Loads and weather", others, False)]


def _backtests(review: Review) -> list[Card]:
    """Also of studies that are newer than the run."""
    if "backtests" not in review.details:
        return [Card("All studies", [_unread("The backtests")])]
    tables, names = ByName(review.details), review.details["backtests"]["name"]
    parts = (
        backtests.extra_cost,
        backtests.costs,
        backtests.policies,
        backtests.overruns,
        backtests.assumptions,
    )
    return [
        Card(
            name,
            [block for part in parts for block in attempt(part, tables, name)],
            len(names) <= _OPEN_STUDIES,
        )
        for name in names
    ]


def _data(review: Review) -> list[Card]:
    findings = attempt(quality.refused_files, review.refusals)
    findings += attempt(quality.failed_checks, review.failed_checks)
    coverage = attempt(quality.coverage, review.series, is_clean=not findings)
    return [
        _table_card("Findings", findings, len(review.refusals) + len(review.failed_checks)),
        _table_card("Series", coverage, len(review.series)),
    ]


def _models(review: Review) -> list[Card]:
    fallbacks = review.models.drop_nulls("message").unique("message", keep="first", maintain_order=True)
    notes: list[Block] = [Note(*each) for each in fallbacks.select("series", "message").rows()]
    return [
        _table_card("Fits that failed", notes, len(notes)),
        Card("Skill", attempt(models.band_coverage, review.models) if len(review.models) else []),
        _table_card("Fits and their errors", attempt(models.errors, review.models), len(review.models)),
    ]


def _table_card(title: str, blocks: list[Block], rows: int) -> Card:
    return Card(title, blocks) if rows <= _OPEN_ROWS else Card(f"{title}: {rows:,} rows", blocks, False)


def _unread(what: str) -> Note:
    return Note(what, "They could not be read from the warehouse; the run's log has the cause.", True)
