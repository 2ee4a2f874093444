"""A plan built board by board under the stack limit, with part values corrected between passes."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from optimizer.core.budget import Meter
from optimizer.core.compiled import Floats, Ints, Stream
from optimizer.core.job import Job, Layout, Run, empty_layout
from optimizer.engine.greedy import greedy_runs
from optimizer.engine.slot_trees import blank_trees, layout_of, most_on_a_board, put
from optimizer.stacks.next_board import Choice, Scratch, fill

SECONDS_A_UNIT = 3.5e-9
BOARDS_TRIED = 6
CROWDED = 1000  # parts on one board; beyond it, placing them one by one is too slow
STEPS = 60  # of local search for each board
MOST_TOLL = 0.2  # for leaving a stack open, in mean part areas
CORRECTION = 0.3


def part_table(job: Job) -> Ints:
    return np.column_stack([job.size, job.rotate, job.stack])


def stacks_of(job: Job, layout: Layout) -> frozenset[int]:
    return frozenset(map(job.stack.item, layout.counts))


def in_groups(job: Job, limit: int) -> list[Run]:
    """Shelves for `limit` stacks at a time, those that fit the fewest boards first. Quick on any job, and wasteful."""
    options = np.where(job.demand > 0, np.minimum(job.supply, job.demand.sum()) @ job.fits, np.inf)
    stacks = list(dict.fromkeys(job.stack[np.argsort(options, kind="stable")].tolist()))
    runs: list[Run] = []
    supply = job.supply.copy()
    for start in range(0, len(stacks), limit):
        demand = job.demand * np.isin(job.stack, stacks[start : start + limit])
        group = greedy_runs(job.with_demand(demand, supply))
        supply -= job.boards_in(group)
        runs += group
    return runs


class Filler:
    """Finds layouts for the parts and open stacks in `choice`. Not for sharing between threads."""

    def __init__(self, job: Job, stream: Stream) -> None:
        self.job = job
        parts, stacks = len(job.stack), int(job.stack.max()) + 1
        trees = blank_trees(job, 3, most_on_a_board(job, job.demand))
        unfinished, is_open, held = np.zeros((3, stacks), np.int64)
        self.choice = Choice(part_table(job), np.zeros(parts), job.demand.copy(), unfinished, is_open, stream)
        left, candidates, queue = np.zeros((3, parts), np.int64)
        self._scratch = Scratch(trees, left, held, candidates, queue, np.zeros(parts))
        self._most_steps = max(1, 20_000_000 // trees.shape[1] ** 2)

    def improve(
        self, start: Layout, room: int, meter: Meter, steps: int, toll: float = 0.0
    ) -> tuple[float, Layout | None]:
        """The merit and layout of the best board found from `start`, with at most `room` more stacks."""
        tree = self._scratch.trees[0]
        put(self.job, tree, start, self.choice.left.copy())
        merit, work = fill(self.choice, self._scratch, room, toll, min(steps, self._most_steps))
        meter.spend(8e-5 + SECONDS_A_UNIT * work)
        return merit, layout_of(tree) if merit > -np.inf else None


def build(filler: Filler, values: Floats, limit: int, meter: Meter, *, toll: float, pace: float) -> list[Run]:
    """Cut the most valuable board that the open stacks allow, and again. Short stock leaves some demand unmet.

    Each layout is repeated for `pace` of the times that the demand allows. Boards get less search as time runs short.
    """
    job, choice, supply = filler.job, filler.choice, filler.job.supply.copy()
    choice.value[:], choice.left[:], choice.is_open[:] = values, job.demand, 0
    choice.unfinished[:] = np.bincount(job.stack, job.demand)
    boards = np.lexsort((-job.board_area, job.cost / np.maximum(job.board_area, 1))).tolist()
    runs: list[Run] = []
    steps, types = STEPS, np.count_nonzero(job.demand)
    while waiting := np.count_nonzero(choice.left):
        hurried = meter.exhausted
        is_behind = meter.remaining < 0.9 * meter.allowance * waiting / types
        steps = max(3, steps * 3 // 4) if is_behind else min(STEPS, steps + 2)
        boards = [board for board in boards if supply[board]]
        if (layout := _next_layout(filler, boards, limit, meter, 1 if hurried else steps, toll)) is None:
            break
        most = min(int(supply[layout.board]), *(int(choice.left[part]) // n for part, n in layout.counts.items()))
        count = most if hurried else max(1, int(pace * most))
        for part, copies in layout.counts.items():
            stack = job.stack[part]
            choice.left[part] -= copies * count
            choice.unfinished[stack] -= copies * count
            choice.is_open[stack] = choice.unfinished[stack] > 0
        supply[layout.board] -= count
        runs.append((layout, count))
    return runs


def _next_layout(filler: Filler, boards: list[int], limit: int, meter: Meter, steps: int, toll: float) -> Layout | None:
    """The one with most merit for its cost, on the first few boards that can take any part."""
    job, room, options = filler.job, limit - int(filler.choice.is_open.sum()), []
    for board in boards:
        if job.fits[board] @ filler.choice.left:
            merit, layout = filler.improve(empty_layout(board), room, meter, steps, toll)
            if layout:
                merit = max(merit, 1e-9)
                options.append(((job.cost[board] / merit, job.board_area[board] / merit), layout))
            if len(options) == min(steps, BOARDS_TRIED):
                break
    return min(options, key=lambda option: option[0])[1] if options else None


def corrected(job: Job, values: Floats, runs: list[Run]) -> Floats:
    """Move each value towards the board area that the part really took up. Parts left out gain most."""
    charged = np.zeros(len(values))
    for layout, count in runs:
        parts = layout.placements[:, 0]
        np.add.at(charged, parts, count * job.board_area[layout.board] * values[parts] / values[parts].sum())
    charged += 3 * values * np.maximum(job.demand - job.made_by(runs), 0)
    return np.where(job.demand > 0, values + CORRECTION * (charged / np.maximum(job.demand, 1) - values), values)


def passes(filler: Filler, limit: int, meter: Meter, *, plain: bool = False) -> Iterator[list[Run]]:
    """One plan after another until the meter runs out, and at least one. Unless `plain`, chance varies them."""
    job, random = filler.job, np.random.default_rng(int(filler.choice.stream[0]))
    values = job.area.copy()
    mean = float(job.area @ job.demand / job.demand.sum())
    while True:
        chance = 0.0 if plain else 1.0
        noisy = values * (1 + 0.03 * chance * random.random(len(values)))
        toll, pace = chance * mean * random.uniform(0, MOST_TOLL), 1 - chance * random.uniform(0, 0.5)
        runs = build(filler, noisy, limit, meter, toll=toll, pace=pace)
        yield runs
        if meter.exhausted:
            return
        values = corrected(job, values, runs)
