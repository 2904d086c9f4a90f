"""Time limits that do not depend on the machine's speed. They hold in this process only."""

from unittest.mock import patch

from nightwatt.solver.settings import Deadline

_AMPLE_SECONDS = 600.0  # only keeps a broken test from hanging


def unhurried():
    """No time limit runs out."""
    return patch.object(Deadline, "seconds_left", _AMPLE_SECONDS)
