"""Linear, integer and quadratic programs, built from arrays and solved by HiGHS."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from coalesce.arrays import Floats, Ints

Numbers = Any  # one number, or an array with one for each entry
_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 0.0,
    "mip_feasibility_tolerance": 1e-9,
}


@dataclass(frozen=True)
class Outcome:
    values: Floats | None  # the best solution found
    bound: float  # no solution of an integer program costs less
    is_proved: bool  # to be optimal, or, without values, to be infeasible


class Model:
    """To be minimised. Every column lies between 0 and its upper bound, and every row has an upper bound only."""

    def __init__(self) -> None:
        self.width = self.height = 0
        self._columns: list[Floats] = []
        self._bounds: list[Floats] = [np.zeros(0)]
        self._entries: list[tuple[Ints, Ints, Floats]] = [(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0))]

    def add_columns(
        self, count: int, *, cost: Numbers = 0, square: Numbers = 0, upper: Numbers = 1, whole: bool = False
    ) -> Ints:
        """A column x costs `cost * x + square * x * x`."""
        self._columns.append(np.array([np.broadcast_to(part, count) for part in (cost, square, upper, whole)], float))
        self.width += count
        return np.arange(self.width - count, self.width)

    def add_rows(self, count: int, at_most: Numbers) -> Ints:
        self._bounds.append(np.broadcast_to(at_most, count).astype(float))
        self.height += count
        return np.arange(self.height - count, self.height)

    def add(self, rows: Ints, columns: Ints, factors: Numbers) -> None:
        self._entries.append((rows, columns, np.broadcast_to(factors, len(rows)).astype(float)))

    def add_literals(self, rows: Ints, literals: Ints, factors: Numbers) -> None:
        """Literal 2c is column c, and 2c + 1 is one minus it."""
        negated = literals & 1
        self.add(rows, literals >> 1, factors * (1 - 2 * negated))
        self.add(rows, np.full(len(rows), -1), factors * negated)

    def solve(self, seconds: float) -> Outcome:
        import highspy

        solver: Any = highspy.Highs()
        for name, value in {**_OPTIONS, "time_limit": float(seconds)}.items():
            solver.setOptionValue(name, value)
        model, used = self._for_highs(highspy)
        solver.passModel(model)
        solver.run()
        status, info = solver.getModelStatus(), solver.getInfo()
        if status in (highspy.HighsModelStatus.kInfeasible, highspy.HighsModelStatus.kUnboundedOrInfeasible):
            return Outcome(None, np.inf, True)
        is_optimal = status == highspy.HighsModelStatus.kOptimal
        if not (is_optimal or info.primal_solution_status == highspy.kSolutionStatusFeasible):
            return Outcome(None, info.mip_dual_bound, False)
        values = np.zeros(self.width)
        values[used] = solver.getSolution().col_value
        return Outcome(values, info.mip_dual_bound, is_optimal)

    def _for_highs(self, highspy: Any) -> tuple[Any, Ints]:
        """Also returns the columns that it has: one that is in no row and costs nothing would only slow HiGHS."""
        from scipy.sparse import csc_array

        rows, columns, factors = map(np.concatenate, zip(*self._entries, strict=True))
        constant = columns < 0
        matrix = csc_array((factors[~constant], (rows[~constant], columns[~constant])), (self.height, self.width))
        matrix.eliminate_zeros()
        properties = np.hstack(self._columns)
        used = np.flatnonzero((np.diff(matrix.indptr) > 0) | properties[:2].any(axis=0) | (np.arange(self.width) == 0))
        matrix, (cost, square, upper, whole) = matrix[:, used], properties[:, used]
        model = highspy.HighsModel()
        program = model.lp_
        program.num_col_, program.num_row_ = len(used), self.height
        program.col_cost_, program.col_lower_, program.col_upper_ = cost, np.zeros(len(used)), upper
        program.row_lower_ = np.full(self.height, -np.inf)
        program.row_upper_ = np.concatenate(self._bounds) - np.bincount(rows[constant], factors[constant], self.height)
        stored = program.a_matrix_
        stored.start_, stored.index_, stored.value_ = matrix.indptr, matrix.indices, matrix.data
        if whole.any():
            kinds = highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger
            program.integrality_ = [kinds[is_whole] for is_whole in whole.astype(int).tolist()]
        if square.any():
            hessian = model.hessian_
            hessian.dim_, hessian.start_ = len(used), np.append(0, np.cumsum(square > 0))
            hessian.index_, hessian.value_ = np.flatnonzero(square), 2 * square[square > 0]
        return model, used
