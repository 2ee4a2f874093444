"""Ruin and recreate as a search for a cheaper plan, on the whole of a small plan or on part of a large one."""

from __future__ import annotations

from collections.abc import Generator, Iterator, Sequence

import numpy as np

from optimizer.core.budget import Meter
from optimizer.core.compiled import Stream, random_stream
from optimizer.core.job import Job, Run, empty_layout
from optimizer.engine import work
from optimizer.engine.incumbent import Incumbent
from optimizer.engine.ruin_recreate.packer import Packer
from optimizer.engine.slot_trees import most_on_a_board

WINDOW = 100  # boards searched together
WINDOW_ROWS = 100_000  # and the tree rows that they may take
ORDERED_ROWS = 400_000  # likewise under a stack limit, where every board is searched


def repack(
    best: Incumbent, runs: Sequence[Run], meter: Meter, stream: Stream, window: int = WINDOW, *, follow: bool = False
) -> Iterator[None]:
    """Search from the runs, which need not meet the demand, for ever cheaper plans, and offer them to `best`.

    It yields often, and ends when the meter runs out or the bound is met. With `follow`, it starts afresh from any
    better plan that `best` gets from elsewhere.
    """
    job = best.job
    random = np.random.default_rng(int(stream[0]))
    window = min(window, widest_window(job))
    while not best.proven and not meter.exhausted:
        kept, loose = choose_window(job, best.runs if follow and best.runs else runs, window, random)
        loose += [(empty_layout(0), 1)] * (0 if len(job.cost) == 1 and best.runs else 3 + len(loose) // 4)
        packer = Packer(job.after(kept), loose, random_stream(int(random.integers(2**62))))
        meter.spend(work.PACKER_SETUP(len(kept) + len(loose)))
        # On part of a plan, the boards drawn may simply hold no saving, so draw again after a while.
        runs = (yield from _cheapen(best, packer, kept, meter.share(at_most=0.3) if kept else meter, follow)) or runs


def repack_in_order(best: Incumbent, runs: Sequence[Run], meter: Meter, stream: Stream, limit: int) -> Iterator[None]:
    """Like `repack`, for runs in a cutting order that keeps a `limit` on open stacks, as every plan found does."""
    job, places = best.job, list[Run]()
    # Some boards of each run stand on their own; the rest of it changes as a whole.
    singles = WINDOW if sum(count for _, count in runs) <= WINDOW else max(1, WINDOW // len(runs))
    for layout, count in runs:
        places += [(layout, count - singles)] * (count > singles) + [(layout, 1)] * min(count, singles)
    lacking = min(best.target / max(job.cost[0], 1e-12), job.supply[0]) - job.boards_in(runs).sum()
    spare = 3 + min(len(places), WINDOW) // 8 if len(job.cost) > 1 else int(np.clip(lacking, 0, WINDOW))
    for place in np.linspace(len(places), 0, spare).astype(int):
        places.insert(place, (empty_layout(0), 1))
    if places and len(places) * _tree_rows(job) <= ORDERED_ROWS:
        meter.spend(work.PACKER_SETUP(len(places)))
        yield from _cheapen(best, Packer(job, places, stream, limit), [], meter, follow=False)


def _cheapen(
    best: Incumbent, packer: Packer, kept: list[Run], meter: Meter, follow: bool
) -> Generator[None, None, list[Run]]:
    """Keep the packer's cost just below the best plan's. Returns the last plan that it found, if any."""
    runs, known = list[Run](), best.cost
    while not best.proven and not meter.exhausted and not (follow and best.cost < known):
        packer.limit_cost(best.target - best.job.cost_of(kept))
        if packer.place_all(meter.share(at_most=work.SLICE)):
            best.offer(runs := [*kept, *packer.runs])
            known = best.cost
        yield
    return runs


def _tree_rows(job: Job) -> int:
    return 2 * most_on_a_board(job, job.most) + 8


def widest_window(job: Job) -> int:
    return max(2, min(WINDOW, WINDOW_ROWS // _tree_rows(job)))


def choose_window(job: Job, runs: Sequence[Run], size: int, random: np.random.Generator) -> tuple[list[Run], list[Run]]:
    """The runs to keep, and single boards to search on: the emptiest, and some of as many kinds as may be."""
    counts = np.array([count for _, count in runs], np.int64)
    taken = counts.copy()
    if counts.sum() > size:
        fill = np.array([job.fill(layout) for layout, _ in runs])
        copies = np.minimum(counts, size)
        run = np.repeat(np.arange(len(runs)), copies)
        earlier = np.arange(len(run)) - np.repeat(np.cumsum(copies) - copies, copies)
        appeal = (1.01 - fill[run]) * random.uniform(0.3, 1, len(run)) / np.sqrt(1 + earlier)
        taken = np.bincount(run[np.argsort(-appeal)[:size]], minlength=len(runs))
    kept = [(layout, int(n)) for (layout, _), n in zip(runs, counts - taken, strict=True) if n]
    return kept, [(layout, 1) for (layout, _), n in zip(runs, taken, strict=True) for _ in range(n)]
