"""quotes -> forward curves -> the book's value. A market is built once, however many studies name it."""

from dataclasses import dataclass
from datetime import timedelta

from nightwatt.alerts import Alert
from nightwatt.errors import InputError
from nightwatt.flows.histories import Histories
from nightwatt.flows.run import Run
from nightwatt.market.today import MarketToday
from nightwatt.market.volatility import HISTORY_DAYS
from nightwatt.project.inbox import identify
from nightwatt.readers import read_contracts
from nightwatt.tasks.ingest import read_study_file
from nightwatt.tasks.market import build_market, mark_book
from nightwatt.tasks.step import explain, named


@dataclass(frozen=True, eq=False)
class Built:
    market: MarketToday
    file_ids: list[int]


class Markets:
    def __init__(self, run: Run, histories: Histories) -> None:
        self._run, self._histories = run, histories
        self._built: dict[str, Built | InputError] = {}

    def of(self, name: str) -> Built:
        if name not in self._built:
            try:
                self._built[name] = self._build(name)
            except Exception as error:
                self._built[name] = InputError(explain(error))
        if isinstance(built := self._built[name], InputError):
            raise built
        return built

    def record(self) -> None:
        """Each market's curve and marks. One that fails stops only the studies that name it."""
        run = self._run
        for name in run.project.settings.market:
            which = {"run_id": run.run_id, "market": name}
            try:
                built = self.of(name)
                about, tables = named(f"mark the book of {name}", mark_book)(built.market)
            except Exception as error:
                run.store.add("market_runs", **which, message=explain(error))
                run.alert(name, Alert("market-failed", explain(error)))
                continue
            run.store.add("market_runs", **which, **about, file_ids=built.file_ids)
            for table, rows in tables.items():
                run.store.append(table, rows, **which)
            for alert in built.market.alerts:
                run.alert(name, alert)

    def _build(self, name: str) -> Built:
        run, project = self._run, self._run.project
        settings, since = project.settings.market[name], run.as_of - timedelta(HISTORY_DAYS)
        quotes = run.store.frame(
            "visible_quotes", market=name, since=since, as_of=run.as_of, timezone=project.calendar.timezone
        )
        file_ids = {*quotes["file_id"].unique(), *self._histories.file_ids(list(settings.series.values()))}
        trades = None
        if path := settings.book:
            file_ids.add(run.record_file(identify(project.inbox, path)))
            trades = named(f"read {path}", read_study_file)(project.inbox / path, read_contracts)
        spot = {kind: self._histories.of(series, run.as_of) for kind, series in settings.series.items()}
        market = named(f"build the curve of {name}", build_market)(name, settings, quotes, spot, trades)
        return Built(market, sorted(file_ids))
