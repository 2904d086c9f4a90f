"""Block orders: a run of periods at one price, which the exchange takes whole or not at all."""

from dataclasses import dataclass

from nightwatt.arrays import Floats


@dataclass(frozen=True, eq=False)
class Block:
    name: str
    price_eur_mwh: float
    volume_mw: Floats  # by period of the day, and 0 outside its run; a sale is negative
    group: str | None = None  # of the blocks in one group, at most one is taken
