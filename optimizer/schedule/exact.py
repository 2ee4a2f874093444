"""Bettering an assignment with CP-SAT, goal by goal: whole where it is small, else a window of runs at a time."""

from __future__ import annotations

from ortools.sat.python import cp_model

from optimizer.core.budget import Meter
from optimizer.engine import work
from optimizer.engine.mip import run_cp_sat
from optimizer.schedule.model import Model
from optimizer.schedule.problem import Assignment, Problem
from optimizer.schedule.search import scored

WHOLE = 9  # runs
WINDOW = 6


def better(problem: Problem, assignment: Assignment, meter: Meter) -> tuple[Assignment, bool]:
    """An assignment that is no worse, and whether it is proven the best."""
    runs = len(problem.runs)
    if runs <= WHOLE:
        return _solve_window(problem, assignment, range(runs), meter)
    build = work.SAW_MODEL(5 * (problem.stacks.opened.sum() + WINDOW * len(problem.saws) * len(problem.stacks.state)))
    while True:
        before = assignment.score
        for start in reversed(range(0, runs - WINDOW // 2, WINDOW // 2)):
            if meter.remaining < 3 * build:
                return assignment, False
            meter.report("Scheduling with CP-SAT")
            window = range(start, min(runs, start + WINDOW))
            assignment, _ = _solve_window(problem, assignment, window, meter.share(at_most=0.3 + 4 * build))
        if assignment.score == before:
            return assignment, False


def _solve_window(problem: Problem, assignment: Assignment, window: range, meter: Meter) -> tuple[Assignment, bool]:
    model = Model(problem, assignment, window)
    meter.spend(work.SAW_MODEL(len(model.sat.proto.variables)))
    proven = True
    for level in range(len(model.goals)):
        last = level == len(model.goals) - 1
        assignment, settled = _lower_goal(problem, assignment, model, level, meter.share(1.0 if last else 0.6))
        model.sat.add(model.goals[level] <= int(assignment.score[level]))
        proven = proven and settled
    return assignment, proven


def _lower_goal(
    problem: Problem, assignment: Assignment, model: Model, level: int, meter: Meter
) -> tuple[Assignment, bool]:
    """Ask for a lower value of one goal until there is none, which proves it, or the meter is spent."""
    while assignment.score[level] > 0:
        if meter.exhausted:
            return assignment, False
        question = model.sat.clone()
        question.add(model.goals[level] < int(assignment.score[level]))
        question.minimize(model.goals[level])
        solver, status = run_cp_sat(question, meter, work.SAW_MODEL(0, 1))
        meter.spend(work.SAW_MODEL(len(question.proto.variables)))
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return assignment, status == cp_model.INFEASIBLE
        assignment = min(assignment, scored(problem, *model.read(solver)), key=lambda assignment: assignment.score)
        if status == cp_model.OPTIMAL and assignment.score[level] <= solver.objective_value:
            break
    return assignment, True
