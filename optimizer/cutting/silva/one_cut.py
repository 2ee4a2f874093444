"""The one-cut integer model (thesis, chapter 3): a flow on the AND/OR graph of every cut.

    minimise    the cost of the cuts that start on a board
    subject to  each part is freed as often as it is wanted
                each plate is cut no more often than it is yielded, and each board than it is in stock

The other goals of section 3.3 need every plate at its true size, which makes a larger graph, so they come afterwards.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from optimizer.core.andor import Tree, layout_of
from optimizer.core.budget import Meter
from optimizer.core.errors import TooLargeError
from optimizer.core.job import UNLIMITED, Job, Layout, Run, Solution
from optimizer.core.mip import INFINITY, Model
from optimizer.cutting.bounds import round_up
from optimizer.cutting.proof import rules_bound
from optimizer.cutting.shortage import no_plan
from optimizer.cutting.silva.cuts import Keeps, all_cuts, board_roots, refined, too_large, true_sides
from optimizer.cutting.silva.flow import Flow, build_graph, each, greedy_trees
from optimizer.cutting.silva.goals import BOARDS, Goal, goals_of
from optimizer.cutting.silva.guided import solve_flow

UNFINISHED = "one-cut did not finish its model within the limit; the method 'auto' will likely do better"


def solve(job: Job, meter: Meter, objective: str = "cost") -> Solution:
    goals = goals_of(job, objective)
    complete = job.stages == 2  # with more stages, the graph lacks some patterns that the rules allow
    meter.report("building the one-cut model")
    model, flow = _model(job, meter)
    start = greedy_trees(job, flow.graph, list(flow.by_root), job.cost, meter)
    _aim(model, BOARDS.costs(job, flow))
    meter.report(f"solving the one-cut model of {len(flow.columns):,} cuts")
    share = meter.share(0.9 if goals == [BOARDS] else 0.5)
    answer = solve_flow(model, share, flow.hint(start), partial(round_up, job))
    if answer.status == "infeasible":
        raise no_plan(job, _runs(start), proven=complete)
    if answer.values is None:
        raise too_large("to solve within the limit")
    runs, finished = _runs(flow.trees(answer.values)), answer.status == "optimal"
    known = round_up(job, answer.bound) if complete else 0.0
    bound = rules_bound(job, runs, meter.share(0.7 if goals == [BOARDS] else 0.2), known)
    finished = finished or bound >= job.cost_of(runs)
    if goals != [BOARDS]:
        runs, polished = _pursue(job, goals, runs, meter)
        finished = finished and polished
    return Solution(runs, bound, notes=() if finished else (UNFINISHED,))


def _model(job: Job, meter: Meter, keeps: Keeps | None = None) -> tuple[Model, Flow]:
    """Without `keeps`, surplus parts are let through: they cost nothing, and the solver finds plans sooner."""
    model = Model()
    graph = build_graph(all_cuts(job, board_roots(job), meter, keeps=keeps), meter)
    flow = Flow(model, graph, job.most, meter, keeps)
    for columns, least, most in zip(flow.by_part, job.demand.tolist(), job.most.tolist(), strict=True):
        model.row(least, most if keeps else INFINITY, each(columns))
    for root, columns in flow.by_root.items():
        if job.supply[root.tag] < UNLIMITED // 2:
            model.row(0, int(job.supply[root.tag]), each(columns))
    if job.preferences.max_offcuts is not None:
        model.row(0, job.preferences.max_offcuts, each(list(flow.spares.values())))
    return model, flow


def _pursue(job: Job, goals: Sequence[Goal], runs: list[Run], meter: Meter) -> tuple[list[Run], bool]:
    """Better each goal in turn without giving up those before it. Also says whether every solve finished."""
    fine = refined(job)
    try:
        model, flow = _model(fine, meter, lambda plate: job.preferences.keeps(*true_sides(fine, plate)))
    except TooLargeError:
        return runs, False
    finished, hint = True, None
    for done, goal in enumerate(goals):
        costs, score = goal.costs(fine, flow), goal.score(job, runs)
        if goal is not BOARDS:
            meter.report(f"one-cut: {goal.name}")
            _aim(model, costs)
            answer = solve_flow(model, meter.share(0.9 / (len(goals) - done)), hint)
            finished = finished and answer.status in ("optimal", "infeasible")
            if answer.values is not None:
                hint = dict(enumerate(answer.values))
                found = _runs(flow.trees(answer.values), int(job.step / fine.step))
                if _scores(job, goals, found) < _scores(job, goals, runs):
                    runs, score = found, goal.score(job, found)
        model.row(high=score + 1e-7 * abs(score), terms=costs)
    return runs, finished


def _scores(job: Job, goals: Sequence[Goal], runs: Sequence[Run]) -> list[float]:
    return [float(f"{goal.score(job, runs):.9g}") for goal in goals]


def _aim(model: Model, costs: dict[int, float]) -> None:
    model.costs = [costs.get(column, 0.0) for column in range(len(model.costs))]


def _runs(trees: Sequence[tuple[Tree, int]], scale: int = 1) -> list[Run]:
    layouts = [(layout_of(tree, tree[0].plate.tag), count) for tree, count in trees]
    return [(Layout(x.board, x.placements // np.array([1, scale, scale, 1])), count) for x, count in layouts]
