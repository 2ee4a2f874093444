"""The one-cut integer model (thesis, chapter 3): a flow on the AND/OR graph of every cut.

The least cost of boards comes from `cutting/exact.py`. The other goals of section 3.3 need every plate at its true
size, which makes a larger graph, so they come afterwards.
"""

from __future__ import annotations

from collections.abc import Sequence

from optimizer.core.budget import Meter
from optimizer.core.errors import TooLargeError
from optimizer.core.job import Job, Run, Solution
from optimizer.cutting.exact import least_cost, one_cut_model, runs_of
from optimizer.engine.columns.bound import rules_bound
from optimizer.engine.flow.cuts import refined, true_sides
from optimizer.engine.flow.guided import solve_flow
from optimizer.literature.silva.goals import BOARDS, Goal, goals_of

UNFINISHED = "one-cut did not finish its model within the limit; the method 'auto' will likely do better"


def solve(job: Job, meter: Meter, objective: str = "cost") -> Solution:
    goals = goals_of(job, objective)
    runs, known, finished = least_cost(job, meter, 0.9 if goals == [BOARDS] else 0.5)
    bound = rules_bound(job, runs, meter.share(0.7 if goals == [BOARDS] else 0.2), known)
    finished = finished or bound >= job.cost_of(runs)
    if goals != [BOARDS]:
        runs, polished = _pursue(job, goals, runs, meter)
        finished = finished and polished
    return Solution(runs, bound, notes=() if finished else (UNFINISHED,))


def _pursue(job: Job, goals: Sequence[Goal], runs: list[Run], meter: Meter) -> tuple[list[Run], bool]:
    """Better each goal in turn without giving up those before it. Also says whether every solve finished."""
    fine = refined(job)
    try:
        model, flow = one_cut_model(fine, meter, lambda plate: job.preferences.keeps(*true_sides(fine, plate)))
    except TooLargeError:
        return runs, False
    finished, hint = True, None
    for done, goal in enumerate(goals):
        costs, score = goal.costs(fine, flow), goal.score(job, runs)
        if goal is not BOARDS:
            meter.report(f"one-cut: {goal.name}")
            model.minimise(costs)
            answer = solve_flow(model, meter.share(0.9 / (len(goals) - done)), hint)
            finished = finished and answer.status in ("optimal", "infeasible")
            if answer.values is not None:
                hint = dict(enumerate(answer.values))
                found = runs_of(flow.trees(answer.values), int(job.step / fine.step))
                if _scores(job, goals, found) < _scores(job, goals, runs):
                    runs, score = found, goal.score(job, found)
        model.row(high=score + 1e-7 * abs(score), terms=costs)
    return runs, finished


def _scores(job: Job, goals: Sequence[Goal], runs: Sequence[Run]) -> list[float]:
    return [float(f"{goal.score(job, runs):.9g}") for goal in goals]
