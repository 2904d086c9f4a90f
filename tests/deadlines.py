"""Time limits that do not depend on the machine's speed. They hold in this process only."""

from contextlib import contextmanager
from unittest.mock import patch

import numpy as np

from nightwatt.solver.highs import Program
from nightwatt.solver.settings import Deadline

_AMPLE_SECONDS = 600.0  # only keeps a broken test from hanging


def unhurried():
    """No time limit runs out."""
    return patch.object(Deadline, "seconds_left", _AMPLE_SECONDS)


@contextmanager
def out_of_time(solves_after_first_plan=0):
    """Each time limit runs out so many calls of HiGHS after the first whose integers are whole."""
    solves_left, run = {}, Program._run

    def counted(program, deadline):
        if deadline in solves_left:
            solves_left[deadline] -= 1
        found = run(program, deadline)
        integers = found.x[program._whole]
        if len(integers) and np.abs(integers - np.rint(integers)).max() <= 1e-9:
            solves_left.setdefault(deadline, solves_after_first_plan + 1)
        return found

    def seconds_left(deadline):
        return _AMPLE_SECONDS if solves_left.get(deadline, 1) > 0 else 0.0

    with (
        patch.object(Program, "_run", counted),
        patch.object(Deadline, "seconds_left", property(seconds_left)),
    ):
        yield
