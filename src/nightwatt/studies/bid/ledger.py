"""The study's memory: which earlier curves to settle tonight, and the state that they leave the plant in.

A day is settled whenever something that its account rests on is new: the prices, then the metered heat, then
the imbalance price, a corrected file, or the end of the day before. All of it is read from the results of
earlier days, so a night that is run again comes to the same figures.
"""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any

import numpy as np
import polars as pl

from nightwatt.alerts import Alert
from nightwatt.errors import NoPlanError
from nightwatt.market_calendar import HOUR, Days
from nightwatt.plant.meters import MeterReading, newest_readings
from nightwatt.plant.settings import Plant
from nightwatt.plant.state import GivenState, State, end_state, starting_from
from nightwatt.studies.bid.blocks import blocks_in, taken
from nightwatt.studies.bid.carrying import SoldDay, carried_on
from nightwatt.studies.bid.cleared import Cleared, unused_volumes
from nightwatt.studies.bid.curves import from_rows
from nightwatt.studies.bid.order import Order
from nightwatt.studies.bid.settlement import Settlement
from nightwatt.studies.bid.terms import BidTerms, Expectation, RealDay, observed, with_outages
from nightwatt.studies.night import Night, plant_role

RECALLS = ("bid_metrics", "bid_periods", "bids", "bid_blocks", "settlements")
_ONE_DAY = timedelta(days=1)
# A reading that is this close before midnight counts as the state at midnight.
_NEARLY_MIDNIGHT = HOUR
_METER_ERROR = 1.05


@dataclass(frozen=True, eq=False)
class SettledDay:
    day: date
    bid_run_id: int
    is_provisional: bool
    has_imbalance_price: bool
    terms: BidTerms
    fingerprint: str
    settlement: Settlement
    cleared_periods: int  # whose volumes the user gave
    blocks_taken: int | None  # if there were any, and the user did not say what cleared


@dataclass(frozen=True)
class Opening:
    plant: Plant  # as the delivery day finds it
    source: str  # how that is known
    given: GivenState | None = None  # if it is known better than by the plans' own reckoning


