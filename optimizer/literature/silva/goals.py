"""What the one-cut model can minimise (thesis, section 3.3), each as costs on a flow and as the score of a plan."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import NamedTuple

from optimizer.core.andor import Split
from optimizer.core.assemble import to_pattern, without_surplus
from optimizer.core.job import Job, Run
from optimizer.core.result import Plan
from optimizer.core.sizes import metres, square_metres
from optimizer.cutting.exact import board_costs
from optimizer.engine.flow.cuts import axis_of, true_sides
from optimizer.engine.flow.model import Flow, item_of

Costs = dict[int, float]


class Goal(NamedTuple):
    """Something to minimise, as costs on a flow and as the score of a plan."""

    name: str
    costs: Callable[[Job, Flow], Costs]
    score: Callable[[Job, Sequence[Run]], float]


def goals_of(job: Job, objective: str) -> list[Goal]:
    """In order of rank."""
    wanted = job.preferences
    goals = [WASTE if objective == "waste" else BOARDS_AND_CUTS if wanted.metre_cost else BOARDS]
    if objective == "cut-length" or (objective == "waste" and wanted.metre_cost):
        goals.append(CUTS)
    if wanted.keep_offcuts and wanted.offcut_price != 0 and wanted.max_offcuts != 0:
        goals.append(OFFCUTS)
    return goals


def _plan(job: Job, runs: Sequence[Run]) -> Plan:
    return Plan(tuple(to_pattern(job, *run) for run in without_surplus(job, runs)), job.rules)


def _waste_costs(job: Job, flow: Flow) -> Costs:
    """Whatever of a board becomes no part."""
    areas: Counter[int] = Counter()
    pieces = [(job.material.boards[root.tag].area, columns) for root, columns in flow.by_root.items()]
    pieces += [(-part.area, columns) for part, columns in zip(job.material.parts, flow.by_part, strict=True)]
    for area, columns in pieces:
        areas.update(dict.fromkeys(columns, square_metres(area, job.rules.unit)))
    return dict(areas)


def _waste(job: Job, runs: Sequence[Run]) -> float:
    areas = _plan(job, runs).areas
    return sum(areas.values()) - areas["part"]


def _cut_costs(job: Job, flow: Flow) -> Costs:
    return {column: metres(_cut_length(job, split), job.rules.unit) for split, column in flow.columns.items()}


def _cut_length(job: Job, split: Split) -> Decimal:
    """One pass across the plate and one beside the part, each only if it frees something, and a board's trims."""
    plate, axis, item = true_sides(job, split.plate), max(0, axis_of(split)), item_of(split)
    assert item is not None
    part = job.material.parts[item.part]
    sides = (part.width, part.length) if item.turned else (part.length, part.width)
    length = plate[1 - axis] * (sides[axis] < plate[axis]) + sides[axis] * (sides[1 - axis] < plate[1 - axis])
    if split.plate.axis < 0 and job.rules.trim_of(board := job.material.boards[split.plate.tag]):
        length += 2 * (board.length + plate[1])
    return length


def _board_and_cut_costs(job: Job, flow: Flow) -> Costs:
    boards, price = board_costs(job, flow), job.preferences.metre_cost
    return {column: boards.get(column, 0.0) + price * length for column, length in _cut_costs(job, flow).items()}


def _boards_and_cuts(job: Job, runs: Sequence[Run]) -> float:
    plan = _plan(job, runs)
    return plan.board_cost + job.preferences.metre_cost * plan.cut_length


def _offcut_costs(job: Job, flow: Flow) -> Costs:
    sides = ((column, true_sides(job, plate)) for plate, column in flow.spares.items())
    return {column: -square_metres(length * width, job.rules.unit) for column, (length, width) in sides}


def _less_offcuts(job: Job, runs: Sequence[Run]) -> float:
    """Minus the area of the offcuts that are kept, which are the largest."""
    offcuts = [(piece.area, pattern.count) for pattern in _plan(job, runs).patterns for piece in pattern.offcuts]
    places, area = job.preferences.max_offcuts or sum(count for _, count in offcuts), Decimal(0)
    for size, count in sorted(offcuts, reverse=True):
        area, places = area + size * min(count, places), max(0, places - count)
    return -square_metres(area, job.rules.unit)


BOARDS = Goal("the least cost of boards", board_costs, Job.cost_of)
BOARDS_AND_CUTS = Goal("the least cost of boards and cuts", _board_and_cut_costs, _boards_and_cuts)
WASTE = Goal("the least waste", _waste_costs, _waste)
CUTS = Goal("the shortest cut", _cut_costs, lambda job, runs: _plan(job, runs).cut_length)
OFFCUTS = Goal("the most offcut", _offcut_costs, _less_offcuts)
