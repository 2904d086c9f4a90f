"""`rule.dispatch` and `years.simulate_plainly`, by the compiled loops of `kernels`."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np

from nightwatt.arrays import Floats
from nightwatt.studies.lcoe import kernels
from nightwatt.studies.lcoe.rule import Samples, fees
from nightwatt.studies.lcoe.settings import Metering, Points
from nightwatt.studies.lcoe.shocks import QUANTILES, Shocks
from nightwatt.studies.lcoe.totals import Variant, empty_totals

if TYPE_CHECKING:
    from nightwatt.models.yearly.recursion import Recursion

_GUIDE_PARTS = 2048
_LINKS = {"floor": kernels.FLOOR, "exp": kernels.EXP, "table": kernels.TABLE}
_NO_CURVE = ((0.0, 1.0),)


def simulate(recursion: "Recursion", levels: Floats, shocks: Shocks, out: Floats) -> None:
    process = kernels.Process(
        centre=np.ascontiguousarray(recursion.centre, float),
        scale=np.ascontiguousarray(recursion.scale, float),
        ar=_padded(recursion.ar),
        ma=_padded(recursion.ma),
        echo_strength=recursion.echo.strength,
        echo_persistence=recursion.echo.persistence,
        link=_LINKS[recursion.link],
        floor=float(recursion.floor),
        table=recursion.table,
        highest_score=recursion.highest_score,
    )
    values = out if shocks.picks.shape == out.shape else np.empty(shocks.picks.shape)
    kernels.simulate(process, levels, QUANTILES, shocks, values)
    if values is not out:
        out[:] = values


def dispatch(site: Metering, variants: Sequence[Variant], samples: Samples, hours: Floats) -> Floats:
    """`variants` come in the order of `totals.variants`: those with the same wind are run together."""
    # A quantity that the case lacks is never used, and the load stands in for it.
    series = [
        np.require(samples.get(name, samples["power_load"]), float, ["C", "W"])
        for name in ("power_price", "gas_price", "power_load", "wind_speed")
    ]
    own_fees = kernels.Fees(
        *(np.require(np.atleast_2d(fee), float, ["C", "W"]) for fee in fees(site, samples))
    )
    totals, first = empty_totals(len(variants), len(series[0])), 0
    for wind, group in groupby(variants, key=lambda variant: variant.configuration.wind):
        _, *burning = group
        own = burning[0].configuration.microturbine if burning else None
        kernels.dispatch(
            kernels.PlantConstants(site.export_share, own.om_cost if own else 0.0, site.free_dispatch),
            own_fees,
            _curve(own.efficiency_curve if own else _NO_CURVE),
            _curve(wind.power_curve if wind else _NO_CURVE),
            wind is not None,
            np.array([variant.gas_factor for variant in burning], float),
            np.require(hours, float, ["C", "W"]),
            series[0],
            series[1],
            series[2],
            series[3],
            totals[first : (first := first + 1 + len(burning))],
        )
    return totals


def _padded(coefficients: Floats) -> tuple[float, ...]:
    return tuple(np.concatenate([coefficients, np.zeros(kernels.ORDER - len(coefficients))]).tolist())


@lru_cache(maxsize=8)
def _curve(points: Points) -> kernels.LookupTable:
    x, y = np.array(points, float).T.copy()
    span = (x[-1] - x[0]) or 1.0
    # From one part earlier, so that rounding cannot put a value before its guide.
    starts = x[0] + span * (np.arange(_GUIDE_PARTS + 1) - 1) / _GUIDE_PARTS
    guide = np.maximum(np.searchsorted(x, starts, side="right") - 1, 0).astype(np.uint32)
    return kernels.LookupTable(
        np.r_[x, np.inf], y, np.r_[np.diff(y) / np.diff(x), 0], guide, _GUIDE_PARTS / span
    )
