"""The outdoor temperature behind a heat load: known as far as the inputs reach, and simulated beyond."""

from datetime import timedelta

import numpy as np
from scipy.signal import lfilter

from nightwatt.arrays import Floats
from nightwatt.market_calendar import Days
from nightwatt.models.day_ahead.inputs import Input
from nightwatt.models.day_ahead.seasonal_arima import ArimaProcess, Lags
from nightwatt.models.history import History

# A daily cycle that changes slowly, and weather that lasts some days.
LAGS = Lags(differences=(24,), ar=((1, 2, 3), (24,)), ma=((24,),))

_HEATING_LIMIT_C, _LIMIT_WIDTH_K = 15.0, 2.0
_KEPT_AN_HOUR = (0.0, *np.exp(-1 / np.array([6, 24, 96])))  # no inertia, and time constants in hours


def outdoor(history: History, days: Days) -> Input:
    """Where inputs overlap the first one listed wins, so a forecast can carry on from a measurement."""
    table = np.full((len(days), 24), np.nan)
    for given in history.inputs:
        table = np.where(np.isnan(table), given.table(days, 24), table)
    return Input.bridged(table)


def completed(arima: ArimaProcess, given: Input, past: Days, shocks: Floats) -> tuple[Floats, Floats]:
    """The temperatures of the `past` days, and their paths over the days after, which `shocks` drive.

    Past days that the inputs do not reach get their expected temperatures.
    """
    known = given.values[: given.reach]
    late, foreseen = max(len(past) - len(known), 0), max(len(known) - len(past), 0)
    shocks = np.concatenate([np.zeros((len(shocks), late, 24)), shocks[:, foreseen:]], axis=1)
    simulated = arima.simulate(known, past.first + timedelta(len(known)), shocks)
    forecast = np.broadcast_to(known[len(past) :], (len(shocks), foreseen, 24))
    return (
        np.concatenate([known[: len(past)], simulated[0, :late]]),
        np.concatenate([forecast, simulated[:, late:]], axis=1),
    )


def heating_degrees(temperatures: Floats, before: Floats) -> Floats:
    """Kelvins below the heating limit, now and as buildings of growing inertia feel them: a new first axis.

    `temperatures` end in days by hours, and follow the days `before`. The knee is rounded, as not every
    building starts to heat at the same temperature.
    """
    hours = temperatures.reshape(*temperatures.shape[:-2], -1)
    felt = []
    for kept in _KEPT_AN_HOUR:
        last = np.average(before.ravel(), weights=kept ** np.arange(before.size)[::-1])
        felt.append(
            lfilter([1 - kept], [1, -kept], hours, zi=np.full((*hours.shape[:-1], 1), kept * last))[0]
        )
    degrees: Floats = _LIMIT_WIDTH_K * np.logaddexp(0, (_HEATING_LIMIT_C - np.array(felt)) / _LIMIT_WIDTH_K)
    return degrees.reshape(len(felt), *temperatures.shape)
