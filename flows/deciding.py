"""scenarios -> studies -> results. A failed study stops only itself."""

from collections import deque
from collections.abc import Collection, Iterator, Sequence
from concurrent.futures import Future
from contextlib import contextmanager

from nightwatt.alerts import Alert
from nightwatt.flows.gathering import Gathering
from nightwatt.flows.histories import Histories
from nightwatt.flows.markets import Markets
from nightwatt.flows.orders import Orders
from nightwatt.flows.run import Run
from nightwatt.project.inbox import fingerprint, identify
from nightwatt.tasks.decide import Solved, StoredCase, UnsolvedError, decide_study, status_after
from nightwatt.tasks.step import explain, refuse
from nightwatt.tasks.workers import Workers, workers
from nightwatt.warehouse.results import record_tree


class Deciding:
    def __init__(self, run: Run, histories: Histories, markets: Markets, orders: Orders) -> None:
        self._run, self._orders = run, orders
        self._gathering = Gathering(run, histories, markets)
        self._has_told_of_trouble = False

    def due(self, only: Collection[str] | None) -> tuple[list[str], list[str]]:
        """The bids and the other studies that are due, or `only` those. The rest are recorded as skipped."""
        project = self._run.project
        due, bids = [name for name in project.studies if self._is_due(name, only)], set(project.bids)
        return [name for name in due if name in bids], [name for name in due if name not in bids]

    @contextmanager
    def waiting(self, names: Sequence[str]) -> Iterator[None]:
        """Meanwhile these count as skipped, which is what they remain if the night gets no further."""
        for name in names:
            self._record(name, None, status="skipped", message="the bids were published before its turn came")
        yield
        self._run.store.execute("forget_waiting", run_id=self._run.run_id, names=names)

    def decide(self, due: Sequence[str]) -> None:
        run = self._run
        with workers(run.project.settings.compute, len(due)) as pool:
            if pool.trouble and not self._has_told_of_trouble:
                run.alert("dask", Alert("cluster-unreachable", pool.trouble))
                self._has_told_of_trouble = True
            # Recorded in the settings' order, however the work ends, and handed out only just ahead of need.
            under_way: deque[tuple[str, Future[Solved]]] = deque()
            for name in due:
                under_way.append((name, self._hand_out(name, pool)))
                if len(busy := [future for _, future in under_way if not future.done()]) > pool.count:
                    pool.first_done(busy)
                while under_way and under_way[0][1].done():
                    self._take_in(*under_way.popleft())
            while under_way:
                self._take_in(*under_way.popleft())

    def _is_due(self, name: str, only: Collection[str] | None) -> bool:
        run, every = self._run, self._run.project.studies[name].every
        which = {"name": name, "settings_hash": self._settings_hash(name)}
        if only:
            why_not = None if name in only else "not among those asked for"
        else:
            standing = run.store.value("standing_result", every=every, as_of=run.as_of, **which)
            why_not = standing and f"it runs every {every}, and the result of {standing} stands"
        if why_not:
            self._record(name, None, status="skipped", message=why_not)
        return not why_not

    def _hand_out(self, name: str, pool: Workers) -> Future[Solved]:
        study = self._run.project.studies[name]
        label = f"decide {name} ({study.kind})"
        try:
            night = self._gathering.gather(name)
        except Exception as error:
            return Workers().submit(label, refuse, error)
        return pool.submit(label, decide_study, study, night)

    def _take_in(self, name: str, outcome: Future[Solved]) -> None:
        run, stored = self._run, None
        try:
            solved = outcome.result()
            stored, decision = solved.stored, solved.decision
            run.alert_beside_orders(name, solved.alerts)
            with run.store.all_or_nothing():
                for table, rows in decision.tables.items():
                    run.store.append(table, rows, run_id=run.run_id, name=name)
        except Exception as error:
            if isinstance(error, UnsolvedError):
                stored = error.stored
                run.alert_beside_orders(name, error.alerts)
            failure = {"status": status_after(error), "message": explain(error)}
            self._record(name, stored, **failure, is_what_if=self._is_what_if(name))
            return
        is_what_if = self._is_what_if(name)
        self._record(
            name,
            stored,
            status=str(decision.status),
            message="\n".join(solved.notes) or None,
            objective_eur=decision.objective_eur,
            gap=decision.gap,
            solve_seconds=solved.seconds,
            summary="\n".join(decision.summary),
            is_what_if=is_what_if,
        )
        if decision.orders and not is_what_if:
            self._orders.place(name, decision.orders)

    def _is_what_if(self, name: str) -> bool:
        """If it is, that is said beside it."""
        if why := self._orders.why_too_late(name):
            self._run.alert_beside_orders(name, [why])
        return why is not None

    def _settings_hash(self, name: str) -> str:
        """The study's plant is among its settings, and so is a file of its outages."""
        project = self._run.project
        study = project.studies[name]
        files = [path for path in study.outage_files().values() if (project.inbox / path).is_file()]
        outages = [identify(project.inbox, path).sha256 for path in files]
        return fingerprint([study.model_dump_json(exclude_defaults=True), *outages])

    def _record(self, name: str, stored: StoredCase | None, **outcome: object) -> None:
        run = self._run
        study = {"study": run.project.studies[name].kind, "settings_hash": self._settings_hash(name)}
        case = (
            {"tree_id": record_tree(run.store, stored.tree, stored.columns), "case_toml": stored.case_toml}
            if stored
            else {}
        )
        run.store.add("study_runs", run_id=run.run_id, name=name, **study, **case, **outcome)
