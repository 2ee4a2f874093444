"""Sequential value correction: cut the most valuable pattern as often as it goes, and so on to the end; then move
each part's value towards the share of a board that it really took, and start again.

It needs no LP, so it serves where there are too many part types for one within the budget.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator

import numpy as np

from optimizer.core.budget import Meter
from optimizer.core.compiled import Floats, Stream
from optimizer.core.job import Job, Run
from optimizer.cutting.columns import worth
from optimizer.cutting.greedy import greedy_runs
from optimizer.cutting.incumbent import Incumbent
from optimizer.cutting.pricing import Pricer
from optimizer.cutting.trees import empty_layout

POWER = 1.1  # of the area, for the first values: large parts should not be left to the end
RATE = 0.5
FIRST_STEPS, MOST_STEPS = 10, 3000  # of local search on a pattern; each pass takes more than the last
PARTS_OFFERED, BOARDS_OFFERED = 400, 3  # for one pattern, and one offcut besides


def correct_values(best: Incumbent, meter: Meter, stream: Stream) -> Iterator[None]:
    job = best.job
    pricer, random = Pricer(job, stream), np.random.default_rng(int(stream[0]))
    values, steps = (job.area / job.board_area.max()) ** POWER, FIRST_STEPS
    while not meter.exhausted:
        began = meter.used
        runs = yield from _one_pass(job, pricer, values, steps, meter, random)
        best.offer(runs + greedy_runs(job.after(runs)))
        yield
        taken = np.zeros(len(values))
        for layout, count in runs:
            share = job.board_area[layout.board] / job.board_area.max() / worth(layout, values)
            np.add.at(taken, layout.placements[:, 0], count * share * values[layout.placements[:, 0]])
        made = job.made_by(runs)
        # A part that found no board must come first next time.
        values = np.where(made < job.demand, 2 * values, values + RATE * (taken / np.maximum(made, 1) - values))
        growth = min(2.0, 0.8 * meter.remaining / max(meter.used - began, 1e-6))
        steps = int(np.clip(steps * growth, FIRST_STEPS, MOST_STEPS))
        values = np.clip(values, 1e-9, 1e3)


def _one_pass(
    job: Job, pricer: Pricer, values: Floats, steps: int, meter: Meter, random: np.random.Generator
) -> Generator[None, None, list[Run]]:
    left, supply = job.demand.copy(), job.supply.copy()
    is_offcut = np.array([board.offcut for board in job.material.boards])
    runs: list[Run] = []
    while left.any() and not meter.exhausted:
        caps = left.copy()
        caps[random.permutation(np.flatnonzero(left))[PARTS_OFFERED:]] = 0
        boards = random.permutation(np.flatnonzero((supply > 0) & job.fits[:, caps > 0].any(axis=1)))
        offered = [*boards[~is_offcut[boards]][:BOARDS_OFFERED].tolist(), *boards[is_offcut[boards]][:1].tolist()]
        found = pricer.improved(map(empty_layout, offered), values, caps, meter, steps)
        if not found:
            break
        _, layout = min(found, key=lambda entry: (job.cost[entry[1].board] / entry[0], -entry[0]))
        count = min(int(supply[layout.board]), *(int(left[part]) // n for part, n in layout.counts.items()))
        np.subtract.at(left, layout.placements[:, 0], count)
        supply[layout.board] -= count
        runs.append((layout, count))
        yield
    return runs
