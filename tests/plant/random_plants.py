"""Seeded plants with every feature switched on or off, and trees with the columns that they name."""

from dataclasses import replace

import numpy as np

from tests.trees import node, tree_of


class Draw:
    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)

    def pick(self, *options):
        return options[self.rng.integers(len(options))]

    def plant(self, candidates=False, free_end=True):
        """A case's tables. Some have no plan."""
        pick, capacity = self.pick, self.pick(0, 4, 15)
        initial, minimum = capacity * pick(0.25, 0.5, 1), capacity * pick(0, 0, 0.25)
        backup = {"name": "backup", "kind": "boiler", "heat_max_mw": pick(6, 20, 20), "efficiency": 1}
        units = [self.unit(number, candidates) for number in range(self.rng.integers(1, 4))]
        extension = {"capacity_mwh": 10, "capex": pick(5, 60), "scalable": pick(True, False)}
        return {
            "fuel": {
                "gas": {
                    "price": "gas_price",
                    "fee": pick(0, 3),
                    "emissions": 0.2,
                    "carbon_price": pick(0, "carbon"),
                }
            },
            "unit": [*units, backup | {"fuel_price": 45}],
            "storage": {
                "capacity_mwh": capacity,
                "initial_mwh": initial,
                "final_mwh": pick(None, minimum, capacity * 0.75) if free_end else None,
                "minimum_mwh": minimum,
                "loss_per_hour": pick(0, 0, 0.05),
                "charge_max_mw": pick(None, None, 3),
                "discharge_max_mw": pick(None, None, 2),
                "heat_dump": pick(True, False),
                "extension": pick(None, extension) if candidates else None,
            },
            "grid": {
                "load": pick(0, 0, 2, "power_load"),
                "import_fee": pick(0, 12, "fee"),
                "export_fee": pick(0, 1),
                "export_share": pick(1, 1, 0.6),
                "import_max_mw": pick(None, None, 4),
                "export_max_mw": pick(None, None, 6),
            },
            "heat": {"unmet_cost": pick(None, None, 25, 300)},
        }

    def unit(self, number, may_be_candidate):
        pick = self.pick
        kind = pick("backpressure", "gas_turbine", "extraction", "boiler", "power_to_heat")
        price = {"capex": pick(10, 200, 2000), "fixed_om": pick(0, 9000), "scalable": pick(True, False)}
        common = {
            "name": f"u{number}",
            "kind": kind,
            **pick({"fuel": "gas"}, {"fuel_price": 15}, {"fuel_price": "fee"}),
            **(pick({}, price, price, price | {"built": True}) if may_be_candidate else {}),
            "om_cost": pick(0, 4, -6, "fee"),
            "availability": pick(1, 1, 0.6, "share", "outage"),
            "ramp_mw_per_hour": pick(None, None, 0, 2),
            "start_cost": (start_cost := pick(0, 0, 40, 300)),
            "midnight_value": start_cost * pick(0, 0.5),
            "firm": pick(False, False, False, True),
            "min_up_hours": pick(0, 0, 0.6, 2, 30),
            "min_down_hours": pick(0, 0, 0.5, 2.5, 30),
            "initially_on": pick(True, False),
            "hours_in_state": pick(None, None, 0, 1.2),
            "heat_min_mw": pick(0, 0, 2),
        }
        common |= {} if kind == "boiler" else {"must_run_mw": pick(0, 0, 0, "power_load")}
        if kind in ("boiler", "power_to_heat"):
            return common | {"heat_max_mw": pick(3, 12), "efficiency": pick(0.9, "cop")}
        return common | {
            "power_min_mw": pick(0, 2, 4),
            "power_max_mw": pick(5, 12),
            "heat_max_mw": pick(None, 4, 9),
            "power_to_heat_ratio": pick(0.5, 1.1),
            "fuel_per_power": 2.4,
            "fuel_per_heat": pick(0, 0.4),
            "fuel_when_on_mw": pick(0, 3),
        }

    def fan(self, scenarios, periods):
        """Its periods change their length halfway, or not."""
        first, later = self.pick((1, 1), (0.25, 0.25), (0.25, 1), (1, 0.25), (0.5, 2))
        half = periods // 2
        parts = [(0, half, first)] * bool(half) + [(half * first / later, periods - half, later)]
        rows = [node(f"s{s}", None, 1 / scenarios, *part) for s in range(scenarios) for part in parts]
        return self.filled(tree_of(*rows))

    def filled(self, tree):
        """With random values in each column that a plant may name. All scenarios share the outage."""
        rng, rows = self.rng, tree.rows
        period = np.searchsorted(tree.periods.start, tree.start)
        columns = {
            "power_price": 10.0 * rng.integers(-2, 10, rows),
            "heat_load": 1.0 * rng.integers(0, 12, rows),
            "power_load": 1.0 * rng.integers(0, 4, rows),
            "gas_price": 1.0 * rng.integers(5, 30, rows),
            "carbon": rng.uniform(0, 80, rows),
            "fee": 5.0 * rng.integers(0, 4, rows),
            "cop": rng.uniform(0.8, 3.5, rows),
            "share": rng.choice([0, 0.3, 0.7, 1, 1, 1], rows),
            "outage": rng.choice([0.0, 1, 1], period.max() + 1)[period],
        }
        return replace(tree, quantities=columns)
