"""The backtest: past mornings -> models -> scenarios -> decisions -> what they cost -> publish.

The rounds are played in a scratch warehouse, so the nights go on meanwhile and never see their models.
"""

import time
from collections import deque
from collections.abc import Mapping, Sequence
from concurrent.futures import Future
from dataclasses import asdict, dataclass, replace
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

import polars as pl
from prefect import flow, get_run_logger

from nightwatt.errors import NightwattError
from nightwatt.flows.gathering import Gathering
from nightwatt.flows.histories import Histories
from nightwatt.flows.ingestion import ingest
from nightwatt.flows.publishing import drafting, reviewed
from nightwatt.flows.run import Run
from nightwatt.market_calendar import Days, MarketCalendar
from nightwatt.models.fitting import fingerprint_of
from nightwatt.models.history import History
from nightwatt.project.backtest import Trial
from nightwatt.project.inbox import InboxFile, fingerprint, identify
from nightwatt.project.settings import load_project
from nightwatt.report import REPORT_NAME, as_html
from nightwatt.studies.backtest import BacktestResult
from nightwatt.studies.night import Night
from nightwatt.studies.replay import Round, Score
from nightwatt.tasks.backtest import look_back, play_round
from nightwatt.tasks.ingest import assemble_series
from nightwatt.tasks.step import named, progress
from nightwatt.tasks.workers import Workers, workers
from nightwatt.warehouse.backtest import Scratch
from nightwatt.warehouse.publish import sole_writer
from nightwatt.warehouse.series import record_series

# A weekend's gas price is filled in only once the next trading day is seen.
_SETTLING = timedelta(days=7)


@flow(name="backtest", persist_result=False)
def backtest(
    config: Path,
    name: str,
    first_day: date,
    last_day: date,
    inbox: Path | None = None,
    home: Path | None = None,
    workers: int | None = None,
) -> BacktestResult:
    """Replays the study's decisions for the deliveries from `first_day` to `last_day`, and scores them."""
    trial = Trial.of(load_project(config, inbox, home, workers), name, first_day, last_day)
    started_at, scratch = datetime.now(UTC), Scratch(trial.folder)
    with sole_writer(trial.folder):
        result = _play(trial, scratch)
        if result.played:
            _publish(trial, result, started_at)
        scratch.discard()
    result.require_a_round()
    return result


def _play(trial: Trial, scratch: Scratch) -> BacktestResult:
    project, first_morning = trial.project, trial.rounds[0].as_of
    with scratch.fresh(project.home) as store:
        run = Run.begin(store, project, first_morning)
        ingest(run)
        refusals = store.frame("run_refusals", run_id=run.run_id)["message"].to_list()
        mornings = Mornings(run, trial.name, trial.span)
        made_from, files = mornings.made_from(), mornings.files()
    with scratch.resumed(made_from) as store:
        run = Run.begin(store, project, first_morning)
        mornings = Mornings(run, trial.name, trial.span)
        Rounds(run, trial, mornings).play()
        counted = pl.col("as_of") >= trial.counted[0].as_of
        rounds, figures, scores = (
            store.frame(f"backtest_{table}").filter(counted) for table in ("rounds", "figures", "scores")
        )
        scores, stocks = scores.drop("stock_eur"), trial.replay.stock_eur(figures)
        hindsight = None
        if trial.replay.carries_state and rounds["played"].all():
            last = mornings.of(trial.rounds[-1])
            hindsight = named("look back", look_back)(trial.replay, trial.span, last.night, last.actual)
        return BacktestResult(
            name=trial.name,
            study=project.studies[trial.name].kind,
            span=trial.span,
            calendar=project.studies[trial.name].delivery_calendar(project.calendar),
            synthetic=project.settings.synthetic,
            assumptions=trial.replay.assumptions(),
            refusals=refusals,
            files=files,
            rounds=rounds,
            scores=scores.join(stocks, ["policy", "as_of"], "left", maintain_order="left"),
            figures=figures,
            hindsight=hindsight,
        )


