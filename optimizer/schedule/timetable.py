"""The way back from a solver's assignment to slots with their times."""

from __future__ import annotations

from optimizer.core.stacks import open_stacks
from optimizer.schedule.problem import Assignment, Problem
from optimizer.schedule.runs import Slot
from optimizer.schedule.stations import Moves, stack_moves


def timetable(problem: Problem, assignment: Assignment) -> dict[str, tuple[Slot, ...]]:
    """Every run starts as soon as its saw is free and its predecessors have ended."""
    order, saw_of = assignment.order.tolist(), assignment.saw_of.tolist()
    stacks: dict[int, tuple[Moves, set[str]]] = {}
    for number, saw in enumerate(problem.saws):
        queue = [index for index in order if saw_of[index] == number]
        rows = [problem.rows[index] for index in queue]
        stacks.update(zip(queue, zip(stack_moves(rows, saw.stations), open_stacks(rows), strict=True), strict=True))
    slots: dict[str, list[Slot]] = {saw.name: [] for saw in problem.saws}
    ends: dict[int, float] = {}
    for index in order:
        run, saw = problem.runs[index], problem.saws[saw_of[index]]
        done = slots[saw.name]
        free = done[-1].end if done else problem.ready.get(saw.name, 0.0)
        start = max([free, *(ends[earlier] for earlier in run.after)])
        setup = saw.setup_time(done[-1].run.pattern if done else problem.set_for.get(saw.name), run.pattern)
        cutting, books = problem.cutting[index][saw_of[index]]
        moves, opened = stacks[index]
        ends[index] = start + setup + cutting + moves.total(books) * saw.move_time
        done.append(Slot(index, run, start, ends[index], setup, books, moves.total(books), len(opened)))
    return {name: tuple(done) for name, done in slots.items()}
