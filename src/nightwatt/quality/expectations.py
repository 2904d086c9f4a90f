"""Runs a suite in Great Expectations. The only module that imports it, and only when first asked to."""

from functools import cache
from math import isfinite
from threading import Lock
from typing import Any, NamedTuple

import polars as pl

from nightwatt.quality.suites import Check

# Great Expectations keeps its context and its current batch in globals.
_ONE_AT_A_TIME = Lock()

_EVERY_UNEXPECTED_ROW = {
    "result_format": "COMPLETE",
    "partial_unexpected_count": 0,
    "return_unexpected_index_query": False,
}


class Finding(NamedTuple):
    """The rows that a check did not pass. When it could not run, these are all rows and `error` says why."""

    rows: list[int]
    error: str | None = None


def run_suite(name: str, checks: list[Check], measurements: pl.DataFrame) -> list[Finding]:
    """A finding for each check, in their order."""
    columns = {check.column for check in checks}
    table = measurements.select(column for column in measurements.columns if column in columns).to_pandas()
    with _ONE_AT_A_TIME:
        import great_expectations as gx

        batch = _batch_definition().get_batch({"dataframe": table})
        suite = gx.ExpectationSuite(name=name, expectations=[_expectation(check) for check in checks])
        results = batch.validate(suite, result_format=_EVERY_UNEXPECTED_ROW).results
    by_name = {result.expectation_config.meta["check"]: result for result in results}
    return [_finding(by_name[check.name], measurements.height) for check in checks]


@cache
def _batch_definition() -> Any:
    import great_expectations as gx
    from great_expectations.data_context.types import base

    config = base.DataContextConfig(
        store_backend_defaults=base.InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
        analytics_enabled=False,
        progress_bars=base.ProgressBarsConfig(globally=False),
    )
    context = gx.get_context(mode="ephemeral", project_config=config)
    asset = context.data_sources.add_pandas("nightwatt").add_dataframe_asset("measurements")
    return asset.add_batch_definition_whole_dataframe("file")


def _expectation(check: Check) -> Any:
    import great_expectations.expectations

    gxe: Any = great_expectations.expectations  # it does not declare what it exports
    common: dict[str, Any] = {"column": check.column, "meta": {"check": check.name}}
    if isinstance(check.expected, bool):
        return gxe.ExpectColumnValuesToBeInSet(value_set=[check.expected], **common)
    low, high = (float(limit) if isfinite(limit) else None for limit in check.expected)
    return gxe.ExpectColumnValuesToBeBetween(min_value=low, max_value=high, **common)


def _finding(result: Any, height: int) -> Finding:
    if result.success:
        return Finding([])
    if rows := result.result.get("unexpected_index_list"):
        return Finding(rows)
    # An expectation that raised has no rows to show, and its message is filed under the metric that failed.
    reports = [result.exception_info, *result.exception_info.values()]
    messages = (report.get("exception_message") for report in reports if hasattr(report, "get"))
    return Finding(list(range(height)), next(filter(None, messages), "it gave no result"))
