"""The night's orders: whether a bid may still place one, its row in the warehouse, and its files."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta

from nightwatt.alerts import Alert
from nightwatt.flows.run import Run
from nightwatt.project.order_folder import ENDINGS, order_path
from nightwatt.warehouse.publish import Draft


@dataclass(frozen=True)
class Orders:
    run: Run
    night: Draft
    with_files: bool
    past_the_gate: bool  # whether they replace those whose gate has closed

    @property
    def _delivery(self) -> date:
        return self.run.as_of + timedelta(1)

    def why_too_late(self, name: str) -> Alert | None:
        """If the study's result, coming now, can only be a what-if."""
        run = self.run
        if (
            name not in run.project.bids
            or self.past_the_gate
            or run.project.calendar.is_before_gate(run.as_of)
        ):
            return None
        for owner, run_id, is_withdrawn in self._earlier(name)[:1]:
            whose = "" if owner == name else f", under the name '{owner}',"
            return Alert(
                "what-if",
                f"This bid is a what-if: the gate for {self._delivery} has closed, and the order of run "
                f"{run_id}{whose} {'stays withdrawn' if is_withdrawn else 'stands'}. To write these curves "
                "and settle the day on them, run again with --replace-orders.",
            )
        return None

    def place(self, name: str, texts: Mapping[str, str]) -> None:
        """`texts` are by their files' endings."""
        run, delivery = self.run, self._delivery
        replaced = [owner for owner, _, _ in self._earlier(name)]
        run.store.execute("withdraw_orders", names=replaced, delivery_day=delivery, now=datetime.now(UTC))
        gate = run.project.calendar.gate(run.as_of)
        run.store.add(
            "orders",
            run_id=run.run_id,
            name=name,
            delivery_day=delivery,
            gate=gate,
            has_files=self.with_files,
        )
        if self.with_files:
            for ending, text in texts.items():
                self.night.write(order_path(name, delivery, ending), text)
            for ending in set(ENDINGS) - set(texts):
                self.night.withdraw(order_path(name, delivery, ending))

    def tell_of_withdrawals(self) -> None:
        """Of those that no new order has replaced."""
        for name, run_id in self.run.store.frame("unreplaced_orders", delivery_day=self._delivery).rows():
            why = "has no new one" if name in self.run.project.bids else "is no longer a bid of the project"
            message = (
                f"The order of run {run_id} for {self._delivery} is withdrawn, and the study {why}. "
                "If it was sent, cancel it at the exchange, or give the volumes that clear."
            )
            self.run.alert(name, Alert("order-withdrawn", message))

    def _earlier(self, name: str) -> list[tuple[str, int, bool]]:
        which = {"name": name, "bids": self.run.project.bids, "delivery_day": self._delivery}
        return self.run.store.frame("earlier_orders", **which).rows()
