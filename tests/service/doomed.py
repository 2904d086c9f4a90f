"""A night that gets SIGKILL as soon as a given function of its own has returned."""

import os
import pkgutil
import signal
from functools import wraps

from prefect.settings import temporary_settings

from nightwatt.flows.nightly import nightly

STAGES = [
    "nightwatt.warehouse.publish:migrate",
    "nightwatt.flows.loading:revise_series",
    "nightwatt.flows.ingestion:record_series",
    "nightwatt.flows.modelling.Modelling:models_for",
    "nightwatt.flows.deciding:record_tree",
    "nightwatt.warehouse.publish.Draft:write",
    "os:fsync",  # the last moment before the rename
    "nightwatt.warehouse.publish:_replace_durably",  # the warehouse is new, and the report not yet
]


def night_that_dies(stage, home, as_of, api_url):
    owner, name = pkgutil.resolve_name(stage.split(":")[0]), stage.split(":")[1]
    work = getattr(owner, name)

    @wraps(work)
    def fatal(*arguments, **options):
        work(*arguments, **options)
        os.kill(os.getpid(), signal.SIGKILL)

    setattr(owner, name, fatal)
    with temporary_settings({"api.url": api_url}):
        nightly(home / "nightwatt.toml", as_of)
