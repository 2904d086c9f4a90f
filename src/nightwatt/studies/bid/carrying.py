"""From the meters' newest readings to the state at midnight, under what has been sold already."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from nightwatt.arrays import Floats
from nightwatt.market_calendar import HOUR, Days, MarketCalendar
from nightwatt.plant.meters import MeterReading
from nightwatt.plant.state import State, end_state, starting_from
from nightwatt.studies.bid.settlement import deliver
from nightwatt.studies.bid.terms import RealDay


@dataclass(frozen=True, eq=False)
class SoldDay:
    real: RealDay
    sold_mw: Floats
    midnight_mwh: float | None

    def run(self, state: State, since: int, until: int) -> State:
        """From one instant of the day to a later one. Each counts for the start of its period."""
        real = self.real
        # A day that was bid for on another clock may begin later.
        first, end = np.maximum(np.searchsorted(real.delivery.edges, [since, until], side="right") - 1, 0)
        if first == end:
            return state
        # Without a final level the store would close where this part begins, and not where the day did.
        plant = starting_from(real.plant.with_storage(final_mwh=real.plant.storage.closing_mwh), state)
        rest = deliver(
            plant, real.fan.during(slice(first, None)), self.sold_mw[first:], midnight_mwh=self.midnight_mwh
        )
        return end_state(rest.first(end - first))


def carried_on(
    readings: Sequence[MeterReading], sold: Mapping[date, SoldDay], delivery: date, calendar: MarketCalendar
) -> State:
    """`readings` are in order of time. Through a day with no known sales, nothing is switched."""
    state = State()
    for day in Days(calendar.local(readings[0].at).date(), delivery).dates():
        now, midnight = (calendar.midnight(edge) for edge in (day, Days.of(day).end))
        stops = [(each.at, each.state) for each in readings if now <= each.at < midnight]
        for at, read in (*stops, (midnight, State())):
            reckoned = sold[day].run(state, now, at) if day in sold else state.after((at - now) / HOUR)
            state, now = reckoned.updated(read), at
    return state
