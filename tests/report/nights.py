"""Two small nights of all five studies and a backtest, under names that are hard to show."""

import shutil
import tomllib
from contextlib import contextmanager
from datetime import date, timedelta

import tomli_w

from nightwatt.flows.backtest import backtest
from nightwatt.starter.synthetic import synthetic_files
from nightwatt.tasks.review import review_run
from nightwatt.warehouse.store import attached
from tests.projects import AS_OF, ODD_NAME, POWER, SITE, Project

TODAY = AS_OF + timedelta(1)
FIRST_NIGHT, SECOND_NIGHT, BACKTEST = 1, 2, 3
MARKUP = ODD_NAME + "</script><a href='x'>%{x}</a> &lt;"  # the rest means something to plotly
HEDGE, PRICE, ENGINE, CANDIDATE = (f"={what} {MARKUP}" for what in ("site", "price", "engine", "unit"))

ROLES = {"power_price": PRICE, "gas_price": "gas", "power_load": "load", "heat_load": "heat"}
HELD = "product,first_day,last_day,price_eur_mwh,position_mw\npeak,2026-04-01,2026-04-30,80.0,0.1\n"


def _roles(*names):
    return {name: (ROLES | {"wind_speed": "wind"})[name] for name in names}


def _series(kind, files, **reading):
    return {"kind": kind, "source": [{"files": files, **reading}]}


SERIES = {
    PRICE: _series("power_price", POWER),
    "gas": _series("gas_price", "*gas*.csv", heating_value="higher"),
    "load": _series("power_load", SITE, series="power load"),
    "heat": _series("heat_load", SITE, series="heat load"),
    "wind": _series("wind_speed", "*wind.csv"),
}
_SITE = {
    "kind": "hedge",
    "series": ROLES,
    "scenarios": {"branching": [8, 2, 1], "period_hours": 12, "fresh_paths": 40},
    "risk": {"weight": 1.0, "level": 0.75},
    "frontier": [0],
    "unit": [{"name": "chp", "capacity_mw": 0.4, "efficiency": 0.35, "heat_ratio": 1.5}],
    "futures": {"horizon": {"base": 0.02, "peak": 0.02, "gas": 0.004}, "settlement": "financial"},
}
STUDIES = {
    HEDGE: _SITE | {"futures": _SITE["futures"] | {"held_file": "held.csv"}},
    "cold": _SITE,
    "plant": {
        "kind": "bid",
        "series": _roles("power_price", "heat_load"),
        "models": {"power_price": "seasonal_arima"},
        "scenarios": {"count": 4},
        "exchange": {"period_minutes": 60},
        "storage": {"capacity_mwh": 2, "initial_mwh": 1},
        "storage_sizes": {"capacities_mwh": [0]},
        "unit": [
            {"name": ENGINE, "kind": "backpressure", "power_min_mw": 0.4, "power_max_mw": 0.8}
            | {"power_to_heat_ratio": 1, "fuel_per_power": 2.4, "fuel_price": 55},
            {"name": "boiler", "kind": "boiler", "heat_max_mw": 5, "efficiency": 0.9, "fuel_price": 55},
        ],
    },
    "works": {
        "kind": "invest",
        "every": "month",
        "series": ROLES,
        "risk": {"weight": 2.0},
        "frontier": [0],
        "scenarios": {"stages": 2, "paths": 4, "seeds": 1},
        "futures": {"node": {"base": 0.01, "gas": 0.01}},
        "unit": [
            {"name": CANDIDATE, "capacity_mw": 0.4, "efficiency": 0.38, "heat_ratio": 1.3, "capex": 2e5}
        ],
    },
    "town": {
        "kind": "portfolio",
        "every": "month",
        "series": _roles("power_price", "power_load", "heat_load"),
        "risk": {"weight": 2.0, "level": 0.8, "measure": "average"},
        "scenarios": {"months": 2, "count": 8, "period_hours": 12, "paths": 300, "fresh_paths": 20},
        "tariff": {"power": 110.0, "heat": 60.0},
        "chp": {"power_cost": 80.0, "heat_cost": 40.0, "region": [[1, 0.1, 0.8], [0, 1, 4]]},
        "futures": {"fee": 0.02},
        "offers": {"fixed": {"share": 0.3, "peak_rate": 60.0, "offpeak_rate": 50.0}},
    },
    "farm": {
        "kind": "lcoe",
        "every": "month",
        "series": _roles("power_price", "gas_price", "power_load", "wind_speed"),
        "scenarios": {"years": 20, "stored_years": 1},
        "finance": {"discount_rate": 0.07, "lifetime_years": 20},
        "microturbine": {"capex": 4e5, "efficiency_curve": [[0.2, 0.28], [0.4, 0.33]]},
        "wind": {"capex": 1e6, "power_curve": [[3, 0], [12, 0.9], [25, 0.9]]},
    },
}


def _settings(studies):
    return tomli_w.dumps({"synthetic": True, "compute": {"workers": 1}, "series": SERIES, "study": studies})


def two_nights(home):
    """In the second, `cold` fails, and the monthly studies are not due. The site's file lacks two hours."""
    project = Project.write(home, _settings(STUDIES))
    for name, text in synthetic_files(TODAY).items():
        header, *rows = text.splitlines(keepends=True)
        (project.inbox / name).write_text(header + "".join(row for row in rows if row >= "2025"))
    project.edit(SITE, lambda row: None if row.startswith(("2026-02-03T04", "2026-02-03T05")) else row)
    (project.inbox / "held.csv").write_text(HELD)
    first = project.run()
    assert first.status == "succeeded", "\n".join(first.as_lines())
    project.configure(_settings(STUDIES | {"cold": _SITE | {"boiler": {"capacity_mw": 0.01}}}))
    assert project.run(TODAY).without_plan == ["cold"]
    backtest(home / "nightwatt.toml", HEDGE, date(2026, 1, 1), date(2026, 2, 28), workers=1)
    return project


@contextmanager
def altered(project, folder, *statements):
    """A copy of the warehouse, changed."""
    with attached(shutil.copy(project.home / "warehouse.duckdb", folder), read_only=False) as store:
        for statement in statements:
            store.connection.execute(statement)
        yield store


def review_of(project, folder, run_id, *statements):
    with altered(project, folder, *statements) as store:
        return review_run(store, run_id)


def clone_site(store, name, copies):
    """Makes the warehouse that of a project with `copies` more sites like `name`."""
    sql = store.connection.execute
    tables = sql(
        "SELECT table_name FROM duckdb_columns JOIN duckdb_tables USING (database_name, table_name)"
        " WHERE column_name = 'name' AND table_name NOT LIKE 'backtest%'"
    )
    for (table,) in tables.fetchall():
        sql(
            f"INSERT INTO {table} SELECT {table}.* REPLACE ('site ' || range AS name)"
            f" FROM {table}, range(?) WHERE name = ?",
            [copies, name],
        )
    for run_id, text in sql("SELECT run_id, settings_toml FROM runs").fetchall():
        settings = tomllib.loads(text)
        settings["study"] |= {f"site {copy}": settings["study"][name] for copy in range(copies)}
        sql("UPDATE runs SET settings_toml = ? WHERE run_id = ?", [tomli_w.dumps(settings), run_id])
