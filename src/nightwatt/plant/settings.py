"""The plant's tables: fuels, units, store, grid and heat; and what only a project's plant has."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Annotated, Any, Literal, NamedTuple, Self, TypeVar

from pydantic import AfterValidator, Field, field_validator, model_validator

from nightwatt.errors import suggest
from nightwatt.market_calendar import MarketCalendar
from nightwatt.plant.values import Value, each_number, scaled, series_in, typed_numbers
from nightwatt.settings.base import Flag, Name, NonNegative, Positive, Settings, Share, optional
from nightwatt.settings.inline import Inline
from nightwatt.units import impossible_rate

Kind = Literal["backpressure", "gas_turbine", "extraction", "boiler", "power_to_heat"]

_GENERATORS = ("backpressure", "gas_turbine", "extraction")
_GENERATOR_NEEDS = ("power_min_mw", "power_max_mw", "power_to_heat_ratio", "fuel_per_power")
_DATA_SHEET = ("electrical_efficiency", "heat_efficiency")
_GENERATOR_ONLY = (*_DATA_SHEET, *_GENERATOR_NEEDS, "fuel_per_heat", "fuel_when_on_mw")


@dataclass(frozen=True)
class Holds:
    """Marks a key that takes a value or money: the kinds of series that it may name, and which it is."""

    kinds: tuple[str, ...] = ()
    money: bool = False


_PER_MWH = Holds(("gas_price", "fuel_price", "fee", "power_price"), money=True)
PerMwh = Annotated[Value, _PER_MWH]
Money = Annotated[NonNegative, Holds(money=True)]


class Fuel(Settings):
    """A MWh costs `price + fee + emissions * carbon_price`."""

    price: PerMwh
    fee: PerMwh = 0.0
    emissions: NonNegative = 0.0  # t/MWh
    carbon_price: Annotated[Value, Holds(("carbon_price",), money=True)] = 0.0


class Purchasable(Settings):
    """With `capex` it is a candidate, which only invest sees, until it is `built`."""

    capex: Annotated[NonNegative | None, Holds(money=True)] = optional(None)
    fixed_om: Money = optional(0.0)  # for 8,760 hours
    lifetime_years: Positive | None = optional(None)
    scalable: Flag = optional(False)
    built: Flag = optional(False)

    @model_validator(mode="after")
    def _only_a_candidate_scales(self) -> Self:
        if self.scalable and self.capex is None:
            raise ValueError("scalable is for a candidate; give its capex, or remove it")
        return self

    @property
    def is_candidate(self) -> bool:
        return self.capex is not None and not self.built


class Unit(Purchasable):
    """Which of the keys from `power_min_mw` on are needed depends on the kind."""

    name: Name
    kind: Kind
    fuel: Name | None = optional(None)
    fuel_price: Annotated[Value | None, _PER_MWH] = optional(None)
    om_cost: PerMwh = optional(0.0)  # of the main output
    availability: Annotated[
        Value, each_number(lambda share: 0 <= share <= 1, "from 0 to 1"), Holds(("ratio",))
    ] = optional(1.0)
    ramp_mw_per_hour: NonNegative | None = optional(None)
    must_run_mw: Annotated[Value, each_number(lambda mw: mw >= 0, "at least 0"), Holds(("power_load",))] = (
        optional(0.0)
    )
    start_cost: Money = 0.0
    min_up_hours: NonNegative = 0.0
    min_down_hours: NonNegative = 0.0
    initially_on: Flag = False
    hours_in_state: NonNegative | None = None  # None is long enough
    firm: Flag = False  # whether it is committed before the auction, and so alike in every scenario
    midnight_value: Money = 0.0  # of being on when the plan ends
    power_min_mw: NonNegative | None = None
    power_max_mw: NonNegative | None = None
    electrical_efficiency: Positive | None = Field(None, exclude=True)
    heat_efficiency: Positive | None = Field(None, exclude=True)
    power_to_heat_ratio: Positive | None = None
    fuel_per_power: Positive | None = None
    fuel_per_heat: NonNegative | None = None
    fuel_when_on_mw: NonNegative | None = None
    heat_min_mw: NonNegative = 0.0
    heat_max_mw: NonNegative | None = None
    efficiency: Annotated[
        Annotated[Value, each_number(lambda ratio: ratio > 0, "greater than 0")] | None, Holds(("ratio",))
    ] = None

    @model_validator(mode="before")
    @classmethod
    def _from_the_data_sheet(cls, given: Any) -> Any:
        """Both efficiencies are those at full heat output: `P = electrical * fuel` and `Q = heat * fuel`."""
        if not isinstance(given, Mapping) or not any(map(given.get, _DATA_SHEET)):
            return given
        for key in ("power_to_heat_ratio", "fuel_per_power", "fuel_when_on_mw"):
            if given.get(key):
                raise ValueError(f"{key} follows from {' and '.join(_DATA_SHEET)}; give one or the other")
        for key in _DATA_SHEET:
            if key not in given:
                raise ValueError(f"{key} is missing; a data sheet gives both {' and '.join(_DATA_SHEET)}")
        numbers = power, heat, per_heat = (
            *(given[key] for key in _DATA_SHEET),
            given.get("fuel_per_heat") or 0,
        )
        if not all(isinstance(number, int | float) for number in numbers) or min(power, heat) <= 0:
            return given  # the keys' own checks say what is wrong
        if max(power, heat) > 1.2:
            raise ValueError("an efficiency is a share, not a percentage; write 0.42 for 42%")
        if per_heat * heat >= 1:
            raise ValueError(f"fuel_per_heat ({per_heat:g}) leaves no fuel for the power; lower or remove it")
        return {**given, "power_to_heat_ratio": power / heat, "fuel_per_power": (1 - per_heat * heat) / power}

    @model_validator(mode="after")
    def _keys_fit_the_kind(self) -> Self:
        if self.generates and self.power_max_mw and not (self.fuel_per_power or self.power_to_heat_ratio):
            raise ValueError(
                f"a unit of kind '{self.kind}' needs {' and '.join(_DATA_SHEET)}, "
                "or else power_to_heat_ratio and fuel_per_power"
            )
        for key in _GENERATOR_NEEDS if self.generates else ("heat_max_mw", "efficiency"):
            if getattr(self, key) is None:
                raise ValueError(f"{key} is missing; a unit of kind '{self.kind}' needs it")
        for key in ("efficiency",) if self.generates else _GENERATOR_ONLY:
            if getattr(self, key):
                raise ValueError(f"{key} means nothing for a unit of kind '{self.kind}'; remove it")
        return self

    @model_validator(mode="after")
    def _figures_agree(self) -> Self:
        for output in ("power", "heat"):
            least, most = getattr(self, f"{output}_min_mw"), getattr(self, f"{output}_max_mw")
            if None not in (least, most) and least > most:
                raise ValueError(f"{output}_min_mw ({least:g}) is above {output}_max_mw ({most:g})")
        if self.kind == "boiler" and max(typed_numbers(self.efficiency or 0.0), default=0) > 10:
            raise ValueError("efficiency is a share, not a percentage; write 0.9 for 90%")
        if self.kind == "boiler" and self.must_run_mw:
            raise ValueError("must_run_mw is of power, and a boiler has none; remove it")
        if self.fuel is not None and self.fuel_price is not None:
            raise ValueError(f"fuel '{self.fuel}' has a price of its own; keep fuel or fuel_price, not both")
        if self.midnight_value > self.start_cost:
            raise ValueError(
                f"midnight_value ({self.midnight_value:g}) is above start_cost ({self.start_cost:g}), "
                "which is the most that a running unit can save tomorrow; lower it"
            )
        return self

    @property
    def generates(self) -> bool:
        """If so its main output is power, and otherwise heat."""
        return self.kind in _GENERATORS

    @property
    def main_max_mw(self) -> float:
        return (self.power_max_mw if self.generates else self.heat_max_mw) or 0.0

    @property
    def held_hours(self) -> float:
        """How much longer the initial state must last."""
        if self.hours_in_state is None:
            return 0.0
        return max((self.min_up_hours if self.initially_on else self.min_down_hours) - self.hours_in_state, 0)

    @property
    def has_power(self) -> bool:
        return self.kind != "boiler"

    def is_slow(self, period_hours: float) -> bool:
        """Whether one period's price cannot move it: it is firm, or has a start cost, duty or ramp."""
        lasts = max(self.min_up_hours, self.min_down_hours) > period_hours + 1e-9
        return self.firm or self.start_cost > 0 or lasts or self.ramp_mw_per_hour is not None


