"""Cherri and Vianna's two ways to cut a whole job with usable leftovers: greedy repetition, and residual rounding."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from optimizer.core.budget import Meter
from optimizer.core.compiled import Floats, Ints, random_stream
from optimizer.core.job import Job, Layout, Run, Solution
from optimizer.cutting.auto import cheapest
from optimizer.engine.bounds import quick_bound
from optimizer.engine.columns.generation import GAIN, BoundSearch, worth
from optimizer.engine.columns.master import Master, Relaxation
from optimizer.engine.columns.pricing import Pricer
from optimizer.engine.greedy import greedy_runs
from optimizer.engine.shortage import no_plan
from optimizer.literature.cherri_vianna.generator import Generator
from optimizer.literature.cherri_vianna.leftovers import Classifier, Criteria

_BOARDS_TRIED = 8  # for one pattern or one round of pricing
_OFFCUT_DISCOUNT = 0.01


def solve_greedy(job: Job, meter: Meter, offcut_limit: float, **criteria: float) -> Solution:
    return _solve(job, meter, Generator(job, Classifier(job, Criteria(**criteria)), int(offcut_limit)), _greedy)


def solve_rag(job: Job, meter: Meter, offcut_limit: float, **criteria: float) -> Solution:
    return _solve(job, meter, Generator(job, Classifier(job, Criteria(**criteria)), int(offcut_limit)), _rag)


def _solve(job: Job, meter: Meter, generator: Generator, method: Callable[[Generator, Meter], list[Run]]) -> Solution:
    runs = method(generator, meter.share(0.8))
    notes: tuple[str, ...] = ()
    if not _covers(job, runs):
        if not (best := cheapest(job, meter.share(0.8)).runs):
            raise no_plan(job, runs)
        runs, notes = list(best), ("The heuristic ran out of stock, so the plan is the default method's.",)
    search = BoundSearch(job, Pricer(job, random_stream(meter.seed)), [layout for layout, _ in runs], quick_bound(job))
    for bound in search.rounds(meter.share(0.7)):
        if bound >= job.cost_of(runs):
            break
    return Solution(runs, search.bound, notes=notes, keeps=generator.classifier.keeps)


def _greedy(generator: Generator, meter: Meter, start: Sequence[Run] = ()) -> list[Run]:
    """Repeat the pattern of least waste as often as it may run: on small offcuts, then large ones, then new boards."""
    job, runs = generator.job, list(start)
    left, supply = _residual(job, runs)
    while left.any() and not meter.exhausted:
        boards = _first_in_turn(generator, left, supply)
        layouts = [layout for board in boards if (layout := generator.generate(board, job.area, left, runs, meter))]
        if not layouts:
            break
        layout = min(layouts, key=lambda layout: (generator.verdict(layout, meter).waste, job.cost[layout.board]))
        _cut(runs, layout, generator.most_runs(layout, left, supply, runs, meter), left, supply)
        meter.report(f"{left.sum():,} pieces to place")
    return runs + greedy_runs(job.with_demand(left, supply)) if left.any() else runs


def _rag(generator: Generator, meter: Meter) -> list[Run]:
    """Round the LP's patterns up, offcuts first and then by least waste, and solve again for what is left."""
    job, share = generator.job, meter.share(0.7)
    runs: list[Run] = []
    left, supply = _residual(job, runs)
    pool: list[Layout] = []
    while left.any() and not share.exhausted:
        relaxation, before = _relax(generator, left, supply, runs, pool, share.share(0.4)), left.sum()
        for layout, use in sorted(
            relaxation.runs if relaxation else [],
            key=lambda run: (not job.material.boards[run[0].board].offcut, generator.verdict(run[0], share).waste),
        ):
            most = generator.most_runs(layout, left, supply, runs, share)
            _cut(runs, layout, min(math.ceil(use - 1e-6), most), left, supply)
        meter.report(f"{left.sum():,} pieces to place")
        if left.sum() == before:
            break
    return _redo_worst(generator, _greedy(generator, meter.share(0.5), runs), meter)


