"""A small synthetic project, and a way to run nights on it."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path

import duckdb

from nightwatt.flows.nightly import StudiesFailedError, nightly
from nightwatt.starter.synthetic import synthetic_files
from tests.studies.bid.exchange_rules import read_orders

AS_OF = date(2026, 3, 11)
POWER, GAS, SITE = "synthetic_power_prices.csv", "synthetic_gas_prices.csv", "synthetic_site.csv"
ODD_NAME = '=1+1 "<script>" ../{x}'

SERIES = """
synthetic = true

[series.power]
kind = "power_price"
source = [{ files = "*power*.csv" }]

[series.gas]
kind = "gas_price"
source = [{ files = "*gas*.csv", heating_value = "higher" }]

[series.load]
kind = "power_load"
source = [{ files = "*site.csv", series = "power load" }]

[series.heat]
kind = "heat_load"
source = [{ files = "*site.csv", series = "heat load" }]
"""


def hedge(name="site", futures="", more=""):
    return f"""
[study.'{name}']
kind = "hedge"
series = {{ power_price = "power", gas_price = "gas", power_load = "load", heat_load = "heat" }}
scenarios = {{ branching = [8, 2, 1], period_hours = 12, fresh_paths = 200 }}
risk = {{ weight = 1.0, level = 0.75 }}
frontier = [0, inf]
unit = [{{ name = "chp", capacity_mw = 0.4, efficiency = 0.35, heat_ratio = 1.5 }}]
{more}
[study.'{name}'.futures]
horizon = {{ base = 0.02, gas = 0.004 }}
settlement = "financial"
{futures}
"""


@dataclass
class Project:
    home: Path

    @classmethod
    def write(cls, home, settings, until=date(2026, 3, 31), since="2025-11"):
        """With the files' rows from the month `since` to the day `until`."""
        project = cls(home)
        project.inbox.mkdir(parents=True)
        project.configure(settings)
        for name, text in synthetic_files(until).items():
            header, *rows = text.splitlines(keepends=True)
            (project.inbox / name).write_text(header + "".join(row for row in rows if row >= since))
        return project

    @property
    def inbox(self):
        return self.home / "inbox"

    def configure(self, settings):
        (self.home / "nightwatt.toml").write_text(settings)

    def edit(self, name, change):
        """Rewrites each of a file's rows; `change` gives None to drop one."""
        header, *rows = (self.inbox / name).read_text().splitlines()
        (self.inbox / name).write_text("\n".join([header, *filter(None, map(change, rows))]) + "\n")

    def run(self, as_of=AS_OF, **options):
        try:
            return nightly(self.home / "nightwatt.toml", as_of, **options)
        except StudiesFailedError as error:
            return error.review

    def orders(self, name, day, **limits):
        return read_orders((self.home / f"orders/{name}-{day}.csv").read_text(), **limits)

    def rows(self, query):
        with duckdb.connect() as connection:
            connection.execute(f"ATTACH '{self.home / 'warehouse.duckdb'}' AS w (READ_ONLY); USE w")
            return connection.execute("SET TimeZone = 'Europe/Berlin'").execute(query).fetchall()

    def value(self, query):
        [(value,)] = self.rows(query)
        return value