class PolygonUnit(Unit):
    """An internal kind, which no file can name. It is always on, and keeps its ramp when it is relaxed.

    Its `om_cost` is that of its power, and its fuel is its heat.
    """

    kind: Literal["polygon"] = "polygon"  # type: ignore[assignment]
    sides: tuple[tuple[float, float, float], ...]  # (a, b, c) of a*P + b*Q <= c

    @model_validator(mode="after")
    def _keys_fit_the_kind(self) -> Self:
        """Its sides stand for them all."""
        return self

    @property
    def generates(self) -> bool:
        return True


class Extension(Purchasable):
    """More room in the store, at the same rates."""

    capacity_mwh: NonNegative

    @model_validator(mode="after")
    def _has_a_price(self) -> Self:
        if self.capex is None and not self.built:
            raise ValueError("it needs a capex, or built = true")
        return self


class Storage(Settings):
    capacity_mwh: NonNegative = 0.0
    initial_mwh: NonNegative = 0.0
    final_mwh: NonNegative | None = optional(None)
    minimum_mwh: NonNegative = optional(0.0)
    loss_per_hour: Annotated[float, Field(strict=True, ge=0, lt=1)] = optional(0.0)
    charge_max_mw: NonNegative | None = optional(None)
    discharge_max_mw: NonNegative | None = optional(None)
    heat_dump: Flag = False
    extension: Extension | None = optional(None)

    @model_validator(mode="after")
    def _levels_fit(self) -> Self:
        for key in ("initial_mwh", "final_mwh", "minimum_mwh"):
            if (level := getattr(self, key) or 0) > self.standing_mwh:
                raise ValueError(f"{key} ({level:g}) is above capacity_mwh ({self.standing_mwh:g})")
        if self.closing_mwh < self.minimum_mwh:
            key = "initial_mwh" if self.final_mwh is None else "final_mwh"
            raise ValueError(f"{key} ({self.closing_mwh:g}) is below minimum_mwh ({self.minimum_mwh:g})")
        return self

    @property
    def closing_mwh(self) -> float:
        return self.initial_mwh if self.final_mwh is None else self.final_mwh

    @property
    def standing_mwh(self) -> float:
        """The capacity, with an extension that is built."""
        return self.capacity_mwh + (
            self.extension.capacity_mwh if self.extension and self.extension.built else 0
        )


