"""The page's tables and charts, a function each. `BY_STUDY` says which a study has, and in which order."""

from collections.abc import Callable

from nightwatt.report.blocks import Block
from nightwatt.report.parts import bid, invest, lcoe, market, portfolio, positions, risk, units
from nightwatt.report.results import StandingResult

Part = Callable[[StandingResult], Block | None]

ANY_STUDY: tuple[Part, ...] = (risk.headline, risk.cost_distribution, risk.frontier, positions.futures)

BY_STUDY: dict[str, tuple[Part, ...]] = {
    "hedge": (
        risk.headline,
        positions.positions_against_load,
        market.power_hedged,
        market.gas_hedged,
        risk.cost_distribution,
        risk.frontier,
        positions.futures,
        market.exposures,
        risk.alternatives,
        units.totals,
    ),
    "bid": (
        bid.headline,
        bid.offers,
        bid.blocks,
        bid.value_of_heat,
        bid.curves,
        bid.heat_by_unit,
        units.totals,
        risk.cost_distribution,
        bid.worth_of_storage,
        bid.earnings,
    ),
    "invest": (
        risk.headline,
        invest.returns,
        invest.savings,
        risk.cost_distribution,
        risk.frontier,
        invest.candidates,
        units.totals,
        positions.futures,
    ),
    "portfolio": (
        risk.headline,
        positions.positions_against_load,
        portfolio.cash_by_month,
        portfolio.next_day,
        risk.cost_distribution,
        risk.frontier,
        portfolio.contracts,
        units.totals,
        positions.futures,
    ),
    "lcoe": (lcoe.box_plot, lcoe.sweeps, lcoe.configurations),
}
