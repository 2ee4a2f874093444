"""Ruin and recreate as a search for a cheaper plan, on the whole of a small plan or on part of a large one."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from optimizer.core.budget import Meter
from optimizer.core.compiled import Stream, random_stream
from optimizer.core.job import Job, Run
from optimizer.engine.incumbent import Incumbent
from optimizer.engine.ruin_recreate.packer import SLICE, Packer
from optimizer.engine.slot_trees import most_on_a_board

WINDOW = 100  # boards searched together
WINDOW_ROWS = 100_000  # and the tree rows that they may take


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
        runs, known = (best.runs if follow and best.runs else runs), best.cost
        kept, loose = choose_window(job, runs, window, random)
        rest = job.after(kept)
        spare = 0 if len(job.cost) == 1 and best.runs else 3 + len(loose) // 4
        packer = Packer(rest, loose, random_stream(int(random.integers(2**62))), spare)
        meter.spend(3e-4 + 1e-5 * len(runs))
        # On part of a plan, the boards drawn may simply hold no saving, so draw again after a while.
        patience = meter.share(at_most=0.3) if kept else meter
        while not best.proven and not patience.exhausted and not (follow and best.cost < known):
            packer.limit_cost(best.target - job.cost_of(kept))
            if packer.place_all(patience.share(at_most=SLICE)):
                runs = [*kept, *packer.runs]
                best.offer(runs)
                known = best.cost
            yield


def widest_window(job: Job) -> int:
    return max(2, min(WINDOW, WINDOW_ROWS // (2 * most_on_a_board(job, job.most) + 8)))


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
