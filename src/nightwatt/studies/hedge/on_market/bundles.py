"""Quarters and years that shorter contracts on offer make up.

They reach nothing that those do not, and in a search for whole lots they would only add many equal answers.
So the shorter ones are chosen, and what they then share is traded as the longer.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nightwatt.arrays import Floats
from nightwatt.market.contracts import Contract

# Fewer tickets are worth so much more spread.
_SAME_SPREAD = 1.01


@dataclass(frozen=True, eq=False)
class Bundles:
    contracts: Sequence[Contract]

    @property
    def basis(self) -> list[int]:
        """The contracts that are no bundle."""
        return [k for k in range(len(self.contracts)) if k not in self._parts]

    def bundled(self, lots: Floats) -> Floats:
        """The same positions in fewer lots, wherever that pays no more spread."""
        lots = lots.copy()
        for whole, parts in self._parts.items():
            if self._spread(whole) <= _SAME_SPREAD * sum(map(self._spread, parts)):
                lots[whole] = np.clip(0, lots[parts].min(), lots[parts].max())
                lots[parts] -= lots[whole]
        return lots

    @cached_property
    def _parts(self) -> dict[int, list[int]]:
        """The shortest bundles first, each of the longest parts."""
        found = {}
        by_length = sorted(enumerate(self.contracts), key=lambda each: len(each[1].days))
        for whole, own in by_length:
            starting = {
                each.days.first: k
                for k, each in by_length
                if (each.product, each.lot_mw) == (own.product, own.lot_mw) and len(each.days) < len(own.days)
            }
            day, parts = own.days.first, []
            while day < own.days.end and day in starting:
                parts.append(starting[day])
                day = self.contracts[parts[-1]].days.end
            if day == own.days.end:
                found[whole] = parts
        return found

    def _spread(self, k: int) -> float:
        return (self.contracts[k].ask - self.contracts[k].bid) * len(self.contracts[k].days)