class Grid(Settings):
    load: Annotated[Value, Holds(("power_load",))] = 0.0  # MW that the site itself uses
    import_fee: PerMwh = 0.0
    export_fee: PerMwh = 0.0
    export_share: Share = 1.0  # of a positive price, that exports earn
    import_max_mw: NonNegative | None = None
    export_max_mw: NonNegative | None = None

    @model_validator(mode="after")
    def _no_gain_in_a_round_trip(self) -> Self:
        fees = self.import_fee, self.export_fee
        if isinstance(fees[0], float) and isinstance(fees[1], float) and fees[0] + fees[1] < 0:
            raise ValueError(ROUND_TRIP)
        return self


ROUND_TRIP = (
    "import_fee + export_fee is negative, so buying and selling at once would pay; "
    "give a bonus on own power as a negative om_cost"
)


class Heat(Settings):
    unmet_cost: Annotated[NonNegative | None, Holds(money=True)] = None  # without it the load must be met


class UnitSpell(Settings):
    """From `start` until `end`, or for good. A date as the end counts in full."""

    unit: Name
    start: datetime | date
    end: datetime | date | None = None

    @field_validator("start", "end", mode="before")
    @classmethod
    def _a_day_or_a_time(cls, given: object) -> object:
        if given is None or isinstance(given, date):
            return given
        for form in (date, datetime):
            with suppress(ValueError):
                return form.fromisoformat(str(given))
        raise ValueError(f"should be as 2026-02-03 or 2026-02-03T06:00:00, or left out (it is {given!r})")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        first, end = self.span(MarketCalendar("UTC"))
        is_alike = getattr(self.start, "tzinfo", None) == getattr(self.end, "tzinfo", None)
        if end <= first - (0 if is_alike else timedelta(hours=14).total_seconds()):
            raise ValueError(f"end ({self.end}) is not after start ({self.start})")
        return self

    def span(self, calendar: MarketCalendar) -> tuple[float, float]:
        """In epoch seconds. A time without an offset is on the market's clock."""

        def instant(when: date, days_later: int) -> float:
            if not isinstance(when, datetime):
                return calendar.midnight(when + timedelta(days_later))
            return when.replace(tzinfo=when.tzinfo or calendar.local(0).tzinfo).timestamp()

        return instant(self.start, 0), float("inf") if self.end is None else instant(self.end, 1)


class Outage(UnitSpell):
    availability: Share = 0.0


