"""Temponi and Santos (2007): shelves decoded from an order of pieces, with a GRASP start and iterated local search.

Pieces go side by side across the roll in their order. When the next does not fit, the largest that does closes the
shelf. A neighbour makes from one to five swaps in the order. The paper gives no figures for its iterations and does
not spell out its construction; ours draws each next piece from the `alpha` share of those left that are longest.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from optimizer.core.budget import Meter
from optimizer.core.compiled import Ints, Stream, below, hot, kernel, random_stream
from optimizer.core.errors import InputError
from optimizer.core.job import Job, Layout, X, Y
from optimizer.engine import work
from optimizer.strip.roll import shelf_stages, ways

NEIGHBOURHOODS = 5
MOST_PIECES = 2_000
STEPS_A_CALL = work.SHELF_DESCENT.affords(work.SLICE)


class Shelves(NamedTuple):
    """The pieces and the roll, as the decoder sees them."""

    size: Ints  # [piece, X or Y], the largest area first
    corner: Ints  # [piece, X or Y], from the last decoding
    width: int
    flush: bool  # a shelf takes only pieces of one length


def solve(job: Job, start: Layout, bound: int, meter: Meter, *, starts: float, patience: float, alpha: float) -> Layout:
    """`starts` is the paper's GRASPmax and `patience` its IterMax. The budget takes the place of ILSmax."""
    _check(job, starts, patience, alpha)
    turned = (~ways(job)[:, 0]).astype(np.int64)  # the paper turns nothing, so only parts that must are turned
    parts = np.repeat(np.arange(len(job.size)), job.demand)
    parts = parts[np.argsort(-job.area[parts], kind="stable")]
    size = np.column_stack([job.size[parts, turned[parts]], job.size[parts, 1 - turned[parts]]])
    shelves = Shelves(size, np.zeros_like(size), int(job.board_size[0, Y]), job.exact and shelf_stages(job) == 2)
    stream, random = random_stream(meter.seed), np.random.default_rng(meter.seed)
    best, least, rounds = parts, np.inf, 0
    while not rounds or (least > bound and not meter.exhausted):
        if rounds < starts:
            order = _construct(size[:, X], alpha, random)
        else:
            swap_some(order := best.copy(), stream)
        length = _descend(shelves, order, int(patience), stream, meter)
        if length < least:
            best, least = order, length
        rounds += 1
        meter.report("Iterated local search")
    decode(shelves, best)
    return Layout(0, np.column_stack([parts, shelves.corner, turned[parts]]))


def _check(job: Job, starts: float, patience: float, alpha: float) -> None:
    if shelf_stages(job) < 2:
        raise InputError("method 'grasp-ils' cuts shelves across the roll; allow a cross cut first, or a third stage")
    if job.demand.sum() > MOST_PIECES:
        raise InputError(f"method 'grasp-ils' takes at most {MOST_PIECES:,} pieces; use method 'auto'")
    if starts < 1 or patience < 1 or alpha > 1:
        raise InputError("method 'grasp-ils' needs 'starts' and 'patience' of at least 1, and 'alpha' from 0 to 1")


def _construct(lengths: Ints, alpha: float, random: np.random.Generator) -> Ints:
    waiting = np.argsort(-lengths, kind="stable").tolist()
    return np.array([waiting.pop(int(draw * alpha * len(waiting))) for draw in random.random(len(waiting))], np.int64)


def _descend(shelves: Shelves, order: Ints, patience: int, stream: Stream, meter: Meter) -> int:
    """Random descent, in place, until `patience` neighbours in a row are no shorter."""
    failures = 0
    while True:
        length, failures, steps = _descend_a_while(shelves, order, failures, patience, stream)
        meter.spend(work.SHELF_DESCENT(steps))
        if failures >= patience or meter.exhausted:
            return length


@kernel
def _descend_a_while(
    shelves: Shelves, order: Ints, failures: int, patience: int, stream: Stream
) -> tuple[int, int, int]:
    least, done = decode(shelves, order)
    neighbour = order.copy()
    while failures < patience and done < STEPS_A_CALL:
        for place in range(len(order)):
            neighbour[place] = order[place]
        swap_some(neighbour, stream)
        length, steps = decode(shelves, neighbour)
        failures, done = failures + 1, done + steps
        if length < least:
            least, failures = length, 0
            for place in range(len(order)):
                order[place] = neighbour[place]
    return least, failures, done


@kernel
def swap_some(order: Ints, stream: Stream) -> None:
    for _ in range(1 + below(stream, NEIGHBOURHOODS)):
        one, other = below(stream, len(order)), below(stream, len(order))
        order[one], order[other] = order[other], order[one]


@kernel
def decode(shelves: Shelves, order: Ints) -> tuple[int, int]:
    """Fill `corner`. Returns the length of all shelves, and the steps taken."""
    size, corner = shelves.size, shelves.corner
    for piece in range(len(order)):
        corner[piece, X] = -1
    start = depth = used = 0
    steps = 20 + 3 * len(order)
    for piece in order:
        if corner[piece, X] < 0 and not _fits(shelves, piece, depth, used):
            for closer in range(len(order)):
                steps += 1
                if corner[closer, X] < 0 and _fits(shelves, closer, depth, used):
                    corner[closer, X], corner[closer, Y], depth = start, used, max(depth, size[closer, X])
                    break
            start, depth, used = start + depth, 0, 0
        if corner[piece, X] < 0:
            corner[piece, X], corner[piece, Y] = start, used
            depth, used = max(depth, size[piece, X]), used + size[piece, Y]
    return start + depth, steps


@hot
def _fits(shelves: Shelves, piece: int, depth: int, used: int) -> bool:
    uneven = shelves.flush and used > 0 and shelves.size[piece, X] != depth
    return bool(used + shelves.size[piece, Y] <= shelves.width and not uneven)
