"""The methods that go on from the dispatch rule. Each returns its assignment, and whether that is proven the best."""

from __future__ import annotations

from optimizer.core.budget import Meter
from optimizer.core.clock import importing
from optimizer.schedule import dispatch
from optimizer.schedule.problem import Assignment, Problem
from optimizer.schedule.search import improve

LEAST_FOR_CP_SAT = 0.5  # seconds; loading it takes longer than a smaller budget
ATTEMPTS = 3


def solve(problem: Problem, meter: Meter) -> tuple[Assignment, bool]:
    assignment, _ = dispatch.solve(problem, meter)
    small_budget = meter.allowance < LEAST_FOR_CP_SAT
    work = meter.remaining * 0.6 / ATTEMPTS
    for attempt in range(1, ATTEMPTS + 1):
        meter.report("Scheduling by local search")
        assignment = improve(problem, assignment, meter, work, attempt)
    assignment, proven = (assignment, False) if small_budget else _with_cp_sat(problem, assignment, meter)
    return assignment if proven else improve(problem, assignment, meter, 0.8 * meter.remaining, ATTEMPTS + 1), proven


def solve_with_cp_sat(problem: Problem, meter: Meter) -> tuple[Assignment, bool]:
    return _with_cp_sat(problem, dispatch.solve(problem, meter)[0], meter)


def _with_cp_sat(problem: Problem, assignment: Assignment, meter: Meter) -> tuple[Assignment, bool]:
    if meter.exhausted:
        return assignment, False
    with importing():
        from optimizer.schedule.exact import better
    return better(problem, assignment, meter.share(0.9))
