"""Tonight's costs of energy, their distributions and their sweeps, as the warehouse's tables."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass

import numpy as np
import polars as pl

from nightwatt.arrays import Floats
from nightwatt.market_calendar import Days
from nightwatt.scenarios.tree import Tree
from nightwatt.solver.settings import Status
from nightwatt.studies.lcoe.appraisal import Appraisal, quartiles
from nightwatt.studies.lcoe.case import Configuration, LcoeCase
from nightwatt.studies.lcoe.fan import solve
from nightwatt.studies.lcoe.levels import YearlyLevel, describe_levels
from nightwatt.studies.night import Assignment, Decision

_PERCENTILES = np.arange(101)


@dataclass(frozen=True, eq=False)
class LcoeAssignment(Assignment):
    """The tables are of all the years. The objective is of those in `tree`, as the exported case's is."""

    case: LcoeCase
    tree: Tree
    notes: tuple[str, ...]
    appraisal: Appraisal
    days: Days
    levels: Sequence[YearlyLevel]
    capex_factors: Sequence[float]
    gas_factors: Sequence[float]

    def decide(self) -> Decision:
        appraisal, configurations = self.appraisal, self.case.configurations
        objective = solve(self.case, self.tree).objective
        metrics = [
            {"configuration": each.name, "years": appraisal.samples} | appraisal.figures(each)
            for each in configurations
        ]
        sweeps = [
            {"configuration": each.name, "parameter": parameter, "factor": factor}
            | quartiles(lcoe)
            | appraisal.against_grid(lcoe)
            for each in configurations
            for parameter, factor, lcoe in self._sweep(each)
        ]
        tables = {
            "lcoe_metrics": pl.DataFrame(metrics),
            "lcoe_percentiles": pl.concat(map(self._percentiles, configurations)),
            "lcoe_sweeps": pl.DataFrame(sweeps),
            "lcoe_levels": pl.DataFrame([asdict(level) for level in self.levels]),
        }
        summary = [
            f"Cost of energy for {self.days}, on {appraisal.samples:,} simulated years.",
            *appraisal.describe(),
            *describe_levels(self.levels),
            f"With all that is configured, a year costs {appraisal.objective:,.0f} EUR on average. "
            f"The objective is that of the {len(self.tree.names)} stored years: {objective:,.0f} EUR.",
        ]
        return Decision(Status.OPTIMAL, objective, 0.0, summary, tables)

    def _sweep(self, configuration: Configuration) -> Iterator[tuple[str, float, Floats]]:
        """Capex changes no dispatch, but the gas price does."""
        appraisal = self.appraisal
        cost, load = appraisal.cost(configuration), appraisal.totals(configuration).load_mwh
        for name, asset in configuration.assets.items():
            capital = asset.capex * self.case.finance.capital_recovery_factor * appraisal.years
            for factor in sorted(set(self.capex_factors)):
                yield f"{name}_capex", factor, (cost + (factor - 1) * capital) / load
        if configuration.microturbine:
            for factor in sorted(set(self.gas_factors)):
                yield "gas_price", factor, appraisal.lcoe(configuration, factor)

    def _percentiles(self, configuration: Configuration) -> pl.DataFrame:
        lcoe = np.percentile(self.appraisal.lcoe(configuration), _PERCENTILES)
        return pl.DataFrame(
            {"configuration": configuration.name, "percentile": _PERCENTILES, "lcoe_eur_mwh": lcoe}
        )
