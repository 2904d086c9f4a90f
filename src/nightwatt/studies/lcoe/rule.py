"""The cheapest choice in each period, in plain NumPy. `compiled` is tested against it.

1. Wind serves the load first: `net = power_load - wind`. Surplus earns `export_share * power_price -
   export_fee`, or is spilt where that is negative.
2. If `net` is at least the microturbine's minimum, it could make `x = min(net, maximum)` at
   `(gas_price + gas_fee) / efficiency(x) + om_cost` per MWh. It does if that is below the grid's price.
3. The grid supplies the rest at `power_price + import_fee`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from nightwatt.arrays import Floats
from nightwatt.plant.prices import earned
from nightwatt.studies.lcoe.settings import Metering, Microturbine
from nightwatt.studies.lcoe.totals import Totals, Variant, variable_cost

Samples = Mapping[str, Floats]  # by quantity, each samples by periods


def fees(site: Metering, samples: Samples) -> list[Floats]:
    """On imports, exports and gas. A number is by period, and holds for every sample."""
    periods = samples["power_price"].shape[-1]
    return [samples[fee] if isinstance(fee, str) else np.full(periods, fee) for fee in site.fees.values()]


def dispatch(site: Metering, variants: Sequence[Variant], samples: Samples, hours: Floats) -> Floats:
    """Variants by the fields of `Totals` by samples."""
    return np.array([np.array(rates(site, variant, samples)) @ hours for variant in variants])


def rates(site: Metering, variant: Variant, samples: Samples) -> Totals[Floats]:
    """Per hour, in each period of each sample."""
    price, load = samples["power_price"], samples["power_load"]
    microturbine, turbine = variant.configuration.microturbine, variant.configuration.wind
    import_fee, export_fee, gas_fee = fees(site, samples)
    wind = gas = np.zeros_like(load)
    if turbine:
        speeds, powers = np.transpose(turbine.power_curve)
        wind = np.interp(samples["wind_speed"], speeds, powers, left=0, right=0)
    if microturbine:
        gas = variant.gas_factor * samples["gas_price"] + gas_fee
    export_price = np.maximum(earned(site.export_share, price) - export_fee, 0)
    periods = _Periods(load, price + import_fee, export_price, gas, microturbine)
    return periods.freely(wind) if site.free_dispatch else periods.by_the_rule(wind)


@dataclass(frozen=True, eq=False)
class _Periods:
    load: Floats
    import_price: Floats
    export_price: Floats
    gas_price: Floats  # with its fee
    microturbine: Microturbine | None

    def by_the_rule(self, wind: Floats) -> Totals[Floats]:
        if not self.microturbine:
            return self._settled(wind, np.zeros_like(wind))
        net, minimum = self.load - wind, self.microturbine.efficiency_curve[0][0]
        output = np.minimum(net, self.microturbine.capacity_mw)
        runs = (net >= minimum) & (self._unit_cost(output) < self.import_price)
        return self._settled(wind, np.where(runs, output, 0))

    def freely(self, wind: Floats) -> Totals[Floats]:
        """The cheapest of a few plans: all wind or none, with the microturbine off, at the net load or at a
        point of its curve. Between those the cost has no lower value, unless efficiency falls with output."""
        points = [mw for mw, _ in self.microturbine.efficiency_curve] if self.microturbine else [0.0]
        best = self._settled(wind, np.zeros_like(wind))
        for used, point in product((wind, np.minimum(wind, 0)), (0.0, None, *points)):
            following = np.clip(self.load - used, points[0], points[-1])
            plan = self._settled(used, following if point is None else np.full_like(wind, point))
            best = Totals(*np.where(variable_cost(plan) < variable_cost(best), plan, best))
        return best

    def _unit_cost(self, output: Floats) -> Floats:
        if not self.microturbine:
            return np.zeros_like(output)
        outputs, efficiencies = np.transpose(self.microturbine.efficiency_curve)
        cost: Floats = self.gas_price / np.interp(output, outputs, efficiencies) + self.microturbine.om_cost
        return cost

    def _settled(self, wind: Floats, output: Floats) -> Totals[Floats]:
        rest = self.load - wind - output
        bought, sold = np.maximum(rest, 0), np.maximum(-rest, 0)
        return Totals(
            load_mwh=self.load,
            grid_mwh=bought,
            grid_eur=bought * self.import_price,
            microturbine_mwh=output,
            microturbine_eur=output * self._unit_cost(output),
            microturbine_export_mwh=np.minimum(output, sold),
            wind_mwh=wind,
            export_mwh=sold,
            export_eur=sold * self.export_price,
        )
