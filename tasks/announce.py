"""A published run in Prefect: its tables as artifacts, and its alerts as events."""

import math
import re
from zlib import crc32

import polars as pl
from prefect.artifacts import create_table_artifact
from prefect.events import emit_event

from nightwatt.report import Review
from nightwatt.report.formats import SYNTHETIC
from nightwatt.tasks.step import step

# What Markdown would take for markup. An underscore within a word is none.
_MARKUP = re.compile(r"[\\`*\[<&~]|(?<![^\W_])_|_(?![^\W_])|^[-+#>]")


@step
def post_artifacts(project: str, review: Review, with_decisions: bool) -> None:
    problems = pl.concat(
        [
            review.refusals.select("series", "path", problem="message"),
            review.failed_checks.select("series", "path", problem="detail"),
        ]
    )
    tables = {
        "data-quality": ("What the run sees of each series.", review.series.drop("is_typical_year")),
        "data-problems": ("Refused files and failed checks.", problems),
        "model-fit": ("The models, and their forecasts' errors so far.", review.models),
        "alerts": ("What needs attention.", review.alerts.drop("name")),
    }
    if with_decisions:
        tables["changes"] = "What changed since each study's result before.", review.changes
        tables["decisions"] = "What to do today.", review.actions
    for key, (description, rows) in tables.items():
        create_table_artifact(
            [{column: _cell(cell) for column, cell in row.items()} for row in rows.iter_rows(named=True)],
            key=f"{_as_key(project)}-{key}",
            description=" ".join(
                [f"As of {review.as_of}. {description}", *["None."] * rows.is_empty()]
                + [SYNTHETIC] * review.synthetic
            ),
        )


@step
def raise_alerts(project: str, review: Review) -> None:
    for alert, subject, message in review.alerts["alert", "subject", "message"].rows():
        emit_event(
            f"nightwatt.{alert}",
            resource={
                "prefect.resource.id": f"nightwatt.{_as_key(project)}.{_as_key(subject)}",
                "prefect.resource.name": subject[:200],
            },
            payload={
                "project": project,
                "subject": subject,
                "message": message,
                "as_of": str(review.as_of),
                "run_id": review.run_id,
            },
        )


def _cell(value: object) -> object:
    """JSON has neither dates nor infinity, and the UI shows text as Markdown."""
    if isinstance(value, float):
        return round(value, 3) if math.isfinite(value) else str(value)
    if isinstance(value, str):
        return _MARKUP.sub(r"\\\g<0>", " ".join(value.split()))
    return value if isinstance(value, int) else "" if value is None else str(value)


def _as_key(name: str) -> str:
    """Prefect's keys take small letters, digits and dashes. A checksum keeps other names apart."""
    if re.fullmatch(r"[a-z0-9_-]{1,60}", name):
        return name.replace("_", "-")
    return "-".join([*re.findall(r"[a-z0-9]+", name.lower()[:60]), f"{crc32(name.encode()):08x}"])
