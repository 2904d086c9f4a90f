"""The study's memory: which earlier curves to settle tonight, and the state that they leave the plant in.

A day is settled whenever something that its account rests on is new: the prices, then the metered heat, then
the imbalance price, a corrected file, or the end of the day before. All of it is read from the results of
earlier days, so a night that is run again comes to the same figures.
"""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any

import numpy as np
import polars as pl

from nightwatt.arrays import Floats
from nightwatt.errors import NoPlanError
from nightwatt.market_calendar import HOUR, Days, Periods
from nightwatt.models.history import History
from nightwatt.settings.base import Settings
from nightwatt.studies.bid.curves import clear, from_rows
from nightwatt.studies.bid.day import Day
from nightwatt.studies.bid.settings import Plant
from nightwatt.studies.bid.settlement import Settlement, settle
from nightwatt.studies.bid.state import GivenState, State, end_state, starting_from
from nightwatt.studies.night import Night

RECALLS = ("bid_metrics", "bid_periods", "bids", "settlements")
_ONE_DAY = timedelta(days=1)


class Terms(Settings):
    """Kept with the curves, so that later settings do not rewrite their day."""

    plant: Plant
    imbalance_cost: float
    given: GivenState | None


@dataclass(frozen=True, eq=False)
class Entry:
    day: date
    bid_run_id: int
    is_provisional: bool
    has_imbalance_price: bool
    terms: Terms
    fingerprint: str
    settlement: Settlement


@dataclass(eq=False)
class Ledger:
    night: Night
    given: GivenState | None
    entries: list[Entry] = field(default_factory=list)  # tonight's
    notes: list[str] = field(default_factory=list)
    _ends: dict[date, State] = field(default_factory=dict)

    def settle_what_is_due(self) -> None:
        standing = {row["delivery_day"]: row for row in self._rows("settlements")}  # the newest wins
        self._ends = {day: State.model_validate_json(row["end_state"]) for day, row in standing.items()}
        for bid in self._rows("bid_metrics"):
            try:
                self._settle(bid, standing.get(bid["delivery_day"]))
            except NoPlanError as error:
                self.notes.append(f"The curves for {bid['delivery_day']} are not settled: {error}.")

    def opening(self, plant: Plant, delivery: date) -> tuple[Plant, str]:
        """The plant as `delivery` finds it, and how that is known."""
        source, since = "the settings' initial state", date.min
        if self._ends:
            last = max(self._ends)
            source, since = f"the end of the settled plan for {last}", last + _ONE_DAY
            plant = starting_from(plant, self._carried(self._ends[last], since, delivery))
        if self.given and since <= self.given.day <= delivery:
            source, since = f"the state given for {self.given.day}", self.given.day
            plant = starting_from(plant, self._carried(self.given, since, delivery))
        if date.min < since < delivery:
            self.notes.append(
                f"No plan is settled for {Days(since, delivery)}, so the plant is taken to have stayed as it "
                "was; give its `state` if it has not."
            )
        return plant, source

    def _carried(self, state: State, since: date, until: date) -> State:
        midnight = self.night.calendar.midnight
        return state.after((midnight(until) - midnight(since)) / HOUR)

    def _settle(self, bid: dict[str, Any], standing: dict[str, Any] | None) -> None:
        day, run_id = bid["delivery_day"], bid["run_id"]
        forecast = self.night.earlier["bid_periods"].filter(run_id=run_id).sort("start")
        starts = forecast["start"].dt.epoch("s").to_numpy()
        periods = Periods(np.append(starts, starts[-1] + round(forecast["hours"][-1] * HOUR)))
        price, metered, imbalance_price = (
            observed(self.night.observed, kind, periods)
            for kind in ("power_price", "heat_load", "imbalance_price")
        )
        if np.isnan(price).any():
            self.notes.append(f"The curves for {day} are not settled, since the day's prices are missing.")
            return
        heat = np.where(np.isnan(metered), forecast["expected_heat_load_mw"].to_numpy(), metered)
        # A typical year or a forecast series has values for today, but no meter has read them.
        is_provisional = day >= self.night.as_of or bool(np.isnan(metered).any())
        sold_mw = clear(from_rows(self.night.earlier["bids"].filter(run_id=run_id)), price)
        terms = self._terms(bid, standing)

        facts = np.concatenate(
            [price, heat, sold_mw, np.nan_to_num(imbalance_price, nan=np.inf), [is_provisional]]
        )
        fingerprint = hashlib.sha256(facts.tobytes() + terms.model_dump_json().encode()).hexdigest()[:16]
        if standing and (standing["fingerprint"], standing["bid_run_id"]) == (fingerprint, run_id):
            return
        actual = Day.certain(periods, price, heat)
        settlement = settle(terms.plant, actual, sold_mw, terms.imbalance_cost, imbalance_price)
        has_price = not np.isnan(imbalance_price).any()
        self.entries.append(Entry(day, run_id, is_provisional, has_price, terms, fingerprint, settlement))
        self._ends[day] = end_state(settlement.schedule)

    def _terms(self, bid: dict[str, Any], standing: dict[str, Any] | None) -> Terms:
        """Those of the bid, from the start that is best known by now. The user's newest word counts most."""
        day, terms = bid["delivery_day"], Terms.model_validate_json(bid["terms"])
        told = [
            self.given,
            Terms.model_validate_json(standing["terms"]).given if standing else None,
            terms.given,
        ]
        given = next((state for state in told if state and state.day == day), None)
        plant = starting_from(starting_from(terms.plant, self._ends.get(day - _ONE_DAY)), given)
        return Terms(plant=plant, imbalance_cost=terms.imbalance_cost, given=given)

    def _rows(self, table: str) -> Iterator[dict[str, Any]]:
        rows: pl.DataFrame = self.night.earlier[table]
        return rows.sort("as_of").iter_rows(named=True)


def observed(series: Mapping[str, History], kind: str, periods: Periods) -> Floats:
    """NaN where nothing is known."""
    history = series.get(kind)
    if history is None or history.values.is_empty():
        return np.full(len(periods), np.nan)
    return history.means(periods.start, periods.end)
