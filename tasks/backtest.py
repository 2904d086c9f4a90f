"""The tasks of a backtest."""

import logging
import math
from collections.abc import Mapping

from nightwatt.errors import NightwattError, NoPlanError
from nightwatt.market_calendar import Days
from nightwatt.models.history import History
from nightwatt.studies.night import Night
from nightwatt.studies.replay import BestInHindsight, Replay, Round, Score
from nightwatt.tasks.step import explain, step


@step
def look_back(
    replay: Replay, span: Days, night: Night, actual: Mapping[str, History]
) -> BestInHindsight | None:
    """None also if no plan with a bound is found in time, which takes nothing from the scores."""
    try:
        best = replay.with_hindsight(span, night, actual)
    except NoPlanError:
        return None
    return best if best and math.isfinite(best.bound_eur) else None


@step
def play_round(
    replay: Replay,
    turn: Round,
    team: tuple[str, ...],
    night: Night,
    actual: Mapping[str, History],
    carried: Mapping[str, str],
) -> dict[str, Score] | str:
    """The scores by policy, or why there are none. What is raised is the machine's fault, not the round's."""
    try:
        scores = replay.play(turn, team, night, actual, carried)
        if not all(math.isfinite(scores[policy].cost_eur) for policy in team):
            raise NoPlanError("the cost is not a number")
    except MemoryError:
        raise
    except Exception as error:
        if not isinstance(error, NightwattError):
            logging.getLogger("prefect.task_runs").exception("the round of %s failed", turn.as_of)
        return f"{', '.join(team)}: {explain(error)}"
    return scores
