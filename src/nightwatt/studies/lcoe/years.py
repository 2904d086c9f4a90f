"""Simulated years, drawn and dispatched in blocks, so that only their totals are kept.

A block's normal numbers follow from the seed, the quantity and the block's number alone. So no result depends
on the number of threads, more years begin with the same ones, and studies with one seed share their draws.
"""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from threading import Event
from zlib import crc32

import numpy as np

from nightwatt.arrays import Floats, Ints
from nightwatt.errors import NoPlanError
from nightwatt.market.anchoring import Anchor
from nightwatt.models.yearly.recursion import Recursion
from nightwatt.solver.settings import Deadline, Status
from nightwatt.studies.lcoe import rule
from nightwatt.studies.lcoe.appraisal import Appraisal
from nightwatt.studies.lcoe.case import LcoeCase
from nightwatt.studies.lcoe.fan import require_load
from nightwatt.studies.lcoe.shocks import Shocks, draw_picks
from nightwatt.studies.lcoe.totals import Totals, empty_totals, variants

# About 2 MB of values, which stay in the processor's cache. Another size gives other draws.
BLOCK_YEARS = 8

Simulate = Callable[[Recursion, Floats, Shocks, Floats], None]


def simulate_plainly(recursion: Recursion, levels: Floats, shocks: Shocks, out: Floats) -> None:
    """Fills `out`, which is years by days by 24 hours. A daily value holds all day."""
    out[:] = levels[:, None, None] * recursion.run(shocks.values())


@dataclass(frozen=True, eq=False)
class YearSampler:
    """A year of a quantity is its recursion times a level, which is lognormal with mean 1:

    level = exp(deviation * z - deviation**2 / 2),        one standard normal z for each year
    """

    recursions: Mapping[str, Recursion]  # by quantity, over the same days
    hours: Floats  # of each hour of the wall clock: 0 or 2 where the clock changes
    seed: int
    level_deviations: Mapping[str, float] = field(default_factory=dict)
    level_correlation: float = 0.0  # of the z of the power price and that of the gas price
    given: Mapping[str, Floats] = field(default_factory=dict)  # columns that are alike in every year
    wind_share: float = 0.0  # the correlation of the wind's shocks with the power price's
    anchors: Mapping[str, Anchor] = field(default_factory=dict)  # by hours; they come before the level

    def empty_block(self) -> dict[str, Floats]:
        """It has only what is given."""
        drawn = {quantity: np.empty((BLOCK_YEARS, len(self.hours))) for quantity in self.recursions}
        return drawn | {name: np.tile(values, (BLOCK_YEARS, 1)) for name, values in self.given.items()}

    def block(
        self, number: int, simulate: Simulate = simulate_plainly, out: dict[str, Floats] | None = None
    ) -> dict[str, Floats]:
        """Years by hours of the wall clock."""
        samples, levels = out or self.empty_block(), self._levels(number)
        picks = {
            quantity: draw_picks(self._bits(quantity, number), (BLOCK_YEARS, *recursion.centre.shape))
            for quantity, recursion in self.recursions.items()
        }
        for quantity, recursion in self.recursions.items():
            shocks = Shocks(picks[quantity], picks[quantity])
            if quantity == "wind_speed":
                shocks = Shocks(picks[quantity], picks["power_price"], self.wind_share)
            simulate(recursion, levels[quantity], shocks, samples[quantity].reshape(BLOCK_YEARS, -1, 24))
        for quantity, (factor, shift) in self.anchors.items():
            samples[quantity] *= factor
            samples[quantity] += levels[quantity][:, None] * shift
        return samples

    def chosen(self, years: Ints) -> dict[str, Floats]:
        """Those years again, by hours of the wall clock."""
        blocks = [self.block(int(year) // BLOCK_YEARS) for year in years]
        return {
            quantity: np.array(
                [block[quantity][year % BLOCK_YEARS] for block, year in zip(blocks, years, strict=True)]
            )
            for quantity in blocks[0]
        }

    def _levels(self, number: int) -> dict[str, Floats]:
        quantities = ("power_price", "gas_price", "power_load", "wind_speed")
        normals = np.random.default_rng(self._bits("levels", number)).standard_normal(
            (len(quantities), BLOCK_YEARS)
        )
        z, rho = dict(zip(quantities, normals, strict=True)), self.level_correlation
        z["gas_price"] = rho * z["power_price"] + np.sqrt(1 - rho**2) * z["gas_price"]
        deviations = {quantity: self.level_deviations.get(quantity, 0.0) for quantity in quantities}
        return {quantity: np.exp(own * z[quantity] - own**2 / 2) for quantity, own in deviations.items()}

    def _bits(self, purpose: str, number: int) -> np.random.BitGenerator:
        return np.random.SFC64([self.seed, crc32(purpose.encode()), number])


def appraise(
    case: LcoeCase,
    years: YearSampler,
    count: int,
    gas_factors: Sequence[float] = (),
    threads: int | None = None,
) -> Appraisal:
    """On the first `count` years. By default there is a thread for each core, or `NUMBA_NUM_THREADS`."""
    simulate: Simulate = simulate_plainly
    dispatch, workers = rule.dispatch, threads or 1
    if case.solver.method == "fast":
        from numba import config

        from nightwatt.studies.lcoe import compiled

        simulate, dispatch, workers = (
            compiled.simulate,
            compiled.dispatch,
            threads or config.NUMBA_NUM_THREADS,
        )

    every, deadline = variants(case, gas_factors), Deadline(case.solver.time_limit_seconds)
    sums = empty_totals(len(every), count)
    stopped = Event()

    def work(worker: int) -> None:
        block = years.empty_block()  # fresh memory for each would cost more than filling it
        for first in range(worker * BLOCK_YEARS, count, workers * BLOCK_YEARS):
            if stopped.is_set():
                return
            if not deadline.seconds_left:
                message = f"{count:,} years were not simulated within {deadline.seconds:g} s"
                raise NoPlanError(f"{message}; raise the time limit, or ask for fewer", Status.TIME_LIMIT)
            years.block(first // BLOCK_YEARS, simulate, out=block)
            totals = dispatch(case.site, every, block, years.hours)
            sums[:, :, first : first + BLOCK_YEARS] = totals[:, :, : count - first]

    # Python's own threads: numba's built-in pool aborts the process when two of Prefect's threads enter it.
    with ThreadPoolExecutor(workers) as pool:
        try:
            list(pool.map(work, range(workers)))
        finally:
            stopped.set()  # after Ctrl-C or a failure, the others need not finish
    require_load(Totals(*sums[0]).load_mwh, lambda year: f"simulated year {year + 1}")
    return Appraisal(case, float(years.hours.sum()), every, sums)
