"""When a model is fitted, and whether a fit is sound enough to use."""

import hashlib
from datetime import date, timedelta

import numpy as np

from nightwatt.errors import InputError
from nightwatt.market_calendar import Days
from nightwatt.models import ModelSettings
from nightwatt.models.history import History
from nightwatt.models.model import Model

_TRIAL_PATHS = 40
# Of the largest value in the history. The German price of 2022 peaked at about four times its earlier record.
_MOST_GROWTH = 25


def due_date(settings: ModelSettings, as_of: date) -> date:
    """The day of the fit that is in force. It follows from the calendar, and not from which nights ran, so
    that the same files and date give the same fit. Weekly fits fall on Mondays."""
    return as_of - timedelta(days=(as_of.toordinal() - 1) % settings.refit_days)


def sound_fit(settings: ModelSettings, history: History) -> Model:
    """Raises InputError if the fit fails, or its paths explode."""
    try:
        model = settings.model.fit(history, settings.history_days or settings.model.default_history_days)
    except (ArithmeticError, ValueError, np.linalg.LinAlgError) as error:
        cause = " ".join(str(error).split())[:200]
        raise InputError(f"{settings.name} cannot be fitted to series '{history.series}': {cause}") from error
    require_stable(model, history)
    return model


def require_stable(model: Model, history: History) -> None:
    if not model.shocks_per_day:
        return
    first = min(history.as_of, *(each.known.end for each in (history, *history.drivers.values())))
    days = Days(first, history.as_of + timedelta(model.forecast_days))
    shocks = np.random.default_rng(0).standard_normal((_TRIAL_PATHS, len(days), model.shocks_per_day))
    # The drivers stand still at their last day, so that only this model is on trial.
    drivers = {
        kind: np.broadcast_to(driver.unbroken(24, 1)[1], (_TRIAL_PATHS, len(days), 24))
        for kind, driver in history.drivers.items()
        if kind not in model.companions
    }
    with np.errstate(all="ignore"):
        simulated = model.simulate(history, days, shocks, drivers)
    for kind, paths in simulated.items():
        own = history if kind == history.kind else history.drivers[kind]
        largest = np.abs(own.values["value"].to_numpy()).max()
        reached = np.abs(paths[:, len(days) - len(own.unknown(days)) :])
        if not (reached <= _MOST_GROWTH * max(largest, 1e-6)).all():
            raise InputError(
                f"the fit to series '{own.series}' is unstable: its paths reach {reached.max():.3g}, "
                f"and the history {largest:.3g}"
            )


def fingerprint_of(history: History) -> str:
    digest = hashlib.sha256(repr((history.as_of, history.calendar)).encode())
    for each in (history, *history.drivers.values(), *history.inputs):
        for column in ("start", "hours", "value"):
            digest.update(each.values[column].to_numpy().tobytes())
    return digest.hexdigest()[:16]
