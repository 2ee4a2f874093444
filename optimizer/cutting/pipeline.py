"""What every method's answer goes through: one job a material, then trees, offcuts and a cutting order."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from optimizer.core.assemble import to_pattern, without_surplus
from optimizer.core.budget import Meter
from optimizer.core.domain import Board, Part, Preferences, Rules
from optimizer.core.job import Job, Solution, make_job
from optimizer.core.materials import require_fit, split_by_material
from optimizer.core.result import Plan

Solver = Callable[[Job, Meter], Solution]


def solve_job(
    parts: Sequence[Part], boards: Sequence[Board], rules: Rules, preferences: Preferences, solve: Solver, meter: Meter
) -> Plan:
    materials = split_by_material(parts, boards)
    patterns, bound, notes = [], 0.0, []
    for done, material in enumerate(materials):
        require_fit(material, rules)
        job = make_job(material, rules, preferences)
        solution = solve(job, meter.share(0.95 / (len(materials) - done)))
        patterns += [to_pattern(job, layout, count) for layout, count in without_surplus(job, solution.runs)]
        bound += solution.bound
        notes += solution.notes
    return Plan(tuple(patterns), rules, bound=bound, preferences=preferences, notes=tuple(notes))
