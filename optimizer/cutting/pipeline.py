"""What every method's answer goes through: one job a material, then trees, offcuts and a cutting order."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from optimizer.core.assemble import to_pattern, without_surplus
from optimizer.core.budget import Meter
from optimizer.core.domain import Board, Part, Preferences, Rules
from optimizer.core.job import UNLIMITED, Job, Solution, make_job
from optimizer.core.keeping import keeping_largest, reclassed
from optimizer.core.materials import require_fit, split_by_material
from optimizer.core.result import Plan
from optimizer.cutting.bounds import quick_bound
from optimizer.stacks.ordering import in_cutting_order

Solver = Callable[[Job, Meter], Solution]

# Seconds that are kept back to build, order and verify the trees.
FINISHING, FINISHING_A_PIECE = 0.004, 7e-5
PIECES_A_TYPE = 25  # about how often one part type is drawn in a plan, however many are cut


def solve_job(
    parts: Sequence[Part], boards: Sequence[Board], rules: Rules, preferences: Preferences, solve: Solver, meter: Meter
) -> Plan:
    materials = split_by_material(parts, boards)
    for material in materials:
        require_fit(material, rules)
    jobs = [make_job(material, rules, preferences) for material in materials]
    feeders = Counter(stack for m in materials for stack in {preferences.stack_of(part) for part in m.parts})
    limit = preferences.max_stacks
    may_clash = limit is not None and len(feeders) > limit and max(feeders.values()) > 1
    plan = _solve_in_turn(jobs, rules, preferences, solve, meter.share(0.5 if may_clash else 1))
    if limit and may_clash and plan.max_open_stacks > limit:
        batched = _solve_in_turn(list(_batches(jobs, limit)), rules, preferences, solve, meter)
        note = f"Some stacks take parts of several materials, so the job is cut {limit} stacks at a time."
        plan = replace(batched, bound=plan.bound, notes=(*batched.notes, note))
    if preferences.max_offcuts is not None:
        plan = replace(plan, patterns=tuple(keeping_largest(plan.patterns, preferences.max_offcuts)))
    return plan


def _solve_in_turn(jobs: Sequence[Job], rules: Rules, preferences: Preferences, solve: Solver, meter: Meter) -> Plan:
    """Jobs that can run out of boards choose first. Then small ones, which pass on the time that they do not need."""
    sizes = [int(np.minimum(job.demand, PIECES_A_TYPE).sum()) for job in jobs]
    reserve = FINISHING + FINISHING_A_PIECE * sum(sizes) if meter.timed else 0.0
    solving = meter.share(0.98, at_most=max(meter.remaining - reserve, meter.remaining / 4))
    solutions: dict[int, Solution] = {}
    used: Counter[Board] = Counter()
    for place in sorted(range(len(jobs)), key=lambda place: (jobs[place].supply.max() == UNLIMITED, sizes[place])):
        job = jobs[place]
        waiting = sum(size for other, size in enumerate(sizes) if other not in solutions)
        taken = np.array([used[board] if board.quantity else 0 for board in job.material.boards])
        solution = _sparing(solve, replace(job, supply=job.supply - taken), solving.share(sizes[place] / waiting))
        # Where another material has taken boards that this one could use, its bound holds only for that split.
        bound = quick_bound(job) if taken.any() else solution.bound
        solutions[place] = replace(solution, runs=without_surplus(job, solution.runs), bound=bound)
        used.update(dict(zip(job.material.boards, job.boards_in(solutions[place].runs).tolist(), strict=True)))
    patterns = [
        reclassed(to_pattern(job, *run), solutions[place].keeps)
        for place, job in enumerate(jobs)
        for run in solutions[place].runs
    ]
    return Plan(
        tuple(in_cutting_order(patterns, preferences, meter.share(0.5, at_most=0.02 + 0.002 * len(patterns)))),
        rules,
        bound=sum(solution.bound for solution in solutions.values()) + _least_patterns(jobs) * preferences.pattern_cost,
        preferences=preferences,
        notes=tuple(dict.fromkeys(note for solution in solutions.values() for note in solution.notes)),
    )


def _sparing(solve: Solver, job: Job, meter: Meter) -> Solution:
    """Where nothing has a price, every plan costs the same; the one wanted is that with the least new board."""
    new_area = np.array([0.0 if board.offcut else float(board.area) for board in job.material.boards])
    if job.cost.any() or job.preferences.pattern_cost or job.preferences.metre_cost or not new_area.any():
        return solve(job, meter)
    return replace(solve(replace(job, cost=new_area / new_area.max()), meter), bound=0.0)


def _least_patterns(jobs: Sequence[Job]) -> int:
    """Each part type must be drawn at least once."""
    return sum(int(np.ceil(job.area[job.demand > 0].sum() / job.board_area.max() - 1e-9)) for job in jobs)


def _batches(jobs: Sequence[Job], limit: int) -> Iterator[Job]:
    """The jobs again, so many stacks at a time, each batch in every material before the next."""
    stacks_by_job = [[job.preferences.stack_of(part) for part in job.material.parts] for job in jobs]
    stacks = list(dict.fromkeys(stack for listed in stacks_by_job for stack in listed))
    for first in range(0, len(stacks), limit):
        for job, listed in zip(jobs, stacks_by_job, strict=True):
            batch = set(stacks[first : first + limit])
            if parts := tuple(part for part, stack in zip(job.material.parts, listed, strict=True) if stack in batch):
                yield make_job(replace(job.material, parts=parts), job.rules, job.preferences)
