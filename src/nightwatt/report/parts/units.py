"""What each unit of a plant does."""

from nightwatt.report.blocks import TableBlock
from nightwatt.report.formats import number
from nightwatt.report.results import StandingResult

_COLUMNS = {
    "running_hours": "hours",
    "starts": "starts",
    "heat_mwh": "heat, MWh",
    "power_mwh": "power, MWh",
    "fuel_mwh": "fuel, MWh",
    "cost_eur": "cost, EUR",
    "power_sales_eur": "power sales, EUR",
    "co2_t": "CO₂, t",
}


def totals(result: StandingResult) -> TableBlock | None:
    rows = result.rows("unit_totals")
    shown = [column for column in _COLUMNS if rows[column].count()]
    cells = [
        [row["unit"], *(number(row[column], "EUR" if column.endswith("_eur") else "MWh") for column in shown)]
        for row in rows.iter_rows(named=True)
    ]
    note = (
        "Means over the scenarios. Cost is fuel, O&M and starts; power that a unit takes is a negative sale."
    )
    return (
        TableBlock("Each unit", ["unit", *map(_COLUMNS.__getitem__, shown)], cells, note=note)
        if cells
        else None
    )
