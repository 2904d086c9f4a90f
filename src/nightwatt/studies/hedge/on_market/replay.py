"""The hedge on a market in a backtest: one morning a month, each policy with its own book.

A round trades all the months ahead, and is scored on the next, whose last chance it was.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
from pydantic import BaseModel, Field

from nightwatt.exchange_days import next_exchange_day
from nightwatt.market.contracts import Contract, Held
from nightwatt.market.marks import largest_call_eur
from nightwatt.market.today import COMMODITIES
from nightwatt.market_calendar import Days, months_later, next_month, next_months
from nightwatt.models.continuation import continued
from nightwatt.models.history import History
from nightwatt.studies.hedge.on_market.analysis import BAND
from nightwatt.studies.hedge.on_market.cover import Shares, whole_covers
from nightwatt.studies.hedge.on_market.nightly import Desk, Nightly
from nightwatt.studies.hedge.on_market.sample import Sample
from nightwatt.studies.night import Night
from nightwatt.studies.replay import Replay, Round, Score


class Carried(BaseModel):
    morning: date | None = None
    trades: tuple[Held, ...] = ()
    # By a month's first day, and then by how many months before it the curve was taken.
    at_the_curve_eur: dict[date, dict[int, float]] = Field(default_factory=dict)


@dataclass(frozen=True)
class MarketHedgeReplay(Replay):
    teams = (("nightwatt", "unhedged", "layers", "nightwatt_to_budget", "layers_to_budget"),)
    carries_state = True

    study: Nightly

    def rounds(self, span: Days) -> list[Round]:
        """The books are built up before the first delivery."""
        if not (months := [each for each in span.months() if each.first.day == each.end.day == 1]):
            return []
        before = Days(months_later(months[0].first, -self._depth), months[-1].first).months()
        return [
            Round(_morning_in(month, self.study.backtest.day), next_month(month.first)) for month in before
        ]

    def play(
        self,
        turn: Round,
        team: tuple[str, ...],
        night: Night,
        actual: Mapping[str, History],
        carried: Mapping[str, str],
    ) -> dict[str, Score]:
        study, desk, month = self.study, Desk(self.study, night), turn.delivery
        real, paths = _settled(desk, month, actual), desk.paths_over(next_months(turn.as_of, self._depth), 1)
        at_the_curve = desk.on(paths.horizon, paths.periods, paths.at_the_curve())
        foreseen = desk.further(
            desk.paths_over(month, 1), study.scenarios.fresh_paths or study.scenarios.paths, "fresh"
        )
        assert foreseen
        scores = {}
        for policy in team:
            before = Carried.model_validate_json(carried.get(policy, "{}"))
            new = self._trades(policy, desk, [*desk.held, *before.trades])
            book = [*desk.held, *before.trades, *new]
            costs_eur = {
                each.first: before.at_the_curve_eur.get(each.first, {}) | {lead: float(eur)}
                for lead, (each, eur) in enumerate(
                    zip(at_the_curve.months, at_the_curve.plant_eur[0], strict=True), 1
                )
            }
            by_lead, expected = costs_eur.pop(month.first), foreseen.outcomes(book)
            still_open = tuple(each for each in (*before.trades, *new) if each.days.end > turn.as_of)
            scores[policy] = Score(
                cost_eur=real.outcomes(book).mean,
                # After a round that was left out, from the next that was played.
                expected_cost_eur=by_lead[
                    max(lead for lead in by_lead if lead <= study.backtest.budget_months)
                ],
                var_eur=expected.var(study.risk.level),
                confidence_level=study.risk.level,
                figures={
                    "foreseen_cost_eur": expected.mean,
                    **{f"at_the_curve_{lead}_months_before_eur": eur for lead, eur in by_lead.items()},
                    **dict(_figures(desk, foreseen, real, book)),
                },
                carried=Carried(
                    morning=turn.as_of, trades=still_open, at_the_curve_eur=costs_eur
                ).model_dump_json(),
                margin_call_eur=largest_call_eur(desk.market, before.trades, before.morning or turn.as_of),
                turnover_mwh=sum(
                    abs(float(desk.sample.volume_mwh([each]).sum()))
                    * desk.market.traded_per_case_mw(each.product)
                    for each in new
                ),
            )
        return scores

    def assumptions(self) -> list[str]:
        months, backtest = self.study.scenarios.months, self.study.backtest
        return [
            f"Each policy trades once a month, on day {backtest.day} or the next trading day, for the "
            f"{months} months ahead. It trades only quoted contracts, at the last quotes before that morning "
            "and with the market's spread. It begins early enough to have a book.",
            "A month's budget is the same for all: the plant's cost at the curve of the morning "
            f"{backtest.budget_months} months before, in the usual weather. It stands as the expected cost, "
            "and an overrun is the cost less it. The VaR is that of the last morning, after its trades.",
            "unhedged trades nothing. layers holds one more equal share of the expected exposure with each "
            "month that a delivery comes nearer. A policy to_budget trades no month that has no budget yet. "
            "The market's own book counts for all.",
            "The plant runs at least cost, without starts and minimum loads, knowing the month's real prices "
            "and heat load. A margin call is a book's loss from one day's quotes to the next.",
        ]

    @property
    def _depth(self) -> int:
        return max(self.study.scenarios.months, self.study.backtest.budget_months)

    def _trades(self, policy: str, desk: Desk, held: Sequence[Held]) -> list[Held]:
        study, (rule, to_budget, _) = self.study, policy.partition("_to_budget")
        depth = (
            min(study.scenarios.months, study.backtest.budget_months) if to_budget else study.scenarios.months
        )
        end = next_months(desk.night.as_of, depth).end
        contracts = [
            c for c in desk.contracts if c.days.end <= end and desk.market.is_quoted(c.product, c.days)
        ]
        wanted: Iterable[Held] = ()
        if rule == "nightwatt":
            wanted = desk.chooser(contracts, held).best(study.risk, study.solver.time_limit_seconds).trades
        elif rule == "layers":
            wanted = layers(desk.sample, contracts, held, depth)
        return [each for each in wanted if each.position_mw]


def layers(sample: Sample, contracts: Sequence[Contract], held: Sequence[Held], depth: int) -> Iterator[Held]:
    """The desk's usual rule: all of next month's expected exposure, and an equal step less for each later."""
    share = 1 - np.arange(len(sample.months)) / depth
    for cover in whole_covers(sample, Shares()):
        for month, mwh in zip(sample.months, share * cover.exposure - cover.by(held), strict=True):
            for contract in contracts:
                if (contract.product, contract.days) == (cover.products[0], month) and contract.lot_mw:
                    lots = round(mwh / sample.delivery_hours(contract).sum() / contract.lot_mw)
                    yield contract.held(lots * contract.lot_mw)


def _morning_in(month: Days, day: int) -> date:
    """The next trading day; but the last one before, if that lies in another month."""
    mornings = (next_exchange_day(month.first.replace(day=earlier)) for earlier in range(day, 0, -1))
    return next(each for each in mornings if each < month.end)


def _settled(desk: Desk, month: Days, actual: Mapping[str, History]) -> Sample:
    hours = desk.night.calendar.periods(month, 1)
    values = {}
    for role in ("heat_load", *desk.market.settings.series):
        if role != "carbon_price":
            actual[role].require_whole(month)
        values[role] = continued(actual[role], hours).values[None]
    return Desk(desk.study, replace(desk.night, observed=actual)).on(month, hours, values)


def _figures(
    desk: Desk, foreseen: Sample, real: Sample, trades: Sequence[Held]
) -> Iterator[tuple[str, float]]:
    for cover in whole_covers(foreseen, desk.study.futures):
        name, factor = COMMODITIES[cover.kind], desk.market.traded_per_case_mw(cover.products[0])
        prices = foreseen.month_prices(cover.kind)[:, 0] / factor
        low, high = np.quantile(prices, BAND)
        yield f"{name}_futures_mwh", cover.by(trades).item() * factor
        yield f"expected_{name}_exposure_mwh", cover.exposure.item() * factor
        yield f"{name}_exposure_mwh", (real.purchases_mw[cover.kind] @ real.hours).item() * factor
        yield f"expected_{name}_price_eur_mwh", float(prices.mean())
        yield f"{name}_price_q05_eur_mwh", float(low)
        yield f"{name}_price_q95_eur_mwh", float(high)
        yield f"{name}_price_eur_mwh", real.month_prices(cover.kind).item() / factor


REPLAY = MarketHedgeReplay
