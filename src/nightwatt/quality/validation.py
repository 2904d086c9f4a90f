"""The verdict on one file's batch."""

from typing import NamedTuple

import polars as pl

from nightwatt.quality.expectations import Finding, run_suite
from nightwatt.quality.measurements import measure
from nightwatt.quality.outcomes import Outcome, as_table
from nightwatt.quality.ranges import yardstick
from nightwatt.quality.suites import Check, suite_for
from nightwatt.series.conversion import foreign_currency
from nightwatt.settings.series import SeriesSettings, Source


class Verdict(NamedTuple):
    """Every row of the batch is either `accepted`, or `quarantined` with a `reason`. No value is changed."""

    accepted: pl.DataFrame
    quarantined: pl.DataFrame
    checks: pl.DataFrame


def validate(
    values: pl.DataFrame, source: Source, settings: SeriesSettings, history: pl.DataFrame | None
) -> Verdict:
    """Judges `values`, in the file's unit, beside `history`, the accepted values in the series' unit."""
    if values.is_empty():
        nothing = Outcome("complete", False, "error", 0, "The file has no values; export it again.")
        return Verdict(values, values.with_columns(reason=pl.lit(None, pl.String)), as_table([nothing]))

    limits = yardstick(settings, values["unit"][0], foreign_currency(values), source)
    measurements = measure(values, source, settings, limits, history)
    return judge(settings.kind, suite_for(settings, limits), measurements, values)


def judge(name: str, suite: list[Check], measurements: pl.DataFrame, values: pl.DataFrame) -> Verdict:
    """`measurements` has a row for each of the `values`, whose place is in `row`."""
    reason = pl.repeat(None, values.height, dtype=pl.String, eager=True)
    outcomes = []
    for check, finding in zip(suite, run_suite(name, suite, measurements), strict=True):
        faults = _explain(check, finding, measurements)
        outcomes.append(_outcome(check, faults, values))
        if check.severity == "error":
            unexplained = faults.filter(reason.gather(faults["row"]).is_null())
            reason.scatter(unexplained["row"], unexplained["reason"])

    quarantined = values.with_columns(reason=reason).drop_nulls("reason")
    return Verdict(values.filter(reason.is_null()), quarantined, as_table(outcomes))


def _explain(check: Check, finding: Finding, measurements: pl.DataFrame) -> pl.DataFrame:
    reason = check.reason
    if finding.error:
        reason = pl.lit(f"The check '{check.name}' could not run ({finding.error}); report this as a bug.")
    return measurements[finding.rows].with_columns(reason=reason).select("row", "reason")


def _outcome(check: Check, faults: pl.DataFrame, values: pl.DataFrame) -> Outcome:
    detail = ""
    if not faults.is_empty():
        row, reason = faults.row(0)
        detail = f"First on line {values['line'][row]}: {reason}" if "line" in values.columns else reason
    return Outcome(check.name, faults.is_empty(), check.severity, faults.height, detail)
