"""The checks of each kind of series: a limit on a column of measurements, and what to tell the user."""

from dataclasses import dataclass
from math import inf, nextafter

import polars as pl

from nightwatt.quality.norms import NORMS
from nightwatt.quality.outcomes import Severity
from nightwatt.quality.ranges import Yardstick
from nightwatt.series.conversion import unit_of
from nightwatt.series.periods import SHORTEST_DAY_HOURS
from nightwatt.settings.series import NEVER_FILLED, POWER_PRICES, TRADED_BY_DATE, SeriesSettings
from nightwatt.units import NO_UNIT


@dataclass(frozen=True, eq=False)
class Check:
    """Expects `column` to be one value, or to lie in a closed range. An error quarantines the other rows."""

    name: str
    column: str
    expected: bool | tuple[float, float]
    reason: pl.Expr
    severity: Severity = "error"


def suite_for(settings: SeriesSettings, yardstick: Yardstick) -> list[Check]:
    """The checks in the order in which they explain a row: the first that fails gives the reason."""
    norms = NORMS[settings.kind]
    suite = [_COMPLETE, _DUPLICATES, _OVERLAPS]
    if settings.kind in TRADED_BY_DATE:
        suite.append(_ANY_ZERO)
    if settings.kind in POWER_PRICES:
        suite.append(_day_of_zeros(_flat_range(SHORTEST_DAY_HOURS, settings)))
    if hours := settings.max_flat_hours or norms.stuck_hours:
        suite.append(_stuck(_flat_range(hours, settings)))
    in_range = _range(settings, yardstick)
    watches_unit = settings.check_unit_jumps and norms.motion is not None
    suite += [_UNIT_JUMP, in_range, _UNIT_IN_DOUBT] if watches_unit else [in_range]
    if norms.spike_factor and settings.maximum is None:
        suite.append(_spikes(norms.spike_factor))
    return suite if settings.kind in NEVER_FILLED else [*suite, _GAPS]


def _flat_range(too_long_hours: float, settings: SeriesSettings) -> tuple[float, float]:
    return 0, settings.max_flat_hours or nextafter(too_long_hours, 0)


def as_number(column: str) -> pl.Expr:
    return pl.col(column).round_sig_figs(6).cast(pl.String).str.strip_suffix(".0")


_VALUE = pl.format("{} {}", as_number("value"), "unit").str.strip_suffix(f" {NO_UNIT}")

_COMPLETE = Check(
    "complete",
    "is_complete",
    True,
    pl.lit("The row lacks a start, a positive length or a finite value; correct it or remove it."),
)
_DUPLICATES = Check(
    "duplicates",
    "is_repeat",
    False,
    pl.lit("The row repeats an earlier one, which stands for both; remove it from the file."),
)
_OVERLAPS = Check(
    "overlaps",
    "overlaps",
    False,
    pl.lit(
        "Another row gives a value for the same time; keep one of them, or check `timezone` and `stamps`."
    ),
)
_ANY_ZERO = Check(
    "zeros",
    "zero_hours",
    (0, 0),
    pl.lit("Zero stands for a price that was not published; export the file again, or leave the cell empty."),
)
_UNIT_JUMP = Check(
    "unit_jump",
    "unit_factor",
    (1, 1),
    pl.format(
        "{} is about {} times the series' level, as after a change of unit; correct the file or its `unit`. "
        "If this level is the right one, set `minimum` and `maximum` so that they admit no other; "
        "if both are, set `check_unit_jumps = false`.",
        _VALUE,
        as_number("unit_factor"),
    ),
)
_UNIT_IN_DOUBT = Check(
    "unit_in_doubt",
    "is_unit_in_doubt",
    False,
    pl.format(
        "{} may be in another unit: the file's level jumps or does not fit its unit, and nothing shows that "
        "this row is right; state the true `unit`, or set `minimum` and `maximum` around the true level; "
        "if the jump is real, set `check_unit_jumps = false`.",
        _VALUE,
    ),
)
_GAPS = Check(
    "gaps",
    "open_gap_hours",
    (0, 0),
    pl.format(
        "The {} hours before this row are missing, too many to fill; add a file that covers them.",
        as_number("open_gap_hours"),
    ),
    severity="warning",
)


def _day_of_zeros(allowed_hours: tuple[float, float]) -> Check:
    reason = pl.format(
        "The value is zero for {} hours, which stands for a price that was not published; export the file "
        "again, or raise `max_flat_hours` if the zeros are real.",
        as_number("zero_hours"),
    )
    return Check("zeros", "zero_hours", allowed_hours, reason)


def _stuck(allowed_hours: tuple[float, float]) -> Check:
    reason = pl.format(
        "The value is stuck at {} for {} hours in a series that otherwise moves; check the meter or the "
        "export, or raise `max_flat_hours` if it is real.",
        _VALUE,
        as_number("stuck_hours"),
    )
    return Check("stuck", "stuck_hours", allowed_hours, reason)


def _range(settings: SeriesSettings, yardstick: Yardstick) -> Check:
    unit = f" {unit_of(settings.kind)}".removesuffix(f" {NO_UNIT}")
    breach = (
        pl.when(pl.col("series_value") < yardstick.minimum)
        .then(
            pl.lit(f"below {yardstick.minimum:g}{unit}; correct the value or its `unit`, or lower `minimum`")
        )
        .otherwise(
            pl.lit(f"above {yardstick.maximum:g}{unit}; correct the value or its `unit`, or raise `maximum`")
        )
    )
    reason = pl.format("{} comes to a value {}.", _VALUE, breach)
    return Check("range", "series_value", (yardstick.minimum, yardstick.maximum), reason)


def _spikes(factor: float) -> Check:
    reason = pl.format(
        "{} is over {} times the level of the busiest day; correct it, or set a `maximum` that admits it.",
        _VALUE,
        pl.lit(f"{factor:g}"),
    )
    return Check("spikes", "spike_factor", (-inf, factor), reason)
