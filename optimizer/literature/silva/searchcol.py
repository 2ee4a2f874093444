"""SearchCol (thesis, chapter 5): generate columns, search among them, perturb the generation, and repeat.

The thesis packs single copies. With many copies, all but the last board of each of the LP's patterns is cut first,
and SearchCol plans the rest.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from optimizer.core.budget import Meter
from optimizer.core.errors import InputError
from optimizer.core.job import Job, Run, Solution
from optimizer.engine.bounds import quick_bound
from optimizer.engine.columns.bound import rules_bound, solution_of
from optimizer.engine.columns.cover import least_cover
from optimizer.engine.greedy import completed
from optimizer.engine.incumbent import Incumbent
from optimizer.engine.lp import WHOLE
from optimizer.engine.remainder import Remainder
from optimizer.literature.silva.selection import Search
from optimizer.literature.silva.subproblems import Decomposition, Perturbation, Use, Variable

Searcher = Callable[[Decomposition, Sequence[Run], Use, np.random.Generator, Meter], list[Run]]
MOST_BOARDS = 5_000  # in the part of the plan that is searched


def solve(search: Searcher, job: Job, meter: Meter, perturbation: str, fixed: float, patience: float) -> Solution:
    """A perturbation fixes the share `fixed` of its variables. The search ends after `patience` rounds of no gain."""
    if fixed > 1:
        raise InputError(f"option 'fixed' is a share from 0 to 1, not {fixed:g}")
    random = np.random.default_rng(meter.seed)
    best = Incumbent(job, quick_bound(job))
    best.offer(start := completed(job, [], meter))
    if best.runs:
        best.bound = rules_bound(job, start, meter.share(0.15), best.bound)
    if best.proven:
        return solution_of(best, start, meter)
    whole = Decomposition(job, (layout for layout, _ in start), random)
    relaxed = whole.generate(Perturbation(), meter.share(0.4))
    bulk = Remainder(job, ((layout, math.floor(use + WHOLE) - 1) for layout, use in relaxed)).runs
    best.offer(runs := completed(job, bulk, meter))
    if relaxed and sum(count for _, count in runs[len(bulk) :]) <= MOST_BOARDS:
        rest = Incumbent(job.after(bulk), best.bound - job.cost_of(bulk))
        rest.offer(runs[len(bulk) :])
        columns = Decomposition(rest.job, (layout for _, layout in whole.pool.values()), random)
        columns.add(layout for layout, _ in rest.runs)
        _iterate(rest, columns, search, partial(_perturb, perturbation, fixed), patience, random, meter.share(0.95))
        best.offer([*bulk, *rest.runs])
    if not best.runs:
        return solution_of(best, start, meter)
    return Solution(best.runs, best.cost if best.proven else best.bound)


def _iterate(
    best: Incumbent,
    columns: Decomposition,
    search: Searcher,
    perturb: Callable[..., Perturbation | None],
    patience: float,
    random: np.random.Generator,
    meter: Meter,
) -> None:
    fixed: Perturbation | None = Perturbation()
    idle, root = 0, None
    while fixed is not None and columns.pool and idle <= patience and not (best.proven or meter.exhausted):
        meter.report(f"SearchCol: cost {best.cost:,.6g} over {len(columns.pool):,} columns")
        relaxed = columns.generate(fixed, meter.share(0.2))
        root = root or columns.variables(relaxed)
        improved = best.offer(search(columns, best.runs, relaxed, random, meter.share(0.3)))
        idle = 0 if improved else idle + 1
        fixed = perturb(improved, columns.variables(best.runs), root, random)


def _perturb(
    kind: str,
    share: float,
    improved: bool,
    incumbent: dict[Variable, float],
    relaxed: dict[Variable, float],
    random: np.random.Generator,
) -> Perturbation | None:
    """Fix variables as the incumbent has them: any of them, or only where the LP, rounded, has them the same.

    With "both", as in the thesis, the first follows a gain and the second follows none.
    """
    if kind == "none":
        return None
    variables = sorted(incumbent.keys() | relaxed.keys())
    if kind == "difference" or (kind == "both" and not improved):
        variables = [x for x in variables if (x in incumbent) == (relaxed.get(x, 0.0) >= 0.5)]
    chosen = [x for x, draw in zip(variables, random.random(len(variables)), strict=True) if draw < share]
    # Forbidding a starter on its own board would close the subproblem, and may leave the part no board at all.
    zeros = frozenset(x for x in chosen if x not in incumbent and x[0] != x[1])
    return Perturbation(tuple(x for x in chosen if x in incumbent), zeros)


def _by_mip(columns: Decomposition, start: Sequence[Run], _: Use, __: np.random.Generator, meter: Meter) -> list[Run]:
    return least_cover(columns.job, [layout for _, layout in columns.pool.values()], start, meter)


def _by_multistart(
    columns: Decomposition, start: Sequence[Run], relaxed: Use, random: np.random.Generator, meter: Meter
) -> list[Run]:
    return Search(columns, random, meter).multistart(start, relaxed)


def _by_vns(
    columns: Decomposition, start: Sequence[Run], _: Use, random: np.random.Generator, meter: Meter
) -> list[Run]:
    return Search(columns, random, meter).variable_neighbourhoods(start)


with_mip = partial(solve, _by_mip)
with_multistart = partial(solve, _by_multistart)
with_vns = partial(solve, _by_vns)
