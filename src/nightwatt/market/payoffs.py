"""What futures deliver and cost on a tree, as arrays: those that can be traded, and those already held."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from nightwatt.arrays import Bools, Floats, Ints
from nightwatt.market.contracts import Contract, Held, Product, Trading, delivers, held_mw, spot_of
from nightwatt.market_calendar import MarketCalendar
from nightwatt.scenarios.tree import ROOT, Tree


@dataclass(frozen=True, eq=False)
class Offer:
    """A product, and for each row of the tree the node in which the position for it is bought."""

    term: str
    product: Product
    premium: float
    bought_in: Ints
    quote: float | None = None  # its price at the root


@dataclass(frozen=True)
class Purchase:
    """One product that can be bought in one node."""

    term: str
    product: Product
    node: int
    price_eur_mwh: float
    limit_mw: float


@dataclass(frozen=True, eq=False)
class Affine:
    """`per_mw @ positions + held`: an amount that depends on the MW of each purchase."""

    per_mw: sparse.csr_array
    held: Floats

    def at(self, positions_mw: Floats) -> Floats:
        amount: Floats = self.per_mw @ positions_mw + self.held
        return amount

    def times(self, factors: Floats) -> "Affine":
        return Affine(sparse.diags_array(factors) @ self.per_mw, factors * self.held)

    def less(self, other: "Affine") -> "Affine":
        return Affine(self.per_mw - other.per_mw, self.held - other.held)


@dataclass(frozen=True, eq=False)
class Payoffs:
    purchases: tuple[Purchase, ...]
    power_mw: Affine  # the position in each row
    gas_mw: Affine
    payment_eur: Affine  # in each node, less what a financial settlement pays back
    is_physical: bool

    @property
    def delivered(self) -> tuple[Affine, Affine]:
        """The power and the gas that reach the site."""
        if self.is_physical:
            return self.power_mw, self.gas_mw
        nothing = Affine(sparse.csr_array(self.power_mw.per_mw.shape), np.zeros_like(self.power_mw.held))
        return nothing, nothing


def payoffs_of(
    offers: Sequence[Offer],
    held: Sequence[Held],
    trading: Trading,
    tree: Tree,
    calendar: MarketCalendar,
    discounts: tuple[Floats, Floats] | None = None,
) -> Payoffs:
    """`discounts` are each row's factors on what its futures cost, and on what the spot price pays back."""
    is_peak = calendar.is_peak(tree.start)
    purchases: list[Purchase] = []
    blocks = [sparse.csr_array((tree.rows, 0))]
    for offer in offers:
        own, delivery = _purchases(offer, trading, tree, delivers(offer.product, is_peak))
        purchases += own
        blocks.append(delivery)
    delivery = sparse.hstack(blocks, format="csr")
    is_gas = np.array([purchase.product == "gas" for purchase in purchases], dtype=bool)

    held_power, held_gas, held_eur_h = np.zeros((3, tree.rows))
    for position in held:
        mw = held_mw(position, tree, calendar)
        held_power += mw * (position.product != "gas")
        held_gas += mw * (position.product == "gas")
        held_eur_h += mw * position.price_eur_mwh
    power = Affine(scale_columns(delivery, ~is_gas), held_power)
    gas = Affine(scale_columns(delivery, is_gas), held_gas)

    on_cost, on_spot = discounts or np.ones((2, tree.rows))
    prices = np.array([purchase.price_eur_mwh for purchase in purchases])
    eur_h = Affine(scale_columns(delivery, prices), held_eur_h).times(on_cost)
    if trading.settlement == "financial":
        eur_h = eur_h.less(power.times(on_spot * tree["power_price"])).less(
            gas.times(on_spot * tree["gas_price"])
        )
    payment = Affine(tree.node_hours @ eur_h.per_mw, tree.node_hours @ eur_h.held)
    return Payoffs(tuple(purchases), power, gas, payment, trading.settlement == "physical")


def cash_settled(
    contracts: Sequence[Contract], held: Sequence[Held], tree: Tree, calendar: MarketCalendar
) -> Affine:
    """Each node's cost, in the MW bought of each contract and then the MW sold of each."""

    def cost_eur_mw(future: Contract | Held, price: float) -> Floats:
        per_hour = future.share_of_rows(tree, calendar) * (price - tree[spot_of(future.product)])
        eur: Floats = tree.node_hours @ per_hour
        return eur

    nodes = len(tree.names)
    trades = [*(cost_eur_mw(c, c.ask) for c in contracts), *(-cost_eur_mw(c, c.bid) for c in contracts)]
    earlier = sum(
        (each.position_mw * cost_eur_mw(each, each.price_eur_mwh) for each in held), np.zeros(nodes)
    )
    return Affine(sparse.csr_array(np.reshape(trades, (-1, nodes)).T), earlier)


def _purchases(
    offer: Offer, trading: Trading, tree: Tree, in_product: Bools
) -> tuple[list[Purchase], sparse.csr_array]:
    """An offer's purchases, and the rows in which each delivers."""
    rows = np.flatnonzero(in_product & (tree.expected_hours > 0))
    nodes, purchase = np.unique(offer.bought_in[rows], return_inverse=True)
    delivery = sparse.csr_array((np.ones(len(rows)), (rows, purchase)), (tree.rows, len(nodes)))

    spot = tree[spot_of(offer.product)]
    mean = (tree.expected_hours * spot) @ delivery / (tree.expected_hours @ delivery)
    price = mean + offer.premium * np.abs(mean)
    if offer.quote is not None:
        price[nodes == ROOT] = offer.quote
    limit = trading.max_position_mw.of(offer.product)
    return [
        Purchase(offer.term, offer.product, node, eur_mwh, np.inf if limit is None else limit)
        for node, eur_mwh in zip(nodes.tolist(), price.tolist(), strict=True)
    ], delivery


def scale_columns(matrix: sparse.csr_array, factors: Floats | Bools) -> sparse.csr_array:
    scaled = matrix.copy()
    scaled.data *= factors[scaled.indices]
    scaled.eliminate_zeros()
    return scaled
