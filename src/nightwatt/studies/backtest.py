"""A finished backtest, as the warehouse's tables, as JSON and in words."""

from dataclasses import asdict, dataclass
from functools import cached_property

import polars as pl
import polars.selectors as cs

from nightwatt.errors import InputError
from nightwatt.market_calendar import Days, MarketCalendar
from nightwatt.studies.replay import BestInHindsight
from nightwatt.studies.scoreboard import OWN_POLICY, Standing, distance_closed, standings

_WORST_ROUNDS = 5
_REASONS_SHOWN = 5


@dataclass(frozen=True, eq=False)
class BacktestResult:
    name: str
    study: str
    span: Days
    calendar: MarketCalendar
    synthetic: bool
    assumptions: list[str]
    refusals: list[str]
    # Rows of the tables `backtest_files` and so on.
    files: pl.DataFrame
    rounds: pl.DataFrame
    scores: pl.DataFrame
    figures: pl.DataFrame
    hindsight: BestInHindsight | None = None

    @cached_property
    def standings(self) -> list[Standing]:
        return standings(self.scores)

    @property
    def played(self) -> int:
        return len(self.rounds.filter("played"))

    @property
    def left_out(self) -> dict[str, str]:
        """The reasons, by delivery."""
        rounds = self.rounds.filter(played=False)
        return dict(zip(self._deliveries(rounds), rounds["message"], strict=True))

    @property
    def status(self) -> str:
        return "partial" if self.left_out or self.refusals else "succeeded"

    def require_a_round(self) -> None:
        if not self.played:
            delivery, reason = next(iter(self.left_out.items()))
            causes = [f"{delivery}: {reason}", *self.refusals]
            raise InputError(f"--from, --to: no round of '{self.name}' can be played. " + "\n".join(causes))

    def tables(self) -> dict[str, pl.DataFrame]:
        """Rows for the warehouse, less `run_id` and `name`."""
        own = {
            "study": self.study,
            "first_day": self.span.first,
            "last_day": self.span.last,
            "rounds": self.played,
            "rounds_left_out": len(self.left_out),
            "distance_closed_share": distance_closed(self.standings),
            **self._hindsight_by_round,
            "assumptions": "\n".join(self.assumptions),
            "message": "\n".join(self.refusals) or None,
        }
        return {
            "backtests": pl.DataFrame([own]),
            "backtest_files": self.files,
            "backtest_rounds": self.rounds,
            "backtest_scores": self.scores,
            "backtest_figures": self.figures,
            "backtest_summary": pl.DataFrame([asdict(each) for each in self.standings]),
        }

    def as_json(self) -> dict[str, object]:
        by_policy = {standing.policy: asdict(standing) for standing in self.standings}
        figures = [figure for figure in Standing.__annotations__ if figure not in ("policy", "rounds")]
        return {
            "name": self.name,
            "study": self.study,
            "first_day": str(self.span.first),
            "last_day": str(self.span.last),
            "synthetic": self.synthetic,
            "rounds": self.played,
            **{figure: {policy: own[figure] for policy, own in by_policy.items()} for figure in figures},
            "distance_closed_share": distance_closed(self.standings),
            **self._hindsight_by_round,
            "worst_rounds": {policy: self._worst(policy) for policy in by_policy},
            "left_out": self.left_out,
            "refused_files": self.refusals,
            "assumptions": self.assumptions,
        }

    def headline(self) -> str:
        return (
            f"Backtest of {self.name} ({self.study}), {self.span}: "
            f"{self.played} of {len(self.rounds)} rounds played."
        )

    def standings_table(self) -> pl.DataFrame:
        """Rounded, and without the columns that say nothing."""
        table = pl.DataFrame([asdict(each) for each in self.standings]).drop("rounds", "confidence_level")
        filled = table.select(column for column in table if column.null_count() < len(column))
        return filled.with_columns(
            cs.ends_with("_eur", "_mwh").round().cast(pl.Int64), cs.ends_with("_p_value").round(3)
        )

    def remarks(self) -> list[str]:
        """What goes under the table of the standings."""
        lines = []
        if (share := distance_closed(self.standings)) is not None:
            lines.append(
                f"nightwatt closes {share:.0%} of the distance from mean_scenario to perfect_foresight."
            )
        if self.hindsight:
            cost, bound = self._hindsight_by_round.values()
            [own] = (each.mean_cost_eur for each in self.standings if each.policy == OWN_POLICY)
            lines.append(
                f"The best schedule in hindsight for the whole span costs {cost:,.0f} EUR a round, which is "
                f"{own - cost:,.0f} less than nightwatt. None costs less than {bound:,.0f}."
            )
        reasons = [f"{delivery}: {reason}" for delivery, reason in self.left_out.items()]
        if (more := len(reasons) - _REASONS_SHOWN) > 1:
            reasons[_REASONS_SHOWN:] = [f"and {more} more; see the table `backtest_rounds`"]
        sections = {
            "nightwatt's dearest rounds": [
                f"{each['delivery']}: {each['cost_eur']:,.0f} EUR" for each in self._worst(OWN_POLICY)
            ],
            "Left out, for every policy": reasons,
            "Refused": self.refusals,
            "Assumptions": self.assumptions,
        }
        for title, entries in sections.items():
            lines += [f"{title}:", *(f"  {entry}" for entry in entries)] if entries else []
        return lines

    @property
    def _hindsight_by_round(self) -> dict[str, float]:
        figures = self.hindsight._asdict() if self.hindsight else {}
        return {f"hindsight_{name}": eur / self.played for name, eur in figures.items()}

    def _worst(self, policy: str) -> list[dict[str, object]]:
        dearest = self.scores.filter(policy=policy).sort("cost_eur", descending=True, maintain_order=True)
        rows = dearest.head(_WORST_ROUNDS)
        delivery = pl.Series("delivery", self._deliveries(rows), pl.String)
        return rows.select(delivery, "cost_eur", "expected_cost_eur", "var_eur").to_dicts()

    def _deliveries(self, rows: pl.DataFrame) -> list[str]:
        edges = rows.select(pl.col("delivery_start", "delivery_end").dt.epoch("s"))
        return [self.calendar.describe(start, end) for start, end in edges.rows()]