def _publish(trial: Trial, result: BacktestResult, started_at: datetime) -> None:
    with drafting(trial.project) as warehouse:
        store = warehouse.store
        run = Run.begin(store, trial.project, trial.rounds[-1].as_of)
        for table, rows in result.tables().items():
            store.append(table, rows, run_id=run.run_id, name=trial.name)
        store.execute("finish_backtest", run_id=run.run_id, started_at=started_at, status=result.status)
        review = reviewed(store, store.value("newest_night") or run.run_id)
        warehouse.write(REPORT_NAME, as_html(review))


@dataclass(frozen=True, eq=False)
class Morning:
    night: Night
    actual: dict[str, History]


class Mornings:
    """A study's past mornings as the night would have seen them, and what happened after each.

    `run` is of a trial's project, and has ingested its files.
    """

    def __init__(self, run: Run, name: str, span: Days) -> None:
        self._run, self._name, self._span = run, name, span
        self._study = run.project.studies[name]
        self._histories = Histories(run)  # sees all that happened
        self._year: int | None = None

    def made_from(self) -> str:
        """A hash of all that bears on the rounds. Values that arrive for later days do not."""
        run = self._run
        settings = run.project.settings.model_dump_json(include={"seed", "series"}), self._study
        values = [fingerprint_of(self._settled(series)) for series in run.project.series]
        quotes = [self._quotes(market).drop("file_id").write_csv() for market in run.project.settings.market]
        return fingerprint([run.version, self._span, settings, values, self._study_files(), *quotes])

    def files(self) -> pl.DataFrame:
        """Rows of the table `backtest_files`."""
        settings = self._run.project.settings
        series = self._run.store.frame(
            "backtest_sources", series=[*settings.series], markets=[*settings.market]
        )
        own = [(file.path, file.sha256) for file in self._study_files()]
        return pl.concat([series, pl.DataFrame(own, series.schema, orient="row")])

    def of(self, turn: Round) -> Morning:
        """Raises InputError if the round cannot be decided or settled."""
        run = replace(self._run, as_of=turn.as_of)
        if turn.as_of.year != self._year:
            self._lay_typical_years(run)
        calendar = self._study.delivery_calendar(run.project.calendar)
        actual = {
            kind: _until(self._settled(series), turn.delivery.end, calendar)
            for kind, series in self._study.observes().items()
        }
        for kind in self._study.needs():
            replace(actual[kind], calendar=calendar).require_whole(turn.delivery)
        return Morning(Gathering(run, Histories(run)).gather(self._name), actual)

    def _study_files(self) -> list[InboxFile]:
        paths = self._study.contract_files() | self._study.power_curve_files() | self._study.outage_files()
        books = [market.book for market in self._run.project.settings.market.values() if market.book]
        return [identify(self._run.project.inbox, path) for path in (*paths.values(), *books)]

    def _quotes(self, market: str) -> pl.DataFrame:
        timezone = self._run.project.calendar.timezone
        rows = self._run.store.frame(
            "visible_quotes", market=market, since=date.min, as_of=self._span.end, timezone=timezone
        )
        return rows.sort(pl.all())

    def _settled(self, series: str) -> History:
        return self._histories.of(series, self._span.end + _SETTLING)

    def _lay_typical_years(self, run: Run) -> None:
        """Around the round's year, as that year's nights do."""
        for name, settings in run.project.series.items():
            if settings.typical_year:
                job = run.job(name)
                laid = named(f"assemble {name}", assemble_series)(job, job.claims())
                about = {"kind": settings.kind, "run_id": run.run_id, "fingerprint": ""}
                record_series(run.store, name, laid.observations, laid.disagreements, **about)
        self._year, self._histories = run.as_of.year, Histories(run)


def _until(history: History, end: date, calendar: MarketCalendar) -> History:
    before = pl.col("start").dt.epoch("s") < calendar.midnight(end)
    return replace(history, values=history.values.filter(before), as_of=end)


@dataclass(frozen=True, eq=False)
class _InPlay:
    turn: Round
    notes: tuple[str, ...]
    teams: list[Future[dict[str, Score] | str]]

    @property
    def is_over(self) -> bool:
        return all(team.done() for team in self.teams)


