"""The least cost of boards by the one-cut integer model, which is exact for two stages.

minimise    the cost of the cuts that start on a board
subject to  each part is freed as often as it is wanted
            each plate is cut no more often than it is yielded, and each board than it is in stock
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from optimizer.core.andor import Tree, layout_of
from optimizer.core.budget import Meter
from optimizer.core.job import Job, Layout, Run
from optimizer.engine.bounds import round_up
from optimizer.engine.flow.cuts import Keeps, all_cuts, board_roots, too_large
from optimizer.engine.flow.guided import solve_flow
from optimizer.engine.flow.model import Flow, build_graph, each, greedy_trees
from optimizer.engine.mip import INFINITY, Model
from optimizer.engine.shortage import no_plan


class Solved(NamedTuple):
    """The model's best runs, a bound that holds for the job's rules, and whether the model was solved to its end."""

    runs: list[Run]
    bound: float
    finished: bool


def least_cost(job: Job, meter: Meter, share: float = 0.9) -> Solved:
    """The search gets a `share` of what building the model leaves. Raises `TooLargeError` or `NoPlanError`."""
    complete = job.stages == 2  # with more stages, the graph lacks some patterns that the rules allow
    meter.report("building the one-cut model")
    model, flow = one_cut_model(job, meter)
    start = greedy_trees(job, flow.graph, list(flow.by_root), job.cost, meter)
    model.minimise(board_costs(job, flow))
    meter.report(f"solving the one-cut model of {len(flow.columns):,} cuts")
    answer = solve_flow(model, meter.share(share), flow.hint(start), partial(round_up, job))
    if answer.status == "infeasible":
        raise no_plan(job, runs_of(start), proven=complete)
    if answer.values is None:
        raise too_large("to solve within the limit")
    bound = round_up(job, answer.bound) if complete else 0.0
    return Solved(runs_of(flow.trees(answer.values)), bound, answer.status == "optimal")


def board_costs(job: Job, flow: Flow) -> dict[int, float]:
    return {column: float(job.cost[root.tag]) for root, columns in flow.by_root.items() for column in columns}


def one_cut_model(job: Job, meter: Meter, keeps: Keeps | None = None) -> tuple[Model, Flow]:
    """Without `keeps`, surplus parts are let through: they cost nothing, and the solver finds plans sooner."""
    model = Model()
    graph = build_graph(all_cuts(job, board_roots(job), meter, keeps=keeps), meter)
    flow = Flow(model, graph, job.most, meter, keeps)
    for columns, least, most in zip(flow.by_part, job.demand.tolist(), job.most.tolist(), strict=True):
        model.row(least, most if keeps else INFINITY, each(columns))
    for root, columns in flow.by_root.items():
        if root.tag in job.limited:
            model.row(0, int(job.supply[root.tag]), each(columns))
    if job.preferences.max_offcuts is not None:
        model.row(0, job.preferences.max_offcuts, each(list(flow.spares.values())))
    return model, flow


def runs_of(trees: Sequence[tuple[Tree, int]], scale: int = 1) -> list[Run]:
    layouts = [(layout_of(tree, tree[0].plate.tag), count) for tree, count in trees]
    return [(Layout(x.board, x.placements // np.array([1, scale, scale, 1])), count) for x, count in layouts]
