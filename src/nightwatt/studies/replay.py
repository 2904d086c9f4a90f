"""A study in a backtest: its rounds, the policies that play them, and what each one cost."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from importlib import import_module
from importlib.util import find_spec
from typing import ClassVar, NamedTuple

import polars as pl

from nightwatt.errors import InputError
from nightwatt.market_calendar import Days
from nightwatt.models.history import History
from nightwatt.studies.night import Night, NightlyStudy


@dataclass(frozen=True)
class Round:
    """One decision: the morning on which it is made, and the days that it is for."""

    as_of: date
    delivery: Days


@dataclass(frozen=True)
class Score:
    """How one policy did in one round."""

    cost_eur: float
    expected_cost_eur: float | None = None  # as the policy saw it that morning, like the VaR
    var_eur: float | None = None
    confidence_level: float | None = None
    gap: float | None = None
    figures: Mapping[str, float] = field(default_factory=dict)  # each name ends in its unit
    carried: str | None = None  # JSON: what the policy's next round starts from
    margin_call_eur: float | None = None  # the largest since the round before
    turnover_mwh: float | None = None


class BestInHindsight(NamedTuple):
    """The cost of the best plan that was found for a whole span, and a bound below every plan's."""

    cost_eur: float
    bound_eur: float


class Replay(ABC):
    """It touches no file and no warehouse, so a round can be played anywhere."""

    # Policies that share work are played together, and the teams side by side.
    teams: ClassVar[tuple[tuple[str, ...], ...]]
    # Whether a round starts from the one before. If not, rounds are played side by side too.
    carries_state: ClassVar[bool]

    @abstractmethod
    def rounds(self, span: Days) -> list[Round]:
        """Those that deliver wholly within `span`, in order, after any that only lead up to it."""

    @abstractmethod
    def play(
        self,
        turn: Round,
        team: tuple[str, ...],
        night: Night,
        actual: Mapping[str, History],
        carried: Mapping[str, str],
    ) -> dict[str, Score]:
        """Decides on `night` alone, and settles against `actual`, which is by quantity like
        `night.observed` but reaches to the end of delivery. `carried` and the result are by policy."""

    def stock_eur(self, figures: pl.DataFrame) -> pl.DataFrame:
        """What each policy's round left for later ones, from all rows of `backtest_figures`."""
        return figures.clear().select("policy", "as_of", stock_eur="value")

    def with_hindsight(
        self, span: Days, night: Night, actual: Mapping[str, History]
    ) -> BestInHindsight | None:
        """With all of `span` known at its start. `night` and `actual` are those of its last round."""
        return None

    @abstractmethod
    def assumptions(self) -> list[str]:
        """What a reader of the scores must know, in sentences."""


def replay_of(study: NightlyStudy) -> Replay:
    """A study that can be backtested has a `replay` beside its `nightly`, whose `REPLAY` plays it."""
    module = type(study).__module__.removesuffix("nightly") + "replay"
    if find_spec(module) is None:
        raise InputError(f"a study of kind {study.kind} has no backtest; name a bid or a hedge")
    replay: Replay = import_module(module).REPLAY(study)
    return replay