def _relax(
    generator: Generator, left: Ints, supply: Ints, cut: Sequence[Run], pool: list[Layout], meter: Meter
) -> Relaxation | None:
    """Column generation by the AND/OR search. The pool keeps those of its patterns that have no offcut."""
    rest = generator.job.with_demand(left.copy(), supply.copy())
    rest = replace(rest, cost=_costs_favouring_offcuts(rest))
    pool[:] = [x for x in pool if supply[x.board] and all(copies <= left[part] for part, copies in x.counts.items())]
    master = Master(rest, [*pool, *(layout for layout, _ in greedy_runs(rest))])
    boards, idle = _usable(rest, left, supply), 0
    relaxation = master.solve(meter)
    while relaxation and idle < len(boards) and not meter.exhausted:
        boards = np.roll(boards, -_BOARDS_TRIED)
        found = [
            layout
            for board in boards[:_BOARDS_TRIED].tolist()
            if (layout := generator.generate(board, relaxation.values, left, cut, meter))
            and worth(layout, relaxation.values) > relaxation.prices[board] * (1 + GAIN)
        ]
        pool += [layout for layout in found if not generator.verdict(layout, meter).offcuts]
        idle = 0 if master.add(found) else idle + _BOARDS_TRIED
        relaxation = master.solve(meter) or relaxation
    return relaxation


def _redo_worst(generator: Generator, runs: list[Run], meter: Meter) -> list[Run]:
    """Take apart the patterns that leave more than the mean, and cut their parts greedily if that does better."""
    if not runs or meter.exhausted:
        return runs
    job = generator.job

    def merit(runs: Sequence[Run]) -> tuple[bool, float, float]:
        waste = sum(count * generator.verdict(x, meter).waste * job.board_area[x.board] for x, count in runs)
        return not _covers(job, runs), job.cost_of(runs), waste

    unused = [generator.verdict(layout, meter).unused for layout, _ in runs]
    mean = np.average(unused, weights=[count for _, count in runs])
    kept = [run for run, share in zip(runs, unused, strict=True) if share <= mean]
    return min(runs, _greedy(generator, meter.share(0.7), kept), key=merit)


def _costs_favouring_offcuts(job: Job) -> Floats:
    is_offcut = np.array([board.offcut for board in job.material.boards])
    rates = (job.cost / np.maximum(job.board_area, 1))[~is_offcut & (job.cost > 0)]
    rate = rates.min() if len(rates) else 1 / job.board_area.max()
    return np.where(is_offcut, _OFFCUT_DISCOUNT * rate * job.board_area, job.cost)


def _usable(job: Job, left: Ints, supply: Ints) -> Ints:
    """The boards in stock that some part still wanted fits, the smallest first."""
    boards = np.flatnonzero((supply > 0) & job.fits[:, left > 0].any(axis=1))
    return boards[np.argsort(job.board_area[boards], kind="stable")]


def _first_in_turn(generator: Generator, left: Ints, supply: Ints) -> list[int]:
    stock = generator.job.material.boards
    turns = {
        board: (not stock[board].offcut, not generator.classifier.is_small(stock[board]))
        for board in _usable(generator.job, left, supply).tolist()
    }
    first = min(turns.values(), default=None)
    return [board for board, turn in turns.items() if turn == first][:_BOARDS_TRIED]


def _residual(job: Job, runs: Sequence[Run]) -> tuple[Ints, Ints]:
    return job.demand - job.made_by(runs), job.supply - job.boards_in(runs)


def _covers(job: Job, runs: Sequence[Run]) -> bool:
    return bool((job.made_by(runs) >= job.demand).all())


def _cut(runs: list[Run], layout: Layout, count: int, left: Ints, supply: Ints) -> None:
    if count > 0:
        runs.append((layout, count))
        np.subtract.at(left, layout.placements[:, 0], count)
        supply[layout.board] -= count