class Reserve(UnitSpell):
    """Power that has been sold to the grid's operator. Up is more made or less drawn."""

    up_mw: NonNegative = 0.0
    down_mw: NonNegative = 0.0

    @model_validator(mode="after")
    def _holds_something(self) -> Self:
        if not (self.up_mw or self.down_mw):
            raise ValueError("it holds nothing back; give up_mw or down_mw")
        return self


class Meters(Settings):
    """Series that measure the plant."""

    storage: Name | None = None
    unit: dict[Name, Name] = Field(default_factory=dict)  # each one's main output


class Entry(NamedTuple):
    """A key that takes a value or money, with what it holds."""

    key: str
    value: Value
    holds: Holds


class Plant(Settings):
    fuel: dict[Name, Fuel] = optional({})
    unit: tuple[Unit, ...] = Field(min_length=1)
    storage: Storage = Storage()
    grid: Grid = optional(Grid())
    heat: Heat = optional(Heat())
    # The rest is for a project.
    currency: Annotated[str, Field(pattern="^[A-Z]{3}$")] = optional("EUR")
    exchange_rate: Annotated[
        Annotated[Value, each_number(lambda rate: rate > 0, "greater than 0")] | None,
        Holds(("exchange_rate",)),
    ] = optional(None)
    outage: tuple[Outage, ...] = optional(())
    outages_file: Name | None = optional(None)
    reserve: tuple[Reserve, ...] = optional(())
    measured: Meters = optional(Meters())

    @model_validator(mode="after")
    def _names_fit(self) -> Self:
        names = [unit.name for unit in self.unit]
        for number, unit in enumerate(self.unit, start=1):
            if names.count(unit.name) > 1:
                raise ValueError(f"two units are named '{unit.name}'; rename one")
            if unit.fuel is not None and unit.fuel not in self.fuel:
                hint = suggest(unit.fuel, self.fuel) if self.fuel else f"add a table fuel.{unit.fuel}"
                raise ValueError(f"unit[{number}].fuel: no fuel is named '{unit.fuel}'; {hint}")
        named = [
            (f"{key}[{number}].unit", each.unit)
            for key, spells in (("outage", self.outage), ("reserve", self.reserve))
            for number, each in enumerate(spells, start=1)
        ]
        for key, name in (*named, *(("measured.unit", name) for name in self.measured.unit)):
            if name not in names:
                raise ValueError(f"{key}: no unit is named '{name}'; {suggest(name, names)}")
        return self

    @model_validator(mode="after")
    def _reserves_fit_their_units(self) -> Self:
        for number, each in enumerate(self.reserve, start=1):
            [unit] = [unit for unit in self.unit if unit.name == each.unit]
            worst = min(typed_numbers(unit.efficiency or 1.0), default=1.0)
            size_mw = 0.0 if unit.kind == "boiler" else unit.main_max_mw / worst
            if (mw := each.up_mw + each.down_mw) > size_mw + 1e-9:
                raise ValueError(
                    f"reserve[{number}]: it holds {mw:g} MW of power, and '{unit.name}' has {size_mw:.4g}"
                )
        return self

    @model_validator(mode="after")
    def _money_has_a_rate(self) -> Self:
        if self.currency != "EUR" and not isinstance(self.exchange_rate, float | str):
            raise ValueError(
                f"exchange_rate is missing; give the {self.currency} per EUR, or a series of them"
            )
        if self.currency == "EUR" and self.exchange_rate is not None:
            raise ValueError('exchange_rate is for money in another currency; add one, as currency = "DKK"')
        if isinstance(rate := self.exchange_rate, float) and (fault := impossible_rate(rate, self.currency)):
            raise ValueError(fault)
        return self

    def fuel_of(self, unit: Unit) -> Fuel:
        return Fuel(price=unit.fuel_price or 0.0) if unit.fuel is None else self.fuel[unit.fuel]

    def entries(self) -> list[Entry]:
        found: list[Entry] = []

        def noted(entry: Entry) -> Value:
            found.append(entry)
            return entry.value

        self.rewritten(noted)
        return found

    def rewritten(self, rewrite: Callable[[Entry], Value]) -> Self:
        return _rewritten(self, rewrite, "")

    def series(self) -> list[str]:
        """Those that its values name. In a case they are columns."""
        return list(dict.fromkeys(filter(None, (series_in(entry.value) for entry in self.entries()))))

    def series_kinds(self) -> list[tuple[str, str, tuple[str, ...]]]:
        """Each key that names a series, with that name and the kinds that it may be. A curve takes any."""
        meters = [("measured.storage", self.measured.storage, "storage_level")]
        meters += [
            (f"measured.unit.{name}", series, "unit_output") for name, series in self.measured.unit.items()
        ]
        return [
            *(
                (key, name, holds.kinds * isinstance(value, str))
                for key, value, holds in self.entries()
                if (name := series_in(value))
            ),
            *((key, name, (kind,)) for key, name, kind in meters if name),
        ]

    def columns(self) -> list[str]:
        """Those of the scenario file that a case on it needs."""
        return list(dict.fromkeys(["power_price", "heat_load", *self.series()]))

    def in_eur(self, per_eur: float) -> Self:
        """Series are left alone, since the warehouse holds them in EUR."""
        plant = self.model_copy(update={"currency": "EUR", "exchange_rate": None})
        return plant.rewritten(
            lambda each: scaled(each.value, 1 / per_eur) if each.holds.money else each.value
        )

    def candidates(self) -> dict[str, Purchasable]:
        """By the unit's name. The store's extension comes last."""
        units = {unit.name: unit for unit in self.unit if unit.is_candidate}
        extension = self.storage.extension
        return {**units, EXTENSION: extension} if extension and extension.is_candidate else {**units}

    def standing(self) -> Self:
        """As it is today: without its candidates, and with a built extension as a part of the store."""
        units = tuple(unit for unit in self.unit if not unit.is_candidate)
        storage = self.storage.model_copy(
            update={"capacity_mwh": self.storage.standing_mwh, "extension": None}
        )
        spells = {
            key: tuple(each for each in getattr(self, key) if each.unit not in self.candidates())
            for key in ("outage", "reserve")
        }
        plant = self.model_copy(update={"unit": units, "storage": storage, **spells})
        burnt = {unit.fuel for unit in units}
        if not units:
            raise ValueError(
                "every unit has a capex, so only invest sees them; give those that stand built = true"
            )
        return plant.model_copy(update={"fuel": {name: f for name, f in self.fuel.items() if name in burnt}})

    def with_storage(self, **keys: object) -> Self:
        return self.model_copy(update={"storage": self.storage.model_copy(update=keys)})


