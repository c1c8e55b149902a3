"""A mixed-integer program that can grow between solves."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import highspy
import numpy as np

from solver.arrays import Floats, Ints
from solver.run import Run

Terms = Iterable[tuple[Any, Any]]  # (variable, coefficient)


class Answer(NamedTuple):
    values: Floats | None  # the best solution found
    bound: float  # no solution costs less; infinite if there is none
    finished: bool


class Program:
    def __init__(self) -> None:
        self._highs: Any = highspy.Highs()
        options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 1e-7}
        for name, value in (options | {"mip_feasibility_tolerance": 1e-8}).items():
            self._highs.setOptionValue(name, value)
        self._size = 0

    def variables(self, count: int, low: float = 0, high: float = 1, whole: bool = False) -> Ints:
        numbers = np.arange(self._size, self._size + count, dtype=np.int32)
        self._highs.addVars(count, np.full(count, float(low)), np.full(count, float(high)))
        self._highs.changeColsIntegrality(count, numbers, np.full(count, whole, np.uint8))
        self._size += count
        return numbers

    def require(self, terms: Terms, low: float = -math.inf, high: float = math.inf) -> None:
        row: dict[int, float] = {}
        for variable, coefficient in terms:
            row[variable] = row.get(variable, 0) + coefficient
        columns = np.fromiter(row, np.int32)
        self._highs.addRow(low, high, len(row), columns, np.fromiter(row.values(), float))

    def minimise(self, terms: Terms, run: Run) -> Answer:
        highs, costs = self._highs, np.zeros(self._size)
        for variable, coefficient in terms:
            costs[variable] += coefficient
        highs.changeColsCost(self._size, np.arange(self._size, dtype=np.int32), costs)
        highs.setOptionValue("time_limit", min(run.remaining, 1e6) + 0.05)

        def interrupt_if_halted(event: Any) -> None:
            event.interrupt(run.halted)

        for callback in (highs.cbMipInterrupt, highs.cbSimplexInterrupt):
            callback.clear()
            callback.subscribe(interrupt_if_halted)
        highs.run()
        status, facts = highs.getModelStatus(), highs.getInfo()
        if status == highspy.HighsModelStatus.kInfeasible:
            return Answer(None, math.inf, True)
        solved = facts.primal_solution_status == highspy.kSolutionStatusFeasible
        values = np.array(highs.getSolution().col_value) if solved else None
        return Answer(values, facts.mip_dual_bound, status == highspy.HighsModelStatus.kOptimal)