class Rounds:
    """While the workers play one round, the next one's models are fitted.

    A round counts for all policies or for none: after one that is left out, each goes on from the last that
    was played. Rounds are recorded in the run's store as they end.
    """

    def __init__(self, run: Run, trial: Trial, mornings: Mornings) -> None:
        self._run, self._trial, self._mornings = run, trial, mornings

    def play(self) -> None:
        """Those that an earlier attempt has not recorded."""
        replay, rounds = self._trial.replay, self._trial.rounds
        recorded = set(self._run.store.frame("backtest_rounds")["as_of"])
        due = [turn for turn in rounds if turn.as_of not in recorded]
        compute, in_play = self._run.project.settings.compute, deque[_InPlay]()
        with workers(compute, len(due) * len(replay.teams)) as pool:
            if pool.trouble:
                get_run_logger().warning(pool.trouble)
            began = time.monotonic()
            for count, turn in enumerate(due):
                label = _label(turn, len(recorded) + count, len(rounds), count, time.monotonic() - began)
                if morning := self._morning(turn):
                    progress.info(label)
                    while len(in_play) > (0 if replay.carries_state else pool.count):
                        self._finish(in_play.popleft())
                    in_play.append(self._start(turn, morning, pool, label))
                while in_play and in_play[0].is_over:
                    self._finish(in_play.popleft())
            while in_play:
                self._finish(in_play.popleft())

    def _start(self, turn: Round, morning: Morning, pool: Workers, label: str) -> _InPlay:
        replay = self._trial.replay
        carried = dict(self._run.store.frame("backtest_carried").rows()) if replay.carries_state else {}
        teams = [
            pool.submit(
                f"{label}: {', '.join(team)}",
                play_round,
                *(replay, turn, team, morning.night, morning.actual),
                {policy: state for policy, state in carried.items() if policy in team},
            )
            for team in replay.teams
        ]
        return _InPlay(turn, (*morning.night.notes, *(each.message for each in morning.night.alerts)), teams)

    def _morning(self, turn: Round) -> Morning | None:
        try:
            return self._mornings.of(turn)
        except NightwattError as error:
            self._record(turn, {}, [str(error)])
            return None

    def _finish(self, playing: _InPlay) -> None:
        scores: dict[str, Score] = {}
        reasons = []
        for outcome in (team.result() for team in playing.teams):
            if isinstance(outcome, str):
                reasons.append(outcome)
            else:
                scores |= outcome
        self._record(playing.turn, {} if reasons else scores, reasons or playing.notes)

    def _record(self, turn: Round, scores: Mapping[str, Score], message: Sequence[str]) -> None:
        run = self._run
        calendar = run.project.studies[self._trial.name].delivery_calendar(run.project.calendar)
        which = {"run_id": run.run_id, "name": self._trial.name, "as_of": turn.as_of}
        start, end = (
            calendar.local(calendar.midnight(day)) for day in (turn.delivery.first, turn.delivery.end)
        )
        delivery = {"delivery_start": start, "delivery_end": end}
        with run.store.all_or_nothing():
            run.store.add(
                "backtest_rounds",
                **which,
                **delivery,
                played=bool(scores),
                message="\n".join(message) or None,
            )
            for policy, score in scores.items():
                row = asdict(score)
                figures = pl.DataFrame(
                    list(row.pop("figures").items()), {"figure": pl.String, "value": pl.Float64}, orient="row"
                )
                run.store.add("backtest_scores", **which, **delivery, policy=policy, **row)
                run.store.append("backtest_figures", figures, **which, policy=policy)


def _label(turn: Round, before: int, rounds: int, timed: int, seconds: float) -> str:
    """The last `timed` of the rounds `before` this one took `seconds`."""
    left = f", about {seconds / timed * (rounds - before) / 60:.0f} min left" if timed >= 3 else ""
    return f"play {turn.delivery} (round {before + 1} of {rounds}{left})"
