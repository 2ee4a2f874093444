"""A linear program that grows column by column, on GLOP and under a `Meter`."""

from __future__ import annotations

from collections.abc import Iterable
from math import inf
from typing import Any, NamedTuple

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp

from optimizer.core.budget import Meter
from optimizer.core.compiled import Floats
from optimizer.engine import work

WHOLE = 1e-6  # how far from a whole number an LP's value may stray


class Vertex(NamedTuple):
    """An optimum, to the solver's tolerances. Its cost steers a search, and is never a bound."""

    values: Floats  # by column
    duals: Floats  # by row
    cost: float


class LinearProgram:
    """An LP that minimises over columns that are not negative. Each solve goes on from the last basis.

    GLOP runs without its own scaling, so it sees costs divided by `money`, which should be a typical one.
    """

    def __init__(self, money: float = 1.0) -> None:
        self.money = money
        self._solver = pywraplp.Solver.CreateSolver("GLOP")
        self._solver.SetSolverSpecificParametersAsString(
            "use_preprocessing:false use_scaling:false max_number_of_iterations:200000"
        )
        self._objective = self._solver.Objective()
        self._rows: list[Any] = []
        self._columns: list[Any] = []

    def row(self, low: float = -inf, high: float = inf) -> int:
        self._rows.append(self._solver.Constraint(low, high))
        return len(self._rows) - 1

    def column(self, cost: float, terms: Iterable[tuple[int, float]], most: float = inf) -> int:
        """`terms` are its (row, coefficient)."""
        self._columns.append(column := self._solver.NumVar(0, most, ""))
        self._objective.SetCoefficient(column, cost / self.money)
        for row, coefficient in terms:
            self._rows[row].SetCoefficient(column, coefficient)
        return len(self._columns) - 1

    def set_row(self, row: int, low: float = -inf, high: float = inf) -> None:
        self._rows[row].SetBounds(low, high)

    def set_most(self, column: int, most: float) -> None:
        self._columns[column].SetUb(most)

    def set_cost(self, column: int, cost: float) -> None:
        self._objective.SetCoefficient(self._columns[column], cost / self.money)

    def solve(self, meter: Meter) -> Vertex | None:
        """None if there is no optimum or time ran out."""
        solver, columns = self._solver, len(self._columns)
        if meter.timed:
            solver.SetTimeLimit(int(1000 * meter.remaining) + 20)
        status, pivots = solver.Solve(), solver.iterations()
        meter.spend(work.LP_SOLVE(columns, pivots, pivots * columns, pivots * len(self._rows) ** 2))
        if status != pywraplp.Solver.OPTIMAL:
            return None
        response = linear_solver_pb2.MPSolutionResponse()
        solver.FillSolutionResponseProto(response)
        values, duals = np.array(response.variable_value), np.array(response.dual_value)
        return Vertex(values, duals * self.money, response.objective_value * self.money)
