"""Plans and settlements as the warehouse's rows."""

from collections.abc import Mapping, Sequence

import numpy as np
import polars as pl

from nightwatt.arrays import Floats
from nightwatt.errors import NoPlanError
from nightwatt.market_calendar import as_timestamps
from nightwatt.plant.fan import Fan
from nightwatt.plant.schedule import Schedule
from nightwatt.plant.state import end_state
from nightwatt.studies.bid.ledger import SettledDay
from nightwatt.studies.bid.offers import OfferedSchedule
from nightwatt.studies.bid.plan import BidPlan
from nightwatt.studies.bid.worth import FixedBid
from nightwatt.studies.figures import risk_figures


def plan_tables(
    plan: BidPlan, fixed: FixedBid | None, heat_value: Floats, gap: float
) -> dict[str, pl.DataFrame]:
    schedule, day, risk = plan.offered, plan.offered.fan, plan.case.risk
    figures = risk_figures(plan.offered_outcomes, risk)
    periods = {
        "start": as_timestamps(day.start),
        "hours": day.hours,
        "expected_price_eur_mwh": day.probability @ day.price,
        "expected_heat_load_mw": day.probability @ day.heat_load_mw,
        "expected_sale_mw": day.probability @ schedule.offer_mw,
        "mean_scenario_sale_mw": fixed.sold_mw if fixed else None,
        "heat_value_eur_mwh": heat_value,
    }
    is_ahead = pl.col("start").dt.epoch("s") > day.start[-1]
    rows = _plant_rows(plan.schedule).with_columns(
        probability=np.repeat(day.probability, plan.schedule.fan.shape[1])
    )
    return {
        "risk_metrics": pl.DataFrame(
            [figures | {"chosen": True, "confidence_level": risk.level, "gap": gap}]
        ),
        "cost_distributions": plan.day_costs.with_columns(alternative=pl.lit("plan")),
        "bid_periods": pl.DataFrame(periods),
        "bid_scenarios": rows.filter(~is_ahead),
        "bid_look_ahead": rows.filter(is_ahead).drop("sold_mw", "imbalance_mw", "intraday_mw"),
        "unit_totals": schedule.unit_totals(),
        "bid_schedules": _unit_rows(schedule),
    }


def storage_table(plans: Mapping[float, BidPlan | NoPlanError], own_mwh: float) -> pl.DataFrame:
    def figures(plan: BidPlan | NoPlanError) -> dict[str, object]:
        if isinstance(plan, NoPlanError):
            return {}
        return {"expected_profit_eur": -plan.outcomes.mean, "objective_eur": plan.objective, "gap": plan.gap}

    return pl.DataFrame(
        {"capacity_mwh": capacity, "is_installed": capacity == own_mwh, "status": str(plan.status)}
        | figures(plan)
        for capacity, plan in plans.items()
    )


def settlement_tables(entries: Sequence[SettledDay]) -> dict[str, pl.DataFrame]:
    if not entries:
        return {}
    return {
        "settlements": pl.DataFrame(map(account, entries)),
        "settled_periods": pl.concat(
            _plant_rows(entry.settlement.schedule).select(
                pl.exclude("scenario"),
                delivery_day=entry.day,
                imbalance_price_eur_mwh=entry.settlement.imbalance_price,
                unmet_heat_mw=entry.settlement.schedule.unmet_heat_mw[0],
                profit_eur=entry.settlement.profit_eur,
            )
            for entry in entries
        ),
        "settled_unit_totals": pl.concat(
            entry.settlement.schedule.unit_totals().with_columns(delivery_day=entry.day) for entry in entries
        ),
        "settled_schedules": pl.concat(
            _unit_rows(entry.settlement.schedule).select(pl.exclude("scenario"), delivery_day=entry.day)
            for entry in entries
        ),
    }


def account(entry: SettledDay) -> dict[str, object]:
    settlement, schedule = entry.settlement, entry.settlement.schedule
    return {
        "delivery_day": entry.day,
        "bid_run_id": entry.bid_run_id,
        "is_provisional": entry.is_provisional,
        "has_imbalance_price": entry.has_imbalance_price,
        "cleared_periods": entry.cleared_periods,
        "blocks_taken": entry.blocks_taken,
        "profit_eur": settlement.profit_eur.sum(),
        **settlement.totals(),
        "terms": entry.terms.model_dump_json(),
        "end_state": end_state(schedule).model_dump_json(),
        "fingerprint": entry.fingerprint,
    }


def _slots(day: Fan) -> pl.DataFrame:
    scenarios, periods = day.shape
    starts = as_timestamps(np.tile(day.start, scenarios))
    return pl.DataFrame(
        {"scenario": np.repeat(day.names, periods), "start": starts, "hours": np.tile(day.hours, scenarios)}
    )


def _plant_rows(schedule: OfferedSchedule) -> pl.DataFrame:
    return _slots(schedule.fan).with_columns(
        price_eur_mwh=schedule.fan.price.ravel(),
        heat_load_mw=schedule.fan.heat_load_mw.ravel(),
        sold_mw=schedule.offer_mw.ravel(),
        output_mw=schedule.output_mw.ravel(),
        imbalance_mw=schedule.imbalance_mw.ravel(),
        intraday_mw=schedule.intraday_mw.ravel(),
        dumped_heat_mw=schedule.dumped_mw.ravel(),
        storage_mwh=schedule.stored_mwh.ravel(),
    )


def _unit_rows(schedule: Schedule) -> pl.DataFrame:
    slots = _slots(schedule.fan)
    return pl.concat(
        slots.with_columns(
            unit=pl.lit(unit.name),
            is_on=schedule.on[k].ravel() > 0,
            power_mw=schedule.power_mw[k].ravel(),
            heat_mw=schedule.heat_mw[k].ravel(),
            fuel_mw=schedule.fuel_mw[k].ravel(),
        )
        for k, unit in enumerate(schedule.plant.unit)
    )