@dataclass(eq=False)
class Ledger:
    night: Night
    plant: Plant  # tonight's
    given: GivenState | None
    entries: list[SettledDay] = field(default_factory=list)  # tonight's
    notes: list[str] = field(default_factory=list)
    alerts: list[Alert] = field(default_factory=list)
    _ends: dict[date, State] = field(default_factory=dict)
    _sold: dict[date, SoldDay] = field(default_factory=dict)

    def settle_what_is_due(self) -> None:
        standing = {row["delivery_day"]: row for row in self._rows("settlements")}  # the newest wins
        self._ends = {day: State.model_validate_json(row["end_state"]) for day, row in standing.items()}
        for bid in self._rows("bid_metrics"):
            try:
                self._settle(bid, standing.get(bid["delivery_day"]))
            except NoPlanError as error:
                self.notes.append(f"The curves for {bid['delivery_day']} are not settled: {error}.")
        self.alerts += unused_volumes(self.night, [bid["delivery_day"] for bid in self._rows("bid_metrics")])

    def opening(self, delivery: date) -> Opening:
        plant, source, since = self.plant, "the settings' initial state", date.min
        if self._ends:
            last = max(self._ends)
            source, since = f"the end of the settled plan for {last}", last + _ONE_DAY
            plant = starting_from(plant, self._unswitched(self._ends[last], since, delivery))
        if self.given and since <= self.given.day <= delivery:
            source, since = f"the state given for {self.given.day}", self.given.day
            plant = starting_from(plant, self._unswitched(self.given, since, delivery))
        if readings := self._fresh_readings(delivery):
            return self._from_meters(plant, readings, delivery)
        if date.min < since < delivery:
            self.notes.append(
                f"No plan is settled for {Days(since, delivery)}, so the plant is taken to have stayed as it "
                "was; give its `state` if it has not."
            )
        return Opening(plant, source, self.given if self.given and self.given.day == delivery else None)

    def _unswitched(self, state: State, since: date, until: date) -> State:
        midnight = self.night.calendar.auction.midnight
        return state.after((midnight(until) - midnight(since)) / HOUR)

    def _readings(self, until: int) -> list[MeterReading]:
        """Each meter's last one up to that instant."""
        return newest_readings(self.plant, lambda name: self.night.observed[plant_role(name)], until)

    def _fresh_readings(self, delivery: date) -> list[MeterReading]:
        """Of today or yesterday, and not before a state that was given."""
        midnight, meters = self.night.calendar.auction.midnight, self.plant.measured
        yesterday = self.night.calendar.midnight(self.night.as_of - _ONE_DAY)
        fresh = [each for each in self._readings(midnight(delivery)) if each.at >= yesterday]
        for series in sorted(
            {meters.storage, *meters.unit.values()} - {None, *(each.series for each in fresh)}, key=str
        ):
            message = f"Series '{series}' has no reading of today or yesterday, so the plan does without it."
            self.alerts.append(Alert("meter-stale", message))
        size = self.plant.storage.capacity_mwh
        for each in fresh:
            if (level := each.state.storage_mwh or 0) > _METER_ERROR * size:
                message = f"Series '{each.series}' reads {level:,.1f} MWh in a store of {size:,.1f}."
                self.alerts.append(Alert("meter-beyond-store", f"{message} Check the series' unit."))
        told = midnight(self.given.day) if self.given and self.given.day <= delivery else 0
        return [each for each in fresh if each.at >= told]

    def _from_meters(self, plant: Plant, readings: list[MeterReading], delivery: date) -> Opening:
        calendar = self.night.calendar
        state = carried_on(readings, self._sold, delivery, calendar.auction)
        when = f"{calendar.local(readings[-1].at):%Y-%m-%d %H:%M}"
        is_sold = self.night.as_of in self._sold
        how = (
            "carried on under what is sold"
            if is_sold
            else "as it stood then, since no sale is known for today"
        )
        given = GivenState(day=delivery, **dict(state))
        return Opening(starting_from(plant, state), f"the meters' reading of {when}, {how}", given)

    def _settle(self, bid: dict[str, Any], standing: dict[str, Any] | None) -> None:
        night, day, run_id = self.night, bid["delivery_day"], bid["run_id"]
        offered = night.earlier["bid_periods"].filter(run_id=run_id).sort("start")
        terms = BidTerms.model_validate_json(bid["terms"])
        expected = terms.expected or _expectation(offered)
        terms = self._as_known_now(terms, day, expected, standing)
        real = RealDay.of(terms.plant, expected, len(offered), night.observed, night.calendar)
        price, metered, imbalance_price = (
            observed(night.observed, kind, real.delivery)
            for kind in ("power_price", "heat_load", "imbalance_price")
        )
        cleared, is_withdrawn = Cleared.of(night, day, real.delivery), bid["is_withdrawn"]
        if is_withdrawn and not cleared.periods:
            self.notes += [f"The order for {day} was withdrawn, and is not settled."] * (day == night.as_of)
            return
        # A day that was bid for on the project's own clock may end in the next auction's.
        if np.isnan(price[real.delivery.start < night.calendar.auction.midnight(day + _ONE_DAY)]).any():
            self.notes.append(f"The curves for {day} are not settled, since the day's prices are missing.")
            return
        # A typical year or a forecast series has values for today, but no meter has read them.
        is_provisional = day >= night.as_of or bool(np.isnan([metered, price]).any())
        price = real.fan.price[0, : real.offered]
        curves, blocks = (night.earlier[table].filter(run_id=run_id) for table in ("bids", "bid_blocks"))
        order = Order(from_rows(curves), blocks_in(blocks, real.delivery))
        ordered_mw = order.sold_mw(price)
        sold_mw = cleared.over(np.zeros_like(price) if is_withdrawn else ordered_mw)
        self._sold[day] = SoldDay(real, sold_mw, terms.midnight_mwh)

        values = [own[0] for own in real.fan.columns.values()]
        facts = np.concatenate(
            [*values, sold_mw, np.nan_to_num(imbalance_price, nan=np.inf), [is_provisional]]
            + [[cleared.periods]] * bool(cleared.periods)
        )
        fingerprint = hashlib.sha256(facts.tobytes() + terms.model_dump_json().encode()).hexdigest()[:16]
        if standing and (standing["fingerprint"], standing["bid_run_id"]) == (fingerprint, run_id):
            return
        self.alerts += cleared.doubts(ordered_mw)
        settlement = real.settle(sold_mw, terms, imbalance_price)
        is_reckoned = order.blocks and cleared.periods < real.offered
        blocks_taken = len(taken(order.blocks, price)) if is_reckoned else None
        has_price = not np.isnan(imbalance_price).any()
        self.entries.append(
            SettledDay(
                day,
                run_id,
                is_provisional,
                has_price,
                terms,
                fingerprint,
                settlement,
                cleared.periods,
                blocks_taken,
            )
        )
        self._ends[day] = end_state(settlement.schedule)

    def _as_known_now(
        self, terms: BidTerms, day: date, expected: Expectation, standing: dict[str, Any] | None
    ) -> BidTerms:
        """Those of the bid, with the start and the outages that are best known by now.

        Meters that were read at midnight count most, and then the user's newest word.
        """
        calendar, last = (
            self.night.calendar,
            BidTerms.model_validate_json(standing["terms"]) if standing else terms,
        )
        given = next(
            (state for state in (self.given, last.given, terms.given) if state and state.day == day), None
        )
        start = expected.edges[0]
        at_midnight = [each.state for each in self._readings(start) if each.at >= start - _NEARLY_MIDNIGHT]
        plant = terms.plant
        for state in (self._ends.get(day - _ONE_DAY), given, *at_midnight):
            plant = starting_from(plant, state)
        outages = terms.plant.outage, last.plant.outage, self.plant.outage
        return terms.model_copy(
            update={"plant": with_outages(plant, outages, expected.periods, calendar), "given": given}
        )

    def _rows(self, table: str) -> Iterator[dict[str, Any]]:
        rows: pl.DataFrame = self.night.earlier[table]
        return rows.sort("as_of").iter_rows(named=True)


def _expectation(bid_periods: pl.DataFrame) -> Expectation:
    starts = bid_periods["start"].dt.epoch("s").to_list()
    columns = {"power_price": "expected_price_eur_mwh", "heat_load": "expected_heat_load_mw"}
    return Expectation(
        edges=(*starts, starts[-1] + round(bid_periods["hours"][-1] * HOUR)),
        means={role: tuple(bid_periods[column]) for role, column in columns.items()},
    )
