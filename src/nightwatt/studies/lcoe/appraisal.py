"""From each sample's totals to the cost of energy:

yearly fixed cost = sum of capex * r / (1 - (1 + r) ** -lifetime) + fixed_om
LCoE of a sample  = (variable cost - export earnings + yearly fixed cost * its hours / 8760) / its load
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from nightwatt.arrays import Floats
from nightwatt.market_calendar import YEAR_HOURS
from nightwatt.risk import Outcomes
from nightwatt.solver.settings import Status
from nightwatt.studies.lcoe.case import Configuration, LcoeCase
from nightwatt.studies.lcoe.totals import Totals, Variant, variable_cost

_WORDS = {
    "grid": "Grid alone",
    "microturbine": "With the microturbine",
    "wind": "With wind",
    "hybrid": "With both",
}

_FENCE = 1.5  # Tukey's, in distances between the quartiles


@dataclass(frozen=True, eq=False)
class Appraisal:
    """Every configuration on the same samples. The case's own figures are those with all that it has."""

    case: LcoeCase
    hours: float  # of a sample
    variants: Sequence[Variant]
    sums: Floats  # variants by the fields of `Totals` by samples

    @property
    def samples(self) -> int:
        return int(self.sums.shape[2])

    @property
    def complete(self) -> Configuration:
        return self.case.configurations[-1]

    @property
    def years(self) -> float:
        return self.hours / YEAR_HOURS

    @property
    def objective(self) -> float:
        """The mean cost of a sample in EUR, fixed cost included."""
        return float(self.cost(self.complete).mean())

    def totals(self, configuration: Configuration, gas_factor: float = 1.0) -> Totals[Floats]:
        return Totals(*self.sums[self.variants.index(Variant(configuration, gas_factor))])

    def cost(self, configuration: Configuration, gas_factor: float = 1.0) -> Floats:
        fixed = sum(asset.yearly_cost(self.case.finance) for asset in configuration.assets.values())
        return variable_cost(self.totals(configuration, gas_factor)) + fixed * self.years

    def lcoe(self, configuration: Configuration, gas_factor: float = 1.0) -> Floats:
        return self.cost(configuration, gas_factor) / self.totals(configuration).load_mwh

    def against_grid(self, lcoe: Floats) -> dict[str, float | None]:
        """Sample by sample, so that what both have in common is no noise."""
        saving = self.lcoe(self.case.configurations[0]) - lcoe
        return {
            "saving_eur_mwh": float(saving.mean()),
            "saving_standard_error_eur_mwh": standard_error(saving),
            "cheaper_than_grid_share": float(np.mean(saving > 0)),
        }

    def figures(self, configuration: Configuration) -> dict[str, float | None]:
        """A row of `lcoe_metrics`."""
        lcoe, totals = self.lcoe(configuration), self.totals(configuration)
        return {
            **box_plot(lcoe),
            **self.against_grid(lcoe),
            "expected_cost_eur": float(self.cost(configuration).mean()),
            "load_mwh": float(totals.load_mwh.mean()),
            "export_mwh": float(totals.export_mwh.mean()),
            "export_eur": float(totals.export_eur.mean()),
            **self._sources(configuration, totals),
        }

    def _sources(self, configuration: Configuration, totals: Totals[Floats]) -> dict[str, float | None]:
        """A source's own LCoE is its mean cost over its mean output, since a sample's output may be nil."""
        wind_export = totals.export_mwh - totals.microturbine_export_mwh
        made_exported_cost = {
            "grid": (totals.grid_mwh, np.zeros(1), totals.grid_eur),
            "microturbine": (
                totals.microturbine_mwh,
                totals.microturbine_export_mwh,
                totals.microturbine_eur,
            ),
            "wind": (totals.wind_mwh, wind_export, np.zeros(1)),
        }
        figures: dict[str, float | None] = {}
        for source in ("grid", *configuration.assets):
            made, exported, variable = made_exported_cost[source]
            output, cost = float(made.mean()), float(variable.mean())
            if asset := configuration.assets.get(source):
                cost += asset.yearly_cost(self.case.finance) * self.years
                figures[f"{source}_capacity_factor"] = output / (asset.capacity_mw * self.hours)
            figures[f"{source}_share"] = float(np.mean((made - exported) / totals.load_mwh))
            figures[f"{source}_lcoe_eur_mwh"] = cost / output if output > 0 else None
        return figures

    def as_json(self) -> dict[str, object]:
        rows = {each.name: self.figures(each) for each in self.case.configurations}
        own = rows[self.complete.name]
        outcomes = Outcomes.equally_likely(self.lcoe(self.complete))
        return {
            "status": Status.OPTIMAL,
            "objective": self.objective,
            **{f"lcoe_{figure}": own[f"{figure}_eur_mwh"] for figure in ("mean", "median", "q1", "q3")},
            "lcoe_cvar": outcomes.cvar(self.case.risk.level),
            "grid_share": own["grid_share"],
            "samples": self.samples,
            "configurations": rows,
        }

    def describe(self) -> list[str]:
        return [self._in_words(each) for each in self.case.configurations]

    def _in_words(self, configuration: Configuration) -> str:
        own = self.figures(configuration)
        error = own["standard_error_eur_mwh"]
        spread = f"quartiles {own['q1_eur_mwh']:.1f} to {own['q3_eur_mwh']:.1f}"
        words = f"{_WORDS[configuration.name]}: {own['mean_eur_mwh']:.2f} EUR/MWh"
        if error is not None:
            words += f" (standard error {error:.2f}, {spread})"
        if configuration.assets:
            words += f", below the grid's in {own['cheaper_than_grid_share']:.0%} of samples"
        return f"{words}."


def standard_error(values: Floats) -> float | None:
    """Of their mean. One value has none."""
    return float(values.std(ddof=1) / np.sqrt(len(values))) if len(values) > 1 else None


def quartiles(lcoe: Floats) -> dict[str, float]:
    """With the mean. They are interpolated linearly."""
    q1, median, q3 = np.quantile(lcoe, [0.25, 0.5, 0.75]).tolist()
    return {"mean_eur_mwh": float(lcoe.mean()), "q1_eur_mwh": q1, "median_eur_mwh": median, "q3_eur_mwh": q3}


def box_plot(lcoe: Floats) -> dict[str, float | None]:
    """A whisker ends at the last value within the fence, and those beyond are outliers."""
    box = quartiles(lcoe)
    q1, q3 = box["q1_eur_mwh"], box["q3_eur_mwh"]
    within = lcoe[(lcoe >= q1 - _FENCE * (q3 - q1)) & (lcoe <= q3 + _FENCE * (q3 - q1))]
    return {
        **box,
        "standard_error_eur_mwh": standard_error(lcoe),
        "lower_whisker_eur_mwh": min(float(within.min()), q1),
        "upper_whisker_eur_mwh": max(float(within.max()), q3),
        "outliers": len(lcoe) - len(within),
    }
