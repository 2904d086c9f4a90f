"""The one wrapper of HiGHS. It takes arrays, since Pyomo's own interfaces are slower and hang in threads."""

from dataclasses import dataclass, replace

import highspy
import numpy as np
from scipy import sparse

from nightwatt.arrays import Bools, Floats, Ints
from nightwatt.errors import InputError, NoPlanError
from nightwatt.solver.settings import Deadline, Status

_Outcome = highspy.HighsModelStatus
_PRICING, _DEVEX, _AS_HIGHS_CHOOSES = "simplex_dual_edge_weight_strategy", 1, -1


class UnboundedError(InputError):
    """The objective falls without end. The study knows which limit is missing."""


@dataclass(frozen=True, eq=False)
class Linear:
    """`coefficients @ x + constant`."""

    coefficients: Floats
    constant: float = 0.0


@dataclass(frozen=True, eq=False)
class Optimum:
    """The best point found. No point has an objective below `bound`."""

    x: Floats
    objective: float
    bound: float
    status: Status


class Program:
    """A linear or mixed-integer program. After a change, it is solved again from its last basis."""

    def __init__(self, lower: Floats, upper: Floats, integer: Bools | None = None) -> None:
        self._highs = highspy.Highs()
        self._highs.setOptionValue("output_flag", False)
        self._columns = np.arange(len(lower), dtype=np.int32)
        _check(self._highs.addVars(len(lower), lower, upper))
        whole = self._columns[integer] if integer is not None else self._columns[:0]
        self._whole, self._whole_bounds = whole, (lower[whole], upper[whole])
        self._start: Floats | None = None
        self._rows: Ints = np.empty(0, dtype=np.int64)  # their numbers, which stay when others are dropped
        self._rows_added = 0
        self._is_mixed = False  # as HiGHS has it now

    def add_rows(self, matrix: sparse.sparray, lower: Floats | float, upper: Floats | float) -> int:
        """Adds `lower <= matrix @ x <= upper`, and gives the number of its first row."""
        rows, first = sparse.csr_array(matrix), self._rows_added
        if not np.isfinite(rows.data).all() or np.isnan(lower).any() or np.isnan(upper).any():
            raise ValueError("a NaN would make HiGHS spin")
        count = rows.shape[0]
        limits = np.full(count, lower), np.full(count, upper)
        _check(self._highs.addRows(count, *limits, rows.nnz, rows.indptr[:-1], rows.indices, rows.data))
        self._rows, self._rows_added = np.r_[self._rows, first + np.arange(count)], first + count
        return first

    def bound_row(self, row: int, lower: float, upper: float) -> None:
        _check(self._highs.changeRowBounds(int(np.searchsorted(self._rows, row)), lower, upper))

    def bound_columns(self, columns: Ints, lower: Floats | float, upper: Floats | float) -> None:
        """Of a linear program."""
        limits = np.full(len(columns), lower, dtype=float), np.full(len(columns), upper, dtype=float)
        _check(self._highs.changeColsBounds(len(columns), columns.astype(np.int32), *limits))

    def reduced_costs(self) -> Floats:
        """At the last optimum of a linear program. That of a fixed column is the objective's slope in it."""
        return np.array(self._highs.getSolution().col_dual)

    def expect_cuts(self) -> None:
        """Devex pricing from now on, whose weights cost nothing to set up again after rows are added."""
        self._highs.setOptionValue(_PRICING, _DEVEX)

    def slack_rows(self) -> Ints:
        """Those that the last optimum of a linear program does not rest on."""
        basic = self._highs.getBasicVariables()[1]  # type: ignore[attr-defined]
        slack: Ints = self._rows[-1 - basic[basic < 0]]
        return slack

    def drop_rows(self, rows: Ints) -> None:
        places = np.flatnonzero(np.isin(self._rows, rows))
        _check(self._highs.deleteRows(len(places), places.astype(np.int32)))
        self._rows = np.delete(self._rows, places)

    def start_from(self, x: Floats) -> None:
        """The next branch and bound first tries the integers of `x`, with the other columns at their best."""
        self._start = np.rint(x[self._whole]) if len(self._whole) else None

    def minimise(self, objective: Linear, gap: float, deadline: Deadline) -> Optimum:
        if not np.isfinite(objective.coefficients).all():
            raise ValueError("a NaN would make HiGHS spin")
        _check(self._highs.changeColsCost(len(self._columns), self._columns, objective.coefficients))
        self._highs.changeObjectiveOffset(objective.constant)
        if not len(self._whole):
            return self._run(deadline)
        return self._search(self._completed_start(deadline), gap, deadline)

    def _search(self, best: Optimum | None, gap: float, deadline: Deadline) -> Optimum:
        """Branch and bound, from the best plan known."""
        self._restrict(*self._whole_bounds, is_mixed=True)
        self._highs.setOptionValue("mip_rel_gap", gap)
        self._highs.setOptionValue(_PRICING, _AS_HIGHS_CHOOSES)
        # These serve only to find a first plan.
        for heuristic in ("mip_heuristic_run_feasibility_jump", "mip_find_analytic_centre"):
            self._highs.setOptionValue(heuristic, best is None)
        if best is None:
            return self._run(deadline)
        self._highs.setSolution(len(self._columns), self._columns, best.x)
        try:
            found = self._run(deadline)
        except NoPlanError as error:
            if error.status != Status.TIME_LIMIT:
                raise
            return replace(best, bound=-np.inf, status=Status.TIME_LIMIT)
        return (
            found if found.objective <= best.objective else replace(found, x=best.x, objective=best.objective)
        )

    def _completed_start(self, deadline: Deadline) -> Optimum | None:
        """HiGHS would complete a start by itself, but on top of its time limit."""
        start, self._start = self._start, None
        lower, upper = self._whole_bounds
        if start is None or (start < lower).any() or (start > upper).any():
            return None
        return self._relax_if_feasible(start, start, deadline)

    def _relax(self, lower: Floats, upper: Floats, deadline: Deadline) -> Optimum:
        """The linear program in which the integer columns may take any value within these limits."""
        self._restrict(lower, upper, is_mixed=False)
        return self._run(deadline)

    def _relax_if_feasible(self, lower: Floats, upper: Floats, deadline: Deadline) -> Optimum | None:
        try:
            return self._relax(lower, upper, deadline)
        except NoPlanError as error:
            if error.status != Status.INFEASIBLE:
                raise
            return None

    def _restrict(self, lower: Floats, upper: Floats, is_mixed: bool) -> None:
        whole = self._whole
        _check(self._highs.changeColsBounds(len(whole), whole, lower, upper))
        if is_mixed != self._is_mixed:
            _check(
                self._highs.changeColsIntegrality(len(whole), whole, np.full(len(whole), is_mixed, np.uint8))
            )
            self._is_mixed = is_mixed

    def _run(self, deadline: Deadline) -> Optimum:
        highs = self._highs
        # The simplex clock runs on from earlier solves, and the branch-and-bound clock does not.
        spent = 0.0 if self._is_mixed else highs.getRunTime()
        highs.setOptionValue("time_limit", spent + deadline.seconds_left)
        highs.run()
        if highs.getModelStatus() in (_Outcome.kUnknown, _Outcome.kSolveError, _Outcome.kNotset):
            highs.clearSolver()  # the old basis was numerically bad
            highs.run()
        return self._optimum(deadline)

    def _optimum(self, deadline: Deadline) -> Optimum:
        outcome, info = self._highs.getModelStatus(), self._highs.getInfo()
        has_plan = self._is_mixed and info.primal_solution_status == highspy.kSolutionStatusFeasible
        if outcome == _Outcome.kOptimal or (outcome == _Outcome.kTimeLimit and has_plan):
            return Optimum(
                x=np.array(self._highs.getSolution().col_value),
                objective=info.objective_function_value,
                bound=info.mip_dual_bound if self._is_mixed else info.objective_function_value,
                status=Status.OPTIMAL if outcome == _Outcome.kOptimal else Status.TIME_LIMIT,
            )
        if outcome == _Outcome.kTimeLimit:
            raise deadline.overrun()
        if outcome == _Outcome.kUnbounded:
            raise UnboundedError("the objective has no lower limit")
        if outcome in (_Outcome.kInfeasible, _Outcome.kUnboundedOrInfeasible):
            raise NoPlanError("no plan meets all the limits")
        raise _beyond_precision(self._highs.modelStatusToString(outcome))


def _check(status: highspy.HighsStatus) -> None:
    if status == highspy.HighsStatus.kError:
        raise _beyond_precision("numbers out of range")


def _beyond_precision(reason: str) -> InputError:
    return InputError(f"HiGHS gave up ({reason}); check that the figures are in MW, hours and EUR/MWh")
