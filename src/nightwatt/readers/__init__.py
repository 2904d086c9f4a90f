"""Files as their publishers or a spreadsheet save them.

    bytes -> grid of text -> table under a header -> layout -> series on UTC periods

`archive`, `delimited`, `workbook` and `markup` make the grid; `header` and `numbers` the `table`. A
`layout` says what its publisher leaves unsaid. `time_columns`, `wall_times`, `clock` and `periods` give
each row its period, `catalogue` lists the series, and `series` puts them together.
"""

from nightwatt.readers.contracts import read_contracts
from nightwatt.readers.outages import read_outages
from nightwatt.readers.power_curve import read_power_curve
from nightwatt.readers.quotes import QuoteReading, read_quotes
from nightwatt.readers.series import Nature, Reading, read_series
from nightwatt.readers.stamps import INSTANT
from nightwatt.readers.table import Table, read_table
from nightwatt.readers.typical_year import lay_on_year
from nightwatt.readers.unit_names import canonical_unit

__all__ = [
    "INSTANT",
    "Nature",
    "QuoteReading",
    "Reading",
    "Table",
    "canonical_unit",
    "lay_on_year",
    "read_contracts",
    "read_outages",
    "read_power_curve",
    "read_quotes",
    "read_series",
    "read_table",
]
