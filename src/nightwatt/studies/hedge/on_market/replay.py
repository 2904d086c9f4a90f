"""The hedge on a market in a backtest: one morning a month, each policy with its own book.

A round trades all the months ahead, and is scored on the next, whose last chance it was.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
from pydantic import BaseModel

from nightwatt.errors import InputError
from nightwatt.exchange_days import next_exchange_day
from nightwatt.market.contracts import Contract, Held
from nightwatt.market.marks import largest_call_eur
from nightwatt.market.today import COMMODITIES
from nightwatt.market_calendar import Days, months_later, next_month, next_months
from nightwatt.models.continuation import continued
from nightwatt.models.history import History
from nightwatt.risk import Risk
from nightwatt.studies.hedge.on_market.analysis import BAND
from nightwatt.studies.hedge.on_market.cover import Shares, covers
from nightwatt.studies.hedge.on_market.nightly import Desk, Nightly
from nightwatt.studies.hedge.on_market.sample import Sample
from nightwatt.studies.night import Night
from nightwatt.studies.replay import Replay, Round, Score

_BUDGET_MONTHS = 3


class Carried(BaseModel):
    morning: date | None = None
    trades: list[Held] = []
    budgets_eur: dict[date, float] = {}


@dataclass(frozen=True)
class MarketHedgeReplay(Replay):
    teams = (("nightwatt", "unhedged", "layers"),)
    carries_state = True

    study: Nightly

    def rounds(self, span: Days) -> list[Round]:
        """The books are built up before the first delivery."""
        if not (months := [each for each in span.months() if each.first.day == each.end.day == 1]):
            return []
        lead = max(self.study.scenarios.months, _BUDGET_MONTHS)
        before = Days(months_later(months[0].first, -lead), months_later(months[-1].first, 0)).months()
        day = self.study.backtest.day
        return [Round(_morning_in(month, day), next_month(month.first)) for month in before]

    def play(
        self,
        turn: Round,
        team: tuple[str, ...],
        night: Night,
        actual: Mapping[str, History],
        carried: Mapping[str, str],
    ) -> dict[str, Score]:
        desk, risk = Desk(self.study, night), Risk(**dict(self.study.risk))
        market, month = desk.market, turn.delivery
        contracts = [each for each in desk.contracts if market.is_quoted(each.product, each.days)]
        count = self.study.scenarios.fresh_paths or self.study.scenarios.paths
        foreseen, real = (
            desk.further(desk.paths_over(month, 1), count, "fresh"),
            _settled(desk, month, actual),
        )
        assert foreseen
        at_the_curve, scores = _at_the_curve(desk), {}
        for policy in team:
            before = Carried.model_validate_json(carried.get(policy, "{}"))
            held = [*desk.held, *before.trades]
            new: list[Held] = []
            if policy == "nightwatt":
                new = desk.chooser(contracts, held).best(risk, self.study.solver.time_limit_seconds).trades
            elif policy == "layers":
                new = list(layers(desk.sample, contracts, held))
            new, budgets = [each for each in new if each.position_mw], at_the_curve | before.budgets_eur
            after = Carried(
                morning=turn.as_of,
                trades=[each for each in (*before.trades, *new) if each.days.end > turn.as_of],
                budgets_eur={first: eur for first, eur in budgets.items() if first > month.first},
            )
            expected = foreseen.outcomes([*held, *new])
            scores[policy] = Score(
                cost_eur=real.outcomes([*held, *new]).mean,
                expected_cost_eur=budgets[month.first],
                var_eur=expected.var(risk.level),
                confidence_level=risk.level,
                figures={
                    "foreseen_cost_eur": expected.mean,
                    **dict(_figures(desk, foreseen, real, [*held, *new])),
                },
                carried=after.model_dump_json(),
                margin_call_eur=largest_call_eur(market, before.trades, before.morning or turn.as_of),
                turnover_mwh=sum(
                    float(np.abs(desk.sample.volume_mwh([each])).sum())
                    * market.traded_per_case_mw(each.product)
                    for each in new
                ),
            )
        return scores

    def assumptions(self) -> list[str]:
        study = self.study
        return [
            f"Each policy trades once a month, on day {study.backtest.day} or the next trading day, for the "
            f"{study.scenarios.months} months ahead. It trades only quoted contracts, at the last quotes "
            "before that morning and with the market's spread. It begins early enough to have a book.",
            "A month's budget is the same for all: the plant's cost at the curve of the morning "
            f"{_BUDGET_MONTHS} months before, in the usual weather. It stands as the expected cost, and an "
            "overrun is the cost less it. The VaR is that of the last morning, after its trades.",
            "unhedged trades nothing. layers holds one more equal share of the expected exposure with each "
            "month that a delivery comes nearer, in month contracts. The market's own book counts for all.",
            "The plant runs at least cost, without starts and minimum loads, knowing the month's real prices "
            "and heat load. A margin call is a book's loss from one day's quotes to the next.",
        ]


def layers(sample: Sample, contracts: Sequence[Contract], held: Sequence[Held]) -> Iterator[Held]:
    """The desk's usual rule: all of next month's expected exposure, and an equal step less for each later."""
    share = 1 - np.arange(len(sample.months)) / len(sample.months)
    for cover in (each for each in covers(sample, Shares()) if each.is_whole):
        for month, mwh in zip(sample.months, share * cover.exposure - cover.by(held), strict=True):
            for contract in contracts:
                if (contract.product, contract.days) == (cover.products[0], month) and contract.lot_mw:
                    lots = round(mwh / sample.delivery_hours(contract).sum() / contract.lot_mw)
                    yield contract.held(lots * contract.lot_mw)


def _morning_in(month: Days, day: int) -> date:
    """The next trading day; but the last one before, if that lies in another month."""
    mornings = (next_exchange_day(month.first.replace(day=earlier)) for earlier in range(day, 0, -1))
    return next(each for each in mornings if each < month.end)


def _at_the_curve(desk: Desk) -> dict[date, float]:
    """Of the months that have a budget by now."""
    paths = desk.paths_over(next_months(desk.night.as_of, _BUDGET_MONTHS), 1)
    sample = desk.on(paths.horizon, paths.periods, paths.at_the_curve())
    return dict(zip((month.first for month in sample.months), sample.plant_eur[0].tolist(), strict=True))


def _settled(desk: Desk, month: Days, actual: Mapping[str, History]) -> Sample:
    hours = desk.night.calendar.periods(month, 1)
    values = {}
    for role in ("heat_load", *desk.market.settings.series):
        history = actual[role]
        if len(missing := np.flatnonzero(np.isnan(history.table(month, 1)))) and role != "carbon_price":
            day = month.dates()[missing[0]]
            raise InputError(
                f"series '{history.series}' does not say what happened on {day}; add a file that does"
            )
        values[role] = continued(history, hours).values[None]
    return Desk(desk.study, replace(desk.night, observed=actual)).on(month, hours, values)


def _figures(
    desk: Desk, foreseen: Sample, real: Sample, trades: Sequence[Held]
) -> Iterator[tuple[str, float]]:
    for cover in (each for each in covers(foreseen, desk.study.futures) if each.is_whole):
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