RESERVED_COLUMNS = ("node", "parent", "probability", "path", "start", "hours", "line")
EXTENSION = "storage.extension"  # its name among the candidates

_Table = TypeVar("_Table", bound=Settings)


def _rewritten(table: _Table, rewrite: Callable[[Entry], Value], place: str) -> _Table:
    return table.model_copy(update=dict(_rewritten_keys(table, rewrite, place)))


def _rewritten_keys(
    table: Settings, rewrite: Callable[[Entry], Value], place: str
) -> Iterator[tuple[str, object]]:
    for key, field in type(table).model_fields.items():
        value, here = getattr(table, key), f"{place}{key}"
        if holds := next((mark for mark in field.metadata if isinstance(mark, Holds)), None):
            yield key, None if value is None else rewrite(Entry(here, value, holds))
        elif isinstance(value, Storage | Extension | Grid | Heat):
            yield key, _rewritten(value, rewrite, f"{here}.")
        elif isinstance(table, Plant) and key == "fuel":
            yield key, {name: _rewritten(fuel, rewrite, f"{here}.{name}.") for name, fuel in value.items()}
        elif isinstance(table, Plant) and key == "unit":
            yield key, tuple(_rewritten(unit, rewrite, f"{here}.{unit.name}.") for unit in value)


def _for_a_case(plant: Plant) -> Plant:
    for key in ("currency", "outage", "outages_file", "reserve", "measured"):
        if getattr(plant, key) != Plant.model_fields[key].default:
            raise ValueError(f"{key} is for a project's plant; a case has EUR, and availability in a column")
    for entry in plant.entries():
        if not isinstance(entry.value, float | str):
            raise ValueError(f"{entry.key}: in a case, give a number or the name of a scenario column")
        if entry.value in RESERVED_COLUMNS:
            raise ValueError(f"{entry.key}: '{entry.value}' is the scenario file's own column; name another")
    return plant


def closing_where_it_began(plant: Plant) -> Plant:
    """For a study that operates each node alone."""
    if (storage := plant.storage).closing_mwh != storage.initial_mwh:
        raise ValueError(
            f"storage.final_mwh ({storage.closing_mwh:g}) differs from initial_mwh "
            f"({storage.initial_mwh:g}), which would give or take that heat in every node; remove it"
        )
    return plant


CasePlant = Annotated[Plant, AfterValidator(_for_a_case), Inline(Plant)]
StandingPlant = Annotated[CasePlant, AfterValidator(Plant.standing)]
