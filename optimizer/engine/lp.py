"""Linear programs that grow column by column, on GLOP and under a `Meter`."""

from __future__ import annotations

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp

from optimizer.core.budget import Meter
from optimizer.core.compiled import Floats

WHOLE = 1e-6  # how far from a whole number an LP's value may stray


def warm_glop() -> pywraplp.Solver:
    """A solver that goes on from its last basis when columns are added."""
    solver = pywraplp.Solver.CreateSolver("GLOP")
    solver.SetSolverSpecificParametersAsString(
        "use_preprocessing:false use_scaling:false max_number_of_iterations:200000"
    )
    return solver


def solve_lp(solver: pywraplp.Solver, meter: Meter) -> tuple[Floats, Floats, float] | None:
    """The primal values, the duals and the objective; None if the LP has no optimum or time ran out."""
    if meter.timed:
        solver.SetTimeLimit(int(1000 * meter.remaining) + 20)
    status = solver.Solve()
    rows, columns = solver.NumConstraints(), solver.NumVariables()
    meter.spend(2e-4 + 2e-6 * columns + solver.iterations() * (5e-6 + 3e-8 * columns + 1.2e-9 * rows**2))
    if status != pywraplp.Solver.OPTIMAL:
        return None
    response = linear_solver_pb2.MPSolutionResponse()
    solver.FillSolutionResponseProto(response)
    return np.array(response.variable_value), np.array(response.dual_value), response.objective_value
