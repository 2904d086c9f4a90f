"""The value of heat: what one more MWh of load would cost in each period, with the store to spread it."""

import numpy as np

from nightwatt.arrays import Floats
from nightwatt.plant.program import PlantProgram
from nightwatt.plant.schedule import Schedule, as_reported
from nightwatt.solver.affine import Builder
from nightwatt.solver.settings import Deadline

# EUR/MWh. It is also the highest value, that of heat which cannot be had at all.
_MISS = 5e3
_TIME_LIMIT_SECONDS = 60


def heat_values(plan: Schedule) -> Floats:
    """The dual prices of the heat balance in a plan of one scenario, with its commitment held."""
    builder, is_on = Builder(), plan.commitment(lambda _: True)
    program = PlantProgram(
        builder, plan.plant, plan.fan, lambda _: builder.columns(plan.fan.shape, upper=1), elastic=True
    )
    program.trade()
    program.hold(is_on)
    terms = [*program.costs, *((_MISS * weight, columns) for weight, columns in program.misses)]
    linear = builder.program()
    linear.minimise(builder.total(builder.sums(terms, (1,)), np.ones(1)), 0, Deadline(_TIME_LIMIT_SECONDS))
    return as_reported(program.heat_values(linear.reduced_costs())[0].clip(-_MISS, _MISS))
