"""What is normal for each kind of series. Values are in the series' unit; docs/quality.md lists them."""

from dataclasses import dataclass
from datetime import UTC, datetime
from math import inf

from nightwatt.settings.series import Kind

Range = tuple[float, float]


@dataclass(frozen=True)
class Motion:
    """How far a day's level can really stray from the days before it. Beyond that, the unit has changed.

    `rise` and `fall` map a number of days to the factor by which their median must pass the earlier days.
    """

    rise: dict[int, float]
    fall: dict[int, float]
    memory_days: int = 28
    # These multiply the factors: while under a week is known, and after a pause of over a month.
    early_slack: float = 2.5
    pause_slack: float = 15.0


@dataclass(frozen=True)
class Norms:
    possible: Range
    max_age_days: float
    # None where any jump may be real, so that none tells of a change of unit.
    motion: Motion | None
    # Where the median of a file lies in ordinary times.
    usual: Range = (-inf, inf)
    # A file that hardly ever reaches this is in another unit.
    least_level: float = 0.0
    # A live series does not hold one value this long.
    stuck_hours: float | None = None
    # No reading is this many times the level of the busiest day.
    spike_factor: float | None = None


_AUCTION = Motion(rise={1: 5.0, 3: 3.5, 7: 3.0}, fall={1: 50.0, 3: 12.0, 7: 3.0})
_IMBALANCE = Motion(rise={1: 30.0, 7: 4.0}, fall={1: 50.0, 7: 4.0})
_ERRATIC = Motion(rise={1: 30.0}, fall={1: 300.0, 7: 30.0})
_TRADED = Motion(rise={1: 5.5}, fall={1: 5.5}, memory_days=1)
_WEATHER = Motion(rise={1: 5.0, 7: 3.5}, fall={1: 50.0, 7: 4.0})

NORMS: dict[Kind, Norms] = {
    # The coupled European auction clears between -500 and 4,000, and widens its limits when they are neared.
    "power_price": Norms(
        possible=(-900, 5_000),
        usual=(15, 250),
        least_level=1,
        max_age_days=2,
        motion=_AUCTION,
        stuck_hours=24,
    ),
    "imbalance_price": Norms(
        possible=(-20_000, 20_000), usual=(15, 250), max_age_days=7, motion=_IMBALANCE, stuck_hours=24
    ),
    # Germany's hub peaked near 350 in 2022. Henry Hub has moved 4.2-fold in a day, and stood still for 11.
    # The EIA publishes once a week.
    "gas_price": Norms(
        possible=(0, 500),
        usual=(4, 130),
        least_level=1,
        max_age_days=12,
        motion=_TRADED,
        stuck_hours=15 * 24,
    ),
    # A plant is paid to take waste.
    "fuel_price": Norms(
        possible=(-200, 1_000), usual=(4, 200), least_level=1, max_age_days=inf, motion=_TRADED
    ),
    "carbon_price": Norms(
        possible=(0, 1_000), usual=(3, 200), max_age_days=12, motion=_TRADED, stuck_hours=15 * 24
    ),
    "fee": Norms(possible=(-2_000, 2_000), max_age_days=14, motion=None),
    # A pegged currency stands still for years.
    "exchange_rate": Norms(
        possible=(0, inf), max_age_days=6, motion=Motion(rise={1: 4.0}, fall={1: 4.0}, memory_days=1)
    ),
    "power_load": Norms(
        possible=(0, 1e6),
        usual=(0.005, 1e5),
        max_age_days=14,
        motion=Motion(rise={1: 4.0}, fall={1: 6.0, 3: 5.0}, early_slack=1.5, pause_slack=1.25),
        stuck_hours=24,
        spike_factor=5,
    ),
    "heat_load": Norms(
        possible=(0, 1e6),
        usual=(0.005, 1e4),
        max_age_days=14,
        motion=Motion(rise={1: 4.5}, fall={1: 6.0, 3: 5.0}, pause_slack=8),
        stuck_hours=24,
        spike_factor=10,
    ),
    # A plant rests at zero or at its rating, and at rest draws a little.
    "generation": Norms(possible=(-inf, 1e6), usual=(0.005, 1e5), max_age_days=14, motion=_ERRATIC),
    # By the sea, a thermometer that reads whole degrees can hold one for a day.
    "temperature": Norms(possible=(-70, 60), max_age_days=5, motion=_WEATHER, stuck_hours=36),
    "wind_speed": Norms(possible=(0, 75), usual=(1, 15), max_age_days=5, motion=_WEATHER, stuck_hours=24),
    # Above any heat pump's COP, and below most percentages that have lost their sign.
    "ratio": Norms(possible=(0, 15), max_age_days=14, motion=None),
    "storage_level": Norms(possible=(0, 1e6), max_age_days=2, motion=None),
    # A unit at rest draws a little, and a meter may count a heat pump's power as negative.
    "unit_output": Norms(possible=(-500, 2_000), max_age_days=2, motion=None),
    # It may be given only for the days on which another order was sent.
    "cleared_volume": Norms(possible=(-5_000, 5_000), max_age_days=inf, motion=None),
}

# Until 2021 no hub's price stayed this high for long. Since then the range alone cannot tell 20 from 200.
GAS_CRISIS = datetime(2021, 1, 1, tzinfo=UTC)
GAS_CEILING_BEFORE_CRISIS = 100.0

# A header's unit says more than the kind does: nobody meters a city in kW.
USUAL_BY_UNIT: dict[str, Range] = {
    "USD/MMBtu": (3, 50),
    "W": (0.001, 1),
    "Wh": (0.001, 1),
    "kW": (0.005, 50),
    "kWh": (0.005, 50),
}

# For a currency that `units.PER_EURO` does not list.
ANY_PER_EURO: Range = (0.25, 50_000)
