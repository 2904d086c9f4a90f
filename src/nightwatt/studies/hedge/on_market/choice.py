"""Today's trades, in whole lots:

    minimise  what their spreads cost + weight * sum over months of CVaR(the month's cost)

Each month is hedged for itself. One CVaR of all would let a month stand in for another, which fits the few
scenarios in its tail and keeps no month to its budget. A trade then stays only if its gain is beyond the
sample's error.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from nightwatt.arrays import Floats, Ints
from nightwatt.market.contracts import Contract, Held
from nightwatt.risk import Outcomes, Risk
from nightwatt.solver.affine import Builder
from nightwatt.solver.highs import Linear, Program
from nightwatt.solver.settings import Deadline, Status
from nightwatt.studies.hedge.on_market.bundles import Bundles
from nightwatt.studies.hedge.on_market.cover import Shares, covers
from nightwatt.studies.hedge.on_market.sample import Sample

# Standard errors that a gain must pass: that of all trades together, and that of each delivery's.
_ERRORS_TOGETHER, _ERRORS_EACH = 2.0, 1.0
_GAP = 1e-4
# EUR/MWh. Without any spread, a trade and its opposite would be as good as none.
_LEAST_HALF_SPREAD = 1e-3
# A MWh outside the limits costs so many times the most that a MWh can gain.
_DETERRENT = 100
_ROUNDING_MWH = 1e-3


class Choice(NamedTuple):
    trades: list[Held]  # one for each contract, with 0 MW if none of it is wanted
    status: Status


@dataclass(frozen=True, eq=False)
class Chooser:
    sample: Sample
    contracts: Sequence[Contract]
    held: Sequence[Held]
    shares: Shares

    def best(self, risk: Risk, time_limit_seconds: float) -> Choice:
        lots, deadline, status = np.zeros(len(self.contracts)), Deadline(time_limit_seconds), Status.OPTIMAL
        for which, part in self._parts:
            found, own_status = part.best(risk, deadline)
            lots[which] = part.beyond_chance(found, risk)
            status = own_status if own_status != Status.OPTIMAL else status
        sizes_mw = self._bundles.bundled(lots) * [each.lot_mw or 1.0 for each in self.contracts]
        return Choice(list(map(Contract.held, self.contracts, (sizes_mw.round(9) + 0.0).tolist())), status)

    @cached_property
    def _bundles(self) -> Bundles:
        return Bundles(self.contracts)

    @cached_property
    def _parts(self) -> list[tuple[Ints, "_Months"]]:
        return list(self._apart()) if self.contracts else []

    def _apart(self) -> Iterator[tuple[Ints, "_Months"]]:
        """Months that no contract joins are chosen for apart."""
        sample, limits, basis = (
            self.sample,
            list(covers(self.sample, self.shares)),
            np.array(self._bundles.basis),
        )
        contracts = [self.contracts[k] for k in basis]
        lots, cost = [each.held(each.lot_mw or 1.0) for each in contracts], sample.cost_eur(self.held)
        per_lot = np.stack([sample.futures_eur([lot]) for lot in lots], 2)
        mwh = np.stack([sample.volume_mwh([lot]) for lot in lots], 1)
        covered = np.array([mwh * [lot.product in each.products for lot in lots] for each in limits])
        # With one leg of a spread not on offer, the other would be unwound today and traded again tomorrow.
        lacks_a_leg = np.any(
            [
                (each.exposure != 0) & ~own.any(axis=1)
                for each, own in zip(limits, covered, strict=True)
                if each.is_whole
            ],
            axis=0,
        )
        room = np.stack([each.room(self.held, must_stay=lacks_a_leg) for each in limits], 1)
        half_spread = np.maximum([(each.ask - each.bid) / 2 for each in contracts], _LEAST_HALF_SPREAD)
        _, part_of = connected_components(mwh @ mwh.T > 0)
        for months in (part_of == part for part in np.unique(part_of)):
            if len(which := np.flatnonzero(mwh[months].any(axis=0))):
                own = per_lot[:, months][..., which]
                yield (
                    basis[which],
                    _Months(
                        # Futures are fair, so a mean gain would be an error of the sample or the quotes.
                        cost_eur=(cost - cost.mean(axis=0))[:, months],
                        per_lot_eur=own - own.mean(axis=0),
                        spread_eur=(half_spread * mwh.sum(axis=0))[which],
                        covered_mwh=covered[:, months][..., which].reshape(-1, len(which)),
                        room_mwh=room[..., months].reshape(2, -1),
                        delivery=np.unique(mwh[:, which] > 0, axis=1, return_inverse=True)[1].ravel(),
                    ),
                )


@dataclass(frozen=True, eq=False)
class _Months:
    cost_eur: Floats  # scenarios by months, about their mean
    per_lot_eur: Floats  # the same, by contracts
    spread_eur: Floats  # of a lot of each contract
    covered_mwh: Floats  # limits by contracts
    room_mwh: Floats  # the least and the most, by limits
    delivery: Ints  # of each contract

    def best(self, risk: Risk, deadline: Deadline) -> tuple[Floats, Status]:
        """By cutting planes, after Künzi-Bay and Mayer (2006): first with parts of lots, and then without."""
        count, months = len(self.spread_eur), self.cost_eur.shape[1]
        cuts = [self._tangents(np.zeros(count), risk.level)]
        for is_whole in (False, True):
            program, objective = self._program(risk.lean, is_whole)
            new = cuts
            while True:
                for constant, slope in new:
                    program.add_rows(sparse.csr_array(np.c_[slope, -np.eye(months)]), -np.inf, -constant)
                best = program.minimise(objective, _GAP / 2, deadline)
                lots = np.rint(best.x[:count]) if is_whole else best.x[:count]
                known = np.max([constant + slope @ lots for constant, slope in cuts], axis=0)
                [(constant, slope)] = new = [self._tangents(lots, risk.level)]
                cuts, missed = cuts + new, risk.lean * (constant + slope @ lots - known).sum()
                if best.status != Status.OPTIMAL or missed <= _GAP * max(abs(best.objective), 1):
                    break
        return lots + 0.0, best.status

    def beyond_chance(self, lots: Floats, risk: Risk) -> Floats:
        """The trades of one delivery go together, since a spread's legs gain little alone."""
        while lots.any():
            options = [lots * (self.delivery != each) for each in np.unique(self.delivery[lots != 0])]
            errors = [self._gain_in_errors(lots, fewer, risk) for fewer in options]
            if min(errors) >= _ERRORS_EACH:
                break
            lots = options[int(np.argmin(errors))]
        return lots * (self._gain_in_errors(lots, 0 * lots, risk) >= _ERRORS_TOGETHER) + 0.0

    def _gain_in_errors(self, lots: Floats, instead: Floats, risk: Risk) -> float:
        """Endless if a limit asks for it."""
        if self._outside_mwh(instead) > self._outside_mwh(lots) + _ROUNDING_MWH:
            return np.inf
        gain = self._by_scenario(instead, risk) - self._by_scenario(lots, risk)
        return float(gain.mean() / max(gain.std() / np.sqrt(len(gain)), 1e-9))

    def _by_scenario(self, lots: Floats, risk: Risk) -> Floats:
        """Their mean is the objective."""
        months = (Outcomes.equally_likely(own) for own in (self.cost_eur + self.per_lot_eur @ lots).T)
        tails = np.sum([each.tail(risk.level) for each in months], axis=0)
        objective: Floats = self.spread_eur @ np.abs(lots) + risk.lean * tails
        return objective

    def _outside_mwh(self, lots: Floats) -> float:
        covered = self.covered_mwh @ lots
        return float(np.abs(covered - covered.clip(*self.room_mwh)).sum())

    def _tangents(self, lots: Floats, level: float) -> tuple[Floats, Floats]:
        """Of each month's CVaR: a constant, and a slope for each contract."""
        size, months = len(self.cost_eur) * (1 - level), np.arange(self.cost_eur.shape[1])
        worst = np.argsort(-(self.cost_eur + self.per_lot_eur @ lots), axis=0)[: int(np.ceil(size))]
        weights = np.minimum(size - np.arange(len(worst)), 1) / size
        return weights @ self.cost_eur[worst, months], np.tensordot(
            weights, self.per_lot_eur[worst, months], 1
        )

    def _program(self, lean: float, is_whole: bool) -> tuple[Program, Linear]:
        """Without the cuts. Its first columns are the lots, and then the months' CVaRs."""
        builder, count, months = Builder(), len(self.spread_eur), self.cost_eur.shape[1]
        least_mwh = self.covered_mwh[self.covered_mwh > 0].min()
        most_lots = 2 * np.ceil(np.abs(self.room_mwh).max() / least_mwh) + 2
        lots = builder.sums([(1, builder.columns((count,), -most_lots, most_lots, is_whole))], (count,))
        cvar, traded, outside = (builder.variables(size) for size in (months, count, len(self.covered_mwh)))
        for sign, room in zip((-1.0, 1.0), self.room_mwh, strict=True):
            builder.require(lots * sign - traded, most=0)
            builder.require(
                lots.mapped(sparse.csr_array(sign * self.covered_mwh)) - outside, most=sign * room
            )
        deterrent = _DETERRENT * (np.abs(self.per_lot_eur).max() + self.spread_eur.max()) / least_mwh
        costs = np.zeros(count), np.full(len(cvar), lean), self.spread_eur, np.full(len(outside), deterrent)
        return builder.program(), Linear(np.concatenate(costs))
