"""The backtest: past mornings -> models -> scenarios -> decisions -> what they cost -> publish.

The rounds are played in a scratch warehouse, so the nights go on meanwhile and never see their models.
"""

from datetime import UTC, date, datetime
from pathlib import Path

from prefect import flow

from nightwatt.flows.backtest_mornings import Mornings
from nightwatt.flows.backtest_rounds import Rounds
from nightwatt.flows.ingestion import ingest
from nightwatt.flows.publishing import drafting
from nightwatt.flows.run import Run
from nightwatt.project.backtest import Trial
from nightwatt.project.settings import load_project
from nightwatt.report import REPORT_NAME, as_html
from nightwatt.studies.backtest import BacktestResult
from nightwatt.tasks.review import review_run
from nightwatt.tasks.step import named
from nightwatt.warehouse.backtest import Scratch
from nightwatt.warehouse.publish import sole_writer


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
        Rounds(run, trial, Mornings(run, trial.name, trial.span)).play()
        return BacktestResult(
            name=trial.name,
            study=project.studies[trial.name].kind,
            span=trial.span,
            calendar=project.calendar,
            synthetic=project.settings.synthetic,
            assumptions=trial.replay.assumptions(),
            refusals=refusals,
            files=files,
            rounds=store.frame("backtest_rounds"),
            scores=store.frame("backtest_scores"),
            figures=store.frame("backtest_figures"),
        )


def _publish(trial: Trial, result: BacktestResult, started_at: datetime) -> None:
    with drafting(trial.project) as warehouse:
        store = warehouse.store
        run = Run.begin(store, trial.project, trial.rounds[-1].as_of)
        for table, rows in result.tables().items():
            store.append(table, rows, run_id=run.run_id, name=trial.name)
        store.execute("finish_backtest", run_id=run.run_id, started_at=started_at, status=result.status)
        review = named("review the run", review_run)(store, store.value("newest_night") or run.run_id)
        warehouse.write(REPORT_NAME, as_html(review))
