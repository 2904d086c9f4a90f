"""What a study is given on a morning: its models, its series and its own earlier results."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import polars as pl

from nightwatt.flows.histories import Histories
from nightwatt.flows.markets import Markets
from nightwatt.flows.modelling import Modelling
from nightwatt.flows.run import Run
from nightwatt.project.inbox import identify
from nightwatt.readers import read_contracts, read_outages, read_power_curve
from nightwatt.studies.night import Night
from nightwatt.tasks.ingest import read_study_file
from nightwatt.tasks.step import named
from nightwatt.warehouse.results import recall


class Gathering:
    def __init__(self, run: Run, histories: Histories, markets: Markets | None = None) -> None:
        self._run, self._histories = run, histories
        self._markets = markets or Markets(run, histories)
        self._modelling = Modelling(run, histories)

    def gather(self, name: str) -> Night:
        """The study's inputs, each recorded so that its result can be traced to them."""
        run, project = self._run, self._run.project
        study = project.studies[name]

        def record(role: str, **source: object) -> None:
            run.store.add("study_inputs", run_id=run.run_id, name=name, role=role, **source)

        def read(paths: dict[str, str], reader: Callable[[Path], pl.DataFrame]) -> dict[str, pl.DataFrame]:
            tables = {}
            for role, path in paths.items():
                record(role, file_ids=[run.record_file(identify(project.inbox, path))])
                tables[role] = named(f"read {path}", read_study_file)(project.inbox / path, reader)
            return tables

        market = self._markets.of(named_market) if (named_market := project.market_of(name)) else None
        if market:
            record("market", file_ids=market.file_ids)
        modelled = self._modelling.models_for(study.needs())
        for kind, (request, fit) in modelled.fits.items():
            files = self._histories.file_ids(request.series)
            for role in (kind, *fit.model.companions):
                record(role, series=study.needs()[role].series, model_id=fit.model_id, file_ids=files)
        series = study.observes()
        for role in (role for role in series if role not in study.needs()):
            record(role, series=series[role], file_ids=self._histories.file_ids([series[role]]))
        outages = read(study.outage_files(), partial(read_outages, timezone=project.calendar.timezone))
        return Night(
            as_of=run.as_of,
            outlook=modelled.outlook,
            series={kind: project.series[own] for kind, own in series.items()},
            observed={kind: self._histories.of(own, run.as_of) for kind, own in series.items()},
            earlier={table: recall(run.store, table, name, run.as_of) for table in study.recalls},
            contracts=read(study.contract_files(), read_contracts),
            power_curves=read(study.power_curve_files(), read_power_curve),
            outages=outages.get("outages"),
            market=market.market if market else None,
            alerts=modelled.alerts,
            notes=tuple(fit.message for _, fit in modelled.fits.values() if fit.message),
        )
