"""Scores the portfolio's price model out of sample, on the public files that the tests read.

python -m benchmarks.portfolio
"""

import numpy as np

from nightwatt.models.yearly.past_days import months
from nightwatt.models.yearly.varma_jumps import VarmaJumps
from tests.models.yearly.years import days_from, real, simulated

PATHS = 300
YEARS = {"old_prices": range(2015, 2018), "prices": range(2021, 2024)}


def print_coverage() -> None:
    """Fitted on each 31 December: how many of the next year's real mean prices the 90% bands held."""
    for prices, years in YEARS.items():
        for level, fit in (("fixed", VarmaJumps.fit_at_fixed_level), ("moving", VarmaJumps.fit)):
            held, widths, errors = [], [], []
            for year in years:
                as_of = f"{year - 1}-12-31"
                loads = {"power_load": real("hospital", as_of), "heat_load": real("flensburg", as_of)}
                history = real(prices, as_of, **loads)
                days = days_from(history.known.end, 365)
                model = fit(history, VarmaJumps.default_history_days)
                paths = simulated(model, history, days, PATHS)["power_price"].mean(axis=2)
                later = real(prices, f"{year + 2}-01-01").table(days, 1)[:, 0]
                for span in [*(months(days) == month for month in range(12)), np.full(len(days), True)]:
                    means, actual = paths[:, span].mean(axis=1), np.nanmean(later[span])
                    low, high = np.quantile(means, [0.05, 0.95])
                    held.append(low <= actual <= high)
                    widths.append(high - low)
                    errors.append(abs(means.mean() - actual))
            held, widths, errors = (np.reshape(each, (-1, 13)) for each in (held, widths, errors))
            print(
                f"{years[0]} to {years[-1]}, {level}: {held[:, :12].sum()} of {held[:, :12].size} months "
                f"({', '.join(map(str, held[:, :12].sum(axis=1)))}), "
                f"{held[:, 12].sum()} of {len(held)} years; a month's band is {widths[:, :12].mean():.1f} "
                f"EUR/MWh wide, and its mean is off by {errors[:, :12].mean():.1f}"
            )


if __name__ == "__main__":
    print_coverage()
