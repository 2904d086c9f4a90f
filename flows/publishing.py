"""What the night and its parts have in common: a private draft, the run's record, and the news of it."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

from prefect import get_run_logger
from prefect.runtime import flow_run

from nightwatt.errors import InputError
from nightwatt.flows.run import Run
from nightwatt.project.settings import Project, load_project
from nightwatt.report import Review
from nightwatt.tasks.announce import post_artifacts, raise_alerts
from nightwatt.tasks.review import review_run
from nightwatt.tasks.step import named, progress, step
from nightwatt.warehouse.publish import Draft, draft, sole_writer
from nightwatt.warehouse.store import Store


def turn_to_write(project: Project) -> AbstractContextManager[None]:
    """It is waited for: a scheduled run has nobody to tell that another is writing."""
    return sole_writer(project.home, project.settings.schedule.wait_minutes * 60, progress.info)


@contextmanager
def drafting(project: Project) -> Iterator[Draft]:
    with turn_to_write(project), draft(project.home) as warehouse:
        yield warehouse


def conclude(run: Run, for_now: bool = False) -> Review:
    """A run that is concluded `for_now` is partial, and has no end yet."""
    budgets = {name: study.cvar_budget_eur for name, study in run.project.studies.items()}
    run.store.execute("raise_alerts", run_id=run.run_id, names=list(budgets), budgets_eur=[*budgets.values()])
    if for_now:
        run.store.execute("pause_run", run_id=run.run_id)
    else:
        run.finish()
    return reviewed(run.store, run.run_id)


def reviewed(store: Store, run_id: int) -> Review:
    return named("review the run", step(review_run))(store, run_id)


def expire_old_scenarios(run: Run) -> None:
    """A run as of a mistyped, far date must not make everything look old."""
    retention, today = run.project.settings.retention, min(run.as_of, run.project.calendar.today())
    for key, days in retention:
        if days != "forever":
            run.store.execute(f"expire_{key.removesuffix('_days')}", since=today - timedelta(days))
    run.store.execute("expire_tree_values")


def sound_alerts(project: Project, review: Review, earlier: Review | None = None) -> None:
    """Less those of an `earlier` review of the same run."""
    alerts = review.alerts
    if earlier:
        alerts = alerts.join(
            earlier.alerts, on=["alert", "subject", "message"], how="anti", maintain_order="left"
        )
    named("raise alerts", raise_alerts)(project.name, replace(review, alerts=alerts))


def announce(
    project: Project, review: Review, with_decisions: bool = False, earlier: Review | None = None
) -> None:
    """After publishing, so that whoever hears of a result can query it."""
    get_run_logger().info("\n".join(review.as_lines()))
    sound_alerts(project, review, earlier)
    # A failure shows as that of the task. The run is published, and that is what counts.
    named("post artifacts", post_artifacts)(project.name, review, with_decisions, return_state=True)


def run_name(template: str) -> Callable[[], str]:
    """For the Prefect UI. `template` may use the flow's parameters, and `project`."""

    def name() -> str:
        given = flow_run.parameters
        try:
            project = load_project(Path(given["config"]), given.get("inbox"), given.get("home"))
        except InputError:  # the flow will say why
            return str(given["config"])
        as_of = given.get("as_of") or project.calendar.today()
        return template.format_map(given | {"project": project.name, "as_of": as_of})

    return name
