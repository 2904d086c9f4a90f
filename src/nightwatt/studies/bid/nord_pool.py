"""An order as the bodies of Nord Pool's Auction API: `POST /curveorders` and `POST /blockorders`."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Annotated, Literal

import numpy as np
import polars as pl
from pydantic import Field, ValidationInfo, field_validator

from nightwatt.errors import suggest
from nightwatt.settings.base import Name, Settings
from nightwatt.studies.bid.blocks import Block

_PLACEHOLDER = re.compile(r"\{([^{}]*)\}")
_OF_THE_DAY = ("product", "auction_day", "delivery_day")
_USUAL_CONTRACT_ID = "{product}-{delivery_day}-{period}"


class Contracts(Settings):
    """The ids of one day, in order of delivery, where they follow no pattern."""

    day: date
    ids: tuple[Name, ...]

    @field_validator("ids")
    @classmethod
    def _distinct(cls, ids: tuple[str, ...]) -> tuple[str, ...]:
        for twice in (each for each in ids if ids.count(each) > 1):
            raise ValueError(f"'{twice}' is listed twice; each period has a contract of its own")
        return ids


class NordPool(Settings):
    portfolio: Name
    area: Name
    product: Name  # such as NOR_QH_DA_1
    comment: Annotated[str, Field(max_length=255)] | None = None
    auction_id: Name = "{product}-{auction_day}"
    contract_id: Name = _USUAL_CONTRACT_ID
    contract_minutes: Literal[15, 30, 60] | None = None  # by default, the market's on the delivery day
    contracts: tuple[Contracts, ...] = ()

    @field_validator("auction_id", "contract_id")
    @classmethod
    def _can_be_filled_in(cls, pattern: str, about: ValidationInfo) -> str:
        known = (*_OF_THE_DAY, "period") if about.field_name == "contract_id" else _OF_THE_DAY
        used = _PLACEHOLDER.findall(pattern)
        for unknown in (word for word in used if word not in known):
            raise ValueError(f"{{{unknown}}} is not known; {suggest(unknown, known)}")
        if "period" in known and "period" not in used:
            raise ValueError("it lacks {period}, so all the day's contracts would have one id")
        if not {"auction_day", "delivery_day"} & set(used):
            raise ValueError("it has neither {auction_day} nor {delivery_day}, so all days would be alike")
        return pattern

    @field_validator("contract_minutes")
    @classmethod
    def _has_ids_of_its_own(cls, minutes: int | None, about: ValidationInfo) -> int | None:
        """Or the 24 hours would be sent as the day's first 24 quarter hours."""
        is_usual = about.data.get("contract_id") == _USUAL_CONTRACT_ID
        if minutes in (30, 60) and is_usual and "_QH_" in about.data.get("product", ""):
            raise ValueError(
                "the usual ids of this product are those of quarter hours; "
                "give contract_id too, as the exchange lists its longer contracts"
            )
        return minutes


@dataclass(frozen=True)
class Bodies:
    """Those of one delivery day. A period that spans several contracts is bid alike in each."""

    member: NordPool
    delivery: date
    contracts_per_period: int

    def of_curves(self, bids: pl.DataFrame) -> str:
        points = [
            [
                {"price": round(price, 2), "volume": round(volume, 1) + 0.0}  # never -0.0
                for price, volume in curve["price_eur_mwh", "volume_mw"].rows()
            ]
            for curve in bids.sort("start", "price_eur_mwh").partition_by("start")
        ]
        return self._body(
            "curves",
            [
                {"contractId": contract, "curvePoints": curve}
                for period, curve in enumerate(points)
                for contract in self._contracts(period)
            ],
        )

    def of_blocks(self, blocks: Sequence[Block]) -> str:
        return self._body("blocks", list(map(self._block, blocks)))

    def _block(self, block: Block) -> dict[str, object]:
        return {
            "name": block.name,
            "price": round(float(block.price_eur_mwh), 2),
            "minimumAcceptanceRatio": 1,
            "linkedTo": None,
            "exclusiveGroup": block.group,
            "periods": [
                {"contractId": contract, "volume": round(float(block.volume_mw[period]), 1)}
                for period in np.flatnonzero(block.volume_mw).tolist()
                for contract in self._contracts(period)
            ],
        }

    def _body(self, kind: str, orders: Sequence[object]) -> str:
        member = self.member
        head = {"auctionId": self._filled(member.auction_id), "portfolio": member.portfolio}
        head |= {"areaCode": member.area} | ({"comment": member.comment} if member.comment else {})
        return json.dumps({**head, kind: orders}, indent=2, allow_nan=False) + "\n"

    def _contracts(self, period: int) -> list[str]:
        listed = next((each.ids for each in self.member.contracts if each.day == self.delivery), None)
        return [
            listed[place] if listed else self._filled(self.member.contract_id, period=f"{place + 1:02}")
            for place in range(period * self.contracts_per_period, (period + 1) * self.contracts_per_period)
        ]

    def _filled(self, pattern: str, **more: str) -> str:
        days = (f"{day:%Y%m%d}" for day in (self.delivery - timedelta(1), self.delivery))
        words = dict(zip(_OF_THE_DAY, (self.member.product, *days), strict=True)) | more
        return _PLACEHOLDER.sub(lambda found: words[found[1]], pattern)
