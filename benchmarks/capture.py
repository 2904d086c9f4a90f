"""Wind at Karup against West Denmark's price, 2023 to 2025, and simulated: `python -m benchmarks.capture`."""

import numpy as np

from nightwatt.models import MODELS
from nightwatt.models.yearly.coupling import coupling
from nightwatt.readers import read_power_curve
from nightwatt.studies.lcoe.years import YearSampler
from tests.models.yearly.years import days_from, real
from tests.shared_files import data_files

HISTORY_DAYS = 1096
TO_HUB = (37 / 10) ** (1 / 7)


def figures(price, speed, curve):
    """From days by hours: the turbine's mean price over the mean price, and correlations of means."""
    is_known = np.isfinite(price + speed).all(axis=1)
    both = np.array([price[is_known].ravel(), speed[is_known].ravel()])
    output = np.interp(both[1], *curve.T, left=0, right=0)
    return {"capture": np.average(both[0], weights=output) / both[0].mean()} | {
        name: np.corrcoef(both[:, both.shape[1] % hours :].reshape(2, -1, hours).mean(axis=2))[0, 1]
        for name, hours in (("hourly", 1), ("daily", 24), ("weekly", 168))
    }


def past_and_simulated(blocks=25):
    curve = read_power_curve(*data_files("powercurve_nrel_nps*")).to_numpy() / [TO_HUB, 1]
    histories = {"calendar_ou": real("dk1", "2025-12-31"), "wind_arma": real("karup", "2026-01-01")}
    pair = [(MODELS[name].fit(own, HISTORY_DAYS), own) for name, own in histories.items()]
    past = histories["calendar_ou"].unbroken(24, HISTORY_DAYS)[0]
    rows = {"history": figures(*(own.table(past, 24) for _, own in pair), curve)}
    recursions = {own.kind: model.recursion(own, days_from(past.end, 365)) for model, own in pair}
    for name, share in (("together", coupling(*pair).share), ("apart", 0.0)):
        years = YearSampler(recursions, np.ones(8760), seed=0, wind_share=share)
        drawn = [years.block(number) for number in range(blocks)]
        rows[name] = figures(
            *(np.reshape([own[kind] for own in drawn], (-1, 24)) for kind in recursions), curve
        )
    return rows


if __name__ == "__main__":
    for name, row in past_and_simulated().items():
        print(name, *(f"{key} {figure:.2f}" for key, figure in row.items()), sep=" | ")
